import time
from datetime import datetime, timedelta, timezone
from pathlib import Path

import edfio
import numpy as np
import pyedflib
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.marks import Mark, MarkKind, save_mark, user_marks
from neocfm.app.export.edf import ExportRequest, export_edf
from neocfm.app.export.record_plan import Gaps
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.edf.conventions import seal_of
from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.opening import open_recording
from neocfm.app.recordings.recording import Annotation, TimeGap
from neocfm.errors import CfmError
from tests.support.commands import cfm
from tests.support.edf_files import sines, write_edf
from tests.support.recordings import ArrayRecording

GAPS = (TimeGap(10.5, 30.2, estimated=True), TimeGap(40, 45), TimeGap(47.1, 47.6))


def exported(source, path: Path, **choices):
    export_edf(source, ExportRequest(path, **choices))
    return open_recording(path)


@pytest.fixture
def marked():
    source = ArrayRecording(sines(["any"], 60)["any"], gaps=GAPS)
    source.start = datetime(2024, 3, 2, 22, 10, 5, 250_000)
    for mark in (Mark(50, MarkKind.DRUG), Mark(20, MarkKind.FEEDING), Mark(35, MarkKind.NOTE, "Drug")):
        save_mark(open_journal(source), mark)
    return source


@pytest.mark.parametrize(
    ("name", "gaps", "format_name", "record_count"),
    [("a.edf", None, "EDF+C", 60), ("a.edf", Gaps.SKIP, "EDF+D", 36), ("a.bdf", Gaps.SKIP, "BDF+D", 36)],
)
def test_gaps_filled_or_skipped_read_back_alike(marked, tmp_path, name, gaps, format_name, record_count):
    again = exported(marked, tmp_path / name, gaps=gaps)
    assert (again.format_name, again.header.record_count, again.warnings) == (format_name, record_count, ())
    assert (again.timeline(), again.start) == (marked.timeline(), marked.start)
    np.testing.assert_allclose(again.read_uv([0], 0, 15_000), marked.read_uv([0], 0, 15_000), atol=0.01)
    marks = [(mark.onset_s, mark.kind) for mark in user_marks(open_journal(again))]
    assert (marks, again.annotations()) == ([(20, MarkKind.FEEDING), (50, MarkKind.DRUG)], [Annotation(35, "Drug")])
    elsewhere = (edfio.read_bdf if name.endswith("bdf") else edfio.read_edf)(again.path)
    assert [round(each.onset, 3) for each in elsewhere.annotations] == [10.5, 20, 35, 40, 47.1, 50]


def test_a_stretch_may_begin_and_end_inside_skipped_gaps(marked, tmp_path):
    again = exported(marked, tmp_path / "a.edf", start_s=15, end_s=44, gaps=Gaps.SKIP)
    assert again.timeline().gaps == (TimeGap(0, 15.2, estimated=True), TimeGap(25, 29))


def test_a_reader_of_one_page_finds_its_marks_and_gaps(marked, tmp_path):
    path = exported(marked, tmp_path / "a.edf").path
    page = edfio.read_edf(path).get_annotations(33, 55)
    assert [each.text[:4] for each in page] == ["Drug", "Gap:", "Gap:", "Drug"]
    with pyedflib.EdfReader(str(path)) as other:
        assert len(other.readAnnotations()[2]) == 6


def test_mne_reads_every_signal_and_annotation(marked, tmp_path):
    mne = pytest.importorskip("mne")
    raw = mne.io.read_raw_edf(exported(marked, tmp_path / "a.edf").path, verbose="error")
    np.testing.assert_allclose(raw.annotations.onset, [10.5, 20, 35, 40, 47.1, 50], atol=1e-3)
    np.testing.assert_allclose(raw.get_data(stop=2000) * 1e6, marked.read_uv([0], 0, 2000), atol=0.01)


