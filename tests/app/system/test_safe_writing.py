import os
import sqlite3
import sys
from contextlib import closing

import pytest

from neocfm.app.recordings.opening import open_recording
from neocfm.app.system.safe_writing import replacing, require_writable
from neocfm.errors import CfmError
from tests.support.headbox import make_study
from tests.support.locks import locked_here

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.mark.parametrize("begin", ["BEGIN IMMEDIATE", "BEGIN EXCLUSIVE"])
def test_looking_at_a_closed_study_keeps_the_lock_of_a_note_being_written(tmp_path, begin):
    study = make_study(tmp_path / "a.cfm", 5)
    with closing(sqlite3.connect(study)) as writing:
        writing.execute(begin)
        with pytest.raises(CfmError, match="is a study"):
            require_writable(study)
        if "IMMEDIATE" in begin:
            assert open_recording(study).timeline().span_s
        assert locked_here(study)


def test_a_file_is_synced_before_it_gets_its_name_and_its_folder_after(tmp_path, monkeypatch):
    target, synced = tmp_path / "a.csv", []
    monkeypatch.setattr(os, "fsync", lambda handle: synced.append((os.fstat(handle).st_ino, target.exists())))
    with replacing(target) as draft:
        draft.write_text("a")
    assert synced == [(target.stat().st_ino, False), (tmp_path.stat().st_ino, True)]
