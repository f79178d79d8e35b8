"""Says in plain words that the link to the headbox is lost, and that it is back."""

import time

from neocfm.device.driver import LinkBack, LinkLost, Refusal
from neocfm.text import tr


class LinkWords:
    """`standing` holds for as long as the link is lost. Only the pipeline thread changes it."""

    def __init__(self) -> None:
        self.standing = ""
        self._lost_at = ""

    def follow(self, notice: LinkLost | LinkBack | Refusal, unix_s: float) -> str:
        """Returns the line for the terminal."""
        if isinstance(notice, LinkLost):
            self._lost_at = time.strftime("%H:%M", time.localtime(unix_s))
            self.standing = tr("The headbox was unplugged at {time}. Plug it in again.", time=self._lost_at)
            return self.standing
        if isinstance(notice, LinkBack):
            self.standing = ""
            return tr("The headbox was unplugged at {time}, and is back.", time=self._lost_at)
        return notice.text
