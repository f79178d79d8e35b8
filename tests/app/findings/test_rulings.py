"""How entries in the journal meet the detections."""

import numpy as np
import pytest

from neocfm.app.alarms.conditions import ClinicalConditions
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.chart.journal import open_journal
from neocfm.app.findings.assessor import Assessor
from neocfm.app.findings.measurements import Field, by_field
from neocfm.app.findings.seizures import Ruling, Seizure, Span, apply_rulings, judge, judged_seizures
from neocfm.app.recordings.clock_time import Clock
from tests.support.measurements import measured, method_for
from tests.support.recordings import ArrayRecording

DETECTED = Seizure((Span("C3-P3", 100, 216), Span("C4-P4", 180, 216)))


@pytest.fixture
def journal():
    return open_journal(ArrayRecording(np.zeros(250)))


def outcome(journal):
    return [(each.ruling, each.start_s, each.end_s) for each in apply_rulings([DETECTED], judged_seizures(journal))]


def test_an_entry_of_the_released_version_still_takes_the_whole_detection(journal):
    journal.add("seizure", "old", {"verdict": "confirmed", "spans": [["", 100, 120]]})
    assert outcome(journal) == [("confirmed", 100, 216)]


def test_what_is_trimmed_off_does_not_come_back(journal):
    judge(journal, DETECTED.with_times(130, 150), Ruling.CONFIRMED)
    (seizure,) = apply_rulings([DETECTED], judged_seizures(journal))
    assert (seizure.spans, seizure.ruled_s) == ((Span("C3-P3", 130, 150),), (100, 216))


@pytest.mark.parametrize(
    ("start_s", "expected"),
    [
        (130, [("suspected", 100, 130), ("confirmed", 130, 150), ("suspected", 150, 216)]),
        (104, [("confirmed", 104, 150), ("suspected", 150, 216)]),
    ],
)
def test_the_rest_around_an_added_seizure_stays_suspected_if_it_could_be_one(journal, start_s, expected):
    judge(journal, Seizure((Span("", start_s, 150),), exact_s=(start_s, 150)), Ruling.CONFIRMED)
    assert outcome(journal) == expected


@pytest.mark.parametrize("new_onset", [False, True])
def test_a_confirmed_seizure_is_followed_to_its_end_with_one_alarm(new_onset):
    method = method_for("term")
    values = np.tile(measured("term"), 6)
    by_field(values)[Field.SCORE, 0, 100:300] = 0.99
    journal = open_journal(method.recording)
    assessor = Assessor(method, journal)
    clinical = ClinicalConditions(0)
    episodes = set()
    for end in range(110, 400, 2):
        findings = assessor.assess(values[:, :end], only_grown=True)
        if alarm := clinical.check(findings, Clock(None)).get(AlarmKind.SEIZURE):
            episodes.add(alarm.episode)
        if end == 130:
            (going,) = findings.seizures
            marked = going.with_times(210, going.end_s) if new_onset else going
            judge(journal, Seizure(marked.spans, exact_s=marked.exact_s, open_end=new_onset), Ruling.CONFIRMED)
    (seizure,) = findings.seizures
    assert (seizure.ruling, seizure.start_s) == ("confirmed", 210 if new_onset else 190)
    assert seizure.end_s == 592
    assert len(episodes) == 1
