"""Which entries of a journal go with the new baby, and what they become there."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from neocfm.app.alarms.history import JOURNAL_KIND as ALARM_KIND
from neocfm.app.alarms.manager import Change
from neocfm.app.chart.journal import Entry
from neocfm.app.chart.patient import Patient
from neocfm.app.findings.seizures import JOURNAL_KIND as SEIZURE_KIND
from neocfm.app.recordings.study.baby_question import JOURNAL_KIND as BABY_KIND
from neocfm.app.recordings.study.baby_question import BabyAnswer, BabyQuestion
from neocfm.app.review.settings_log import JOURNAL_KIND as SETTINGS_KIND

_PATIENT_KIND = "patient"
# Where an entry of each kind has its time. Kinds without one, such as the baby's details and settings, never move.
_TIME_FIELDS = {"mark": "onset_s", "video": "start_s", ALARM_KIND: "time_s"}
Body = dict[str, Any]


def notes_since(entries: Sequence[Entry], gap_s: float) -> list[Entry]:
    """Marks, rulings and attached video that now lie after the gap, each with all its earlier versions."""
    versions: dict[tuple[str, str], list[Entry]] = defaultdict(list)
    for entry in sorted(entries, key=lambda each: each.unix_s):
        if entry.kind != ALARM_KIND and (entry.kind in _TIME_FIELDS or entry.kind == SEIZURE_KIND):
            versions[entry.kind, entry.key].append(entry)
    return [entry for history in versions.values() if _newest_time_s(history) >= gap_s for entry in history]


def first_note_s(entries: Sequence[Entry], gap_s: float) -> float | None:
    newest = {(entry.kind, entry.key): entry for entry in notes_since(entries, gap_s)}
    return min((_time_s(entry.kind, entry.body) for entry in newest.values() if entry.body), default=None)


def alarms_since(entries: Sequence[Entry], start_s: float) -> Iterator[Entry]:
    """An acknowledgement or a reminder stays with the alarm that it is about, which may be the first baby's."""
    raised_s: dict[str, float] = {}
    for entry in entries:
        if entry.kind == ALARM_KIND and (body := entry.body):
            if body["change"] == Change.RAISED:
                raised_s[body["kind"]] = body["time_s"]
            if raised_s.get(body["kind"], body["time_s"]) >= start_s:
                yield entry


def shifted(entry: Entry, offset_s: float) -> Entry:
    """On the new study's timeline."""

    def moved_s(time_s: float) -> float:
        return max(time_s - offset_s, 0.0)

    if entry.body is None:
        return entry
    body = dict(entry.body)
    if entry.kind in _TIME_FIELDS:
        body[_TIME_FIELDS[entry.kind]] = moved_s(body[_TIME_FIELDS[entry.kind]])
    if "spans" in body:
        body["spans"] = [[channel, moved_s(start_s), moved_s(end_s)] for channel, start_s, end_s in body["spans"]]
    if "ruled_s" in body:
        body["ruled_s"] = [moved_s(time_s) for time_s in body["ruled_s"]]
    if "annotation" in body:
        body["annotation"] = [moved_s(body["annotation"][0]), body["annotation"][1]]
    return replace(entry, body=body)


def questions_since(questions: Sequence[BabyQuestion], parted_at: BabyQuestion, offset_s: float) -> Iterator[Entry]:
    """The later ones as they stand. What the new study holds of its own opening break is not asked about again."""
    opening = replace(parted_at, answer=BabyAnswer.SAME, study="")
    for question in (opening, *(each for each in questions if each.gap_s > parted_at.gap_s)):
        moved = replace(question, gap_s=max(question.gap_s - offset_s, 0.0), until_s=question.until_s - offset_s)
        if moved.until_s > 0:
            yield Entry(time.time(), BABY_KIND, moved.key, vars(moved))


def details_put_back(entries: Sequence[Entry], gap_unix_s: float) -> list[Entry]:
    """Details that were typed in since the gap may be the new baby's, so the first baby gets back its own."""
    history = sorted((entry for entry in entries if entry.kind == _PATIENT_KIND), key=lambda entry: entry.unix_s)
    if not history or history[-1].unix_s < gap_unix_s:
        return []
    bodies = [Patient().plain(), *(entry.body for entry in history if entry.unix_s < gap_unix_s)]
    return [replace(history[-1], unix_s=max(time.time(), history[-1].unix_s + 0.001), body=bodies[-1])]


def settings_put_back(entries: Sequence[Entry], parted_at: BabyQuestion) -> Iterator[Entry]:
    """The first baby is not judged or shown by what was set for the next."""
    changes: dict[str, list[Body]] = defaultdict(list)
    newest_unix_s = time.time()
    for entry in sorted(entries, key=lambda each: each.unix_s):
        if (
            entry.kind == SETTINGS_KIND
            and entry.unix_s >= parted_at.gap_unix_s
            and entry.body
            and "before" in entry.body
        ):
            changes[entry.key].append(entry.body)
            newest_unix_s = max(newest_unix_s, entry.unix_s + 0.001)
    for key, bodies in changes.items():
        body = {"time_s": parted_at.gap_s, "before": bodies[-1].get("after"), "after": bodies[0]["before"]}
        yield Entry(newest_unix_s, SETTINGS_KIND, key, body)


def _newest_time_s(history: Sequence[Entry]) -> float:
    return next((_time_s(entry.kind, entry.body) for entry in reversed(history) if entry.body), -1.0)


def _time_s(kind: str, body: Body) -> float:
    if kind == SEIZURE_KIND:
        return float(min(start_s for _, start_s, _ in body["spans"]))
    return float(body[_TIME_FIELDS[kind]])
