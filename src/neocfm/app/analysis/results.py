"""The analysis of a whole recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from neocfm.app.analysis.channels import Channel
from neocfm.dsp.arrays import Array
from neocfm.dsp.trend import margins_uv
from neocfm.dsp.trend_settings import TrendSettings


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
