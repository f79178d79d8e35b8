from datetime import datetime
from fractions import Fraction

import edfio
import numpy as np
import pyedflib
import pytest

from neocfm.app.export.annotations import ExportAnnotations
from neocfm.app.export.edf import ExportRequest, export_edf
from neocfm.app.recordings.channels import ChannelFormer
from neocfm.app.recordings.opening import open_joined, open_recording
from neocfm.app.recordings.other_signals import other_signals, read_other
from neocfm.app.recordings.recording import Signal
from neocfm.errors import CfmError
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.recordings import ArrayRecording


def round_trip(folder, signals, anonymise=False, name="out.edf", **header):
    source = open_recording(write_edf(folder / "in.edf", signals, **header))
    remarks = export_edf(source, ExportRequest(folder / name, anonymise=anonymise))
    return source, open_recording(folder / name), " ".join(remarks)


def labels_of(recording):
    return [signal.label for signal in recording.signals]


@pytest.mark.parametrize("anonymise", [False, True])
@pytest.mark.parametrize(
    "labels",
    [
        ["A1", "A2", "A3", "A4", "C3", "F3"],
        ["A1", "A2", "A3", "A4", "C3", "F3", "Quillby"],
        ["C3-AVG", "P3-AVG", "F3-LE"],
        ["C3-Ref", "P3-Ref", "F3-G2"],
        ["C3-COMMONREFERNA", "P3-COMMONREFERNA", "F3-COMMONREFERNB"],
    ],
)
def test_an_export_forms_the_channels_of_its_source_and_no_others(tmp_path, labels, anonymise):
    source, again, _ = round_trip(tmp_path, sines(labels, 4), anonymise)
    for name in ("F3-C3", "C3-P3", "A1-A2"):
        assert ChannelFormer(again).find(name) == ChannelFormer(source).find(name)


@pytest.mark.parametrize(
    "labels", [["Parietal EEG ch1", "Parietal EEG ch2"], ["Лев", "Пра"], ["Tył", "Tyl"], ["C3", "C3"]]
)
def test_labels_stay_apart_and_a_change_is_named(tmp_path, labels):
    wave = sines(["any"], 4)["any"]
    source, again, remarks = round_trip(tmp_path, [(label, wave) for label in labels])
    assert len(set(labels_of(again))) == 2
    for before, after in zip(source.signals, again.signals, strict=True):
        assert after.lead == before.lead or f"is now {after.label!r}" in remarks


def test_anonymising_takes_names_out_of_labels_and_units(tmp_path):
    labels = ["C3", "P3", "Quillby L", "ECG Quillby", "7734120", "Resp", "Imp Quillby"]
    signals = sines(labels, 4) | {"Imp Quillby": np.ones(4)}
    fields = {"Resp": {"unit": "Quillby"}, "Imp Quillby": {"unit": "kOhm"}}
    _, again, remarks = round_trip(tmp_path, signals, anonymise=True, fields=fields)
    assert labels_of(again) == ["EEG C3", "EEG P3", "EEG Left 3", "EEG ch4", "ECG 4", "Resp", "Imp 7"]
    assert [word for word in (b"Quillby", b"7734120") if word in again.path.read_bytes()] == []
    assert "'Quillby L' is now 'EEG Left 3'" in remarks


def test_a_seizure_is_exported_with_the_new_name_of_its_channel(tmp_path, monkeypatch):
    names = []
    monkeypatch.setattr(ExportAnnotations, "others", lambda self, _: names.append(self._name_of("Quillby L")) or [])
    round_trip(tmp_path, sines(["Quillby L"], 4), anonymise=True)
    assert names == ["Left 1"]


@pytest.mark.parametrize(("year", "short"), [(1920, "20"), (1984, "84"), (2090, "yy")])
def test_a_year_that_two_digits_cannot_tell_is_kept(tmp_path, year, short):
    header = {"recording": f"Startdate 04-MAR-{year} X X X", "date": f"04.03.{short}", "notes": {}}
    _, again, _ = round_trip(tmp_path, sines(BEDSIDE_LABELS, 4), **header)
    assert (again.start, again.date_known) == (datetime(year, 3, 4, 22, 10, 5), True)


def test_a_flat_eeg_raises_no_doubt_about_its_unit_once_exported(tmp_path):
    _, again, _ = round_trip(tmp_path, {"C3-P3": sines(["any"], 4)["any"] / 5})
    assert again.warnings == ()


def test_too_many_signals_are_refused_with_the_limit(tmp_path):
    with pytest.raises(CfmError, match="640 signals; the limit of an export is 639"):
        round_trip(tmp_path, sines([f"E{number}" for number in range(640)], 1))


