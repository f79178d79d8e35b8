"""The cohort's table: a row per file and channel, with the values that `cfm analyze --json` gives."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from neocfm import __version__
from neocfm.app.export.tables import spreadsheet_text
from neocfm.app.review.analysis_results import Results
from neocfm.app.system.safe_writing import replacing

Row = dict[str, Any]

_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
# Where the decimal sign is a comma, Excel begins a new cell at each semicolon.
_FORMULA_AFTER_SEMICOLON = re.compile(r";\s*(?=[=+@-])")
_OF_CHANNEL = ("lower_uv", "upper_uv", "sleep_wake_cycling")
_OF_RECORDING = ("start_s", "end_s", "algorithm", "filter", "sample_s", "epoch_s", "simulated", "version", "warnings")
_OF_VERDICT = (
    *("pattern", "voltage_class", "standard_lower_uv", "standard_upper_uv", "usable_percent", "removed"),
    *("bursts_per_hour", "longest_interval_s", "suppression_percent"),
)
COLUMNS = (
    *("file", "channel", "error", "pattern", "voltage_class", "worst_pattern", "end_pattern", "verdict"),
    *("standard_lower_uv", "standard_upper_uv", "lower_uv", "upper_uv", "usable_percent", "removed"),
    *("bursts_per_hour", "longest_interval_s", "suppression_percent", "sleep_wake_cycling"),
    *("seizure_count", "seizure_total_min", "seizure_worst_min_per_hour", "seizure_judged_s", "seizures"),
    *("start_s", "end_s", "algorithm", "filter", "sample_s", "epoch_s", "band_low_hz", "band_high_hz", "weeks"),
    *("limits", "simulated", "version", "warnings"),
)


def rows_of(file: str, results: Results) -> list[Row]:
    plain = results.plain(file, brief=True)
    low_hz, high_hz = results.analysis.settings.band_hz
    shared = {key: plain[key] for key in _OF_RECORDING}
    shared |= {"file": file, "band_low_hz": low_hz, "band_high_hz": high_hz}
    if results.summary and results.log:
        shared |= _seizure_cells(plain["seizures"])
        shared["weeks"] = results.summary.age.weeks_at(results.summary.end_s)
        shared["limits"] = results.log.current.changed_limits_text() or "standard"
    return [shared | _channel_cells(channel) for channel in plain["channels"]]


def error_row(file: str, error: str) -> Row:
    return {"file": file, "error": error, "version": __version__}


def _seizure_cells(seizures: Row) -> Row:
    """Where no seizure could be looked for, a count of 0 would pass for a finding."""
    cells = {"seizures": seizures["text"], "seizure_judged_s": seizures["judged_s"]}
    if seizures["assessed"] or seizures["count"]:
        cells |= {f"seizure_{key}": seizures[key] for key in ("count", "total_min", "worst_min_per_hour")}
    return cells


def _channel_cells(channel: Row) -> Row:
    cells = {"channel": channel["name"], **{key: channel.get(key) for key in _OF_CHANNEL}}
    if "whole" in channel:
        whole = channel["whole"]
        cells |= {key: channel.get(key, whole[key]) for key in _OF_VERDICT}
        cells["verdict"] = whole["text"]
        cells["worst_pattern"] = channel["at_worst"]["pattern"]
        cells["end_pattern"] = channel["at_end"]["pattern"]
    return cells


def write_rows(path: Path, rows: Iterable[Row]) -> None:
    # Excel reads UTF-8 as such only after a byte-order mark.
    with replacing(path) as draft, draft.open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        writer = csv.DictWriter(file, COLUMNS)
        writer.writeheader()
        writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return round(value, 3)
    if isinstance(value, list):
        value = " | ".join(value)
    if isinstance(value, str):
        return spreadsheet_text(_FORMULA_AFTER_SEMICOLON.sub("; '", _CONTROL.sub(" ", value)))
    return value
