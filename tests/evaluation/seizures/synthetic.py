"""Random seizures, backgrounds and artefacts. Each maker takes a generator and returns 24 s at 250 Hz."""

import numpy as np
from scipy.fft import irfft, rfft
from scipy.signal import fftconvolve

from neocfm.dsp.arrays import EEG_RATE_HZ

LENGTH_S = 24
SAMPLES = LENGTH_S * EEG_RATE_HZ
TIMES_S = np.arange(SAMPLES) / EEG_RATE_HZ
_HERTZ = np.fft.rfftfreq(SAMPLES, 1 / EEG_RATE_HZ)
_WAVE_S = np.arange(-250, 351) / EEG_RATE_HZ


def between(random, low, high):
    """Uniform on a logarithmic scale."""
    return low * (high / low) ** random.random()


def unit(signal):
    return (signal - signal.mean()) / (signal.std() + 1e-9)


def wander(random, every_s):
    knots_s = np.arange(-random.random() * every_s, LENGTH_S + every_s, every_s)
    return np.interp(TIMES_S, knots_s, random.standard_normal(len(knots_s)))


def _bell(times_s, centre_s, width_s):
    return np.exp(-0.5 * ((times_s - centre_s) / width_s) ** 2)


def _noise(random, gain):
    return unit(irfft(rfft(random.standard_normal(SAMPLES)) * gain))


def _band_noise(random, centre_hz, octaves):
    return _noise(random, _bell(np.log2(_HERTZ + 0.01), np.log2(centre_hz), octaves))


def _cycles(random, rate_hz, drift, jitter):
    """`drift` is the slow change of pace, and `jitter` that from one cycle to the next."""
    pace = np.exp(drift * wander(random, 8) + jitter * wander(random, 1 / rate_hz))
    return random.random() + np.cumsum(rate_hz * pace) / EEG_RATE_HZ


def _train(cycles, sizes, wave):
    beats = np.flatnonzero(np.diff(np.floor(cycles)))
    impulses = np.zeros(SAMPLES)
    impulses[beats] = sizes[beats]
    return fftconvolve(impulses, wave, "same")


def _sharp_wave(random, period_s):
    """A lopsided spike or sharp wave, perhaps with overshoots, further spikes and a slow wave."""
    width_s = between(random, 0.02, np.clip(0.18 * period_s, 0.035, 0.26))
    distance = np.abs(_WAVE_S) / (width_s * np.where(_WAVE_S < 0, 1, between(random, 0.6, 2.5)))
    wave = np.exp(-0.6 * distance ** random.uniform(1.2, 2.2))
    for _ in range(random.integers(3)):
        wave += random.uniform(-0.8, 0.5) * _bell(
            _WAVE_S, random.uniform(-3, 5) * width_s, width_s * random.uniform(0.8, 2)
        )
    slow_s = min(period_s, 1.6) * random.uniform(0.08, 0.22)
    # A narrow spike with nothing after it is what a heartbeat looks like.
    if width_s < 0.028 or random.random() < 0.6:
        wave += (
            random.choice([-1, -1, 1])
            * random.uniform(0.2, 0.8)
            * _bell(_WAVE_S, slow_s * random.uniform(1, 2.5), slow_s)
        )
    return wave


def sharp_train(random):
    rate_hz = between(random, 0.44, 3.2)
    cycles = _cycles(random, rate_hz, random.uniform(0.03, 0.2), between(random, 0.04, 0.28))
    sizes = np.exp(random.uniform(0.08, 0.35) * wander(random, 0.4) + random.uniform(0, 0.35) * wander(random, 5))
    if rate_hz > 0.8 and random.random() < 0.3:
        sizes *= np.clip(3 * (wander(random, 0.6) + 1), 0, 1)
    train = _train(cycles, sizes, _sharp_wave(random, 1 / rate_hz))
    changing = random.uniform(0, 0.4) * wander(random, between(random, 0.5, 8))
    train = unit(train + _train(cycles, sizes * changing, _sharp_wave(random, 1 / rate_hz)))
    if random.random() < 0.25:
        train += random.uniform(0.05, 0.3) * np.maximum(train, 0) * _band_noise(random, between(random, 5, 14), 0.5)
    return train


