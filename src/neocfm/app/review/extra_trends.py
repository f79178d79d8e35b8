"""Further trends that can be shown under the aEEG."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field
from neocfm.app.review.trend_rows import Row
from neocfm.app.trends.spectra import SPECTRUM_STEP_S, Spectral, SpectrumMethod
from neocfm.dsp.arrays import Array
from neocfm.dsp.electrodes import Side, side_of
from neocfm.dsp.states.kinds import State
from neocfm.dsp.states.limits import longest_normal_interval_s
from neocfm.dsp.steps import STEP_S, trailing_sum
from neocfm.text import tr


class Extra(StrEnum):
    """The further trends that can be chosen."""

    BURST_RATE = "burst_rate"
    BURST_INTERVAL = "burst_interval"
    SUPPRESSION = "suppression"
    SEIZURE_SCORE = "seizure_score"
    SEIZURE_BURDEN = "seizure_burden"
    LEFT_RIGHT = "left_right"
    SPECTRAL_EDGE = "spectral_edge"
    BAND_SHARES = "band_shares"
    SPECTROGRAM = "spectrogram"


NEED_SPECTRA = (Extra.SPECTRAL_EDGE, Extra.BAND_SHARES, Extra.SPECTROGRAM)


def extra_title(extra: Extra) -> str:
    return {
        Extra.BURST_RATE: tr("Burst rate"),
        Extra.BURST_INTERVAL: tr("Longest interval"),
        Extra.SUPPRESSION: tr("Suppression ratio"),
        Extra.SEIZURE_SCORE: tr("Seizure score"),
        Extra.SEIZURE_BURDEN: tr("Seizure burden"),
        Extra.LEFT_RIGHT: tr("Left minus right"),
        Extra.SPECTRAL_EDGE: tr("Spectral edge"),
        Extra.BAND_SHARES: tr("Band powers"),
        Extra.SPECTROGRAM: tr("Spectrogram"),
    }[extra]


@dataclass(frozen=True)
class Curve:
    """One line of a further trend, with a value for each step."""

    name: str
    side: Side
    values: Array


@dataclass(frozen=True)
class Curves:
    """The lines of one further trend, with their axis. `limit` is a level worth a line, with its meaning."""

    unit: str
    low: float
    high: float
    step_s: float
    curves: Sequence[Curve]
    limit: tuple[float, str] | None = None
    # Zoomed out, a column shows its highest value instead of its mean.
    peaks: bool = False


def per_row(rows: Sequence[Row], values: Array) -> list[Curve]:
    return [Curve(row.subtitle or row.title, side_of(*row.electrodes), row.of(values)) for row in rows]


def finding_curves(extra: Extra, findings: Findings, rows: Sequence[Row], weeks: float | None) -> Curves:
    limits = findings.limits
    if extra is Extra.SEIZURE_SCORE:
        return Curves("", 0, 1, STEP_S, per_row(rows, findings.measured[Field.SCORE]), peaks=True)
    if extra is Extra.SEIZURE_BURDEN:
        recorded = np.isfinite(findings.measured[Field.ARTEFACT, 0])
        curve = Curve(tr("All channels"), Side.NEITHER, np.where(recorded, findings.burden_min_per_h, np.nan))
        return Curves(tr("min/h"), 0, 60, STEP_S, [curve], (limits.burden_min_per_h, tr("high")), peaks=True)
    if extra is Extra.LEFT_RIGHT:
        return Curves(
            "%",
            -100,
            100,
            STEP_S,
            [Curve(tr("Left − right"), Side.NEITHER, _left_minus_right(findings))],
            (0, tr("equal")),
        )
    if extra is Extra.BURST_RATE:
        values = np.stack([each.per_hour for each in findings.bursts])
        return Curves("/h", 0, 400, 60, per_row(rows, values), (limits.dense_bursts_per_h, "BS+"))
    if extra is Extra.SUPPRESSION:
        return Curves("%", 0, 100, 60, per_row(rows, np.stack([each.suppression_percent for each in findings.bursts])))
    usual = (
        (longest_normal_interval_s(weeks), tr("longest usual at {weeks:.0f} weeks", weeks=weeks // 1))
        if weeks
        else None
    )
    return Curves("s", 0, 60, 60, per_row(rows, np.stack([each.longest_interval_s for each in findings.bursts])), usual)


def _left_minus_right(findings: Findings) -> Array:
    """The difference of the sides' amplitudes over their sum, in percent, over the last minute."""
    left, right = (
        [index for index, each in enumerate(findings.channels) if each.side is side] for side in (Side.LEFT, Side.RIGHT)
    )
    if not left or not right:
        return np.full(findings.length, np.nan)
    levels_uv = findings.measured[Field.LEVEL_UV]
    clean = np.isfinite(levels_uv[0]) & (findings.states[left + right] != State.ARTEFACT).all(axis=0)
    left_uv, right_uv = (
        trailing_sum(np.where(clean, levels_uv[side].mean(axis=0, dtype=np.float32), 0), 60 // STEP_S)
        for side in (left, right)
    )
    return np.where(clean, 100 * (left_uv - right_uv) / (left_uv + right_uv + 1e-9), np.nan)


def clean_spectra(values: Array, findings: Findings, row: Row, quantities: slice, steps: Array) -> Array:
    """A row's spectral values, shape (quantities, steps). NaN where unknown, or where there is any artefact."""
    spectra = SpectrumMethod.by_channel(values)[:, quantities]
    result = np.full((spectra.shape[1], len(steps)), np.nan, np.float32)
    usable = (steps >= 0) & (steps < spectra.shape[2])
    if findings.length:
        parts = steps[:, np.newaxis] * (SPECTRUM_STEP_S // STEP_S) + np.arange(SPECTRUM_STEP_S // STEP_S)
        for index in row.indices:
            usable &= (findings.states[index].take(parts, mode="clip") != State.ARTEFACT).all(axis=1)
    result[:, usable] = np.mean([spectra[index][:, steps[usable]] for index in row.indices], axis=0, dtype=np.float32)
    return result


def edge_curves(values: Array, findings: Findings, rows: Sequence[Row]) -> Curves:
    edge = slice(Spectral.EDGE_HZ, Spectral.EDGE_HZ + 1)
    curves = [
        Curve(
            row.subtitle or row.title,
            side_of(*row.electrodes),
            clean_spectra(values, findings, row, edge, np.arange(values.shape[1]))[0],
        )
        for row in rows
    ]
    return Curves("Hz", 0, 20, SPECTRUM_STEP_S, curves)
