"""Time stamps, dates and notes as writers really leave them."""

from datetime import datetime

import numpy as np
import pytest

from neocfm.app.recordings.edf import segments, stamps
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Annotation, TimeGap, Timeline
from neocfm.errors import CfmError
from tests.support.edf_files import sines, write_edf

SECONDS = np.arange(300.0)


@pytest.fixture
def opened(tmp_path):
    def make(count=20, **oddities):
        return EdfRecording(write_edf(tmp_path / "file.edf", sines(["C3-P3"], count, 32), 32, **oddities))

    return make


@pytest.fixture(params=["read whole", "searched"])
def stamped(request, opened, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr(stamps, "_BYTES_READ_WHOLE", 0)
        monkeypatch.setattr(stamps, "_BYTES_READ_TOGETHER", 1000)
        monkeypatch.setattr(stamps, "_PROBES", 8)
    return lambda onsets_s, **oddities: opened(len(onsets_s), onsets_s=onsets_s, **oddities)


def gaps_of(recording):
    return [(gap.start_s, round(gap.end_s, 3)) for gap in recording.timeline().gaps]


def said(recording):
    return " ".join(recording.warnings)


@pytest.mark.parametrize("kind", ["EDF+C", "EDF+D"])
@pytest.mark.parametrize(
    ("onsets_s", "gaps", "warning"),
    [
        ((SECONDS * 1.0005).round(4), [], "drift by 0.15 s"),
        ((SECONDS * 0.999).round(4), [], "drift by 0.30 s"),
        ((SECONDS * 1.001).round(2), [], "drift"),
        ((SECONDS + np.random.default_rng(0).uniform(0, 0.2, 300)).round(3), [], ""),
        ((SECONDS * 1.0005 + 6 * (SECONDS >= 100)).round(4), [(100, 106.05)], "drift"),
        (SECONDS + 0.25 * (SECONDS >= 100), [(100, 100.25)], ""),
        (SECONDS - 2 * (SECONDS >= 100), [], "record 101 begins 2 s before"),
        (SECONDS - 90 * (SECONDS >= 100) + 30 * (SECONDS >= 200), [(200, 230)], "record 101 begins 90 s before"),
        (SECONDS + 1e9 * (SECONDS == 128), [], "missing or wrong"),
        (SECONDS * 0, [], "overlap"),
        ([f"{second},000" for second in (*range(10), *range(15, 25))], [(10, 15)], "not written as the standard"),
        ([f"0:00:{second}" for second in range(20)], [], "cannot be read"),
        ([*range(10), "?", *range(11, 20)], [], "missing or wrong"),
    ],
)
def test_only_lost_signal_is_a_gap(stamped, kind, onsets_s, gaps, warning):
    recording = stamped(onsets_s, kind=kind)
    assert gaps_of(recording) == gaps
    assert recording.timeline().duration_s == pytest.approx(len(onsets_s))
    assert warning in said(recording)


def test_stamps_in_milliseconds_make_no_gaps_in_a_continuous_file(stamped):
    recording = stamped(SECONDS * 1000, kind="EDF+C")
    assert not gaps_of(recording)
    assert "ignored" in said(recording)


def test_too_long_a_span_and_too_many_gaps_are_refused(opened, monkeypatch):
    with pytest.raises(CfmError, match=r"121\.0 days.*limit is 120 days"):
        opened(onsets_s=[*range(19), 121 * 86_400], kind="EDF+C")
    monkeypatch.setattr(segments, "MOST_GAPS", 10)
    with pytest.raises(CfmError, match="19 gaps; the limit is 10"):
        opened(onsets_s=range(0, 40, 2))


def test_every_window_finds_its_stretches_among_many_gaps():
    timeline = Timeline(30, tuple(TimeGap(second + 0.501, second + 1) for second in range(0, 28, 2)))
    whole = timeline.stretches(0, timeline.end_sample)
    for first in range(0, 7500, 63):
        clipped = [(max(start, first), min(stop, first + 700)) for start, stop in whole]
        assert timeline.stretches(first, first + 700) == [(start, stop) for start, stop in clipped if start < stop]


@pytest.mark.parametrize(
    ("date", "recording_field", "day", "warning"),
    [
        ("03.04.21", "Startdate 04-MAR-2021 X X X", (2021, 3, 4), "two dates differ"),
        ("04.03.22", "Startdate 04-Mar-2021 X X X", (2021, 3, 4), "two dates differ"),
        ("00.00.00", "Startdate 04-MAR-2021 X X X", (2021, 3, 4), "no valid date"),
        ("04.03.21", "Startdate 31-FEB-2021 X X X", (2021, 3, 4), "no valid date"),
        ("04.03.20", "Startdate 04-MAR-1920 X X X", (1920, 3, 4), ""),
        ("04.03.99", "Startdate 04-MRZ-1899 X X X", (1899, 3, 4), ""),
        ("04.03.yy", "Startdate 04-MAR-2120 X X X", (2120, 3, 4), ""),
        ("04.03.84", "", (2084, 3, 4), "may be 1984"),
        ("00.00.00", "", None, "only the time of day"),
        ("", "", None, "only the time of day"),
    ],
)
def test_what_is_valid_of_the_start_is_kept(opened, date, recording_field, day, warning):
    recording = opened(date=date, recording=recording_field)
    assert recording.start == datetime(*(day or (1985, 1, 1)), 22, 10, 5)
    assert recording.date_known == bool(day)
    assert warning in said(recording)
    assert bool(warning) == bool(recording.warnings)


def test_notes_with_odd_times_are_read_or_counted(opened):
    notes = {1: b"+12,5\x152,5\x14drug\x14\0", 2: b"13\x14feed\x14\0", 3: b"+0:14\x14lost\x14too\x14\0"}
    recording = opened(notes=notes | {4: b"+999999999999\x14end\x14\0"})
    assert recording.annotations()[:2] == [Annotation(12.5, "drug", 2.5), Annotation(13, "feed")]
    assert "2 of the file's notes could not be read" in said(recording)
    assert "1 of the file's notes is more than a day outside" in said(recording)


@pytest.mark.parametrize(
    ("text", "code_page"),
    [("惊厥发作", "gbk"), ("けいれん", "cp932"), ("судороги", "cp1251"), ("Größe, Lorazépam", "cp1252")],
)
def test_notes_in_other_code_pages(opened, text, code_page):
    recording = opened(notes={1: b"+1\x14" + text.encode(code_page) + b"\x14\0"})
    assert "not UTF-8" in said(recording)
    assert recording.annotations() == [Annotation(1, text)]
