"""Compares the hemispheres: their size as a whole, and slow waves that stand out on one of them."""

from dataclasses import dataclass

import numpy as np

from neocfm.app.findings.summary import Summary
from neocfm.app.qeeg import words
from neocfm.app.qeeg.analysis import Qeeg
from neocfm.app.qeeg.neighbours import Pair, hemisphere_of, mirror_of, mirrored_pairs
from neocfm.dsp.electrodes import Side, side_of

# Of the bands of cordance: under 8 Hz, and 4 to 18 Hz. A slow focus hardly changes the second.
_SLOW = slice(0, 2)
_FASTER = slice(1, 4)
_TINY_UV2 = 1e-9


@dataclass(frozen=True)
class Balance:
    """The lower hemisphere's amplitude as a share of the other's: the median over mirrored pairs of neighbours.

    `contradicted` says that the trend's upper margin is the higher one on that side.
    """

    lower_side: Side
    percent: float
    pair_count: int
    limit_percent: float
    contradicted: bool

    @property
    def suppressed(self) -> bool:
        return round(self.percent) < words.SIDE_SUPPRESSED_UNDER_PERCENT

    @property
    def under_limit(self) -> bool:
        return round(self.percent) < self.limit_percent

    @property
    def flagged(self) -> bool:
        return self.suppressed or (self.under_limit and not self.contradicted)


def balance_of(result: Qeeg) -> Balance | None:
    """None without a sound pair within each hemisphere."""
    powers_uv2 = _pair_powers_uv2(result, _FASTER)
    images = mirrored_pairs(list(powers_uv2))
    ratios = [powers_uv2[pair] / powers_uv2[images[pair]] for pair in images if hemisphere_of(pair) is Side.LEFT]
    if not ratios:
        return None
    left_share = float(np.exp(np.median(np.log(ratios)) / 2))
    percent = 100 * min(left_share, 1 / left_share)
    lower_side = Side.LEFT if left_share < 1 else Side.RIGHT
    pooled = result.background.pooled
    limit_percent = pooled.findings.limits.asymmetry_percent
    return Balance(lower_side, percent, len(ratios), limit_percent, _trend_is_higher(pooled, lower_side))


def _trend_is_higher(summary: Summary, side: Side) -> bool:
    uppers_uv = {each.channel.side: each.margins_uv[1] for each in summary.verdicts if each.margins_uv}
    return side in uppers_uv and uppers_uv[side] > min(uppers_uv.values())


def slow_foci(result: Qeeg) -> list[list[str]]:
    """For each side that has one, the electrodes whose delta and theta power stands out, the clearest first."""
    slow_uv2 = dict(zip(result.montage.electrodes, result.powers_uv2[_SLOW].sum(axis=0) + _TINY_UV2, strict=True))
    slow_uv2 = {name: slow_uv2[name] for name in result.sound_electrodes}
    least_uv2 = max(words.FOCUS_OVER_WHOLE_HEAD * float(np.median(list(slow_uv2.values()))), words.FOCUS_FROM_UV2)
    ratios = {name: slow_uv2[name] / slow_uv2[mirror_of(name)] for name in slow_uv2 if mirror_of(name) in slow_uv2}
    focal = [
        name
        for name in sorted(ratios, key=lambda name: -ratios[name])
        if slow_uv2[name] >= least_uv2 and min(ratios[name], _local_ratio(result, name)) >= words.FOCUS_OVER_OTHER_SIDE
    ]
    sides = ([name for name in focal if side_of(name) is side] for side in (Side.LEFT, Side.RIGHT))
    return [names for names in sides if names]


def _local_ratio(result: Qeeg, name: str) -> float:
    """Slow power against the neighbours, over the mirror image's, and beyond what the larger side has anyway."""
    powers_uv2 = _pair_powers_uv2(result, _SLOW)
    images = {pair: image for pair, image in mirrored_pairs(list(powers_uv2)).items() if name in pair and pair != image}
    if not images:
        return 0.0
    ratio = sum(powers_uv2[pair] for pair in images) / sum(powers_uv2[image] for image in images.values())
    balance = balance_of(result)
    if balance and balance.lower_side is not side_of(name):
        return ratio * (balance.percent / 100) ** 2
    return ratio


def _pair_powers_uv2(result: Qeeg, bands: slice) -> dict[Pair, float]:
    return {pair: float(powers_uv2[bands].sum()) + _TINY_UV2 for pair, powers_uv2 in result.pair_powers_uv2.items()}
