"""Whether some files can be parts of one baby's recording."""

from collections.abc import Sequence
from itertools import combinations

from neocfm.app.recordings.recording import Recording
from neocfm.app.recordings.study.reader import StudyRecording
from neocfm.app.recordings.subject import Subject, subject_of
from neocfm.errors import CfmError


def check_belonging(recordings: Sequence[Recording]) -> list[str]:
    """Refuses parts that cannot belong together. Returns a warning where that cannot be checked."""
    for recording in recordings:
        if isinstance(recording, StudyRecording):
            raise CfmError(f"{recording.path} is a study, which is whole already. To join it, export it as EDF first.")
    subjects = [subject_of(recording) for recording in recordings]
    for (one, one_subject), (other, other_subject) in combinations(zip(recordings, subjects, strict=True), 2):
        if cause := _cause_against(one, other) or _different_babies(one_subject, other_subject):
            raise CfmError(f"{one.path} and {other.path} cannot be joined: {cause}.")
    if len({_plain(each.identifier) for each in subjects}) == 1 and subjects[0].identifier:
        return []
    if len({_plain(each.name) for each in subjects}) == 1 and subjects[0].name:
        return []
    return ["Not every part names the baby, so it could not be checked that they are all of one baby."]


def _cause_against(one: Recording, other: Recording) -> str:
    if one.path.samefile(other.path):
        return "it is the same file, so they overlap"
    if one.simulated != other.simulated:
        return "only one of them is simulated"
    return ""


def _different_babies(one: Subject, other: Subject) -> str:
    """The values stay out of the message, which may be logged or pasted into a table."""
    details = {
        "identifier": (one.identifier, other.identifier),
        "name": (one.name, other.name),
        "date of birth": (one.birth_date, other.birth_date),
        "sex": (one.sex, other.sex),
    }
    differing = [detail for detail, texts in details.items() if all(texts) and _plain(texts[0]) != _plain(texts[1])]
    if not differing:
        return ""
    return f"they are of different babies, since they differ in the patient's {' and '.join(differing)}"


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
