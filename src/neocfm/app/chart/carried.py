"""The annotations by which our exports carry seizures, marks and the baby's age, and their reading as journal entries.

People read these texts in other viewers and we parse them, so they are never translated.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Annotation, Recording
from neocfm.dsp.states.kinds import Artefact

Body = dict[str, Any]
# A journal entry's kind, key and body.
Carried = tuple[str, str, Body]
# A channel, with the seizure's start and end on it. An empty channel is the whole head.
ChannelSpan = tuple[str, float, float]

MARK_TITLES = {
    "care": "Care",
    "feeding": "Feeding",
    "drug": "Drug",
    "clinical_seizure": "Clinical seizure",
    "cooling": "Cooling begins",
    "rewarming": "Rewarming begins",
    "artefact": "Artefact",
}
TRIMMED_TEXT = "Trimmed off, not a seizure"
_SEIZURE_TITLES = {
    "suspected": "Suspected seizure",
    "confirmed": "Confirmed seizure",
    "rejected": "Rejected as a seizure",
}
_WHOLE_HEAD = "all channels"
_DOUBTS = {artefact.name.lower().replace("_", " "): artefact for artefact in Artefact}
_SEIZURE = re.compile(rf"({'|'.join(_SEIZURE_TITLES.values())})(?: \(possible artefact: ([a-z ]+)\))?(?: on (.+))?")
_PART = r"\d+(?:\.\d+)?-\d+(?:\.\d+)?"
_CHANNEL_WITH_PARTS = re.compile(rf"(.+) \(({_PART}(?:; {_PART})*) s\)")
# Every record of the file is made as large as its longest annotation needs.
_LONGEST_PLACES = 240
_BORN = re.compile(r"Born: (\d{4}-\d\d-\d\d(?: \d\d:\d\d)?)")
_GESTATION = re.compile(r"Gestational age: (\d+)\+(\d) weeks")
# Times are written to the millisecond.
_SAME_TIME_S = 0.003


def mark_text(kind: str, text: str) -> str:
    return ": ".join(filter(None, (MARK_TITLES[kind], text)))


def age_texts(born: str | None, gestation_days: int | None) -> list[str]:
    """`born` is as in the journal: ISO 8601 to the minute, or a date alone."""
    texts = [f"Born: {born[:16].replace('T', ' ')}"] if born else []
    if gestation_days is not None:
        texts.append("Gestational age: {}+{} weeks".format(*divmod(gestation_days, 7)))
    return texts


def seizure_annotation(ruling: str, doubt: Artefact, spans: Sequence[ChannelSpan]) -> Annotation:
    """A channel that has only parts of the seizure gives those, in seconds from the onset, as far as there is room."""
    onset_s = min(start_s for _, start_s, _ in spans)
    length_s = max(end_s for _, _, end_s in spans) - onset_s
    parts_s: dict[str, list[tuple[float, float]]] = {}
    for channel, start_s, end_s in spans:
        parts_s.setdefault(channel or _WHOLE_HEAD, []).append((start_s - onset_s, end_s - onset_s))
    first_to_last_s = {
        channel: [(min(parts)[0], max(end_s for _, end_s in parts))] for channel, parts in parts_s.items()
    }
    wordings = (_places(each, length_s) for each in (parts_s, first_to_last_s))
    places = next((each for each in wordings if len(each) <= _LONGEST_PLACES), ", ".join(parts_s))
    text = _SEIZURE_TITLES[ruling]
    if doubt:
        text += f" (possible artefact: {_key_of(_DOUBTS, doubt)})"
    if places != _WHOLE_HEAD:
        text += f" on {places}"
    return Annotation(onset_s, text, length_s)


def carried_bodies(recording: Recording) -> list[Carried]:
    """Empty for anything but one of our own exports."""
    if not recording.carried or not isinstance(recording, EdfRecording):
        return []
    seizures = [("seizure", f"carried-{index}", body) for index, body in enumerate(_seizures(recording.carried))]
    marks = [("mark", f"carried-{index}", body) for index, body in enumerate(_marks(recording.carried))]
    age = _age(recording.carried)
    patient = [("patient", "patient", _names(recording.header.patient) | age)] if age else []
    return [*seizures, *marks, *patient]


def _places(parts_s: dict[str, list[tuple[float, float]]], length_s: float) -> str:
    places = []
    for channel, parts in parts_s.items():
        times = "; ".join(f"{_seconds(start_s)}-{_seconds(end_s)}" for start_s, end_s in parts)
        places.append(channel if parts == [(0, length_s)] else f"{channel} ({times} s)")
    return ", ".join(places)


def _seconds(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")


def _key_of(table: dict[str, Any], value: object) -> str:
    return next(key for key, each in table.items() if each == value)


def _end_s(annotation: Annotation) -> float:
    return round(annotation.onset_s + annotation.duration_s, 3)


def _marks(annotations: Iterable[Annotation]) -> Iterator[Body]:
    for each in annotations:
        title, _, text = each.text.partition(": ")
        if title in MARK_TITLES.values():
            kind = _key_of(MARK_TITLES, title)
            yield {"onset_s": each.onset_s, "kind": kind, "text": text, "duration_s": each.duration_s}


def _seizures(annotations: Sequence[Annotation]) -> list[Body]:
    bodies = [_seizure(each, match) for each in annotations if (match := _SEIZURE.fullmatch(each.text))]
    ruled = [body for body in bodies if body["verdict"] != "suspected"]
    for each in annotations:
        if each.text == TRIMMED_TEXT and not _join_trimmed(ruled, each.onset_s, _end_s(each)):
            # Its seizure lies outside the export. With no length of its own, this entry is never listed.
            spans = [["", each.onset_s, each.onset_s]]
            bodies.append(
                {"verdict": "rejected", "spans": spans, "ruled_s": [each.onset_s, _end_s(each)], "carried": True}
            )
    return bodies


def _seizure(annotation: Annotation, match: re.Match[str]) -> Body:
    title, doubt, places = match.groups()
    return {
        "verdict": _key_of(_SEIZURE_TITLES, title),
        "spans": sorted(_spans(annotation, places or _WHOLE_HEAD), key=lambda span: span[1]),
        "ruled_s": [annotation.onset_s, _end_s(annotation)],
        "doubt": _DOUBTS.get(doubt, Artefact.NONE).value,
        "carried": True,
    }


def _spans(seizure: Annotation, places: str) -> Iterator[ChannelSpan]:
    for place in places.split(", "):
        match = _CHANNEL_WITH_PARTS.fullmatch(place)
        name = match[1] if match else place
        channel = "" if name == _WHOLE_HEAD else name
        for part in match[2].split("; ") if match else [f"0-{seizure.duration_s:.3f}"]:
            start_s, end_s = (round(seizure.onset_s + float(time), 3) for time in part.split("-"))
            yield channel, start_s, end_s


def _join_trimmed(seizures: Iterable[Body], start_s: float, end_s: float) -> bool:
    """Lets the seizure beside a trimmed stretch speak for it again. False if there is none."""
    for body in seizures:
        ruled_start_s, ruled_end_s = body["ruled_s"]
        if min(abs(ruled_start_s - end_s), abs(ruled_end_s - start_s)) < _SAME_TIME_S:
            body["ruled_s"] = [min(ruled_start_s, start_s), max(ruled_end_s, end_s)]
            return True
    return False


def _age(annotations: Iterable[Annotation]) -> Body:
    age: Body = {}
    for each in annotations:
        if born := _BORN.fullmatch(each.text):
            age["born"] = born[1]
        elif gestation := _GESTATION.fullmatch(each.text):
            age["gestation_days"] = 7 * int(gestation[1]) + int(gestation[2])
    return age


def _names(patient_field: str) -> Body:
    """An entry for the patient takes the header's place, so it must repeat the name and the ID."""
    parts = ["" if part == "X" else part.replace("_", " ") for part in patient_field.split()]
    return {"identifier": parts[0], "name": parts[3]} if len(parts) >= 4 else {}
