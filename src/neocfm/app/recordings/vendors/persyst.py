"""Persyst: a layout (.lay) and samples (.dat).

MNE closes up pauses, ignores the numbers in the channel map, and fails on a layout with no date of birth, a Windows
path or a short year. So the layout is read here, and MNE gets a plain one if it cannot use the original.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from neocfm.app.recordings.recording import Annotation
from neocfm.app.recordings.scratch import Scratch
from neocfm.app.recordings.subject import Subject
from neocfm.app.recordings.vendors.mne_access import link, quietly
from neocfm.app.recordings.vendors.source import Input, Source, Stamp, VendorError
from neocfm.app.recordings.vendors.text_files import find_data, read_sections, settings_of

_NEEDED = ("samplingrate", "calibration", "waveformcount", "datatype")
_DATE_FORMS = ("%m/%d/%y", "%m/%d/%Y", "%d-%m-%y", "%d-%m-%Y", "%Y.%m.%d", "%Y-%m-%d", "%Y/%m/%d")
_TIME_FORMS = ("%H:%M:%S", "%H:%M:%S.%f", "%H.%M.%S")
_DAY_S = 86_400
# The stamps come from the computer's clock, which drifts against the amplifier's.
_SHORTEST_GAP_S = 0.5
_PLAIN_PATIENT = ("[Patient]", "Sex=", "Hand=", "BirthDate=01/01/00", "TestDate=01/01/2000", "TestTime=00:00:00")


def read_persyst(path: Path) -> Source:
    sections = read_sections(path)
    facts = settings_of(sections.get("fileinfo", ()))
    patient = settings_of(sections.get("patient", ()))
    data, warnings = find_data(path, facts.get("file", ""), ".dat")
    _check_facts(facts)
    labels = _labels_of(sections.get("channelmap", []), int(facts["waveformcount"]))
    raw, scratch = _open_samples(path, data, facts)
    source = Source(raw, [Input(label, "uV", 1e6) for label in labels], int(raw.n_times), may_hold_nan=False)
    source.start = _start_of(patient)
    if source.start is None:
        warnings.append("The layout gives no valid date and time of the test, so times count from 0.")
    source.subject = _subject_of(patient)
    source.notes = [_note_of(line) for line in sections.get("comments", ())]
    source.stamps = _stamps_of(settings_of(sections.get("sampletimes", ())), source.rate_hz)
    source.shortest_gap_s = _SHORTEST_GAP_S
    source.files = [path, data]
    source.warnings = warnings
    source.scratch = scratch
    return source


def _check_facts(facts: dict[str, str]) -> None:
    if missing := [key for key in _NEEDED if not facts.get(key)]:
        raise VendorError(f"its layout gives no {' and no '.join(missing)}")
    if facts.get("filetype", "interleaved").lower() != "interleaved":
        raise VendorError(f"its samples are of the type {facts['filetype']}, which MNE would misread. Export it as EDF")
    if int(facts.get("headerlength") or 0):
        raise VendorError("its data file has a header of its own, which MNE would misread. Export it as EDF")
    if not float(facts["calibration"]):
        raise VendorError("its calibration is 0, so the size of the EEG is unknown")


def _labels_of(lines: list[str], count: int) -> list[str]:
    pairs = (line.rpartition("=") for line in lines)
    by_number = {int(number): label.strip() for label, _, number in pairs}
    if len(lines) != count or sorted(by_number) != list(range(1, count + 1)):
        raise VendorError(f"its channel map does not name each of its {count} signals once")
    return [by_number[number] for number in sorted(by_number)]


def _open_samples(path: Path, data: Path, facts: dict[str, str]) -> tuple[Any, Scratch | None]:
    """The original is tried first, since a link to the data may cost a copy on Windows."""
    # Whatever is really wrong with the recording is raised again below.
    with suppress(OSError, ValueError, RuntimeError, KeyError, TypeError, UnboundLocalError):
        return quietly(lambda mne: mne.io.read_raw_persyst(path))[0], None
    scratch = Scratch()
    link(data, scratch.folder / "plain.dat")
    channel_map = (f"Input{number}={number}" for number in range(1, int(facts["waveformcount"]) + 1))
    settings = (f"{key}={facts[key]}" for key in _NEEDED)
    lines = ("[FileInfo]", "File=plain.dat", *settings, "[ChannelMap]", *channel_map, *_PLAIN_PATIENT)
    layout = scratch.folder / "plain.lay"
    layout.write_text("\n".join(lines), encoding="utf-8")
    return quietly(lambda mne: mne.io.read_raw_persyst(layout))[0], scratch


def _start_of(patient: dict[str, str]) -> datetime | None:
    date = _parse(patient.get("testdate", ""), _DATE_FORMS)
    time = _parse(patient.get("testtime", ""), _TIME_FORMS)
    return datetime.combine(date.date(), time.time()) if date and time else None


def _parse(text: str, forms: tuple[str, ...]) -> datetime | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(text, form)
    return None


def _subject_of(patient: dict[str, str]) -> Subject:
    names = (patient.get(key) for key in ("first", "middle", "last"))
    return Subject(patient.get("id", ""), name=" ".join(filter(None, names)))


def _note_of(line: str) -> Annotation:
    onset_s, duration_s, _state, _kind, text = line.split(",", 4)
    return Annotation(float(onset_s), text.strip(), float(duration_s))


def _stamps_of(times: dict[str, str], rate_hz: float) -> list[Stamp]:
    """Each gives the seconds since midnight, and some writers begin again at the next one."""
    stamps: list[Stamp] = []
    origin_s = 0.0
    previous_s = 0.0
    for sample, clock_s in sorted((int(sample), float(text)) for sample, text in times.items()):
        if not stamps:
            origin_s = clock_s - sample / rate_hz
        elif clock_s - origin_s < previous_s - _DAY_S / 2:
            origin_s -= _DAY_S
        previous_s = clock_s - origin_s
        stamps.append(Stamp(sample, previous_s))
    return stamps
