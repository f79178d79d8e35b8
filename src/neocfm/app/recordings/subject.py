"""Whose recording it is, as far as the file itself says."""

from dataclasses import astuple, dataclass
from typing import Protocol, runtime_checkable

from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Recording

_UNKNOWN = "X"
_EDF_PLUS_FIELDS = 4
_EDF_PLUS_SEXES = ("F", "M", _UNKNOWN)


@dataclass(frozen=True)
class Subject:
    """Each text is empty where the file does not give it."""

    identifier: str = ""
    sex: str = ""
    birth_date: str = ""
    name: str = ""


@runtime_checkable
class _HasSubject(Protocol):
    subject: Subject


def subject_of(recording: Recording) -> Subject:
    """Nobody for a study, whose baby is in its journal."""
    if isinstance(recording, _HasSubject):
        return recording.subject
    if isinstance(recording, EdfRecording):
        return _from_edf_field(recording.header.patient)
    return Subject()


def merged_subject(subjects: list[Subject]) -> Subject:
    """Each detail from the first that gives it."""
    details = zip(*map(astuple, subjects), strict=True)
    return Subject(*(next(filter(None, texts), "") for texts in details))


def _from_edf_field(field: str) -> Subject:
    words = field.split()
    texts = ["" if word == _UNKNOWN else word.replace("_", " ") for word in words]
    if len(words) >= _EDF_PLUS_FIELDS and words[1].upper() in _EDF_PLUS_SEXES:
        identifier, sex, birth_date, *names = texts
        return Subject(identifier, sex, birth_date, " ".join(filter(None, names)))
    return Subject(name=" ".join(filter(None, texts)))
