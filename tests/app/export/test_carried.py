"""What people have said of a recording travels in its export, and is read back."""

from datetime import datetime

import edfio
import pyedflib
import pytest

from neocfm.app.chart.carried import seizure_annotation
from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, all_marks, as_kind, save_mark, user_marks, withdraw_mark
from neocfm.app.chart.patient import Patient, patient_of, save_patient
from neocfm.app.export.edf import ExportRequest, export_edf
from neocfm.app.findings.seizure_count import count_seizures
from neocfm.app.findings.seizures import Ruling, Seizure, Span, judge, judged_seizures
from neocfm.app.recordings.opening import open_recording
from neocfm.dsp.states.kinds import Artefact
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.joined_babies import NORMAL, SEIZURE, joined_uv, write_babies
from tests.support.real_data import needs_real_data
from tests.support.recordings import findings_of

BABY = Patient("Ann Lee", "A17", datetime(2024, 3, 2, 16, 5), 277, 3400)


@pytest.fixture
def reviewed(tmp_path):
    """Four real seizures: confirmed, rejected, trimmed and left suspected. One more is added."""
    eeg_uv = joined_uv(*[(NORMAL, 1.5), (SEIZURE, 1)] * 4, (NORMAL, 2))
    recording = open_recording(write_babies(tmp_path / "baby.edf", eeg_uv))
    journal = open_journal(recording)
    first, second, third, _ = findings_of(recording).seizures
    judge(journal, first, Ruling.CONFIRMED)
    judge(journal, second, Ruling.REJECTED)
    judge(journal, third.with_times(400.5, 420), Ruling.CONFIRMED)
    judge(journal, Seizure((Span("", 660, 680),), exact_s=(660, 680)), Ruling.CONFIRMED)
    save_mark(journal, Mark(270, MarkKind.CLINICAL_SEIZURE))
    return recording


@pytest.fixture
def plain(tmp_path):
    notes = {2: b"+2\x14Confirmed seizure\x14\0", 3: b"+3\x14Phenobarbital 20 mg/kg\x14\0"}
    return open_recording(write_edf(tmp_path / "plain.edf", sines(BEDSIDE_LABELS), notes=notes))


def exported(recording, path, **request):
    export_edf(recording, ExportRequest(path, **request))
    return open_recording(path)


def counted(recording, start_s, end_s):
    count = count_seizures(findings_of(recording), start_s, end_s)
    seizures = [(each.ruling, set(each.moved(-start_s).spans_within(0, end_s - start_s))) for each in count.seizures]
    return count.kinds, count.total_s, seizures


@needs_real_data
@pytest.mark.parametrize(
    ("name", "start_s", "end_s", "anonymise"),
    [("all.edf", 0, 720, False), ("part.bdf", 121, 571, True), ("trimmed.edf", 423, 720, False)],
)
def test_an_export_gives_the_same_seizures(reviewed, tmp_path, name, start_s, end_s, anonymise):
    again = exported(reviewed, tmp_path / name, start_s=start_s, end_s=end_s, anonymise=anonymise)
    assert counted(again, 0, end_s - start_s) == counted(reviewed, start_s, end_s)
    assert not again.annotations()


@needs_real_data
def test_another_viewer_shows_every_seizure_and_a_ruling_can_be_changed_here(reviewed, tmp_path):
    again = exported(reviewed, tmp_path / "out.edf")
    with pyedflib.EdfReader(str(again.path)) as other:
        texts = [text for text in other.readAnnotations()[2] if not text.startswith(("Trimmed", "Clinical"))]
    titles = ["Confirmed seizure", "Rejected as a seizure", "Confirmed seizure", "Suspected seizure"]
    assert [text.split(" on ")[0] for text in texts] == [*titles, "Confirmed seizure"]
    assert all("C3-P3" in text for text in texts[:4])
    seizures = findings_of(again).seizures
    judge(open_journal(again), seizures[0], Ruling.REJECTED)
    judge(open_journal(again), seizures[3], Ruling.CONFIRMED)
    twice = exported(again, tmp_path / "twice.edf")
    assert counted(twice, 0, 720)[0] == ["3 confirmed", "1 seen at the bedside", "2 rejected"]


