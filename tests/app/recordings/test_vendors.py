import gzip
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import mne
import numpy as np
import pytest

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import patient_of
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.opening import is_recording_name, open_joined, open_recording, recording_of_raw
from neocfm.app.recordings.vendors import samples
from neocfm.errors import CfmError, UnitNeeded
from tests.support import vendor_files as files
from tests.support.vendor_files import NOTE_S, RATE_HZ, START, make_raw, wave_uv

WRITERS = {
    "Nihon Kohden": files.write_nihon_kohden,
    "Persyst": files.write_persyst,
    "BrainVision": files.write_brainvision,
    "EEGLAB": files.write_eeglab,
    "FIF": files.write_fif,
    "GDF": files.write_gdf,
}
EEG = [0, 1, 2, 3, 4]
each_format = pytest.mark.parametrize("name", WRITERS)


def assert_right_eeg(recording, pause_s=0):
    """`pause_s` lies after the tenth second."""
    eeg_uv = recording.read_uv(EEG[::-1], 0, recording.timeline().end_sample)[::-1]
    pause = slice(2500, 2500 + pause_s * 250)
    assert np.isnan(eeg_uv[:, pause]).all()
    errors_uv = np.delete(eeg_uv, pause, axis=1) - wave_uv(rate_hz=250)[EEG]
    assert np.isfinite(errors_uv).all()
    assert np.abs(errors_uv[:, np.r_[50:2450, 2550:4950]]).max() < 0.2


def assert_paused(recording, pause_s):
    timeline = recording.timeline()
    assert [(gap.start_s, gap.end_s) for gap in timeline.gaps] == [(10, 10 + pause_s)]
    assert timeline.span_s == 20 + pause_s
    assert notes(recording) == [(NOTE_S + pause_s, "Feed")]
    assert_right_eeg(recording, pause_s)


def notes(recording):
    return [(round(each.onset_s, 3), each.text) for each in recording.annotations()]


def edit(path, old, new, encoding="utf-8"):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding=encoding)


def warns(recording, words):
    return any(words in text for text in recording.warnings)


@each_format
def test_each_format_gives_its_eeg_start_notes_and_other_signals(name, tmp_path, capfd):
    path = WRITERS[name](tmp_path)
    capfd.readouterr()
    recording = open_recording(path)
    assert (recording.format_name, recording.timeline().span_s, recording.timeline().gaps) == (name, 20, ())
    assert recording.start == (None if name == "EEGLAB" else START)
    assert [signal.lead and signal.lead.name for signal in recording.signals] == ["C3", "C4", "P3", "P4", "Cz", None]
    assert notes(recording) == [(NOTE_S, "Event 769" if name == "GDF" else "Feed")]
    assert [text for text in recording.warnings if "time zone" not in text] == []
    assert_right_eeg(recording)
    assert recording.signals[5].unit in ("uV", "µV")
    assert recording.read_native([5], 100, 900)[0] == pytest.approx(wave_uv()[5, 100:900], abs=0.1)
    assert not recording._source.raw.preload
    assert capfd.readouterr() == ("", "")
    assert [each for each in tmp_path.iterdir() if is_recording_name(each)] == [path]


@each_format
def test_without_mne_the_message_names_the_format_and_the_command(name, tmp_path, monkeypatch):
    path = WRITERS[name](tmp_path)
    monkeypatch.setitem(sys.modules, "mne", None)
    with pytest.raises(CfmError, match=rf'{name} format.*pip install "neocfm\[formats\]"'):
        open_recording(path)


@each_format
def test_a_damaged_file_is_refused_in_one_line(name, tmp_path):
    path = WRITERS[name](tmp_path)
    path.write_bytes(path.read_bytes()[:70])
    with pytest.raises(CfmError, match=f"{name} format") as refusal:
        open_recording(path)
    assert "\n" not in str(refusal.value)


@each_format
def test_the_case_of_a_suffix_does_not_matter(name, tmp_path):
    path = WRITERS[name](tmp_path)
    for each in list(tmp_path.iterdir()):
        each.rename(each.with_suffix(each.suffix.swapcase()))
    recording = open_recording(path.with_suffix(path.suffix.swapcase()))
    assert_right_eeg(recording)
    assert (recording.signals[5].label[:3], len(notes(recording))) == ("ECG", 1)


@pytest.mark.parametrize(
    ("write", "data"),
    [(files.write_brainvision, "baby.eeg"), (files.write_persyst, "baby.dat"), (files.write_eeglab_pair, "baby.fdt")],
)
def test_a_companion_opens_its_recording_and_a_missing_one_is_named(write, data, tmp_path):
    header = write(tmp_path)
    assert open_recording(tmp_path / data).path == header
    assert open_joined(sorted(tmp_path.iterdir())).path == header
    aside = header.rename(tmp_path / "aside")
    with pytest.raises(CfmError, match=f"{header.name} is missing"):
        open_recording(tmp_path / data)
    aside.rename(header)
    (tmp_path / data).unlink()
    with pytest.raises(CfmError, match=f"{data} is missing"):
        open_recording(header)


