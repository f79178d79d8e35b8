"""BrainVision: a header (.vhdr), markers (.vmrk) and samples (.eeg).

MNE closes up pauses, fails on markers that are not UTF-8, and takes an electrode with no position for another kind
of signal. It ignores the byte order, segmentation and the number of samples.
"""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from neocfm.app.recordings.recording import Annotation
from neocfm.app.recordings.vendors.mne_access import quietly, under_names
from neocfm.app.recordings.vendors.plain_raw import take_notes
from neocfm.app.recordings.vendors.source import Input, Source, Stamp, VendorError
from neocfm.app.recordings.vendors.text_files import find_data, find_named, read_sections, settings_of

_NEW_SEGMENT = "New Segment"
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?")


@dataclass(frozen=True)
class _Marker:
    kind: str
    text: str
    sample: int
    sample_count: int
    moment: datetime | None


def read_brainvision(path: Path) -> Source:
    sections = read_sections(path)
    common = settings_of(sections.get("common infos", ()))
    binary = settings_of(sections.get("binary infos", ()))
    data, warnings = find_data(path, common.get("datafile", ""), ".eeg")
    channels = settings_of(sections.get("channel infos", ()))
    _refuse_other_kinds(common, binary)
    _refuse_decimal_commas(common, channels)
    suffix = ".ahdr" if path.suffix.lower() == ".ahdr" else ".vhdr"
    readable, scratch = under_names({path.with_suffix(suffix).name: path})
    overrides = {"data_fname": data.absolute(), "marker_fname": False}
    raw, mne_warnings = quietly(lambda mne: mne.io.read_raw_brainvision(readable, overrides=overrides))
    inputs = [
        Input(channel["ch_name"], _unit_of(channels[f"ch{number}"]), 1 / channel["range"])
        for number, channel in enumerate(raw.info["chs"], 1)
    ]
    source = Source(raw, inputs, int(raw.n_times), files=[path, data], scratch=scratch)
    source.may_hold_nan = not binary.get("binaryformat", "").startswith("INT")
    source.warnings = [*warnings, *mne_warnings, *_check_length(common, source.sample_count, data)]
    _take_markers(source, path, common.get("markerfile", ""))
    return source


def _refuse_other_kinds(common: dict[str, str], binary: dict[str, str]) -> None:
    if common.get("datatype", "TIMEDOMAIN").upper() != "TIMEDOMAIN":
        raise VendorError("it holds spectra, and not the EEG itself")
    if common.get("averaged", "").upper() == "YES" or common.get("segmentationtype", "").upper() == "MARKERBASED":
        raise VendorError("it holds epochs or their average, and not a continuous recording")
    if binary.get("usebigendianorder", "").upper() == "YES":
        raise VendorError("its samples are big-endian, which MNE would misread. Export it as EDF")


def _refuse_decimal_commas(common: dict[str, str], channels: dict[str, str]) -> None:
    """Commas also part a channel's fields, so `0,1` is a resolution of 0 in the unit 1."""
    numbers = [("resolution", ",".join(entry.split(",")[2:4])) for entry in channels.values()]
    numbers.append(("sampling interval", common.get("samplinginterval", "")))
    for name, text in numbers:
        if _DECIMAL_COMMA.fullmatch(text.replace(" ", "")):
            raise VendorError(f"its {name} {text!r} has a decimal comma. Write it with a point in the header")


def _unit_of(entry: str) -> str:
    """The format's default is microvolts."""
    fields = entry.split(",")
    unit = fields[3].strip().removeprefix("Â") if len(fields) > 3 else ""
    return unit or "µV"


def _check_length(common: dict[str, str], sample_count: int, data: Path) -> list[str]:
    claimed = int(common.get("datapoints") or sample_count)
    if claimed == sample_count:
        return []
    mismatch = f"{data.name} holds {sample_count} samples of each signal, and the header claims {claimed}"
    if common.get("dataorientation", "").upper() == "VECTORIZED":
        raise VendorError(f"{mismatch}, so the signals cannot be told apart")
    return [f"{mismatch}."]


def _take_markers(source: Source, path: Path, written: str) -> None:
    marker_file = find_named(path, written, ".vmrk")
    if marker_file is None:
        name = written or path.with_suffix(".vmrk").name
        source.warnings.append(f"The marker file {name} is missing, so the start, notes and pauses are unknown.")
        return
    source.files.append(marker_file)
    entries = settings_of(read_sections(marker_file).get("marker infos", ())).values()
    markers = [_parse_marker(entry) for entry in entries]
    segments = [marker for marker in markers if marker.kind == _NEW_SEGMENT]
    source.start = next((each.moment for each in segments if each.sample <= 0), None)
    source.stamps = [Stamp(each.sample, _seconds_between(source.start, each.moment)) for each in segments]
    take_notes(source, [_note_of(marker, source.rate_hz) for marker in markers if marker.kind != _NEW_SEGMENT])


def _parse_marker(entry: str) -> _Marker:
    fields = [field.replace(r"\1", ",").strip() for field in entry.split(",")]
    kind, text, position, size, _channel, date, *_ = [*fields, "", "", "", "", ""]
    if not position.isdecimal():
        raise VendorError(f"its marker file is damaged: a marker has the position {position!r}")
    return _Marker(kind, text, int(position) - 1, int(size) if size.isdecimal() else 0, _parse_moment(date))


def _parse_moment(text: str) -> datetime | None:
    """A marker with no date has zeros or nothing."""
    try:
        return datetime.strptime(text, "%Y%m%d%H%M%S%f")
    except ValueError:
        return None


def _seconds_between(start: datetime | None, moment: datetime | None) -> float | None:
    return (moment - start).total_seconds() if start and moment else None


def _note_of(marker: _Marker, rate_hz: float) -> Annotation:
    words = (marker.text,) if marker.kind == "Comment" else (marker.kind, marker.text)
    # A marker of a moment has the size of one sample.
    duration_s = marker.sample_count / rate_hz if marker.sample_count > 1 else 0.0
    return Annotation(marker.sample / rate_hz, "/".join(filter(None, words)), duration_s)
