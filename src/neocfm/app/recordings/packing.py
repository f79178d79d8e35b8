"""Unpacks a recording from gzip, bzip2, xz or zip, and names the archives that the user must unpack."""

import bz2
import gzip
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path, PurePosixPath
from typing import IO

from neocfm.app.recordings.file_names import COMPANION_SUFFIXES, is_main_file
from neocfm.errors import CfmError

LARGEST_UNPACKED_BYTES = 8 * 2**30

_CHUNK_BYTES = 2**20
_SPARE_DISK_BYTES = 2**30
_MOST_NAMES_SHOWN = 5
_ENCRYPTED_FLAG = 1
_TAR_MAGIC_AT = 257
_MAGIC = {
    b"\x1f\x8b": "gzip",
    b"BZh": "bzip2",
    b"\xfd7zXZ\x00": "xz",
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"7z\xbc\xaf\x27\x1c": "7-Zip",
    b"Rar!\x1a\x07": "RAR",
    b"\x28\xb5\x2f\xfd": "Zstandard",
}
_STREAMS: dict[str, Callable[[Path], BufferedIOBase]] = {
    "gzip": gzip.GzipFile,
    "bzip2": bz2.BZ2File,
    "xz": lzma.LZMAFile,
}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile)


def packing_of(head: bytes) -> str:
    """The name of the packing that a file's first bytes show, or an empty text."""
    if head[_TAR_MAGIC_AT:].startswith((b"ustar\x00", b"ustar  \x00")):
        return "tar"
    return next((name for magic, name in _MAGIC.items() if head.startswith(magic)), "")


def unpack(path: Path, packing: str, folder: Path) -> Path:
    """Writes the recording and its companions into a folder, and returns the file to open."""
    try:
        if packing == "zip":
            return _unpack_zip(path, folder)
        if packing in _STREAMS:
            return _unpack_stream(path, packing, folder)
    except _DAMAGE as error:
        raise CfmError(f"{path} is a damaged or incomplete {packing} file ({error}). Copy it again.") from error
    except NotImplementedError as error:
        raise must_unpack(path, "is packed by a method that neocfm does not know") from error
    raise must_unpack(path, f"is a {packing} archive")


def must_unpack(path: Path, cause: str) -> CfmError:
    return CfmError(f"{path} {cause}. Unpack it first, and open the recording inside.")


def _unpack_stream(path: Path, packing: str, folder: Path) -> Path:
    target = folder / path.stem
    with _STREAMS[packing](path) as stream:
        head = stream.read(_CHUNK_BYTES)
        if inner := packing_of(head):
            raise must_unpack(path, f"holds a {inner} archive")
        if not head.strip(b"\x00"):
            raise CfmError(f"{path} is a {packing} file that holds no recording.")
        stream.seek(0)
        _copy(stream, target, path)
    return target


def _unpack_zip(path: Path, folder: Path) -> Path:
    with zipfile.ZipFile(path) as archive:
        members = {_member_path(each): each for each in archive.infolist() if not each.is_dir()}
        main = _only_recording(path, list(members))
        wanted = {name: member for name, member in members.items() if name == main or _accompanies(name, main)}
        if any(member.flag_bits & _ENCRYPTED_FLAG for member in wanted.values()):
            raise must_unpack(path, "needs a password")
        _require_room(path, sum(member.file_size for member in wanted.values()), _room_bytes(folder))
        for name, member in wanted.items():
            with archive.open(member) as stream:
                _copy(stream, folder / name.name, path)
    return folder / main.name


def _member_path(member: zipfile.ZipInfo) -> PurePosixPath:
    # Only the last part is ever used as a name. On Windows, a colon in it would name a drive.
    return PurePosixPath(member.filename.replace("\\", "/").replace(":", "_"))


def _only_recording(path: Path, names: list[PurePosixPath]) -> PurePosixPath:
    lower_names = {str(name).lower() for name in names}
    mains = [name for name in names if is_main_file(name, lambda other: str(other).lower() in lower_names)]
    if len(mains) > 1:
        shown = ", ".join(name.name for name in mains[:_MOST_NAMES_SHOWN])
        raise CfmError(
            f"{path} holds {len(mains)} recordings, such as {shown}. Unpack it first; then open one, or join the parts."
        )
    if not mains and len(names) != 1:
        raise must_unpack(path, "is a zip archive in which no file has the name of a recording")
    return (mains or names)[0]


def _accompanies(name: PurePosixPath, main: PurePosixPath) -> bool:
    return name.parent == main.parent and name.suffix.lower() in COMPANION_SUFFIXES


def _copy(stream: IO[bytes] | BufferedIOBase, target: Path, path: Path) -> None:
    room_bytes = _room_bytes(target.parent)
    with target.open("wb") as file:
        while chunk := stream.read(_CHUNK_BYTES):
            _require_room(path, file.tell() + len(chunk), room_bytes)
            file.write(chunk)


def _room_bytes(folder: Path) -> int:
    """Some is kept free, since a baby may be being recorded onto the same disk."""
    free_bytes = shutil.disk_usage(folder).free
    return max(free_bytes - _SPARE_DISK_BYTES, free_bytes // 10)


def _require_room(path: Path, size_bytes: int, room_bytes: int) -> None:
    if size_bytes > LARGEST_UNPACKED_BYTES:
        raise must_unpack(path, f"holds more than the limit of {LARGEST_UNPACKED_BYTES / 2**30:g} GiB")
    if size_bytes > room_bytes:
        raise must_unpack(path, "holds more than there is room for in the cache folder")
