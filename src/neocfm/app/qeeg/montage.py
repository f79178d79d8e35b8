"""The electrodes of a quantitative analysis, read with their gains corrected."""

from dataclasses import replace

import numpy as np

from neocfm.app.monitoring.calibration import NOMINAL_UV, measure_calibration_uv
from neocfm.app.recordings.channels import AVERAGE, Channel, ChannelFormer, read_channels_uv
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.electrodes import TEN_TWENTY
from neocfm.dsp.qeeg import cordance
from neocfm.dsp.qeeg.filters import band_passed
from neocfm.errors import CfmError
from neocfm.text import tr

# Beyond this, a calibration shows a fault and not a gain.
_PLAUSIBLE_GAIN = (0.5, 2.0)


class HeadMontage:
    """The 10-20 electrodes that a recording has, against its own reference."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.notes: list[str] = []
        former = ChannelFormer(recording)
        self._gains = self._measure_gains()
        names = [name for name in TEN_TWENTY if name in former.scalp] or list(former.scalp)
        found = {name: former.find(name) for name in names}
        if not any(found.values()):
            found = {name: former.find(f"{name}-{AVERAGE}") for name in names}
            self.notes.append(
                tr("The file has only bipolar channels, so the electrodes are taken against their average.")
            )
        self.channels = [self._corrected(replace(channel, name=name)) for name, channel in found.items() if channel]
        if not self.channels:
            raise CfmError(
                f"{recording.path} names no electrode, so there is nothing to map; {', '.join(TEN_TWENTY)} are missing."
            )
        self.electrodes = tuple(channel.name for channel in self.channels)
        pairs = {pair: former.find("-".join(pair)) for pair in cordance.PAIRS}
        self._pairs = [self._corrected(channel) for channel in pairs.values() if channel]
        unpaired = [name for name in TEN_TWENTY if any(name in pair and not channel for pair, channel in pairs.items())]
        self.missing = [name for name in TEN_TWENTY if name not in former.scalp] or unpaired

    def read_uv(self, start_s: float, end_s: float) -> Array:
        return read_channels_uv(self.recording, self.channels, round(start_s * EEG_RATE_HZ), round(end_s * EEG_RATE_HZ))

    def cordance_at(self, start_s: float) -> Array:
        """Shape (bands, 19), and NaN if the stretch is not whole. Needs all electrodes."""
        first = round(start_s * EEG_RATE_HZ)
        eeg_uv = read_channels_uv(self.recording, self._pairs, first, first + cordance.STRETCH_S * EEG_RATE_HZ)
        if np.isnan(eeg_uv).any():
            return np.full((len(cordance.BANDS_HZ), len(TEN_TWENTY)), np.nan)
        return cordance.cordance(cordance.electrode_powers(cordance.band_powers_uv2(band_passed(eeg_uv))))

    def powers_uv2(self, start_s: float, end_s: float) -> Array:
        """Shape (bands, electrodes), and NaN if the stretch is not whole."""
        eeg_uv = self.read_uv(start_s, end_s)
        if np.isnan(eeg_uv).any():
            return np.full((len(cordance.BANDS_HZ), len(eeg_uv)), np.nan)
        return cordance.band_powers_uv2(band_passed(eeg_uv))

    def _measure_gains(self) -> dict[int, float]:
        signals = [index for index, signal in enumerate(self.recording.signals) if signal.lead]
        for span in reversed(self.recording.timeline().calibrations):
            if (heights_uv := measure_calibration_uv(self.recording, span)) is not None:
                gains = dict(zip(signals, (heights_uv / NOMINAL_UV).tolist(), strict=True))
                usable = {
                    index: gain for index, gain in gains.items() if _PLAUSIBLE_GAIN[0] <= gain <= _PLAUSIBLE_GAIN[1]
                }
                self.notes.append(
                    tr(
                        "Gains are corrected from the calibration for {good} of {count} signals.",
                        good=len(usable),
                        count=len(gains),
                    )
                )
                return usable
        return {}

    def _corrected(self, channel: Channel) -> Channel:
        return replace(
            channel, weights=tuple((index, weight / self._gains.get(index, 1)) for index, weight in channel.weights)
        )
