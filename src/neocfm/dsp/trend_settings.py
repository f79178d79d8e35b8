"""What defines a trend."""

from dataclasses import dataclass
from enum import StrEnum

from neocfm.dsp.arrays import EEG_RATE_HZ, ceil_div
from neocfm.dsp.cfm_filter import CfmFilter
from neocfm.errors import CfmError, require_within

SAMPLE_LIMITS_MS = (100, 2_000)
EPOCH_LIMITS_MS = (100, 15_000)
BAND_LIMITS_HZ = (0.5, 45.0)


class Algorithm(StrEnum):
    BASIC = "basic"
    PARTITION = "partition"
    MEAN = "mean"
    FFT = "fft"
    RMS = "rms"
    CLASSIC = "classic"


@dataclass(frozen=True)
class TrendSettings:
    algorithm: Algorithm = Algorithm.PARTITION
    filter: CfmFilter = CfmFilter.ASYMMETRIC
    sample_ms: int = 500
    epoch_ms: int = 500
    band_hz: tuple[float, float] = (2.0, 15.0)

    def __post_init__(self) -> None:
        require_within("CFM sample", self.sample_ms, SAMPLE_LIMITS_MS, "ms")
        require_within("epoch", self.epoch_ms, EPOCH_LIMITS_MS, "ms")
        for edge_hz in self.band_hz:
            require_within("band's edge", edge_hz, BAND_LIMITS_HZ, "Hz")
        if self.band_hz[0] >= self.band_hz[1]:
            raise CfmError(f"The band {self.band_hz[0]:g}-{self.band_hz[1]:g} Hz must run from low to high.")

    @property
    def sample_s(self) -> float:
        return self.sample_ms / 1000

    @property
    def epoch_samples(self) -> int:
        return round(self.epoch_ms * EEG_RATE_HZ / 1000)

    def first_eeg_sample(self, index: int) -> int:
        """Where CFM sample `index` begins."""
        return ceil_div(index * self.sample_ms * EEG_RATE_HZ, 1000)

    def complete_before(self, eeg_sample: int) -> int:
        """How many CFM samples end at or before `eeg_sample`."""
        return eeg_sample * 1000 // (self.sample_ms * EEG_RATE_HZ)

    def first_from(self, eeg_sample: int) -> int:
        """The first CFM sample that begins at or after `eeg_sample`."""
        return self.complete_before(eeg_sample - 1) + 1
