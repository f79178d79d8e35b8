"""Tells a folder on a network share from one on this computer."""

import os
from pathlib import Path, PurePath

import psutil

_NETWORK_FILE_SYSTEMS = {
    *("nfs", "nfs4", "cifs", "smb", "smb2", "smb3", "smbfs", "afpfs", "webdav", "davfs", "ncpfs", "afs", "coda"),
    *("ceph", "ceph-fuse", "glusterfs", "lustre", "gpfs", "beegfs", "orangefs"),
    *("sshfs", "gvfsd-fuse", "kio-fuse", "smbnetfs", "rclone", "s3fs", "gcsfuse", "curlftpfs"),
}


def share_kind(folder: Path) -> str:
    """Such as `nfs`, or empty for a local folder."""
    return _share_kind(Path(os.path.realpath(folder)))


def _share_kind(real_folder: PurePath) -> str:
    # On Windows the real path of a mapped drive names its server.
    drive = real_folder.drive.removeprefix("\\\\?\\")
    if drive.upper().startswith(("\\\\", "UNC\\")):
        return "smb"
    kind = ""
    deepest = -1
    for mount in psutil.disk_partitions(all=True):
        depth = len(mount.mountpoint)
        # Of two mounts on one folder, the later hides the earlier.
        if real_folder.is_relative_to(mount.mountpoint) and depth >= deepest:
            deepest = depth
            kind = mount.fstype.lower().removeprefix("fuse.")
            if kind == "fuse" and mount.device.startswith(("http://", "https://")):
                kind = "webdav"
    return kind if kind in _NETWORK_FILE_SYSTEMS else ""
