"""The electrodes of a quantitative analysis, read with their gains corrected."""

from collections.abc import Collection
from dataclasses import replace
from itertools import compress

import numpy as np

from neocfm.app.monitoring.calibration import NOMINAL_UV, measure_calibration_uv
from neocfm.app.qeeg.neighbours import neighbour_channels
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
# Electrodes against their own average add up to nothing but rounding.
_AVERAGED_UNDER_SHARE = 0.01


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
        neighbours = neighbour_channels(former, self.electrodes)
        self.pairs = {pair: self._corrected(channel) for pair, channel in neighbours.items()}
        unformed = {name for pair in cordance.PAIRS if pair not in self.pairs for name in pair}
        unpaired = [name for name in TEN_TWENTY if name in unformed]
        self.missing = [name for name in TEN_TWENTY if name not in former.scalp] or unpaired

    def read_uv(self, start_s: float, end_s: float, left_out: Collection[str] = ()) -> Array:
        """Shape (electrodes, samples). If the reference is the electrodes' average, `left_out` are taken out of it."""
        eeg_uv = self._read_uv(self.channels, start_s, end_s)
        if left_out and eeg_uv.mean(axis=0).std() < _AVERAGED_UNDER_SHARE * np.median(eeg_uv.std(axis=1)):
            eeg_uv -= eeg_uv[[name not in left_out for name in self.electrodes]].mean(axis=0)
        return eeg_uv

    def read_pairs_uv(self, start_s: float, end_s: float) -> Array:
        """Shape (pairs, samples)."""
        return self._read_uv(list(self.pairs.values()), start_s, end_s)

    def cordance_at(self, start_s: float, left_out: Collection[str] = ()) -> Array:
        """Shape (bands, 19). NaN if the stretch is not whole, and for an electrode without a sound pair.

        Needs all electrodes.
        """
        values = np.full((len(cordance.BANDS_HZ), len(TEN_TWENTY)), np.nan)
        pairs = [pair for pair in cordance.PAIRS if set(pair).isdisjoint(left_out)]
        paired = [any(name in pair for pair in pairs) for name in TEN_TWENTY]
        eeg_uv = self._read_uv([self.pairs[pair] for pair in pairs], start_s, start_s + cordance.STRETCH_S)
        if pairs and not np.isnan(eeg_uv).any():
            pair_powers_uv2 = cordance.band_powers_uv2(band_passed(eeg_uv))
            powers_uv2 = cordance.electrode_powers(pair_powers_uv2, pairs, list(compress(TEN_TWENTY, paired)))
            values[:, paired] = cordance.cordance(powers_uv2)
        return values

    def powers_uv2(self, start_s: float, end_s: float, left_out: Collection[str] = ()) -> Array:
        """Shape (bands, electrodes), and NaN if the stretch is not whole."""
        eeg_uv = self.read_uv(start_s, end_s, left_out)
        if np.isnan(eeg_uv).any():
            return np.full((len(cordance.BANDS_HZ), len(eeg_uv)), np.nan)
        return cordance.band_powers_uv2(band_passed(eeg_uv))

    def _read_uv(self, channels: list[Channel], start_s: float, end_s: float) -> Array:
        first = round(start_s * EEG_RATE_HZ)
        sample_count = round((end_s - start_s) * EEG_RATE_HZ)
        if not channels:
            return np.empty((0, sample_count))
        return read_channels_uv(self.recording, channels, first, first + sample_count)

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