@pytest.mark.parametrize(
    ("name", "companion"), [("BrainVision", "baby.vmrk"), *(("Nihon Kohden", f"baby.{end}") for end in ("21E", "LOG"))]
)
def test_a_companion_that_can_be_done_without_is_named_in_a_warning(name, companion, tmp_path):
    path = WRITERS[name](tmp_path)
    (tmp_path / companion).unlink()
    assert warns(open_recording(path), f"{companion} is missing")


def test_nihon_kohden_keeps_the_pause_between_blocks(tmp_path):
    assert_paused(open_recording(files.write_nihon_kohden(tmp_path, [(0, 10), (70, 10)])), 60)


def test_nihon_kohden_is_read_across_blocks_that_touch(tmp_path):
    recording = open_recording(files.write_nihon_kohden(tmp_path, [(0, 7), (7, 6), (13, 7)], "Größe".encode("cp1252")))
    assert_right_eeg(recording)
    assert recording.read_native([0], 1300, 2700)[0] == pytest.approx(wave_uv()[0, 1300:2700], abs=0.1)
    assert (recording.warnings, notes(recording)) == ((), [(NOTE_S, "Größe")])
    assert patient_of(recording, open_journal(recording)).identifier == "B17"


def test_a_clock_that_was_set_back_is_told(tmp_path):
    recording = open_recording(files.write_nihon_kohden(tmp_path, [(0, 5), (-3595, 5), (-3560, 10)]))
    assert warns(recording, "breaks of unknown length")
    assert [(gap.start_s, gap.end_s) for gap in recording.timeline().gaps] == [(10, 40)]


def test_nihon_kohden_that_is_cut_short_or_mostly_unknown(tmp_path):
    path = files.write_nihon_kohden(tmp_path)
    whole = path.read_bytes()
    path.write_bytes(whole[: -14 * RATE_HZ * 5])
    recording = open_recording(path)
    assert (recording.timeline().span_s, warns(recording, "cut short")) == (15, True)
    path.write_bytes(whole + bytes(200_000))
    with pytest.raises(CfmError, match="newer layout"):
        open_recording(path)


def test_nihon_kohden_never_uses_an_input_whose_gain_mne_has_lost(tmp_path):
    path = files.write_nihon_kohden(tmp_path)
    edit(tmp_path / "baby.21E", "0026=ECG", "0026=C3")
    recording = open_recording(path)
    assert (recording.signals[0].lead, recording.signals[5].lead) == (None, None)
    assert warns(recording, "more than once")


@pytest.mark.parametrize("sample_times", ["0=79805\n1000=79810.004\n2000=79845", "0=86380\n2000=20"])
def test_persyst_keeps_its_pauses_even_over_midnight(sample_times, tmp_path):
    assert_paused(open_recording(files.write_persyst(tmp_path, sample_times)), 30)


def test_persyst_layouts_that_mne_cannot_read(tmp_path, capfd):
    path = files.write_persyst(tmp_path)
    edit(path, "BirthDate=03/01/24", "BirthDate=-")
    edit(path, "C3-Ref=1\nC4-Ref=2", "C4-Ref=2\nC3-Ref=1")
    assert open_recording(path).signals[0].label == "C3-Ref"
    edit(path, "File=baby.dat", r"File=D:\EEG\baby.dat")
    edit(path, "03/02/2024", "03/02/24")
    edit(path, "Feed", "Größe, gewogen", "cp1252")
    recording = open_recording(path)
    assert (recording.start, notes(recording)) == (START, [(NOTE_S, "Größe, gewogen")])
    assert_right_eeg(recording)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("Persyst", "HeaderLength=0", "HeaderLength=6", "header of its own"),
        ("Persyst", "Interleaved", "BMSI", "type BMSI"),
        ("Persyst", "Calibration=0.05", "Calibration=0", "calibration is 0"),
        ("Persyst", "C4-Ref=2", "C4-Ref=1", "channel map"),
        ("BrainVision", "[Binary Infos]", "[Binary Infos]\nUseBigEndianOrder=YES", "big-endian"),
        ("BrainVision", "=MULTIPLEXED", "=VECTORIZED\nDataPoints=5000", "cannot be told apart"),
        ("BrainVision", "=MULTIPLEXED", "=MULTIPLEXED\nSegmentationType=MARKERBASED", "epochs"),
    ],
)
def test_what_mne_would_misread_is_refused(name, old, new, cause, tmp_path):
    path = WRITERS[name](tmp_path)
    edit(path, old, new)
    with pytest.raises(CfmError, match=cause):
        open_recording(path)


