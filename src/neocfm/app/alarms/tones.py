"""The alarm sounds: ten pulses for high priority, three for medium, and two soft ones for low."""

from functools import cache

import numpy as np

from neocfm.app.alarms.kinds import Priority
from neocfm.dsp.arrays import Array

RATE_HZ = 22_050
_PITCH_HZ = 523.0
_RAMP_S = 0.02
# A rising chime, which no alarm resembles.
_TEST_PITCHES_HZ = (659.0, 784.0, 1047.0)
_TEST_NOTE_S = 0.18
_TEST_LOUDNESS = 0.5
_FIVE_PULSES_S = (0.0, 0.22, 0.44, 0.88, 1.1)
# The pulses' onsets, their length, their loudness, and the time until they repeat.
_PATTERNS = {
    Priority.HIGH: ((*_FIVE_PULSES_S, *(2.0 + onset_s for onset_s in _FIVE_PULSES_S)), 0.14, 0.9, 8.0),
    Priority.MEDIUM: ((0.0, 0.4, 0.8), 0.2, 0.6, 15.0),
    Priority.LOW: ((0.0, 0.4), 0.2, 0.35, 60.0),
}


@cache
def tone(priority: Priority) -> Array:
    """One whole period, as 16-bit samples."""
    onsets_s, pulse_s, loudness, period_s = _PATTERNS[priority]
    times_s = np.arange(round(pulse_s * RATE_HZ)) / RATE_HZ
    # Overtones make the sound easier to locate, and harder to mask.
    wave = np.sin(2 * np.pi * _PITCH_HZ * np.outer(times_s, np.arange(1, 6))) @ np.arange(1, 6) ** -0.7
    pulse = wave / np.abs(wave).max() * _envelope(times_s, pulse_s)
    samples = np.zeros(round(period_s * RATE_HZ), np.int16)
    for onset_s in onsets_s:
        samples[round(onset_s * RATE_HZ) :][: len(pulse)] = 32_767 * loudness * pulse
    return samples


@cache
def chime() -> Array:
    """The test of the sound, as 16-bit samples."""
    times_s = np.arange(round(_TEST_NOTE_S * RATE_HZ)) / RATE_HZ
    notes = np.sin(2 * np.pi * np.outer(_TEST_PITCHES_HZ, times_s)) * _envelope(times_s, _TEST_NOTE_S)
    samples: Array = (32_767 * _TEST_LOUDNESS * notes.ravel()).astype(np.int16)
    return samples


def _envelope(times_s: Array, length_s: float) -> Array:
    """Without it, a pulse begins and ends with a click."""
    envelope: Array = np.minimum(np.minimum(times_s, length_s - times_s) / _RAMP_S, 1)
    return envelope
