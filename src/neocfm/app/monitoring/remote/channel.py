"""The sockets under the connection: listening, connecting, and whole messages in both directions."""

import secrets
import socket
from contextlib import ExitStack, suppress
from typing import Any

from neocfm.app.monitoring.remote.messages import Answer, Hello
from neocfm.app.monitoring.remote.tickets import Ticket, private_folder
from neocfm.app.monitoring.wire import Decoder, encode

_LOOPBACK = "127.0.0.1"
_READ_BYTES = 2**18
_CONNECT_S = 0.2
_UNIX_FAMILY: socket.AddressFamily | None = getattr(socket, "AF_UNIX", None)


class Channel:
    """Raises OSError once the other side is gone, and ProtocolError if it talks nonsense."""

    def __init__(self, connected: socket.socket, expected: Any) -> None:
        self._socket = connected
        self._decoder = Decoder(expected)
        if connected.family == socket.AF_INET:
            connected.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def send(self, message: object, timeout_s: float | None = None) -> None:
        self._socket.settimeout(timeout_s)
        self._socket.sendall(encode(message))

    def receive(self, timeout_s: float | None) -> list[Any]:
        """At least one message, or none if nothing more arrives for this long."""
        self._socket.settimeout(timeout_s)
        while True:
            try:
                received = self._socket.recv(_READ_BYTES)
            except (TimeoutError, BlockingIOError):
                return []
            if not received:
                raise ConnectionResetError("The other side has hung up.")
            if messages := self._decoder.feed(received):
                return messages

    def close(self) -> None:
        with suppress(OSError):  # This wakes a thread that is receiving. It fails if the other side went first.
            self._socket.shutdown(socket.SHUT_RDWR)
        self._socket.close()


def listen() -> tuple[socket.socket, Ticket]:
    """On a Unix socket in the private folder. Windows has none, and a folder may refuse one; there the key guards."""
    key = secrets.token_hex()
    proof = secrets.token_hex()
    if _UNIX_FAMILY is not None:
        with suppress(OSError):
            path = str(private_folder() / secrets.token_hex(4))
            return socket.create_server(path, family=_UNIX_FAMILY), Ticket(path, 0, key, proof)
    listener = socket.create_server((_LOOPBACK, 0))
    return listener, Ticket("", listener.getsockname()[1], key, proof)


def connect(ticket: Ticket) -> Channel:
    """Says Hello. The caller checks the Welcome."""
    family = _UNIX_FAMILY if ticket.socket_path and _UNIX_FAMILY is not None else socket.AF_INET
    with ExitStack() as on_failure:
        connecting = on_failure.enter_context(socket.socket(family))
        connecting.settimeout(_CONNECT_S)
        connecting.connect(ticket.socket_path or (_LOOPBACK, ticket.port))
        channel = Channel(connecting, Answer)
        channel.send(Hello(ticket.key), _CONNECT_S)
        on_failure.pop_all()
    return channel