def rhythm(random):
    rate_hz = between(random, 0.5, 3) if random.random() < 0.82 else between(random, 3, 8)
    angle = 2 * np.pi * _cycles(random, rate_hz, random.uniform(0.04, 0.2), between(random, 0.05, 0.2))
    fall, lean = random.uniform(0.3, 0.65), random.uniform(0, 2 * np.pi)
    orders = [order for order in range(2, 7) if order * rate_hz < 16]
    overtones = sum(
        fall ** (order - 1) * np.cos(order * angle + (order - 1) * lean + random.normal(0, 0.4)) for order in orders
    )
    wave = np.cos(angle) + overtones * np.exp(0.3 * wander(random, 1.5))
    return unit(wave * np.exp(random.uniform(0.05, 0.3) * wander(random, 0.8) + 0.2 * wander(random, 5)))


def background(random):
    """Coloured noise, often in bursts."""
    bumps = np.interp(np.log(_HERTZ + 0.01), np.linspace(-1.5, 3.5, 7), random.normal(0, 0.35, 7))
    gain = np.exp(bumps) / np.hypot(_HERTZ, between(random, 0.3, 1.5)) ** random.uniform(0.8, 1.7)
    swell = np.exp(random.uniform(0, 1) * wander(random, between(random, 0.8, 6)))
    return unit(_noise(random, gain) * swell)


def scattered_waves(random):
    """Sharp waves that are too few to be a seizure, or are all different."""
    alike = random.random() < 0.5
    wave, total = _sharp_wave(random, 1), np.zeros(SAMPLES + len(_WAVE_S))
    for start in random.integers(SAMPLES, size=random.integers(1, 6 if alike else 17)):
        wave = wave if alike else random.choice([-1, 1]) * _sharp_wave(random, 1)
        total[start : start + len(wave)] += between(random, 2, 9) * wave
    return total[:SAMPLES]


def brief_run(random):
    run = random.choice([sharp_train, rhythm])(random)
    return run * np.clip(2 * (random.uniform(0.7, 2.4) - np.abs(TIMES_S - random.uniform(8, LENGTH_S))), 0, 1)


def narrow_noise(random):
    return _band_noise(random, between(random, 0.4, 14), random.uniform(0.35, 0.8))


def heartbeat(random):
    rate_hz, width_s = random.uniform(1.2, 3.4), random.uniform(0.005, 0.013)
    beat = _bell(_WAVE_S, 0, width_s) - random.uniform(0, 1) * _bell(_WAVE_S, 2.3 * width_s, width_s)
    beat -= random.uniform(0, 0.4) * _bell(_WAVE_S, -2 * width_s, width_s)
    beat += random.uniform(-0.3, 0.3) * _bell(_WAVE_S, random.uniform(0.13, 0.22), random.uniform(0.025, 0.045))
    beat += random.uniform(0, 0.12) * _bell(_WAVE_S, -0.1, 0.015)
    cycles = _cycles(random, rate_hz, between(random, 0.002, 0.05), between(random, 0.002, 0.025))
    return unit(_train(cycles, 1 + random.uniform(0, 0.2) * wander(random, 0.7), beat))


def blunt_heartbeat(random):
    """At the scalp, a small heartbeat can be as wide as a spike."""
    cycles = _cycles(random, between(random, 1.05, 3), between(random, 0.003, 0.06), between(random, 0.003, 0.05))
    width_s = random.uniform(0.012, 0.035)
    beat = _bell(_WAVE_S, 0, width_s) - random.uniform(0, 0.4) * _bell(_WAVE_S, 2.5 * width_s, 1.5 * width_s)
    return _train(cycles, 1 + random.uniform(0, 0.2) * wander(random, 0.7), beat)


