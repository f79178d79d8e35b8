import sqlite3
from contextlib import closing

import numpy as np
import pytest

from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.study.rescue import rescue_study
from neocfm.errors import CfmError
from tests.support.commands import cfm, refusal
from tests.support.headbox import all_eeg, make_study


def zero_pages(raw):
    middle = len(raw) // 8192 * 4096
    return raw[:middle] + bytes(12 * 4096) + raw[middle + 12 * 4096 :]


def flip_a_bit(raw):
    # Blocks of EEG fill whole pages, and a page of them begins with the number of the next.
    page = next(
        page for page in range(len(raw) // 8192, len(raw)) if int.from_bytes(raw[page * 4096 :][:4]) == page + 2
    )
    at = page * 4096 + 2000
    return raw[:at] + bytes([raw[at] ^ 1]) + raw[at + 1 :]


@pytest.mark.parametrize(
    ("damage", "least_share"), [(zero_pages, 0.95), (flip_a_bit, 0.98), (lambda raw: raw[: len(raw) * 3 // 4], 0.6)]
)
def test_what_is_readable_is_rescued_and_the_rest_is_a_gap(tmp_path, damage, least_share):
    path, out = make_study(tmp_path / "a.cfm", 1200), tmp_path / "out.cfm"
    whole = all_eeg(path)
    path.write_bytes(damaged := damage(path.read_bytes()))
    with pytest.raises(CfmError, match=r"damaged.*cfm rescue"):
        all_eeg(path)
    assert any("now a gap" in remark for remark in rescue_study(path, out))
    rescued, lost = all_eeg(out), np.zeros(whole.shape[1], bool)
    for gap in StudyRecording(out).timeline().gaps:
        lost[round(gap.start_s * 250) : round(gap.end_s * 250)] = True
    np.testing.assert_array_equal(rescued, np.where(lost, np.nan, whole))
    assert 1 - lost.mean() >= least_share
    assert path.read_bytes() == damaged
    assert "rescued from a damaged one. Lost" in StudyRecording(out).log()[-1].text


def test_a_newer_study_is_refused_but_can_be_rescued_with_its_notes(tmp_path):
    path, out = make_study(tmp_path / "a.cfm", 30), tmp_path / "out.cfm"
    whole, entry = all_eeg(path), (1.0, "later", "k", '{"text": "é"}')
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("PRAGMA user_version = 99")
        connection.execute("INSERT INTO journal VALUES (?, ?, ?, ?)", entry)
    assert "newer" in refusal("info", path)
    assert "left out" in cfm("rescue", path, out).stderr
    np.testing.assert_array_equal(all_eeg(out), whole)
    with closing(sqlite3.connect(out)) as connection:
        assert connection.execute("SELECT * FROM journal").fetchall() == [entry]
    assert "already exists" in refusal("rescue", path, out)


def test_another_kind_of_file_leaves_nothing_behind(tmp_path):
    (tmp_path / "a.cfm").write_text("no study" * 1000)
    with pytest.raises(CfmError, match="cannot be rescued"):
        rescue_study(tmp_path / "a.cfm", tmp_path / "out.cfm")
    assert [each.name for each in tmp_path.iterdir()] == ["a.cfm"]
