"""The recorder's end of the connection. Each window has a thread, so a frozen one holds up only itself."""

import logging
import secrets
import threading
from collections.abc import Callable
from contextlib import closing, suppress

from neocfm.app.monitoring.remote.channel import Channel, connect, listen
from neocfm.app.monitoring.remote.messages import Answer, Hello, Question
from neocfm.app.monitoring.wire import ProtocolError

_log = logging.getLogger(__name__)
_HELLO_S = 5.0
_ACCEPT_RETRY_S = 1.0


class Server:
    """`answer` gets the questions of those who have shown the key, Hello included."""

    def __init__(self, answer: Callable[[Question], Answer | None]) -> None:
        self._answer = answer
        self._listener, self.ticket = listen()
        self._channels: set[Channel] = set()
        self._closing = threading.Event()
        threading.Thread(target=self._accept, name="server", daemon=True).start()

    def close(self) -> None:
        self._closing.set()
        with suppress(OSError):  # Only a connection wakes the thread that is accepting.
            connect(self.ticket).close()
        for channel in list(self._channels):
            channel.close()

    def _accept(self) -> None:
        with self._listener:
            while not self._closing.is_set():
                try:
                    channel = Channel(self._listener.accept()[0], Question)
                except OSError:
                    _log.exception("A connection could not be accepted")
                    self._closing.wait(_ACCEPT_RETRY_S)
                else:
                    threading.Thread(target=self._serve, args=(channel,), name="connection", daemon=True).start()

    def _serve(self, channel: Channel) -> None:
        self._channels.add(channel)
        try:
            with closing(channel):
                self._converse(channel)
        except (OSError, ProtocolError):
            pass  # A window has gone, or this was none.
        except Exception:
            _log.exception("A window could not be answered")  # It sees the hang-up, and raises its own alarm.
        finally:
            self._channels.discard(channel)

    def _converse(self, channel: Channel) -> None:
        questions = channel.receive(_HELLO_S)
        if not questions or not self._admits(questions[0]):
            return
        while not self._closing.is_set():
            for question in questions:
                if answer := self._answer(question):
                    channel.send(answer)
            questions = channel.receive(None)

    def _admits(self, question: Question) -> bool:
        if not isinstance(question, Hello) or not question.key.isascii():
            return False
        return secrets.compare_digest(question.key, self.ticket.key)
