"""How the written finding begins: neocfm's own verdict, the two sides, and what was pooled or left out."""

from collections.abc import Iterator

from neocfm.app.findings import verdict_words
from neocfm.app.findings.course_words import CourseWords
from neocfm.app.findings.summary import Summary
from neocfm.app.findings.verdict import Verdict
from neocfm.app.qeeg.analysis import Qeeg
from neocfm.app.qeeg.background import Background
from neocfm.app.qeeg.sides import balance_of
from neocfm.app.recordings.channels import side_text
from neocfm.app.recordings.clock_time import Clock
from neocfm.dsp.states.kinds import Pattern
from neocfm.text import tr


def opening_lines(result: Qeeg, adult: bool) -> Iterator[str]:
    yield from _adult_lines(result.background) if adult else _newborn_lines(result.background)
    yield from _side_lines(result)
    yield tr("Pooled: {stretches}.", stretches=pooled_text(result, result.background.age.clock))
    yield from _recording_lines(result.background, adult)
    if result.left_out:
        names = "; ".join(f"{name} ({reason})" for name, reason in result.left_out.items())
        yield tr("Electrodes left out: {names}.", names=names)
    if result.spoilt:
        yield tr("Caution: artefact spoils nearly all of this stretch, so the figures may not be the brain's.")
    if not adult:
        yield from _cautions(result.background)


def glance_text(result: Qeeg, adult: bool) -> str:
    """The least that a reader of the maps must know, for one line."""
    pooled = result.background.pooled
    words_of = _margins_or_reason if adult else verdict_words.sentence
    texts = [_by_part(pooled, list(map(words_of, pooled.verdicts)))]
    texts.append(tr("Seizures: {text}.", text=pooled.seizures.text))
    balance = balance_of(result)
    if balance and balance.flagged:
        texts.append(tr("Hemispheres: {text}.", text=_balance_text(result)))
    if result.left_out:
        texts.append(tr("Left out: {names}.", names=", ".join(result.left_out)))
    if result.spoilt or (not adult and any(_cautions(result.background))):
        texts.append(tr("See the cautions under Finding."))
    return " ".join(texts)


def pooled_text(result: Qeeg, clock: Clock) -> str:
    """Every stretch by name, such as "50 s in 2 stretches, 21:30:00–21:30:20, 21:31:00–21:31:30"."""
    spans = ", ".join(_span_text(clock, *span) for span in result.stretches)
    if len(result.stretches) == 1:
        return f"{result.pooled_s} s, {spans}"
    text = tr("{seconds} s in {count} stretches, {spans}")
    return text.format(seconds=result.pooled_s, count=len(result.stretches), spans=spans)


def _span_text(clock: Clock, start_s: float, end_s: float) -> str:
    return f"{clock.time_text(start_s)}–{clock.time_text(end_s)}"


def _period_text(summary: Summary) -> str:
    span = _span_text(summary.age.clock, summary.start_s, summary.end_s)
    return tr("{span} (seconds {start:.0f} to {end:.0f})", span=span, start=summary.start_s, end=summary.end_s)


def _by_part(summary: Summary, texts: list[str]) -> str:
    return " ".join(f"{part.title}: {text}." for part, text in zip(summary.parts, texts, strict=True))


def _sentences(summary: Summary) -> str:
    return _by_part(summary, list(map(verdict_words.sentence, summary.verdicts)))


def _patterns(summary: Summary) -> list[Pattern]:
    return [verdict.pattern for verdict in summary.verdicts]


def _newborn_lines(background: Background) -> Iterator[str]:
    pooled = background.pooled
    around = background.around
    yield tr(
        "Background by a newborn's limits, {period}. {sides}", period=_period_text(pooled), sides=_sentences(pooled)
    )
    if _patterns(around) != _patterns(pooled) and any(_patterns(around)):
        yield tr("With the minutes around it, {period}. {sides}", period=_period_text(around), sides=_sentences(around))
    yield tr("Seizures in the analysed period: {text}.", text=pooled.seizures.text)


def _adult_lines(background: Background) -> Iterator[str]:
    pooled = background.pooled
    margins = _by_part(pooled, list(map(_margins_or_reason, pooled.verdicts)))
    yield tr(
        "aEEG margins, {period}. {sides} A newborn's patterns are not applied to an adult.",
        period=_period_text(pooled),
        sides=margins,
    )
    yield tr("Seizures in the analysed period, by a detector made for newborns: {text}.", text=pooled.seizures.text)


def _margins_or_reason(verdict: Verdict) -> str:
    return verdict_words.margins_text(verdict) or verdict_words.label(verdict)


def _side_lines(result: Qeeg) -> Iterator[str]:
    yield tr("Hemispheres: {text}.", text=_balance_text(result))
    asymmetry = result.background.pooled.asymmetry
    if asymmetry and asymmetry.flagged:
        yield tr("Asymmetry of the trend's channels: {text}.", text=asymmetry.text)


def _balance_text(result: Qeeg) -> str:
    balance = balance_of(result)
    if balance is None:
        return tr("not compared, for want of sound electrodes at the same places on both")
    if balance.suppressed:
        text = tr("the {side} side is suppressed, with {percent:.0f} % of the other's amplitude")
    elif balance.flagged:
        text = tr("the {side} side is lower, with {percent:.0f} % of the other's amplitude")
    elif balance.under_limit:
        text = tr("they differ from place to place, so neither is named as the lower")
    else:
        text = tr("similar as a whole; the lower has {percent:.0f} % of the other's amplitude")
    text = text.format(side=side_text(balance.lower_side).lower(), percent=balance.percent)
    if balance.flagged and result.background.pooled.seizures.count:
        return text + tr("; a seizure may be raising the other")
    return text


def _recording_lines(background: Background, adult: bool) -> Iterator[str]:
    """What the choice of one state has passed over."""
    whole = background.whole
    if whole is None:
        return
    if len(whole.course.phases) > 1 and not adult:
        story = CourseWords(whole.course, whole.age).story()
        yield tr("That is only a part of the recording, whose course is: {story}", story=story)
    if whole.seizures.count > background.pooled.seizures.count:
        yield tr("Seizures in the whole recording: {text}.", text=whole.seizures.text)


def _cautions(background: Background) -> Iterator[str]:
    if background.states_differ:
        yield tr("Caution: what was pooled differs in state, so the figures describe none of its parts.")
        for piece in background.pieces:
            labels = _by_part(piece, list(map(verdict_words.label, piece.verdicts)))
            yield f"  {_span_text(background.age.clock, piece.start_s, piece.end_s)} {labels}"
    if background.pooled.seizures.count:
        yield tr("Caution: the figures include seizure activity, and do not describe a steady background.")
    if Pattern.BS in background.patterns:
        yield tr("Caution: burst-suppression is no steady rhythm. The amplitudes are those of any bursts in it.")
    elif Pattern.DNV in background.patterns:
        yield tr("Caution: the background is discontinuous, so the figures mix its active and quiet spells.")
