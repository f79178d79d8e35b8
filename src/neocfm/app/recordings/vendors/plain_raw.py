"""A `Raw` taken at MNE's word: for FIF, for one that a caller hands over, and as the base of the other readers."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from neocfm.app.recordings.recording import Annotation
from neocfm.app.recordings.subject import Subject
from neocfm.app.recordings.vendors.mne_access import quietly, under_names
from neocfm.app.recordings.vendors.source import Input, Source, Stamp

_EEG_TYPES = ("eeg", "ecog", "seeg", "dbs")
_FIFF_VOLT = 107
_FIFF_UNITS = {112: "T", 201: "T/m", 114: "degC", 110: "S", 6: "mol"}
_SEXES = {1: "M", 2: "F"}
_PADDING_TEXT = "BAD_ACQ_SKIP"
_BREAK_TEXTS = ("BAD boundary", "EDGE boundary")
_EDF_KIND_AT = 192


def read_fif(path: Path) -> Source:
    readable, scratch = under_names({path.with_suffix(".fif").name: path})
    raw, warnings = quietly(lambda mne: mne.io.read_raw_fif(readable, on_split_missing="raise"))
    source = source_of_raw(raw)
    if source.start and not raw.info.get("utc_offset"):
        warnings.append("The file gives no time zone, so its clock times are shown as stored, which may be in UTC.")
    return replace(source, warnings=warnings, scratch=scratch)


def read_other(path: Path) -> Source:
    # Nicolet's header does not say what its signals are. Their labels still do.
    options = {"ch_type": "eeg"} if path.suffix.lower() == ".data" else {}
    raw, warnings = quietly(lambda mne: mne.io.read_raw(path, **options))
    warnings.append("neocfm takes this format as MNE reads it. Check the size of the EEG, the start and any pauses.")
    return replace(source_of_raw(raw), warnings=warnings)


def read_given(raw: Any) -> Source:
    source = source_of_raw(raw)
    if any(map(_is_discontinuous_edf, source.files)):
        source.warnings.append("MNE closes up the gaps of EDF+D, so times may be wrong. Open the file itself instead.")
    return source


def source_of_raw(raw: Any) -> Source:
    source = Source(raw, _inputs_of(raw), int(raw.n_times), _start_of(raw), _subject_of(raw))
    source.files = [Path(name) for name in raw.filenames if name and Path(name).is_file()]
    # MNE counts annotations from the start of the acquisition, and samples from the first one that was kept.
    take_notes(source, notes_of(raw.annotations, raw.first_time))
    return source


def notes_of(annotations: Any, origin_s: float = 0.0) -> list[Annotation]:
    columns = zip(annotations.onset, annotations.description, annotations.duration, strict=True)
    return [
        Annotation(float(onset_s - origin_s), str(text), float(duration_s) if duration_s > 0 else 0.0)
        for onset_s, text, duration_s in columns
    ]


def take_notes(source: Source, notes: list[Annotation]) -> None:
    """Two of MNE's own annotations stand for padding and for a join, also in the formats that it exports."""
    for note in notes:
        sample = sample_after(note.onset_s, source.rate_hz)
        if note.text == _PADDING_TEXT:
            source.padding.append((sample, sample + round(note.duration_s * source.rate_hz)))
        elif note.text in _BREAK_TEXTS:
            source.stamps.append(Stamp(sample, None))
            source.cuts.append(sample)
        else:
            source.notes.append(note)


def sample_after(onset_s: float, rate_hz: float) -> int:
    """A join is marked either at the first sample after it, or half a sample before that."""
    return round(onset_s * rate_hz + 0.25)


def _inputs_of(raw: Any) -> list[Input]:
    inputs = []
    for channel, kind in zip(raw.info["chs"], raw.get_channel_types(), strict=True):
        label = str(channel["ch_name"])
        caveats = (f"{label} is marked as bad in the file.",) if label in raw.info["bads"] else ()
        if kind in _EEG_TYPES:
            inputs.append(Input(label, "V", 1.0, caveats=caveats))
        elif channel["unit"] == _FIFF_VOLT and kind != "stim":
            inputs.append(Input(label, "uV", 1e6, may_be_eeg=False))
        else:
            inputs.append(Input(label, _FIFF_UNITS.get(channel["unit"], ""), 1.0, may_be_eeg=False))
    return inputs


def _start_of(raw: Any) -> datetime | None:
    """MNE calls every start UTC, though most formats hold the time on the ward's clock."""
    measured: datetime | None = raw.info["meas_date"]
    if measured is None:
        return None
    start = measured.replace(tzinfo=None) + timedelta(seconds=float(raw.first_time))
    if offset := re.fullmatch(r"([+-])(\d\d):?(\d\d)", raw.info.get("utc_offset") or ""):
        shift = timedelta(hours=int(offset[2]), minutes=int(offset[3]))
        return start + shift if offset[1] == "+" else start - shift
    return start


def _subject_of(raw: Any) -> Subject:
    details = raw.info["subject_info"] or {}
    names = (_known(details.get(key)) for key in ("first_name", "middle_name", "last_name"))
    return Subject(
        _known(details.get("his_id")), _SEXES.get(details.get("sex", 0), ""), name=" ".join(filter(None, names))
    )


def _known(text: str | None) -> str:
    cleaned = (text or "").strip("\x00 ")
    return "" if cleaned == "X" else cleaned


def _is_discontinuous_edf(path: Path) -> bool:
    if path.suffix.lower() not in (".edf", ".bdf"):
        return False
    with path.open("rb") as file:
        file.seek(_EDF_KIND_AT)
        return file.read(5) in (b"EDF+D", b"BDF+D")