@pytest.mark.parametrize("name", ["out.edf", "out.bdf"])
def test_other_signals_keep_their_rates_units_and_values(tmp_path, name):
    others = (
        sines(["ECG"], 4, 500) | sines(["Resp"], 4, 25) | {"Event": np.array([0, 1000, 0, -1000]), "Belt": np.ones(4)}
    )
    fields = {
        "ECG": {"unit": "V", "physical_min": -0.123, "physical_max": 0.123},
        "Event": {"unit": "", "physical_min": -32767, "physical_max": 32767},
        "Belt": {"transducer": "RESP"},
    }
    source, again, _ = round_trip(tmp_path, sines(["C3", "P3"], 4) | others, name=name, fields=fields)
    kept = [(each.label, each.rate_hz, each.unit) for each in other_signals(again)]
    assert kept == [("ECG", 500, "V"), ("Resp", 25, "uV"), ("Event", 1, ""), ("EXG Belt", 1, "uV")]
    elsewhere = (edfio.read_bdf if name.endswith("bdf") else edfio.read_edf)(again.path)
    with pyedflib.EdfReader(str(again.path)) as third:
        for signal in other_signals(source):
            values = read_other(source, signal, 0, 4 * int(signal.rate_hz))
            allowed = 1e-9 if signal.label == "Event" else 1e-4 * np.abs(values).max()
            np.testing.assert_allclose(elsewhere.signals[signal.index].data, values, atol=allowed)
            np.testing.assert_allclose(third.readSignal(signal.index), values, atol=allowed)


def test_a_far_off_level_beside_the_eeg_neither_filters_nor_clips_it(tmp_path):
    signals = sines(BEDSIDE_LABELS, 4) | {"DC 1": np.full(1000, -1000)}
    fields = {"DC 1": {"unit": "mV", "physical_min": -12002.9, "physical_max": 12002.9}}
    _, again, remarks = round_trip(tmp_path, signals, fields=fields)
    assert remarks == ""
    assert read_other(again, other_signals(again)[0], 0, 1) == pytest.approx(-12002.9, abs=0.01)


def test_joined_parts_keep_their_baby_and_their_ecg(tmp_path):
    patient = "4711 F 01-MAR-2024 Zofia"
    parts = [
        write_edf(tmp_path / f"{number}.edf", sines(["C3-P3", "ECG"], 4, 256), 256, patient=patient, time=time)
        for number, time in enumerate(["22.10.05", "22.10.15"])
    ]
    joined = open_joined(parts)
    export_edf(joined, ExportRequest(tmp_path / "out.edf"))
    again = open_recording(tmp_path / "out.edf")
    assert (again.header.patient, again.timeline()) == (patient, joined.timeline())
    np.testing.assert_allclose(
        *(read_other(each, *other_signals(each), 0, 14 * 256) for each in (again, joined)), atol=0.01
    )


def test_any_recording_that_reads_natively_keeps_its_other_signals(tmp_path):
    class WithSlowSignals(ArrayRecording):
        def read_native(self, signals, first, end):
            return np.array([np.arange(first, end) / float(self.signals[index].rate_hz) for index in signals])

    source = WithSlowSignals(np.zeros(1500))
    source.signals += (Signal("SpO2", Fraction(1, 2), "%", None), Signal("Resp", Fraction(25, 2), "mV", None))
    remarks = export_edf(source, ExportRequest(tmp_path / "out.edf"))
    again = edfio.read_edf(tmp_path / "out.edf")
    assert list(again.get_signal("SpO2").data) == [0, 0, 2, 2, 4, 4]
    np.testing.assert_allclose(again.get_signal("Resp").data, np.arange(6 * 13) / 13, atol=1e-3)
    assert remarks == ["Rates that are no whole number are raised to the next one: SpO2, Resp."]


def test_anonymising_drops_initials_and_keeps_the_sides(tmp_path):
    _, export, _ = round_trip(tmp_path, sines(["Left Quillby", "Right A.Q."]), anonymise=True)
    assert labels_of(export) == ["EEG Left 1", "EEG Right 2"]


@pytest.mark.parametrize(
    ("prefilter", "kept"),
    [
        ("LFF:5Hz HFF:15Hz", "HP:5Hz LP:15Hz"),
        ("BP 2-15", "HP:2Hz LP:15Hz"),
        ("HP:2,5Hz N:50Hz by Quillby", "HP:2.5Hz N:50Hz"),
        ("LP:4711815", ""),
    ],
)
def test_anonymising_keeps_the_corners_of_a_filter(tmp_path, prefilter, kept):
    fields = {label: {"prefilter": prefilter} for label in BEDSIDE_LABELS}
    source, export, _ = round_trip(tmp_path, sines(BEDSIDE_LABELS), anonymise=True, fields=fields)
    assert export.signal_headers[0].prefilter == kept
    assert len(export.signals[0].caveats) == len(source.signals[0].caveats)