def test_brainvision_keeps_its_pauses(tmp_path):
    path = files.write_brainvision(tmp_path)
    with (tmp_path / "baby.vmrk").open("ab") as file:
        file.write(
            f"\n; Größe\nMk9=New Segment,,2001,1,0,{START + timedelta(seconds=55):%Y%m%d%H%M%S%f}".encode("cp1252")
        )
    assert_paused(open_recording(path), 45)


def test_brainvision_with_an_unknown_unit_asks_for_it(tmp_path):
    path = files.write_brainvision(tmp_path)
    edit(path, ",µV", ",n/a")
    with pytest.raises(UnitNeeded, match="--unit"):
        default_montage(open_recording(path))
    assert_right_eeg(open_recording(path, "uV"))


def test_microvolts_stored_as_volts_are_doubted_and_can_be_put_right(tmp_path):
    path = files.write_fif(tmp_path, make_raw(wave_uv() * 1e6))
    doubted = open_recording(path)
    mended = open_recording(path, "uV")
    assert doubted.unit_doubt and warns(doubted, "--unit") and not mended.unit_doubt
    assert (doubted.identity == mended.identity, doubted.revision == mended.revision) == (True, False)
    assert_right_eeg(mended)


def test_a_sound_file_keeps_its_unit_against_one_that_is_impossible(tmp_path):
    recording = open_recording(files.write_fif(tmp_path), "uV")
    assert warns(recording, "keeps its own unit")
    assert_right_eeg(recording)


def test_eeglab_boundaries_are_gaps_where_their_length_is_known(tmp_path):
    cut_out = [("boundary", 0.5, 700.0), ("boundary", 2000.5, 90.0 * RATE_HZ)]
    assert_paused(open_recording(files.write_eeglab_pair(tmp_path, cut_out)), 90)
    recording = open_recording(files.write_eeglab_pair(tmp_path, [("boundary", 2000.5, np.nan)]))
    assert notes(recording) == [(10, "Break of unknown length"), (NOTE_S, "Feed")]
    assert warns(recording, "breaks of unknown length")


def test_eeglab_samples_that_are_cut_short(tmp_path):
    path = files.write_eeglab_pair(tmp_path)
    data = tmp_path / "baby.fdt"
    data.write_bytes(data.read_bytes()[: 15 * RATE_HZ * 24 + 7])
    recording = open_recording(path)
    assert (recording.timeline().span_s, warns(recording, "cut short")) == (15, True)


@pytest.mark.parametrize("start", [START, None])
def test_times_count_from_the_first_sample_that_was_kept(start, tmp_path):
    raw = make_raw(first_samp=100 * RATE_HZ, start=start)
    for recording in (recording_of_raw(raw), open_recording(files.write_fif(tmp_path, raw))):
        assert recording.start == (start and start + timedelta(seconds=100))
        assert notes(recording) == [(NOTE_S, "Feed")]
        assert_right_eeg(recording)


def test_skipped_samples_of_a_fif_file_are_a_gap_and_not_a_flat_brain(tmp_path):
    raw = make_raw(np.insert(wave_uv(), [2000] * 5 * RATE_HZ, 0, axis=1))
    raw.set_annotations(mne.Annotations([10, NOTE_S + 5], [5, 0], ["BAD_ACQ_SKIP", "Feed"]))
    assert_paused(open_recording(files.write_fif(tmp_path, raw)), 5)


def test_samples_that_are_no_numbers_are_a_gap_or_else_an_error(tmp_path, monkeypatch):
    raw = make_raw(np.insert(wave_uv(), [2000] * 5 * RATE_HZ, np.nan, axis=1))
    raw.set_annotations(mne.Annotations([NOTE_S + 5], [0], ["Feed"]))
    path = files.write_fif(tmp_path, raw)
    assert_paused(open_recording(path), 5)
    monkeypatch.setattr(samples, "_MOST_VALUES_SEARCHED", 0)
    with pytest.raises(CfmError, match="no numbers, in C3"):
        open_recording(path).read_uv(EEG, 0, 5000)


def test_a_split_fif_file_is_one_recording_and_a_missing_part_is_named(tmp_path):
    make_raw(wave_uv(300)).save(tmp_path / "baby_raw.fif", split_size=2**21, verbose="error")
    assert [each.name for each in tmp_path.iterdir() if is_recording_name(each)] == ["baby_raw.fif"]
    recording = open_recording(tmp_path / "baby_raw.fif")
    assert (recording.timeline().span_s, notes(recording)) == (300, [(NOTE_S, "Feed")])
    (tmp_path / "baby_raw-1.fif").unlink()
    with pytest.raises(CfmError, match=r"baby_raw-1\.fif"):
        open_recording(tmp_path / "baby_raw.fif")


