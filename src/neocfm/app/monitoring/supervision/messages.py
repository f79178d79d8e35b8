"""What the supervisor and its two children say to each other, over their standard input and output."""

from dataclasses import dataclass
from pathlib import Path

from neocfm.app.alarms.limits import Limits
from neocfm.app.alarms.manager import Alarm
from neocfm.app.monitoring.remote.host import Ongoing
from neocfm.app.monitoring.request import MonitorRequest
from neocfm.app.recordings.study.writer import StudyClosedError
from neocfm.device.events import DeviceBusyError, OtherHeadboxError
from neocfm.errors import CfmError, describe

# The refusals that someone reacts to in a way of their own.
_ERRORS = {kind.__name__: kind for kind in (DeviceBusyError, OtherHeadboxError, StudyClosedError)}


@dataclass(frozen=True)
class Record:
    request: MonitorRequest
    limits: Limits


@dataclass(frozen=True)
class RecordDemo:
    scenario: str
    limits: Limits


@dataclass(frozen=True)
class Stop:
    """Close the study."""

    by_system: bool = False


@dataclass(frozen=True)
class NextBaby:
    """Close the study if it is open, and begin another on the same port. Answered with Ongoing or Failed."""


@dataclass(frozen=True)
class Release:
    """No window shows the recording any more."""


@dataclass(frozen=True)
class Quit:
    """Ctrl-C or SIGTERM has reached one of the processes."""

    by_system: bool


@dataclass(frozen=True)
class Said:
    """A line for the terminal."""

    text: str


@dataclass(frozen=True)
class Failed:
    text: str
    kind: str = ""

    @classmethod
    def of(cls, error: BaseException) -> "Failed":
        return cls(describe(error), type(error).__name__)

    @property
    def error(self) -> CfmError:
        return _ERRORS.get(self.kind, CfmError)(self.text)


@dataclass(frozen=True)
class RecorderAlive:
    """With what its successor would need to know."""

    usb_identity: str
    limits: Limits
    alarms: tuple[Alarm, ...]


@dataclass(frozen=True)
class Started:
    """Said again for each new baby's study in which the recorder goes on."""

    ongoing: Ongoing
    limits: Limits


@dataclass(frozen=True)
class Finished:
    """The recording has ended for good. With neither text, it was stopped before it began."""

    summary: str = ""
    error: str = ""


@dataclass(frozen=True)
class WindowPlan:
    """`replaces` is true for the successor of a window that failed."""

    start_screen: bool = False
    cm_per_h: float | None = None
    screenshot: Path | None = None
    simulated_video: bool = False
    complaint: str = ""
    replaces: bool = False
    video_was_on: bool = False


@dataclass(frozen=True)
class WindowAlive:
    at_bedside: bool
    filming: bool


@dataclass(frozen=True)
class Preparing:
    """How much of a demo's history has been written."""

    share: float


ToRecorder = Record | Stop | Release
FromRecorder = RecorderAlive | Started | Finished | Failed | Said | Quit
ToWindow = WindowPlan | Ongoing | Preparing | Failed | Quit
FromWindow = WindowAlive | Record | RecordDemo | Stop | NextBaby | Release | Failed | Said | Quit
