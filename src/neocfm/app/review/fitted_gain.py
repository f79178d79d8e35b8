"""A gain for the nurse's screen, at which large EEG keeps to its lanes."""

import math
from contextlib import suppress

import numpy as np

from neocfm.app.review.best_channels import fitting_uv_per_mm
from neocfm.app.review.contacts import Contacts
from neocfm.app.review.raw_eeg import RawEeg
from neocfm.errors import CfmError

_CHOICES_UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50)
_LOOK_EVERY_S = 2.0
# Between the bursts of a sick brain, the gain must not jump to and fro.
_HOLD_S = 30.0
# Peaks may touch the next lane's, but not cross them.
_LANE_SHARE = 0.9


class FittedGain:
    """Says how far the gain must be turned down. Turning it up is never wanted, since flat would then look normal."""

    def __init__(self, eeg: RawEeg, contacts: Contacts) -> None:
        self._eeg = eeg
        self._contacts = contacts
        self._looked_at_s = -math.inf
        self._needed_at_s = -math.inf
        self.least_uv_per_mm = 0.0

    def follow(self, start_s: float, end_s: float, lane_mm: float) -> None:
        """Of the page on screen. A failed electrode's noise must not shrink the other side."""
        if abs(end_s - self._looked_at_s) < _LOOK_EVERY_S:
            return
        self._looked_at_s = end_s
        channels = [each for each in self._eeg.montage.channels if not self._contacts.failing(each.electrodes, end_s)]
        needed = 0.0
        # If the signal cannot be read, the plot says so.
        with suppress(CfmError):
            eeg_uv = self._eeg.read_page(channels, start_s, end_s).eeg_uv if channels else np.empty((0, 0))
            needed = fitting_uv_per_mm(eeg_uv, _LANE_SHARE * lane_mm, _CHOICES_UV_PER_MM) or 0.0
        if needed >= self.least_uv_per_mm or not 0 <= end_s - self._needed_at_s <= _HOLD_S:
            self.least_uv_per_mm = needed
            self._needed_at_s = end_s