def _few_harmonics(random, cycles, second, third):
    return unit(
        sum(
            size * np.sin(2 * np.pi * (order * cycles + random.random()))
            for order, size in enumerate((1, second, third), 1)
        )
    )


def pulse(random):
    """An electrode over an artery moves with the heart."""
    cycles = _cycles(random, random.uniform(1.4, 3.2), between(random, 0.002, 0.02), between(random, 0.002, 0.015))
    return _few_harmonics(random, cycles, random.uniform(0.1, 0.6), random.uniform(0, 0.3))


def breathing(random):
    cycles = _cycles(random, between(random, 0.35, 1.4), between(random, 0.005, 0.12), between(random, 0.005, 0.12))
    wave = _few_harmonics(random, cycles, random.uniform(0, 0.3), random.uniform(0, 0.08))
    return wave * np.exp(random.uniform(0, 0.3) * wander(random, 2))


def patting(random):
    """A hand keeps its mean pace, and its jolts are round."""
    cycles = random.uniform(1.3, 3) * TIMES_S + random.uniform(0.05, 0.25) * wander(random, 2.5)
    wave = _few_harmonics(random, cycles, random.uniform(0.4, 0.7), random.uniform(0.15, 0.35))
    return wave * (1 + random.uniform(0.1, 0.3) * wander(random, 1.3))


def sine(random, highest_hz=45):
    return np.sqrt(2) * np.sin(2 * np.pi * (between(random, 0.2, highest_hz) * TIMES_S + random.random()))


def machine(random):
    """Any wave that repeats exactly: a ventilator, a pump or a calibration signal."""
    rate_hz = random.choice([1, between(random, 0.3, 3), between(random, 0.3, 15)])
    cycles = rate_hz * TIMES_S + random.random()
    kind = random.integers(5)
    if kind < 2:
        return unit(1.0 * (cycles % 1 < (0.5 if kind else random.uniform(0.05, 0.5))))
    if kind == 2:
        return unit(np.interp(cycles % 1, [0, random.uniform(0.02, 0.5), 1], [0, 1, 0]))
    if kind == 3:
        return unit(_train(cycles, np.ones(SAMPLES), _sharp_wave(random, 1 / rate_hz)))
    return _few_harmonics(random, cycles, random.random(), 0.5 * random.random())


def calibration(random):
    return unit(1.0 * ((TIMES_S + random.random()) % 1 < between(random, 0.05, 0.5)))


def oscillator(random):
    """A high-frequency ventilator, whose rate and size drift a little."""
    cycles = _cycles(random, between(random, 4.5, 16), between(random, 0.001, 0.035), 0)
    wave = _few_harmonics(random, cycles, random.uniform(0, 0.7), random.uniform(0, 0.4))
    return wave * np.exp(random.uniform(0, 0.15) * wander(random, between(random, 1, 8)))


def pops(random):
    times = np.cumsum(random.random(SAMPLES) < between(random, 0.1, 1) / EEG_RATE_HZ)
    decay = (_WAVE_S >= 0) * np.exp(-np.abs(_WAVE_S) / between(random, 0.02, 0.3))
    return 5 * _train(times, random.normal(random.random(), 1, SAMPLES), decay)


def muscle(random):
    swell = np.exp(random.uniform(0, 1.2) * wander(random, between(random, 0.3, 4)))
    return unit(_band_noise(random, between(random, 20, 60), 0.7) * swell)


def movement(random):
    swell = _bell(TIMES_S, random.uniform(8, LENGTH_S), between(random, 0.2, 1.2))
    return 4 * swell * _band_noise(random, between(random, 0.4, 4), 1)


def wild_noise(random):
    """What an electrode that has come off picks up, often clipped."""
    noise = _noise(random, 1 / (_HERTZ + between(random, 0.05, 2)) ** random.uniform(0, 2))
    limit = between(random, 0.2, 8)
    return unit(np.clip(noise, -limit, limit))
