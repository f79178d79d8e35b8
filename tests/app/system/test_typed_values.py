from datetime import datetime
from types import SimpleNamespace

import pytest

from neocfm.app.recordings.recording import Timeline
from neocfm.app.recordings.typed_channels import parse_channel_names
from neocfm.app.recordings.typed_time import parse_time, span_between
from neocfm.app.review.patient_form import parse_birth, parse_gestation_days, parse_weight_g
from neocfm.app.system.typed_values import parse_number, parse_unit, parse_weeks
from neocfm.errors import CfmError

EVENING = datetime(2026, 3, 10, 22, 30)


def recording(hours, start=EVENING):
    return SimpleNamespace(start=start, date_known=True, timeline=lambda: Timeline(3600 * hours))


@pytest.mark.parametrize(
    ("parse", "texts", "value"),
    [
        (parse_number, ["2.5", "2,5", " 2,50 ", "25e-1"], 2.5),
        (parse_number, ["1 500", "1'500", "1\u202f500"], 1500),
        (parse_weeks, ["39+3", "39 + 3", "39w3d", "39 3/7", "39+3 weeks", "39⁺³", "39 weeks 3 days"], 39 + 3 / 7),
        (parse_weeks, ["39,5", "39.5 wk"], 39.5),
        (parse_unit, ["uv", "µV", "μV", "microvolts"], "uV"),
        (parse_channel_names, ["C3 – P3; C4−P4", "C3-P3 C4-P4", "C3-P3,C4-P4,"], ["C3-P3", "C4-P4"]),
        (parse_channel_names, ["Ch 1 – left, EEG C3-Ref"], ["Ch 1 – left", "EEG C3-Ref"]),
        (parse_gestation_days, ["39+3", "39,5", "39.4"], 276),
        (parse_weight_g, ["3400", "3400 g", "3.4", "3,4 kg", "3,400", "3.400 g", "3 400"], 3400),
    ],
)
def test_values_are_read_as_people_type_them(parse, texts, value):
    assert [parse(text) for text in texts] == [value] * len(texts)


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_number, "1,500", "1500 or 1.500"),
        (parse_number, "nan", "finite"),
        (parse_weeks, "39+7", "0 to 6"),
        (parse_unit, "kV", "uV, mV or V"),
        (parse_time, "noon", "not a time"),
        (parse_time, "-5", "before"),
        (parse_time, "2026-02-30 10:00", "not a date"),
        (lambda text: parse_birth(text, ""), "10/03/2026", "10 March.*3 October"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_cause(parse, text, cause):
    with pytest.raises(CfmError, match=cause):
        parse(text)


@pytest.mark.parametrize(("day", "time"), [("28/03/2026", "1405"), ("28.3.2026", "14h05"), ("28 Mar 2026", "2:05 pm")])
def test_a_birth_is_read_in_any_form_that_has_one_meaning(day, time):
    assert parse_birth(day, time) == datetime(2026, 3, 28, 14, 5)


@pytest.mark.parametrize(
    ("text", "time_s"),
    [
        *(("90", 90), ("1,5 min", 90), ("1h 30min", 5400), ("+0:01:00", 60), ("2:00:00", 7200)),
        *(("22:45", 900), ("10:45 pm", 900), ("@0:30", 7200), ("2026-03-11 00:30", 7200)),
    ],
)
def test_a_time_means_what_lies_inside_the_recording(text, time_s):
    assert parse_time(text).seconds_in(recording(3)) == time_s


@pytest.mark.parametrize(
    ("text", "hours", "cause"),
    [("0:30", 3, "7200 s.*1800 s"), ("@22:45", 30, "10 Mar.*11 Mar"), ("12:00", 3, "outside")],
)
def test_a_time_with_no_meaning_or_several_is_refused(text, hours, cause):
    with pytest.raises(CfmError, match=cause):
        parse_time(text).seconds_in(recording(hours))


def test_without_a_clock_a_time_is_elapsed():
    assert parse_time("0:30").seconds_in(recording(3, start=None)) == 1800


def test_an_end_means_what_follows_the_start():
    assert span_between(recording(3), parse_time("23:30"), parse_time("0:30")) == (3600, 7200)
