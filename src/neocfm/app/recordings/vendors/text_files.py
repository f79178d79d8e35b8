"""The headers that Persyst and BrainVision keep as text."""

import re
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from neocfm.app.recordings.file_names import find_file
from neocfm.app.recordings.vendors.source import VendorError

_LARGEST_BYTES = 64 * 2**20


def read_sections(path: Path) -> dict[str, list[str]]:
    """The lines under each `[Heading]`, by the heading in small letters."""
    if path.stat().st_size > _LARGEST_BYTES:
        raise VendorError(f"{path.name} is too large to be its header")
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for raw_line in path.read_bytes().splitlines():
        line = decode(raw_line).strip()
        if heading := re.fullmatch(r"\[(.+)\]", line):
            lines = sections.setdefault(heading[1].lower(), [])
        elif line and not line.startswith(";"):
            lines.append(line)
    return sections


def settings_of(lines: Iterable[str]) -> dict[str, str]:
    """The `Key=value` lines, by the key in small letters."""
    pairs = (line.partition("=") for line in lines)
    return {key.strip().lower(): value.strip() for key, _, value in pairs}


def find_named(header: Path, written: str, suffix: str) -> Path | None:
    """The companion that a header names. After a renaming, that is the one with the header's own name."""
    name = PureWindowsPath(written.replace("$b", header.stem)).name
    named = find_file(header.with_name(name)) if name else None
    return named or find_file(header.with_suffix(suffix))


def find_data(header: Path, written: str, suffix: str) -> tuple[Path, list[str]]:
    """The file with the samples, and a warning if it is not the one that the header names."""
    name = PureWindowsPath(written.replace("$b", header.stem)).name or header.with_suffix(suffix).name
    data = find_named(header, written, suffix)
    if data is None:
        raise VendorError(f"it is only the header: the data file {name} is missing from its folder")
    if data.name.lower() != name.lower():
        return data, [f"The header names the data file {name}, which is missing; {data.name} is read in its place."]
    return data, []


def decode(line: bytes) -> str:
    """Whatever is not UTF-8 is taken to come from a Western Windows."""
    try:
        return line.decode("utf-8-sig")
    except UnicodeDecodeError:
        return line.decode("cp1252", "replace")
