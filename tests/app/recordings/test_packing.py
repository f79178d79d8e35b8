import bz2
import gc
import gzip
import lzma
import tarfile
import zipfile

import numpy as np
import pytest

from neocfm.app.recordings import packing
from neocfm.app.recordings.opening import is_recording_name, open_recording
from neocfm.app.system.folders import user_folder
from neocfm.errors import CfmError
from tests.support.edf_files import BEDSIDE_LABELS, sines, write_edf
from tests.support.headbox import make_study


@pytest.fixture
def edf(tmp_path):
    return write_edf(tmp_path / "baby.edf", sines(BEDSIDE_LABELS))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def written(path, content):
    path.write_bytes(content)
    return path


def leftovers():
    return list((user_folder("cache") / "scratch").iterdir())


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma), ("zip", None)])
def test_a_packed_file_reads_as_the_original_and_leaves_nothing_behind(suffix, module, edf, tmp_path):
    path = tmp_path / f"baby.edf.{suffix}"
    if module:
        written(path, module.compress(edf.read_bytes()))
    else:
        zipped(path, {"../day 1/baby.edf": edf.read_bytes(), "__MACOSX/._baby.edf": b"", "letter.txt": b"Dear"})
    recording = open_recording(path)
    original = open_recording(edf)
    gc.collect()
    assert (recording.path, recording.identity, is_recording_name(path)) == (path, original.identity, True)
    assert np.array_equal(recording.read_uv([0, 3], 0, 5000), original.read_uv([0, 3], 0, 5000))
    assert open_recording(path).revision == recording.revision
    del recording
    gc.collect()
    assert leftovers() == []


def test_what_cannot_be_opened_packed_says_why(edf, tmp_path):
    content = edf.read_bytes()
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        archive.add(edf, edf.name)
    make_study(tmp_path / "study.cfm", 2)
    causes = {
        tmp_path / "all.tar.gz": "tar archive. Unpack it",
        written(tmp_path / "all.7z", b"7z\xbc\xaf\x27\x1c" + bytes(99)): "7-Zip archive. Unpack it",
        written(tmp_path / "torn.gz", gzip.compress(content)[:-20]): "damaged or incomplete gzip",
        written(tmp_path / "letter.gz", gzip.compress(b"Dear parents")): r"letter in .*letter\.gz is not an EDF",
        written(tmp_path / "torn.zip", zipped(tmp_path / "torn.zip", {"a.edf": content}).read_bytes()[:-30]): "damaged",
        zipped(
            tmp_path / "two.zip", {"a.edf": content, "b.edf": content}
        ): "2 recordings, such as a.edf, b.edf. Unpack",
        zipped(tmp_path / "none.zip", {}): "Unpack it",
        zipped(tmp_path / "study.zip", {"a.cfm": (tmp_path / "study.cfm").read_bytes()}): "a study.*Unpack it",
    }
    for path, cause in causes.items():
        with pytest.raises(CfmError, match=cause):
            open_recording(path)
    assert leftovers() == []


def test_unpacking_stops_at_its_limit(edf, tmp_path, monkeypatch):
    monkeypatch.setattr(packing, "LARGEST_UNPACKED_BYTES", 1000)
    content = edf.read_bytes()
    for path in (written(tmp_path / "a.gz", gzip.compress(content)), zipped(tmp_path / "a.zip", {"a.edf": content})):
        with pytest.raises(CfmError, match="more than the limit"):
            open_recording(path)


def test_what_a_killed_process_left_is_removed(edf, tmp_path):
    abandoned = user_folder("cache") / "scratch" / "99999999-old"
    abandoned.mkdir(parents=True)
    open_recording(written(tmp_path / "baby.edf.gz", gzip.compress(edf.read_bytes())))
    assert not abandoned.exists()
