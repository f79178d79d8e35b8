"""What the camera needs to know of the recording that it runs beside."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class LiveRecording:
    """Gives the present time in the study, to stamp pictures with, and says when recording is over."""

    now_s: Callable[[], float]
    is_over: Callable[[], bool]
