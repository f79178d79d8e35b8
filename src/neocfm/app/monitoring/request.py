"""What is to be recorded, from which device, and on what terms."""

from dataclasses import dataclass
from pathlib import Path

from neocfm.app.alarms.manager import Alarm


@dataclass(frozen=True)
class MonitorRequest:
    port: str
    study_path: Path
    baud: int | None = None
    duration_s: float | None = None
    replace_other_run: bool = True
    other_headbox: bool = False
    only_same_run: bool = False
    device: str = "headbox"
    inputs: tuple[str, ...] = ()
    calibrate: bool = False
    # The user wants to go on with a study that the system closed.
    reopen: bool = False
    # Set when this recorder takes over from one that failed, to the cause. It then waits for its device however long.
    takes_over_after: str = ""
    usb_identity: str = ""
    alarms: tuple[Alarm, ...] = ()
    # Going on from what is stored is no news, as in the demo, whose history is joined as after a crash.
    expects_resume: bool = False
