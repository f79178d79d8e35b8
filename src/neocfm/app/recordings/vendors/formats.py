"""Tells a vendor's format from a file's first bytes and its name, without MNE."""

import re
from enum import StrEnum
from pathlib import Path

from neocfm.app.recordings.file_names import find_file
from neocfm.errors import CfmError


class Format(StrEnum):
    """Each by the name that users see."""

    NIHON_KOHDEN = "Nihon Kohden"
    PERSYST = "Persyst"
    BRAINVISION = "BrainVision"
    EEGLAB = "EEGLAB"
    FIF = "FIF"
    GDF = "GDF"
    CNT = "Neuroscan or ANT"
    CURRY = "Curry"
    EGI = "EGI"
    EXIMIA = "eXimia"
    NEDF = "Neuroelectrics"
    NICOLET = "Nicolet"


_BY_CONTENT = {
    Format.NIHON_KOHDEN: rb"(EEG-[12][12]00|QI-403A|DAE-2100)",
    Format.BRAINVISION: rb"(\xef\xbb\xbf)?Brain ?Vision[ \w-]* Header File",
    Format.PERSYST: rb"(?i)(\xef\xbb\xbf)?\s*\[FileInfo\]",
    Format.GDF: rb"GDF \d\.\d",
    Format.FIF: rb"\x00\x00\x00\x64\x00\x00\x00\x1f",
}
_BY_SUFFIX = {
    ".vhdr": Format.BRAINVISION,
    ".ahdr": Format.BRAINVISION,
    ".lay": Format.PERSYST,
    ".set": Format.EEGLAB,
    ".fif": Format.FIF,
    ".gdf": Format.GDF,
    ".cnt": Format.CNT,
    ".cdt": Format.CURRY,
    ".dap": Format.CURRY,
    ".mff": Format.EGI,
    ".nxe": Format.EXIMIA,
    ".nedf": Format.NEDF,
}
# For each kind of companion, the files by which its recording is opened.
_MAIN_FILES = {
    ".eeg": {".vhdr": Format.BRAINVISION, ".ahdr": Format.BRAINVISION},
    ".vmrk": {".vhdr": Format.BRAINVISION},
    ".dat": {".lay": Format.PERSYST, ".vhdr": Format.BRAINVISION, ".dap": Format.CURRY},
    ".fdt": {".set": Format.EEGLAB},
    ".21e": {".EEG": Format.NIHON_KOHDEN},
    ".pnt": {".EEG": Format.NIHON_KOHDEN},
    ".log": {".EEG": Format.NIHON_KOHDEN},
}
_EDF_START = re.compile(rb"0 {7}|\xffBIOSEMI")


def recognise(path: Path, head: bytes) -> tuple[Format, Path] | None:
    """The format and the file to open, which for a companion is the main file beside it."""
    suffix = path.suffix.lower()
    if _EDF_START.match(head):
        return None
    by_content = next((kind for kind, pattern in _BY_CONTENT.items() if re.match(pattern, head)), None)
    # Nihon Kohden's companions begin as its recordings do.
    if by_content and suffix not in (".pnt", ".log"):
        return by_content, path
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix], path
    if suffix == ".data" and find_file(path.with_suffix(".head")):
        return Format.NICOLET, path
    if suffix in _MAIN_FILES and (by_content or suffix != ".log"):
        return _main_file_of(path)
    return None


def _main_file_of(path: Path) -> tuple[Format, Path]:
    candidates = _MAIN_FILES[path.suffix.lower()]
    for suffix, kind in candidates.items():
        if main := find_file(path.with_suffix(suffix)):
            return kind, main
    suffix, kind = next(iter(candidates.items()))
    raise CfmError(
        f"{path} is not an EDF, BDF or study file. If it is part of a recording in the {kind} format, "
        f"{path.with_suffix(suffix).name} is missing from its folder."
    )
