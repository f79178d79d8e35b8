"""What a window needs of whoever starts and ends its recorders."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from neocfm.app.alarms.limits import Limits
from neocfm.app.monitoring.remote.tickets import Ticket
from neocfm.app.monitoring.request import MonitorRequest

Progress = Callable[[float], None]


@dataclass(frozen=True)
class Ongoing:
    """A recording that has begun. Each recorder that takes it over has a new ticket."""

    request: MonitorRequest
    ticket: Ticket
    # False for a demo whose study is deleted afterwards.
    kept: bool = True
    # Why the last recorder could not take over.
    trouble: str = ""
    # No recorder is left, and none will come.
    over: bool = False
    # The study was begun just now, and no window has shown it yet.
    is_new_study: bool = False


class RecorderHost(Protocol):
    """The two ways to start wait until the recording runs, and raise CfmError. Raising from `progress` cancels."""

    @property
    def ongoing(self) -> Ongoing | None: ...

    @property
    def next_baby_refusal(self) -> str: ...

    def start(self, request: MonitorRequest, limits: Limits, progress: Progress) -> None: ...

    def start_demo(self, scenario: str, limits: Limits, progress: Progress) -> None: ...

    def stop(self) -> None:
        """Close the study. The recorder stays, for the alarms that are still unanswered."""

    def start_next_baby(self) -> None:
        """Close the study if it is open, and begin another on the same port. Returns at once.

        Then `ongoing` becomes the new recording, or `next_baby_refusal` says why not.
        """

    def release(self) -> None:
        """Its window has closed, so the recorder may go."""
