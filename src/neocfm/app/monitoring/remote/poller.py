"""The window's end of one connection: asks for the news, and never waits long for it."""

import time

from neocfm.app.alarms.limits import Limits
from neocfm.app.monitoring.remote.channel import connect
from neocfm.app.monitoring.remote.messages import News, Poll, Question, Welcome
from neocfm.app.monitoring.remote.tickets import Ticket
from neocfm.app.monitoring.wire import ProtocolError

_SEND_S = 0.2


class Poller:
    """Raises OSError or ProtocolError once the connection is of no more use."""

    def __init__(self, ticket: Ticket) -> None:
        self.ticket = ticket
        # Those that the recorder is known to have. None until it has shown who it is.
        self.limits: Limits | None = None
        self._channel = connect(ticket)
        self._asked_at_s: float | None = None

    @property
    def unanswered_s(self) -> float:
        """Counted from the question, so that a window that was itself held up does not blame the recorder."""
        return 0.0 if self._asked_at_s is None else time.monotonic() - self._asked_at_s

    def poll(self, sample: int, wait_s: float) -> News | None:
        """A late answer is picked up by a later call."""
        if self._asked_at_s is None:
            self.send(Poll(sample))
            self._asked_at_s = time.monotonic()
        while answers := self._channel.receive(max(wait_s - self.unanswered_s, 0)):
            for answer in answers:
                if isinstance(answer, Welcome) and answer.proof == self.ticket.proof:
                    self.limits = answer.limits
                elif isinstance(answer, News) and self.limits:
                    self._asked_at_s = None
                    return answer
                else:
                    raise ProtocolError("This is not the study's recorder.")
        return None

    def send(self, question: Question) -> None:
        self._channel.send(question, _SEND_S)

    def close(self) -> None:
        self._channel.close()
