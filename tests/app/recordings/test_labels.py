"""Labels with remarks, and labels that give a side in words."""

import pytest

from neocfm.app.findings.channel_plan import standard_plan
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.labels import Lead, parse_lead, parse_leads
from neocfm.dsp.electrodes import Side
from tests.support.edf_files import sines, write_edf


@pytest.mark.parametrize(
    "label",
    [
        "C3-P3 raw",
        "C3-P3 (L)",
        "C3-P3_filt",
        "C3-P3[uV]",
        "Left C3-P3",
        "Ch1: C3-P3",
        "L (C3-P3)",
        "C3P3",
        "C3\u2212P3",
    ],
)
def test_a_remark_does_not_hide_the_electrodes(label):
    assert parse_lead(label) == Lead("C3", "P3")


@pytest.mark.parametrize(
    ("label", "reference"),
    [("C3 left", "Ref"), ("C3-Ref raw", "Ref"), ("C3 (A2)", "A2"), ("C3-A1/A2", "A1/A2"), ("C3-L", "L")],
)
def test_a_remark_is_told_from_a_reference(label, reference):
    assert parse_lead(label) == Lead("C3", reference)


@pytest.mark.parametrize(
    ("label", "side"),
    [
        *((label, Side.LEFT) for label in ["EEG Left", "LEFT", "EEG_L", "Temporal L", "LeftEEG", "EEG links", "左"]),
        *((label, Side.RIGHT) for label in ["EEG Right", "R EEG", "Raw EEG (Rt)", "RightRaw"]),
        *((label, Side.NEITHER) for label in ["Cross", "Left-Right", "L-R", "L1", "Bright", "EEG Channel-1"]),
    ],
)
def test_sides_in_words(label, side):
    assert parse_lead(label).side is side


@pytest.mark.parametrize("label", ["POL $A1", "$A2", "Temp", "Temperature", "Left leg", "Eye L", "aEEG Left"])
def test_what_is_not_eeg(label):
    assert parse_lead(label) is None


def test_banks_stay_banks_with_a_prefix():
    assert not any(lead.placed for lead in parse_leads(["EEG A3", "EEG A4", "EEG C3", "EEG F3"]))
    assert parse_leads(["EEG A3", "EEG A4", "EEG C3", "EEG P3"])[2].placed


def test_each_named_side_gets_a_verdict_of_its_own(tmp_path):
    labels = ["Cross", "X1", "X2", "X3", "EEG Right", "EEG Left"]
    plan = standard_plan(EdfRecording(write_edf(tmp_path / "file.edf", sines(labels, 2))))
    assert [channel.title for channel in plan.channels[:3]] == ["Left", "Right", "Cross"]
    assert [(part.side, part.indices) for part in plan.parts] == [(Side.LEFT, (0,)), (Side.RIGHT, (1,))]


@pytest.mark.parametrize(
    "label",
    [
        *(
            "ЭКГ",
            "экг",
            "心电",
            "心電図",
            "심전도",
            "Lead II",
            "II",
            "aVF",
            "Herz",
            "Cœur",
            "Atmung",
            "Дыхание",
            "呼吸",
        ),
        *("ЭКГ".encode("cp1251"), "心电".encode("gbk"), "心電図".encode("cp932"), "Дыхание".encode("cp1251")),
    ],
)
def test_other_organs_in_other_languages(tmp_path, label):
    path = write_edf(tmp_path / "file.edf", sines(["X"], 2), fields={"X": {"label": label}})
    assert EdfRecording(path).signals[0].lead is None


@pytest.mark.parametrize("label", ["EEG II", "Kanal I", "Lead 1", "ЭЭГ", "脑电", "Chart 1", "Temporal L", "V1"])
def test_what_only_resembles_them(label):
    assert parse_lead(label)
