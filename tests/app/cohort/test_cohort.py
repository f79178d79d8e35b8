import csv
import threading
from pathlib import Path

import pytest

import neocfm
from neocfm.app.cohort import run, summarise_files
from neocfm.errors import CfmError
from tests.support.commands import cfm
from tests.support.edf_files import BEDSIDE_LABELS, write_edf
from tests.support.plain_eeg import normal_eeg_uv


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "cohort"
    (folder / "later").mkdir(parents=True)
    eeg_uv = normal_eeg_uv(30)
    for name, scale in (("bébé10.edf", 0.05), ("bébé2.EDF", 1), ("later/=1+1.edf", 1)):
        write_edf(folder / name, dict(zip(BEDSIDE_LABELS, scale * eeg_uv, strict=True)))
    (folder / "readme.txt").write_text("Not a recording")
    return folder


def rows_in(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_file_and_channel_has_a_row_with_the_results_of_the_file_alone(folder):
    shares = []
    out = folder / "out.csv"
    assert summarise_files([folder, folder / "bébé2.EDF"], out, shares.append) == (3, 0)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert out.read_bytes().startswith(b"\xef\xbb\xbffile,channel,")
    rows = rows_in(out)
    assert [row["file"] for row in rows[:6:3]] == [str(folder / "bébé2.EDF"), str(folder / "bébé10.edf")]
    for row in rows[::4]:
        verdict = neocfm.analyze(row["file"]).verdicts[row["channel"]]
        assert (row["pattern"], float(row["standard_lower_uv"])) == (verdict.pattern, verdict.standard_lower_uv)


def test_a_bad_file_gets_one_row_and_the_status_tells(folder):
    (folder / "bad.edf").write_text("Not a recording")
    result = cfm("analyze", ".", "missing.edf", "--summary-csv", "out.csv", "--channels", "C3-P3", cwd=folder)
    assert result.returncode == 1
    assert "2 of 5 files" in result.stderr
    assert [bool(row["error"]) for row in rows_in(folder / "out.csv")] == [True, False, False, False, True]


def test_a_fault_of_ours_costs_only_its_own_file(folder, monkeypatch):
    monkeypatch.setattr(run, "rows_of", lambda file, _results: [{"file": file}] if "10" in file[-7:] else 1 / 0)
    assert summarise_files([folder], folder / "out.csv") == (3, 2)


def test_a_name_like_a_formula_stays_text(folder, monkeypatch):
    monkeypatch.chdir(folder / "later")
    summarise_files([Path()], folder / "out.csv")
    assert rows_in(folder / "out.csv")[0]["file"] == "'=1+1.edf"


@pytest.mark.parametrize("name", ["bébé10.edf", "bébé10.pnt", "other.vmrk", "readme.txt"])
def test_the_table_never_replaces_an_input(folder, name):
    for companion in ("bébé10.pnt", "other.vmrk"):
        (folder / companion).write_text("A companion")
    before = (folder / name).read_bytes()
    with pytest.raises(CfmError, match="never overwritten"):
        summarise_files([folder, folder / "readme.txt"], folder / name)
    assert (folder / name).read_bytes() == before


def test_a_folder_without_recordings_is_refused(tmp_path):
    with pytest.raises(CfmError, match="no recording"):
        summarise_files([tmp_path], tmp_path / "out.csv")


def test_cancelling_leaves_no_table_and_no_thread(folder):
    def cancel(_share):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        summarise_files([folder], folder / "out.csv", cancel)
    assert not (folder / "out.csv").exists()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("cohort")]


def test_no_recording_is_passed_over_for_its_name_or_its_link(folder, tmp_path):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    (folder / "bébé10.edf").rename(elsewhere / "unnamed")
    (folder / "site").symlink_to(elsewhere)
    (elsewhere / "back").symlink_to(folder)
    (folder / "more.7z").write_bytes(b"7z\xbc\xaf\x27\x1c")
    assert summarise_files([folder], tmp_path / "out.csv", lambda _share: None) == (4, 1)