def test_gaps_stay_gaps_when_another_program_has_rewritten_the_export(marked, tmp_path):
    other = edfio.read_edf(exported(marked, tmp_path / "a.edf").path)
    other.add_annotations([edfio.EdfAnnotation(1, None, "seen")])
    other.write(tmp_path / "changed.edf")
    changed = open_recording(tmp_path / "changed.edf")
    assert (changed.timeline(), changed.carried) == (marked.timeline(), ())


def test_only_the_parts_with_marks_are_read_on_opening(tmp_path, monkeypatch):
    source = ArrayRecording(np.zeros(128 * 250))
    save_mark(open_journal(source), Mark(101, MarkKind.DRUG))
    export_edf(source, ExportRequest(tmp_path / "a.edf"))
    asked = []
    chunks = Records.chunks
    monkeypatch.setattr(Records, "chunks", lambda self, *part: asked.append(part) or chunks(self, *part))
    assert open_recording(tmp_path / "a.edf").carried == (Annotation(101, "Drug"),)
    assert (100, 102) in asked and (98, 100) not in asked


def test_an_export_of_an_earlier_version_reads_back_as_it_did(tmp_path):
    notes = {0: b"+8\x152\x14Gap: no signal recorded\x14\0+15\x14Drug\x14\0+3\x14Care\x14\0"}
    recording_field = f"Startdate 02-MAR-2024 X X neocfm {seal_of([Annotation(15, 'Drug')])}"
    old = open_recording(write_edf(tmp_path / "a.edf", sines(["EEG C3-P3"]), notes=notes, recording=recording_field))
    assert (old.timeline().gaps, old.carried) == ((TimeGap(8, 10),), (Annotation(15, "Drug"),))
    assert (old.annotations(), old.warnings) == ([Annotation(3, "Care")], ())


def test_a_narrow_range_in_an_earlier_export_raises_no_doubt(tmp_path):
    fields = {"EEG C3-P3": {"physical_min": -2, "physical_max": 2}}
    signals = {"EEG C3-P3": 100 * sines(["any"])["any"]}
    path = write_edf(tmp_path / "a.edf", signals, fields=fields, recording="Startdate 02-MAR-2024 X X neocfm")
    assert open_recording(path).warnings == ()


def test_gigabytes_of_filling_are_named_first_and_can_be_skipped(tmp_path):
    path = write_edf(tmp_path / "a.edf", sines(["C3-P3", "C4-P4"], 4), onsets_s=[0, 1, 1_200_000, 1_200_001])
    with pytest.raises(CfmError, match=r"1\.2 GB.*--gaps skip"):
        export_edf(open_recording(path), ExportRequest(tmp_path / "out.edf"))
    assert "EDF+D" in cfm("export", path, tmp_path / "out.edf", "--gaps", "skip").stderr
    assert open_recording(tmp_path / "out.edf").timeline() == open_recording(path).timeline()
    assert (tmp_path / "out.edf").stat().st_size < 10_000


@pytest.fixture
def in_berlin():
    if not hasattr(time, "tzset"):
        pytest.skip("The time zone cannot be set here.")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


def test_a_change_of_daylight_saving_is_annotated_and_followed(in_berlin, tmp_path):
    source = ArrayRecording(np.zeros(60 * 250))
    source.start = datetime(2024, 10, 27, 2, 59, 30, tzinfo=timezone(timedelta(hours=2)))
    (remark,) = export_edf(source, ExportRequest(tmp_path / "a.edf"))
    again = open_recording(tmp_path / "a.edf")
    change = Annotation(30, "Clocks change from UTC+02:00 to UTC+01:00")
    assert remark.startswith(change.text)
    for each in (again, exported(again, tmp_path / "twice.edf")):
        assert (each.annotations(), Clock.of(each).time_text(50)) == ([change], "02:00:20 +0100")
    assert exported(source, tmp_path / "later.edf", start_s=40).start == datetime(2024, 10, 27, 2, 0, 10)
    assert exported(again, tmp_path / "anonymous.edf", anonymise=True).annotations() == []
