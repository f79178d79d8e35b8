"""Reads the baby's details as they are typed, and words their corrections."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from neocfm.app.chart.patient import Patient
from neocfm.errors import CfmError
from neocfm.text import tr


def parse_birth(date_text: str, time_text: str) -> datetime | None:
    """Midnight for a date without a time."""
    text = f"{date_text.strip()} {time_text.strip().replace('.', ':')}".strip()
    if not text:
        return None
    try:
        return datetime.strptime(text, "%Y-%m-%d %H:%M" if time_text.strip() else "%Y-%m-%d")
    except ValueError:
        raise CfmError(
            tr("Write the birth as a date and, if it is known, a time, such as 2026-03-28 and 14:05.")
        ) from None


def parse_gestation_days(text: str) -> int | None:
    if not text.strip():
        return None
    match = re.fullmatch(r"(?P<weeks>\d{1,2})(?:\s*\+\s*(?P<days>[0-6]))?", text.strip())
    if not match:
        raise CfmError(tr("Write the gestational age as weeks and days, such as 39+2."))
    return 7 * int(match["weeks"]) + int(match["days"] or 0)


def parse_weight_g(text: str) -> int | None:
    digits = text.strip().removesuffix("g").strip()
    if not digits:
        return None
    if not digits.isdecimal():
        raise CfmError(tr("Write the weight in whole grams, such as 3400."))
    return int(digits)


def correction_lines(history: Sequence[tuple[float, Patient]]) -> list[str]:
    """A line for each time that a detail which had been entered was changed."""
    lines = []
    for (_, before), (unix_s, after) in pairwise(history):
        changes = [
            f"{old} → {new or '–'}"
            for (_, old), (_, new) in zip(before.rows(), after.rows(), strict=True)
            if old and old != new
        ]
        if changes:
            time = datetime.fromtimestamp(unix_s)
            lines.append(tr("Corrected on {time:%d %b %H:%M}: {changes}", time=time, changes="; ".join(changes)))
    return lines
