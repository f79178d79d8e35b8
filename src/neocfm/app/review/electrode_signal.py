"""What the EEG tells of the electrodes. Two that touch, a dead input and mains hum all leave the impedance good."""

from collections.abc import Callable, Collection

import numpy as np

from neocfm.app.alarms.dead_inputs import dead_inputs
from neocfm.app.findings.findings import Findings
from neocfm.app.findings.verdict import humming_at
from neocfm.app.recordings.recording import Recording
from neocfm.app.review.electrode_trouble import Trouble
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.steps import STEP_S
from neocfm.errors import CfmError

# Sooner than the alarm, since somebody may be looking at the electrodes just now.
_RECENT_STEPS = 20 // STEP_S
_DEAD_FROM_SHARE = 0.5
_DEAD_INPUT_S = 3


class ElectrodeSignal:
    """It is cheap enough for every refresh."""

    def __init__(self, recording: Recording, findings: Callable[[], Findings]) -> None:
        self._recording = recording
        self._findings = findings
        self._read_until_s = 0
        self._dead_inputs: tuple[str, ...] = ()

    def troubles(self, time_s: float, in_poor_contact: Collection[str]) -> dict[str, Trouble]:
        """Only of the electrodes that have one. None is good before the first signal has been analysed."""
        findings = self._findings()
        # While the analysis is behind, its newest word stands.
        step = min(int(time_s / STEP_S), findings.length - 1)
        if step < 0:
            return dict.fromkeys(self._recording.impedance_labels, Trouble.NOT_MEASURED)
        humming = _humming(findings, step, in_poor_contact)
        dead = [*self._dead_inputs_at(time_s), *_of_dead_channels(findings, step)]
        return dict.fromkeys(humming, Trouble.HUM) | dict.fromkeys(dead, Trouble.NO_SIGNAL)

    def _dead_inputs_at(self, time_s: float) -> tuple[str, ...]:
        second = int(time_s)
        if second != self._read_until_s:
            self._read_until_s = second
            try:
                self._dead_inputs = dead_inputs(self._recording, second * EEG_RATE_HZ, _DEAD_INPUT_S)
            except CfmError:
                self._dead_inputs = ()  # The analysis reads the same signal, and tells of the damage.
        return self._dead_inputs


def _of_dead_channels(findings: Findings, step: int) -> list[str]:
    recent = findings.artefact[:, findings.kept(slice(step + 1 - _RECENT_STEPS, step + 1))]
    dead = np.flatnonzero((recent == Artefact.FLAT_LEAD.value).mean(axis=1) >= _DEAD_FROM_SHARE)
    return [name for index in dead for name in findings.plan.channels[index].electrodes]


def _humming(findings: Findings, step: int, in_poor_contact: Collection[str]) -> set[str]:
    """An electrode is not to blame if its partner's contact is poor, or if it is also in a channel without hum."""
    names = humming_at(findings, step)
    quiet = {name for channel in findings.channels if channel.name not in names for name in channel.electrodes}
    pairs = [set(channel.electrodes) for channel in findings.plan.channels if channel.name in names]
    unexplained = [pair for pair in pairs if pair.isdisjoint(in_poor_contact)]
    return {name for pair in unexplained for name in pair - quiet or pair}
