"""The paragraphs that the handover and the report share, so that the two cannot disagree."""

from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.seizures import Ruling
from neocfm.app.findings.verdict_words import Rows
from neocfm.app.findings.words import cycling_text, removed_names
from neocfm.app.recordings.channels import Channel, side_text
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.period import Period, doubts_the_baby
from neocfm.dsp.electrodes import Side
from neocfm.text import tr

_MOST_TIMES = 12


def end_text(period: Period) -> str:
    """What the cards show at the period's end."""
    if not period.end_is_analysed:
        return tr("Not analysed yet.")
    return ". ".join([*period.words.at_end(), *_seizures_going_on(period)]) + "."


def course_text(period: Period) -> str:
    """The phases leave out a seizure of a few minutes, and "normal since" must not cover one."""
    story = period.words.story()
    if going_on := _seizures_going_on(period):
        return f"{story} {'. '.join(going_on)}."
    count = period.summary.seizures
    if count.count or count.bedside_s:
        return tr("{story} Seizure activity in this time: see Seizures.", story=story)
    return story


def _seizures_going_on(period: Period) -> list[str]:
    """A seizure on other channels leaves the sides' own words as they are."""
    end_s = min(period.end_s, period.summary.findings.end_s)
    return [
        tr("{seizure} going on since {time}", seizure=seizure_text(seizure), time=period.time_text(seizure.start_s))
        for seizure in period.summary.seizures.seizures
        if seizure.counts and seizure.end_s >= end_s
    ]


def turn_rows(period: Period) -> Rows:
    turns = [f"{period.time_text(turn.time_s)} {period.words.turn(turn)}" for turn in period.summary.course.turns]
    return [(tr("Turning points"), "; ".join(turns) + ".")] if turns else []


def asymmetry_text(period: Period) -> str:
    if episodes := period.summary.course.asymmetries:
        return "; ".join(map(period.words.asymmetry, episodes)) + "."
    whole = period.summary.asymmetry
    if whole and whole.flagged:
        return tr("Where both sides could be assessed: {text}.", text=whole.text)
    if whole:
        return tr("No lasting difference between left and right, where both could be assessed.")
    return tr("not assessed")


def interference_rows(period: Period) -> Rows:
    """What was taken out before judging, and where mains hummed. Empty if neither."""
    summary = period.summary
    rows = []
    if any(verdict.removed for verdict in summary.verdicts):
        texts = {
            part.title: removed_names(each.removed) or tr("nothing")
            for part, each in zip(summary.parts, summary.verdicts, strict=True)
        }
        text = tr("{names}. Judged without it; the stored EEG is unchanged.", names=by_part_text(texts, "; "))
        rows.append((tr("Artefact removed"), text))
    if summary.humming:
        rows.append((tr("Interference"), _hum_text(period)))
    return rows


def _hum_text(period: Period) -> str:
    humming = period.summary.humming
    places = (_place_text(channel) for channel in period.summary.findings.plan.channels if channel.name in humming)
    return tr("Electrical (mains hum), at times on {places}.", places=", ".join(dict.fromkeys(places)))


def _place_text(channel: Channel) -> str:
    if channel.side is Side.NEITHER:
        return channel.name
    return tr("the {side} ({channel})", side=side_text(channel.side).lower(), channel=channel.name)


def identity_rows(period: Period) -> Rows:
    """An export keeps this doubt only as a note in the file."""
    doubts_s = [mark.onset_s for mark in period.all_marks if doubts_the_baby(mark) and mark.onset_s < period.end_s]
    if not doubts_s:
        return []
    return [(tr("Same baby"), tr("Not confirmed from {time} on.", time=period.time_text(doubts_s[0])))]


def sleep_wake_text(period: Period) -> str:
    summary = period.summary
    texts = {part.title: cycling_text(summary.cycling_of(part.indices)) for part in summary.parts}
    return by_part_text(texts, "; ")


def by_part_text(texts_by_title: dict[str, str], joint: str) -> str:
    """Said once if it is the same for several parts of the head."""
    texts = list(texts_by_title.values())
    if len(texts) > 1 and len(set(texts)) == 1:
        return f"{tr(' and ').join(texts_by_title)}: {texts[0]}"
    return joint.join(f"{title}: {text}" for title, text in texts_by_title.items())


def seizures_text(period: Period) -> str:
    """How many and when, for how long, and where one could have been missed."""
    count = period.summary.seizures
    if count.count:
        sentences = [_timed_kinds_text(period), _burden_text(period), _missed_text(period)]
    else:
        sentences = [count.text, *_uncounted_times(period)]
    text = ". ".join(filter(None, sentences)) + "."
    return tr("so far {text}", text=text) if period.unfinished_text else text


def _onsets_s(period: Period, ruling: Ruling) -> list[float]:
    return [seizure.start_s for seizure in period.summary.seizures.seizures if seizure.ruling is ruling]


def _timed_kinds_text(period: Period) -> str:
    kinds = [
        (tr("{count} suspected, at {times}"), _onsets_s(period, Ruling.SUSPECTED)),
        (tr("{count} confirmed, at {times}"), _onsets_s(period, Ruling.CONFIRMED)),
        (tr("{count} seen at the bedside, at {times}"), sorted(period.summary.seizures.bedside_s)),
        (tr("{count} rejected, at {times}"), _onsets_s(period, Ruling.REJECTED)),
    ]
    return "; ".join(
        text.format(count=len(times_s), times=period.times_text(times_s, _MOST_TIMES))
        for text, times_s in kinds
        if times_s
    )


def _burden_text(period: Period) -> str:
    count = period.summary.seizures
    text = tr("Time in seizure: {time}", time=duration_text(count.total_s))
    if count.worst_hour_s < count.total_s - 1:
        text += tr(", of which {time} in the worst hour", time=duration_text(count.worst_hour_s))
    return text + tr(", which is a high burden") if count.high_burden else text


def _missed_text(period: Period) -> str:
    caveats = "; ".join(period.summary.seizures.caveats)
    return tr("Others could have been missed ({caveats})", caveats=caveats) if caveats else ""


def _uncounted_times(period: Period) -> list[str]:
    kinds = [
        (tr("Seen at the bedside at {times}"), sorted(period.summary.seizures.bedside_s)),
        (tr("Rejected at {times}"), _onsets_s(period, Ruling.REJECTED)),
    ]
    return [text.format(times=period.times_text(times_s, _MOST_TIMES)) for text, times_s in kinds if times_s]


def searched_text(period: Period) -> str:
    """For the report's reader, who knows the channels."""
    text = tr("Channels searched: {names}", names=", ".join(period.summary.seizures.channels))
    if unsearched := period.summary.findings.plan.unsearched:
        text += tr("; not searched: {names}", names=", ".join(unsearched))
    return f"{text}."
