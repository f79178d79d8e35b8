"""What `cfm analyze` gives: margins as plain values, and the trend as CSV."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TextIO

import numpy as np

from neocfm.app.analysis.channels import Channel
from neocfm.dsp.arrays import Array
from neocfm.dsp.trend import margins_uv
from neocfm.dsp.trend_settings import TrendSettings

TREND_COLUMNS = ("time_s", "channel", "amplitude_uv", "rhythm", "state", "seizure_score")
_ROWS_AT_ONCE = 10_000


def spreadsheet_text(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe comes first."""
    return f"'{text}" if text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@")) else text


@dataclass(frozen=True)
class Analysis:
    channels: Sequence[Channel]
    settings: TrendSettings
    amplitudes_uv: Array

    def summary(self) -> dict[str, Any]:
        channels = []
        for channel, amplitudes_uv in zip(self.channels, self.amplitudes_uv, strict=True):
            margins = margins_uv(amplitudes_uv)
            lower_uv, upper_uv = (round(value, 3) for value in margins) if margins else (None, None)
            channels.append({"name": channel.name, "lower_uv": lower_uv, "upper_uv": upper_uv})
        return {
            "algorithm": self.settings.algorithm,
            "filter": self.settings.filter,
            "sample_s": self.settings.sample_s,
            "epoch_s": self.settings.epoch_ms / 1000,
            "channels": channels,
            "events": [],
        }

    def write_csv(self, file: TextIO) -> None:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(TREND_COLUMNS)
        names = [spreadsheet_text(channel.name) for channel in self.channels]
        for first in range(0, self.amplitudes_uv.shape[1], _ROWS_AT_ONCE):
            for index, values in enumerate(self.amplitudes_uv[:, first : first + _ROWS_AT_ONCE].T.tolist(), first):
                time_s = index * self.settings.sample_ms / 1000
                writer.writerows(
                    (time_s, name, f"{value:.3f}" if np.isfinite(value) else "", "", "", "")
                    for name, value in zip(names, values, strict=True)
                )
