from pathlib import PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from neocfm.app.recordings.study.writer import StudyWriter
from neocfm.app.system import shares
from neocfm.errors import CfmError


def mount(monkeypatch, kinds):
    mounts = [SimpleNamespace(mountpoint=str(place), fstype=kind, device="") for place, kind in kinds]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)


@pytest.mark.parametrize(
    ("folder", "kind"),
    [
        (PurePosixPath("/home/cot"), ""),
        (PurePosixPath("/mnt/ward/2026"), "nfs4"),
        (PurePosixPath("/mnt/wardrobe"), ""),
        (PurePosixPath("/mnt/ward/usb/a"), ""),
        (PurePosixPath("/media/far"), "sshfs"),
        (PureWindowsPath(r"\\server\studies\a"), "smb"),
        (PureWindowsPath(r"\\?\UNC\server\studies\a"), "smb"),
        (PureWindowsPath(r"\\?\C:\studies"), ""),
        (PureWindowsPath(r"C:\studies"), ""),
    ],
    ids=str,
)
def test_the_nearest_mount_decides(monkeypatch, folder, kind):
    places = ("/", "/mnt/ward/usb", "/mnt/ward", "/mnt/ward", "/media/far")
    mount(monkeypatch, zip(places, ("ext4", "vfat", "autofs", "nfs4", "fuse.sshfs"), strict=True))
    assert shares._share_kind(folder) == kind


def test_a_live_study_on_a_share_is_refused_even_through_a_link(tmp_path, monkeypatch):
    (tmp_path / "share").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "share")
    mount(monkeypatch, [(tmp_path / "share", "cifs")])
    with pytest.raises(CfmError, match=r"network share \(cifs\).*this computer's own disk"):
        StudyWriter(tmp_path / "link" / "a.cfm")
    assert list((tmp_path / "share").iterdir()) == []
