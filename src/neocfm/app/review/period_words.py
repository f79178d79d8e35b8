"""The paragraphs that the handover and the report share, so that the two cannot disagree."""

from neocfm.app.findings.events import seizure_text
from neocfm.app.findings.seizures import Ruling
from neocfm.app.findings.verdict_words import Rows
from neocfm.app.findings.words import cycling_text, removed_names
from neocfm.app.recordings.clock_time import duration_text
from neocfm.app.review.period import Period
from neocfm.text import tr

_MOST_TIMES = 12


def end_text(period: Period) -> str:
    """What the cards show at the period's end."""
    if not period.end_is_analysed:
        return tr("Not analysed yet.")
    return ". ".join([*period.words.at_end(), *_seizures_going_on(period)]) + "."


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
    if whole := period.summary.asymmetry:
        return tr("Where both sides could be assessed: {text}.", text=whole.text)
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
        rows.append((tr("Mains hum"), tr("At times on {names}.", names=", ".join(summary.humming))))
    return rows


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
    """The count, the burden, the times and the channels that were searched."""
    count = period.summary.seizures
    counted = tr("so far {text}", text=count.text) if period.unfinished_text else count.text
    sentences = [counted, _burden_text(period), *_seizure_times(period), _searched_text(period)]
    return ". ".join(filter(None, sentences)) + "."


def _burden_text(period: Period) -> str:
    count = period.summary.seizures
    if not count.count:
        return ""
    text = tr("{time} in all", time=duration_text(count.total_s))
    if period.end_s - period.start_s > 3600:
        text += tr(", {time} in the worst 60 min", time=duration_text(count.worst_hour_s))
    return text + tr(": a high burden") if count.high_burden else text


def _seizure_times(period: Period) -> list[str]:
    count = period.summary.seizures

    def onsets_s(ruling: Ruling) -> list[float]:
        return [seizure.start_s for seizure in count.seizures if seizure.ruling is ruling]

    kinds = [
        (tr("Suspected: {times}"), onsets_s(Ruling.SUSPECTED)),
        (tr("Confirmed: {times}"), onsets_s(Ruling.CONFIRMED)),
        (tr("Seen at the bedside: {times}"), sorted(count.bedside_s)),
        (tr("Rejected: {times}"), onsets_s(Ruling.REJECTED)),
    ]
    return [text.format(times=period.times_text(times_s, _MOST_TIMES)) for text, times_s in kinds if times_s]


def _searched_text(period: Period) -> str:
    text = tr("Channels searched: {names}", names=", ".join(period.summary.seizures.channels))
    if unsearched := period.summary.findings.plan.unsearched:
        text += tr("; not searched: {names}", names=", ".join(unsearched))
    return text
