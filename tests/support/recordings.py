"""Recordings that are made in memory, for tests of the analysis."""

import uuid
from fractions import Fraction
from pathlib import Path

import numpy as np

from neocfm.app.findings.channel_plan import chosen_plan, standard_plan
from neocfm.app.findings.whole_recording import find_states
from neocfm.app.recordings.labels import parse_lead
from neocfm.app.recordings.montages import named_channels
from neocfm.app.recordings.recording import Recording, Signal, Timeline
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.states.limits import StateLimits

USUAL_LIMITS = StateLimits(), ImpedanceLimits()


class ArrayRecording(Recording):
    path, format_name, start = Path("memory"), "memory", None

    def __init__(self, eeg_uv, labels=("P3-P4",), kohm=None, gaps=()):
        self.eeg_uv, self.kohm, self.gaps, self.calibrations = np.atleast_2d(eeg_uv), kohm, tuple(gaps), ()
        self.signals = tuple(Signal(label, Fraction(250), "uV", parse_lead(label)) for label in labels)
        self.impedance_labels = tuple(labels) if kohm is not None else ()
        self.identity = uuid.uuid4().hex

    def timeline(self):
        return Timeline(self.eeg_uv.shape[1] / 250, self.gaps, self.calibrations)

    def read_uv(self, signals, first, end):
        values = np.full((len(signals), end - first), np.nan, np.float32)
        for start, stop in self.timeline().stretches(first, end):
            values[:, start - first : stop - first] = self.eeg_uv[list(signals), start:stop]
        return values

    def annotation_batches(self):
        yield []

    def impedance_kohm(self, first_second, end_second):
        if self.kohm is None:
            return super().impedance_kohm(first_second, end_second)
        return self.kohm.take(range(first_second, end_second), axis=1, mode="clip")


def scenario_recording(name, duration_s, seed=5):
    scenario = make_scenario(name, seed)
    return ArrayRecording(
        scenario.eeg_uv(0, duration_s * 250), scenario.electrodes, scenario.impedance_kohm(np.arange(duration_s) + 0.5)
    )


def simulated_uv(name, duration_s):
    """A scenario's C3-P3."""
    return np.subtract(*make_scenario(name, 5).eeg_uv(0, 250 * duration_s)[::2])


def findings_of(recording, *names):
    plan = chosen_plan(named_channels(recording, names).channels) if names else standard_plan(recording)
    return find_states(recording, plan, USUAL_LIMITS)


def share(values, *wanted):
    return np.isin(values, wanted).mean()