@pytest.mark.parametrize("version", [1.25, 2.2])
@pytest.mark.parametrize("unit", [("mV", 4274, 1e3), ("nV", 4276, 1e-3), ("V", 4256, 1e6), ("uV", 0, 1.0)])
def test_gdf_units_and_events_at_their_own_rate(version, unit, tmp_path):
    recording = open_recording(files.write_gdf(tmp_path, version, unit, event_rate_hz=1000))
    assert (recording.start, notes(recording), recording.warnings) == (START, [(NOTE_S, "Event 769")], ())
    assert_right_eeg(recording)


def test_gdf_with_no_unit_is_not_taken_for_volts(tmp_path):
    with pytest.raises(UnitNeeded):
        default_montage(open_recording(files.write_gdf(tmp_path, unit=("", 0, 1.0))))


def test_gdf_with_a_slower_signal(tmp_path):
    recording = open_recording(files.write_gdf(tmp_path, ecg_step=2))
    assert_right_eeg(recording)
    assert recording.read_native([5], 1111, 1500)[0] == pytest.approx(wave_uv()[5, 1111:1500], abs=0.5)


def test_a_raw_keeps_its_types_filters_and_bad_channels():
    raw = make_raw().filter(None, 20, verbose="error")
    raw.set_channel_types({"P4": "misc"}, verbose="error")
    raw.info["bads"] = ["C3"]
    recording = recording_of_raw(raw)
    assert (recording.signals[3].lead, warns(recording, "'P4' is not stored as EEG")) == (None, True)
    assert ["narrow filter" in text or "marked as bad" in text for text in recording.signals[0].caveats] == [True] * 2
    with pytest.raises(CfmError, match="not a continuous recording"):
        recording_of_raw(wave_uv())


def test_a_raw_that_was_changed_anywhere_is_another_recording(monkeypatch):
    monkeypatch.setattr(samples, "_VALUES_AT_ONCE", 6000)
    changed_uv = wave_uv()
    changed_uv[0, -1] += 1
    assert recording_of_raw(make_raw()).identity != recording_of_raw(make_raw(changed_uv)).identity


def test_a_note_that_mne_drops_is_told(tmp_path):
    recording = open_recording(files.write_nihon_kohden(tmp_path, [(0, 10)]))
    assert (notes(recording), warns(recording, "MNE warns: Omitted 1 annotation")) == ([], True)


def test_another_of_mnes_formats_opens_with_a_warning(tmp_path):
    np.rint(wave_uv() * 10).T.astype("<i2").tofile(tmp_path / "baby.data")
    head = f"elec_names=[{','.join(files.LABELS)}]\nstart_ts={START}.000\nsample_freq={RATE_HZ}\nconversion_factor=0.1"
    (tmp_path / "baby.head").write_text(f"{head}\nnum_channels=6\nnum_samples=4000\nrec_id=1\nadm_id=1\npat_id=1\n")
    recording = open_recording(tmp_path / "baby.data")
    assert (recording.format_name, recording.start, warns(recording, "as MNE reads it")) == ("Nicolet", START, True)
    assert_right_eeg(recording)


def test_threads_read_the_same_as_one(tmp_path):
    recording = open_recording(files.write_eeglab(tmp_path))
    with ThreadPoolExecutor(4) as pool:
        pieces = list(pool.map(lambda first: recording.read_uv(EEG, first, first + 250), range(0, 5000, 250)))
    assert np.array_equal(np.hstack(pieces), recording.read_uv(EEG, 0, 5000))


def test_vendors_files_open_packed(tmp_path):
    files.write_brainvision(tmp_path)
    parts = list(tmp_path.iterdir())
    with zipfile.ZipFile(tmp_path / "baby.zip", "w") as archive:
        for part in parts:
            archive.write(part, f"day 1/{part.name}")
    assert_right_eeg(open_recording(tmp_path / "baby.zip"))
    (tmp_path / "baby.fif.gz").write_bytes(gzip.compress(files.write_fif(tmp_path).read_bytes()))
    assert_right_eeg(open_recording(tmp_path / "baby.fif.gz"))


def test_a_size_that_could_pass_for_a_flat_brain_is_withheld(tmp_path):
    recording = open_recording(files.write_fif(tmp_path, make_raw(wave_uv() / 1000)))
    with pytest.raises(UnitNeeded, match="impossible for EEG"):
        default_montage(recording)


@pytest.mark.parametrize(("old", "new"), [(",0.1,", ",0,1,"), ("SamplingInterval=", "SamplingInterval=3906,25\n;")])
def test_brainvision_names_a_decimal_comma(old, new, tmp_path):
    path = files.write_brainvision(tmp_path)
    edit(path, old, new)
    with pytest.raises(CfmError, match="has a decimal comma"):
        open_recording(path)
