"""The analogue half of the simulated headbox: EEG in, converter counts out."""

import numpy as np

from neocfm.device.simulation.source import SignalSource
from neocfm.dsp.arrays import EEG_RATE_HZ, Array
from neocfm.dsp.carrier import StreamFormat
from neocfm.dsp.resample import resampler_for

USUAL_STREAM = StreamFormat(rate_hz=500, carrier_hz=125, current_pa=6000, series_ohm=2200, picovolts_per_count=22352)
_LARGEST_OFFSET_UV = 30_000
_CALIBRATION_PEAK_UV = 50.0
_IMPEDANCE_STEPS_PER_S = 10
_ENDLESS = (0, 2**62)


class FrontEnd:
    """Adds what a real amplifier sees besides EEG: an offset and the carrier on each electrode."""

    def __init__(self, source: SignalSource, stream: StreamFormat = USUAL_STREAM, seed: int = 0) -> None:
        self.source, self.stream = source, stream
        random = np.random.default_rng(seed)
        shape = (len(source.electrodes), 1)
        self.offsets_uv = random.uniform(-_LARGEST_OFFSET_UV, _LARGEST_OFFSET_UV, shape)
        phases = stream.carrier_phase(np.arange(stream.rate_hz)) + random.uniform(0, 2 * np.pi, shape)
        self._one_second_of_carrier = np.sin(phases)

    def counts(self, first: int, end: int, calibrating: bool = False) -> Array:
        """Whole numbers, shape (electrodes, end - first), and NaN where the source has a gap."""
        rate_hz, limit = self.stream.rate_hz, self.stream.full_scale_counts
        samples = np.arange(first, end)
        if calibrating:
            eeg_uv = np.where(samples % rate_hz < rate_hz // 2, _CALIBRATION_PEAK_UV, -_CALIBRATION_PEAK_UV)
        else:
            eeg_uv = resampler_for(EEG_RATE_HZ, rate_hz).read(self.source.eeg_uv, _ENDLESS, first, end)
        steps = samples // (rate_hz // _IMPEDANCE_STEPS_PER_S)
        impedance_kohm = self.source.impedance_kohm(np.arange(steps[0], steps[-1] + 1) / _IMPEDANCE_STEPS_PER_S)
        off = np.isinf(impedance_kohm)
        carrier_uv = self.stream.carrier_uv(np.where(off, 0, impedance_kohm))
        signal = carrier_uv.take(steps - steps[0], axis=1)
        signal *= self._one_second_of_carrier.take(samples % rate_hz, axis=1)
        signal += eeg_uv
        signal += self.offsets_uv
        signal /= self.stream.microvolts_per_count
        if off.any():
            signal[off.take(steps - steps[0], axis=1)] = limit
        counts: Array = np.rint(signal, out=signal).clip(-limit, limit - 1, out=signal)
        return counts
