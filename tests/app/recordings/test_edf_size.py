"""Units, ranges and sample sizes as writers really leave them."""

import numpy as np
import pytest

from neocfm.app.recordings.edf.prefilter import is_narrow
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.montages import default_montage, named_channels
from neocfm.errors import CfmError, UnitNeeded
from tests.support.edf_files import sines, write_edf

LABEL = "C3-P3"
WAVE_UV = sines([LABEL], 4)[LABEL]


@pytest.fixture
def written(tmp_path):
    def make(fields=None, wave_uv=WAVE_UV, **header):
        return write_edf(tmp_path / "file.edf", {LABEL: wave_uv}, fields={LABEL: fields or {}}, **header)

    return make


def peak_uv(recording):
    return pytest.approx(recording.read_uv([0], 0, 1000).std() * np.sqrt(2), rel=0.01)


def limits(limit):
    return {"physical_min": f"-{limit}", "physical_max": limit}


@pytest.mark.parametrize(
    "fields",
    [
        *({"unit": "μV".encode(code_page)} for code_page in ("cp932", "gbk", "euc-kr", "big5", "cp1253")),
        *({"unit": unit} for unit in (b"\xe6V", "мкВ".encode("cp1251"), "мкВ", "ÂµV", "[uV]", "microvol", b"uV\0lt")),
        limits("1,000"),
        limits("1 000"),
        limits("1.000,0"),
        limits("1,000") | {"unit": "mV"},
        {"physical_min": "-1,000"},
        {"digital_min": "-32,767", "digital_max": "32.767", "physical_max": b"1000\x0099"},
    ],
)
def test_units_and_numbers_in_any_spelling(written, fields):
    recording = EdfRecording(written(fields))
    assert peak_uv(recording) == 10
    assert not recording.unit_doubt


@pytest.mark.parametrize(
    ("fields", "unit", "doubt"),
    [
        ({"unit": ""}, "uV", "no unit"),
        ({"unit": "au"} | limits("1,000"), "uV", "unknown unit 'au'"),
        (limits("0.001"), "V", "impossible"),
        (limits("1.000"), "mV", "impossible"),
        ({"unit": "mV"}, "uV", "impossible"),
        ({"unit": "V"}, "uV", "impossible"),
    ],
)
def test_a_missing_or_impossible_unit_is_asked_for(written, fields, unit, doubt):
    doubted = EdfRecording(written(fields))
    assert doubt in doubted.unit_doubt
    assert "--unit" in doubted.warnings[-1]
    settled = EdfRecording(doubted.path, unit)
    assert peak_uv(settled) == 10
    assert not settled.unit_doubt
    assert settled.identity == doubted.identity
    assert settled.revision != doubted.revision


def test_without_a_unit_nothing_is_formed(written):
    recording = EdfRecording(written({"unit": ""}))
    with pytest.raises(UnitNeeded, match="--unit"):
        default_montage(recording)
    with pytest.raises(UnitNeeded, match="--unit"):
        named_channels(recording, [LABEL])
    with pytest.raises(CfmError, match="must be uV, mV or V"):
        EdfRecording(recording.path, "kg")


def test_a_given_unit_spoils_neither_sound_eeg_nor_other_signals(tmp_path):
    fields = {"C3": {"unit": "mV"} | limits(1), "P3": {"unit": ""}, "ECG": {"unit": "mV"}, "X1": {"unit": "%"}}
    recording = EdfRecording(write_edf(tmp_path / "file.edf", sines(fields, 4), fields=fields), "uV")
    assert [signal.unit for signal in recording.signals] == ["mV", "uV", "mV", "%"]
    assert [bool(signal.lead) for signal in recording.signals] == [True, True, False, False]


def test_a_flat_brain_and_a_dead_electrode_raise_no_doubt(tmp_path):
    signals = {"C3": WAVE_UV / 10, "C4": WAVE_UV / 10, "P3": WAVE_UV / 200, "P4": WAVE_UV * 0}
    assert not EdfRecording(write_edf(tmp_path / "file.edf", signals)).warnings


@pytest.mark.parametrize("header", [{}, {"kind": "24BIT", "count": -1}])
def test_wide_samples_under_an_edf_version(written, header):
    recording = EdfRecording(written(bdf=True, version="0", **header))
    assert peak_uv(recording) == 10
    assert "24 bits" in recording.warnings[0]


def test_narrow_samples_under_a_bdf_version(written):
    assert peak_uv(EdfRecording(written(version=b"\xffBIOSEMI"))) == 10


def test_unsigned_samples(written):
    path = written({"digital_min": 0, "digital_max": 65535}, WAVE_UV + 1000)
    assert peak_uv(EdfRecording(path)) == 10


@pytest.mark.parametrize("digital_range", [(0, 65535), (-(2**23), 2**23 - 1)])
def test_a_range_that_is_not_that_of_the_samples_is_broken(written, digital_range):
    recording = EdfRecording(written(dict(zip(("digital_min", "digital_max"), digital_range, strict=True))))
    assert recording.signals[0].lead is None
    assert "broken range" in recording.warnings[0]


@pytest.mark.parametrize(
    ("header", "padding"),
    [({"version": "20190522"}, 0), ({"count": ""}, 0), ({"header_bytes": 256}, 0), ({"header_bytes": 768}, 256)],
)
def test_an_odd_fixed_field_opens_with_a_warning(written, header, padding):
    path = written(**header)
    raw = path.read_bytes()
    path.write_bytes(raw[:512] + b" " * padding + raw[512:])
    recording = EdfRecording(path)
    assert recording.read_uv([0], 0, 1000)[0] == pytest.approx(WAVE_UV, abs=0.05)
    assert len(recording.warnings) == 1


@pytest.mark.parametrize(
    "prefilter",
    ["LFF:5Hz HFF:70Hz", "HF 15", "2-15 Hz", "BP: 0.5 to 15Hz", "TC=0.03", "Low cut: 3", "2 Hz HP", "HP:.5HzLP:15Hz"],
)
def test_narrow_filters(prefilter):
    assert is_narrow(prefilter)


@pytest.mark.parametrize(
    "prefilter",
    [
        "",
        "LFF:0.5Hz HFF:70Hz",
        "0.5-70Hz",
        "Notch 48-52Hz",
        "TC 0.3s",
        "HP:DC; LP:417 Hz",
        "HP:70 LP:0.5",
        "Low pass 70",
    ],
)
def test_wide_filters(prefilter):
    assert not is_narrow(prefilter)


def test_the_identity_that_notes_are_kept_under_never_changes(written):
    path = written({"unit": b"uV\0lt"} | limits("3,200"), np.arange(1000.0), date="03.02.24")
    assert EdfRecording(path).identity == "0979879c630d075d8e8e31635f86c481"
