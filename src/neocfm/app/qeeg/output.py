"""A quantitative analysis as plain values and as CSV."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from neocfm.app.export.tables import write_table
from neocfm.app.findings.whole_recording import plain_number
from neocfm.app.qeeg.analysis import Qeeg, Quantity
from neocfm.app.qeeg.finding import write_finding
from neocfm.dsp.qeeg.cordance import BANDS_HZ


def _by_band(result: Qeeg, quantity: Quantity) -> dict[str, dict[str, float | None]]:
    values = result.values(quantity)
    rows = () if values is None else zip(BANDS_HZ, values, strict=True)
    return {band: dict(zip(result.montage.electrodes, map(plain_number, row), strict=True)) for band, row in rows}


def _rhythms(result: Qeeg) -> dict[str, dict[str, dict[str, float | None]]]:
    return {
        name: {
            rhythm: {key: plain_number(value) for key, value in vars(figures).items()}
            for rhythm, figures in each.rhythms.items()
        }
        for name, each in result.figures.items()
    }


def summarise_head(result: Qeeg, awake_adult: bool) -> dict[str, Any]:
    return {
        "start_s": result.start_s,
        "stretches": result.stretches,
        **{quantity.value: _by_band(result, quantity) for quantity in Quantity},
        "rhythms": _rhythms(result),
        "succession_percent": {
            name: each.succession_percent.round(2).tolist() for name, each in result.figures.items()
        },
        "transients": [
            {"time_s": each.time_s, "electrodes": each.electrodes, "spike_wave": each.with_slow_wave}
            for each in result.spikes
        ],
        "finding": write_finding(result, awake_adult),
        "missing_electrodes": result.montage.missing,
        "simulated": result.montage.recording.simulated,
        "warnings": [*result.notes, *result.montage.recording.warnings],
    }


def write_head_table(path: Path, result: Qeeg) -> None:
    def rows() -> Iterator[tuple[object, ...]]:
        for quantity in Quantity:
            for band, values in _by_band(result, quantity).items():
                yield from ((name, band, quantity, value) for name, value in values.items())
        for name, rhythms in _rhythms(result).items():
            for rhythm, figures in rhythms.items():
                yield from ((name, rhythm, f"half_wave_{key}", value) for key, value in figures.items())

    write_table(path, ("electrode", "band", "quantity", "value"), rows())