@pytest.mark.parametrize("anonymise", [False, True])
def test_marks_keep_their_kinds_and_the_age_travels_unless_anonymised(plain, tmp_path, anonymise):
    journal = open_journal(plain)
    save_patient(journal, BABY)
    marks = [Mark(-600, MarkKind.COOLING), Mark(1.23456, MarkKind.DRUG, "Ann:\n5 mg"), Mark(4, MarkKind.CARE, "", 3)]
    for mark in marks:
        save_mark(journal, mark)
    (remark,) = export_edf(plain, ExportRequest(tmp_path / "out.edf", anonymise=anonymise))
    again = open_recording(tmp_path / "out.edf")
    assert [(mark.onset_s, mark.label, mark.duration_s) for mark in user_marks(open_journal(again))] == [
        (-600, "Cooling begins", 0),
        (1.235, "Drug" if anonymise else "Drug: Ann: 5 mg", 0),
        (4, "Care", 3),
    ]
    expected = Patient() if anonymise else Patient(BABY.name, BABY.identifier, BABY.born, BABY.gestation_days)
    assert patient_of(again, open_journal(again)) == expected
    assert ("weight" in remark, "gestational age" in remark) == (True, anonymise)
    assert len(all_marks(again)) == 5


def test_a_part_says_which_marks_it_leaves_out(plain, tmp_path):
    save_mark(open_journal(plain), Mark(0, MarkKind.COOLING))
    assert export_edf(plain, ExportRequest(tmp_path / "out.edf", 2)) == [
        "The export leaves out marks outside the stretch (cooling begins)."
    ]


def test_no_other_annotation_passes_for_a_ruling(plain, tmp_path):
    assert not open_journal(plain).entries
    assert not open_journal(exported(plain, tmp_path / "first.edf")).entries
    save_mark(open_journal(plain), Mark(1, MarkKind.DRUG))
    save_mark(open_journal(plain), Mark(0, MarkKind.NOTE, "Rejected as a seizure", 5))
    again = exported(plain, tmp_path / "second.edf")
    assert not judged_seizures(open_journal(again))
    assert "Confirmed seizure" in [each.text for each in again.annotations()]


def test_an_export_that_another_program_has_changed_says_so(plain, tmp_path):
    save_mark(open_journal(plain), Mark(5, MarkKind.DRUG))
    other = edfio.read_edf(exported(plain, tmp_path / "out.edf").path)
    other.add_annotations([edfio.EdfAnnotation(1, 3, "Confirmed seizure")])
    other.write(tmp_path / "changed.edf")
    changed = open_recording(tmp_path / "changed.edf")
    assert not open_journal(changed).entries
    assert "count only as plain annotations" in changed.warnings[-1]
    assert "Drug" in [each.text for each in changed.annotations()]


def test_opening_another_programs_file_reads_no_annotations(plain, monkeypatch):
    monkeypatch.setattr("neocfm.app.recordings.edf.recording.read_annotations", None)
    assert not open_journal(open_recording(plain.path)).entries


def test_an_annotation_that_is_called_a_drug_is_listed_and_exported_once(plain, tmp_path):
    journal = open_journal(plain)
    save_mark(journal, as_kind(all_marks(plain)[1], MarkKind.DRUG))
    for recording in (plain, exported(plain, tmp_path / "out.edf")):
        assert [mark.label for mark in all_marks(recording)] == ["Confirmed seizure", "Drug: Phenobarbital 20 mg/kg"]
    withdraw_mark(journal, user_marks(journal)[0])
    assert all_marks(plain)[1].kind is MarkKind.ANNOTATION


def test_a_seizure_of_many_pieces_keeps_its_annotation_short():
    spans = [(channel, start_s, start_s + 20) for channel in ("C3-P3", "C4-P4") for start_s in range(10, 9000, 25)]
    annotation = seizure_annotation("suspected", Artefact.CARE, [*spans, ("P3-P4", 30, 50.5)])
    assert annotation.text == "Suspected seizure (possible artefact: care) on C3-P3, C4-P4, P3-P4 (20-40.5 s)"


def test_a_date_of_birth_does_not_gain_a_time(plain, tmp_path):
    save_patient(open_journal(plain), Patient(born=BABY.born.replace(hour=0, minute=0), birth_time_known=False))
    export_edf(plain, ExportRequest(tmp_path / "out.edf"))
    again = open_recording(tmp_path / "out.edf")
    assert patient_of(again, open_journal(again)).born_iso == f"{BABY.born:%Y-%m-%d}"
