"""The findings at one moment, as numbers and in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from neocfm.app.findings.findings import Findings
from neocfm.app.findings.measurements import Field
from neocfm.app.findings.words import artefact_text, state_text
from neocfm.dsp.states.cycling import WINDOW_MIN, CyclingResult, grade_cycling
from neocfm.dsp.states.kinds import Artefact, State
from neocfm.dsp.states.limits import TERM_WEEKS, longest_normal_interval_s
from neocfm.dsp.steps import STEP_S, STEPS_PER_MINUTE
from neocfm.text import tr


class VoltageClass(StrEnum):
    """After al Naqeeb."""

    NORMAL = "normal"
    MODERATELY_ABNORMAL = "moderately_abnormal"
    SUPPRESSED = "suppressed"


def voltage_text(voltage: VoltageClass | None) -> str:
    texts = {
        VoltageClass.NORMAL: tr("normal"),
        VoltageClass.MODERATELY_ABNORMAL: tr("moderately abnormal"),
        VoltageClass.SUPPRESSED: tr("suppressed"),
    }
    return texts[voltage] if voltage else tr("unknown")


def voltage_class(findings: Findings, index: int, lower_uv: float, upper_uv: float) -> VoltageClass | None:
    limits = findings.limits
    scale = limits.voltage_scale(findings.channels[index].name)
    if np.isnan(lower_uv):
        return None
    if upper_uv <= limits.upper_uv * scale:
        return VoltageClass.SUPPRESSED
    return VoltageClass.NORMAL if lower_uv > limits.lower_uv * scale else VoltageClass.MODERATELY_ABNORMAL


@dataclass(frozen=True)
class Reading:
    """One channel. The margins are those of `classic`, which the rules use. NaN is unknown."""

    findings: Findings
    index: int
    step: int
    postmenstrual_weeks: float | None = None

    @classmethod
    def gravest(cls, findings: Findings, indices: Sequence[int], step: int, weeks: float | None) -> "Reading":
        return cls(findings, max(indices, key=lambda index: findings.states[index, step]), step, weeks)

    @property
    def state(self) -> State:
        return State(self.findings.states[self.index, self.step])

    @property
    def background(self) -> State:
        return State(self.findings.background[self.index, self.step])

    @property
    def artefact(self) -> Artefact:
        return Artefact(self.findings.artefact[self.index, self.step])

    @property
    def margins_uv(self) -> tuple[float, float]:
        lower_uv, upper_uv = self.findings.measured[[Field.LOWER_UV, Field.UPPER_UV], self.index, self.step]
        return float(lower_uv), float(upper_uv)

    @property
    def voltage(self) -> VoltageClass | None:
        return None if self.state is State.ARTEFACT else voltage_class(self.findings, self.index, *self.margins_uv)

    @property
    def bursts(self) -> tuple[float, float, float]:
        """Bursts an hour, the longest interval in seconds, and the suppression ratio in percent."""
        trends, minute = self.findings.bursts[self.index], self.step // STEPS_PER_MINUTE
        return (
            float(trends.per_hour[minute]),
            float(trends.longest_interval_s[minute]),
            float(trends.suppression_percent[minute]),
        )

    @property
    def interval_is_usual(self) -> bool | None:
        if self.postmenstrual_weeks is None or np.isnan(self.bursts[1]):
            return None
        return self.bursts[1] <= longest_normal_interval_s(self.postmenstrual_weeks)

    @property
    def cycling(self) -> CyclingResult:
        steps = np.arange(self.step, max(self.step - WINDOW_MIN * STEPS_PER_MINUTE, -1), -STEPS_PER_MINUTE)[::-1]
        states = self.findings.states[self.index, steps]
        margins_uv = self.findings.measured[[Field.LOWER_UV, Field.UPPER_UV], self.index][:, steps].astype(float)
        margins_uv[:, (states <= State.ARTEFACT) | (states == State.SEIZURE)] = np.nan
        return grade_cycling(margins_uv[0], margins_uv[1], states >= State.DEPRESSION)

    @property
    def pattern(self) -> str:
        """The kind of depression or of burst-suppression, as in JSON."""
        limits = self.findings.limits
        if self.background is State.DEPRESSION:
            flat = self.margins_uv[1] < limits.lower_uv * limits.voltage_scale(self.findings.channels[self.index].name)
            return "flat" if flat else "low_voltage"
        if self.background is State.BURST_SUPPRESSION and np.isfinite(self.bursts[0]):
            return "BS+" if self.bursts[0] >= limits.dense_bursts_per_h else "BS-"
        return ""

    @property
    def headline(self) -> str:
        if self.state is State.DEPRESSION:
            return tr("Flat") if self.pattern == "flat" else tr("Low voltage")
        if self.state is State.SEIZURE:
            time_s = self.step * STEP_S
            confirmed = any(
                each.key and each.counts and each.start_s <= time_s + STEP_S and time_s <= each.end_s
                for each in self.findings.seizures
            )
            return tr("Seizure") if confirmed else tr("Suspected seizure")
        return tr("After a seizure") if self._after_seizure else state_text(self.state)

    @property
    def _after_seizure(self) -> bool:
        """The background needs some signal without seizure before it can be judged again."""
        recent = self.findings.states[self.index, max(self.step - STEPS_PER_MINUTE, 0) : self.step]
        return self.state is State.UNKNOWN and State.SEIZURE.value in recent

    @property
    def detail(self) -> str:
        if self.state is State.SEIZURE:
            return tr("Could be: {cause}", cause=artefact_text(self.artefact)) if self.artefact >= Artefact.CARE else ""
        if self.artefact:
            return artefact_text(self.artefact).capitalize()
        if self._after_seizure:
            return tr("Background not judged yet")
        if self.state is State.BURST_SUPPRESSION and self.pattern:
            return tr(
                "{pattern}, {count:.0f} bursts an hour", pattern=self.pattern.replace("-", "−"), count=self.bursts[0]
            )
        if self.state is State.DISCONTINUOUS and self.postmenstrual_weeks and self.interval_is_usual is not None:
            if not self.interval_is_usual:
                return tr("Pauses too long for {weeks:.0f} weeks", weeks=self.postmenstrual_weeks // 1)
            if self.postmenstrual_weeks < TERM_WEEKS:
                return tr("Usual at {weeks:.0f} weeks", weeks=self.postmenstrual_weeks // 1)
        # The state changes later than the voltage class does, and the two must not contradict each other on screen.
        usual = {
            State.NORMAL: VoltageClass.NORMAL,
            State.DISCONTINUOUS: VoltageClass.MODERATELY_ABNORMAL,
            State.DEPRESSION: VoltageClass.SUPPRESSED,
        }
        return (
            tr("Voltage: {grade}", grade=voltage_text(self.voltage))
            if self.voltage and self.voltage is usual.get(self.state)
            else ""
        )
