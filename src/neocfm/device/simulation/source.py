"""What a simulated headbox is connected to."""

from typing import Protocol

from neocfm.dsp.arrays import Array


class SignalSource(Protocol):
    """An endless signal at 250 Hz. Any window can be read, in any order, and is the same each time."""

    @property
    def electrodes(self) -> tuple[str, ...]: ...

    def eeg_uv(self, first: int, end: int) -> Array:
        """Each electrode against the reference, shape (electrodes, end - first). NaN is a gap."""

    def impedance_kohm(self, times_s: Array) -> Array:
        """Shape (electrodes, times). An electrode that is off is infinite, and the headbox clips it."""
