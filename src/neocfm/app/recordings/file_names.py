"""Which names are those of recordings, and which of the files that accompany one."""

import re
from collections.abc import Callable
from pathlib import Path, PurePath
from typing import TypeVar

OWN_SUFFIXES = (".cfm", ".edf", ".bdf", ".rec")
VENDOR_SUFFIXES = (".eeg", ".lay", ".vhdr", ".ahdr", ".set", ".fif", ".gdf", ".cnt", ".nedf", ".nxe", ".cdt", ".mff")
STREAM_SUFFIXES = (".gz", ".bz2", ".xz")
COMPANION_SUFFIXES = (
    *(".eeg", ".vmrk", ".amrk", ".dat", ".fdt", ".21e", ".pnt", ".log", ".fif"),
    *(".dpa", ".dpo", ".cef", ".ceo", ".evt", ".head"),
)

# MNE keeps epochs, averages and models in FIF files too.
_FIF_OF_ANOTHER_KIND = re.compile(r"[-_](epo|ave|cov|fwd|inv|ica|trans|src|bem|eve|proj|annot)\.fif$", re.IGNORECASE)
_FIF_NUMBER = re.compile(r"-\d+(?=\.fif$)", re.IGNORECASE)
_FIF_LATER_SPLIT = re.compile(r"_split-(?!0*1_)\d+_.*\.fif$", re.IGNORECASE)

_AnyPath = TypeVar("_AnyPath", bound=PurePath)


def is_main_file(path: _AnyPath, exists: Callable[[_AnyPath], bool]) -> bool:
    """Whether this is the one file by which a recording is opened. `exists` tells what lies beside it."""
    suffix = path.suffix.lower()
    if path.name.startswith("."):
        return False
    if suffix in STREAM_SUFFIXES:
        return is_main_file(path.with_suffix(""), exists)
    if suffix == ".eeg":
        return not any(exists(path.with_suffix(header)) for header in (".vhdr", ".ahdr"))
    if suffix == ".data":
        return exists(path.with_suffix(".head"))
    if suffix == ".fif":
        return not (_FIF_OF_ANOTHER_KIND.search(path.name) or _continues_a_fif(path, exists))
    return suffix in (*OWN_SUFFIXES, *VENDOR_SUFFIXES, ".zip")


def find_file(path: Path) -> Path | None:
    """The file of this name in capitals or small letters, which Windows does not tell apart."""
    usual = (path, path.with_suffix(path.suffix.lower()), path.with_suffix(path.suffix.upper()))
    return next((each for each in usual if each.is_file()), None)


def _continues_a_fif(path: _AnyPath, exists: Callable[[_AnyPath], bool]) -> bool:
    first = path.with_name(_FIF_NUMBER.sub("", path.name))
    return bool(_FIF_LATER_SPLIT.search(path.name)) or (first != path and exists(first))
