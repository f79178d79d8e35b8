"""The numbers that describe one window of one channel."""

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.seizure.band import TINY
from neocfm.dsp.seizure.repetition import SPECTRUM_HZ, power_spectrum, repetition, steadiness
from neocfm.dsp.seizure.transients import transients
from neocfm.dsp.seizure.views import Views, block_power, make_views, mean_product, skewness

_BAND_EDGES_HZ = (0.3, 1, 2, 4, 8, 12)
_BAND_STARTS = np.searchsorted(SPECTRUM_HZ, _BAND_EDGES_HZ)
_AMPLITUDE_BLOCKS = 6
# Small enough for the processor's cache.
_BATCH = 160


def _amplitude(views: Views) -> dict[str, Array]:
    whole, steep = (
        np.sort(np.log(block_power(signal, _AMPLITUDE_BLOCKS) + 0.01), axis=1) / 2
        for signal in (views.band_uv, np.diff(views.band_uv, axis=1, prepend=views.band_uv[:, :1]))
    )
    middle, steep_middle = whole[:, 2:4].mean(axis=1), steep[:, 2:4].mean(axis=1)
    return {
        "level": middle,
        "rise": np.log(whole[:, -1] - middle + 0.05),
        "dip": np.log(middle - whole[:, 0] + 0.05),
        "steepness": steep_middle - middle,
        "steep_spread": np.log(steep[:, -1] - steep[:, 0] + 0.05),
    }


def _moments(views: Views) -> dict[str, Array]:
    slope, fast_slope = views.slow[:, 2:] - views.slow[:, :-2], np.diff(views.fast, axis=1)
    slope_skew, slope_coupling = skewness(slope), mean_product(views.envelope[:, 1:-1], slope)
    return {
        "slow_skew": skewness(views.slow),
        "sharp_skew": skewness(views.sharp),
        "fast_pitch": np.log(mean_product(fast_slope, fast_slope) + 0.01),
        "fast_skew": skewness(views.fast),
        "envelope_skew": skewness(views.envelope),
        "slope_skew": slope_skew,
        "slope_lopsidedness": np.abs(slope_skew),
        "slow_fullness": np.abs(views.slow).mean(axis=1),
        "sharp_fullness": np.abs(views.sharp).mean(axis=1),
        "fast_fullness": np.abs(views.fast).mean(axis=1),
        "coupling": mean_product(views.envelope, views.slow),
        "slope_coupling": np.abs(slope_coupling) / np.sqrt(mean_product(slope, slope) + TINY),
    }


def _halved(views: Views) -> dict[str, Array]:
    """At half the rate, which halves the cost. Only `sharp` has anything to lose."""
    sharp = (views.sharp[:, ::2] + views.sharp[:, 1::2]) / 2
    return {"slow": views.slow[:, ::2].copy(), "sharp": sharp, "envelope": views.envelope[:, ::2].copy()}


def _spectrum(halved: dict[str, Array]) -> dict[str, Array]:
    powers = {name: power_spectrum(signal) for name, signal in halved.items()}
    shares = {name: power / (power.sum(axis=1, keepdims=True) + TINY) for name, power in powers.items()}
    bands = np.log(np.add.reduceat(shares["sharp"], _BAND_STARTS, axis=1) + 1e-3)
    return {
        **{f"from_{hertz}_hz": band for hertz, band in zip(_BAND_EDGES_HZ, bands.T, strict=True)},
        **{f"{name}_focus": np.log(np.vecdot(share, share) + 1e-3) for name, share in shares.items()},
        **{f"{name}_steadiness": steadiness(power) for name, power in powers.items()},
    }


def _measure_batch(band_uv: Array) -> dict[str, Array]:
    views = make_views(band_uv)
    halved = _halved(views)
    groups = {"amplitude": _amplitude(views), "moments": _moments(views), "spectrum": _spectrum(halved)}
    groups |= {name: repetition(signal) for name, signal in halved.items()} | transients(views)
    return {f"{group}.{name}": values for group, members in groups.items() for name, values in members.items()}


def measure(windows_uv: Array) -> dict[str, Array]:
    """From at least one thinned window, shape (windows, WINDOW_SAMPLES), to a value per window under each name."""
    batches = [
        _measure_batch(np.ascontiguousarray(windows_uv[first : first + _BATCH], np.float32))
        for first in range(0, len(windows_uv), _BATCH)
    ]
    return {name: np.concatenate([batch[name] for batch in batches], dtype=np.float32) for name in batches[0]}
