"""The written finding."""

import re
from collections.abc import Iterator
from datetime import datetime

import numpy as np

from neocfm.app.chart.journal import open_journal
from neocfm.app.chart.patient import current_patient
from neocfm.app.findings.words import removed_names
from neocfm.app.qeeg import words
from neocfm.app.qeeg.analysis import Qeeg, Spike
from neocfm.app.qeeg.neighbours import mirror_of
from neocfm.app.qeeg.opening import opening_lines, pooled_text
from neocfm.app.qeeg.sides import balance_of, slow_foci
from neocfm.app.qeeg.words import place_text, word_for
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.edf.recording import EdfRecording
from neocfm.app.recordings.recording import Recording
from neocfm.dsp.electrodes import Side, side_of
from neocfm.dsp.qeeg.half_waves import RHYTHMS
from neocfm.text import tr

_ADULT_YEARS = 18


def write_finding(result: Qeeg, awake_adult: bool) -> str:
    adult = counts_as_adult(result, awake_adult)
    lines = [
        *opening_lines(result, adult),
        *_removal_lines(result),
        *_rhythm_lines(result),
        tr("Side differences in the rhythms: {text}.", text=_side_differences_text(result, adult)),
        tr("Focal slowing: {text}.", text=_focus_text(result, adult)),
        *_transient_lines(result),
        _preselection_line(result, awake_adult),
    ]
    return "\n".join(lines)


def _removal_lines(result: Qeeg) -> list[str]:
    removed = result.background.pooled.removed
    text = tr("Only the background is judged without the {names}. All that follows is of the EEG as recorded, with it.")
    return [text.format(names=removed_names(removed))] if removed else []


def counts_as_adult(result: Qeeg, awake_adult: bool) -> bool:
    return awake_adult and not is_child(result.montage.recording)


def _preselection_line(result: Qeeg, awake_adult: bool) -> str:
    if not awake_adult:
        return tr("No pre-selection is made: it is for awake adults only.")
    if is_child(result.montage.recording):
        return tr("No pre-selection is made: this is a recording of a child.")
    if result.spoilt:
        return tr("No pre-selection is made: there is too much artefact.")
    if _has_no_rhythms(result):
        return tr("No pre-selection is made: the EEG is too small to have rhythms.")
    return tr("Pre-selection for an awake adult: {grade}. It is no diagnosis.", grade=tr(preselection(result)))


def stretch_text(result: Qeeg, clock: Clock) -> str:
    rhythms = tr("Rhythms and power: {stretches}.", stretches=pooled_text(result, clock))
    if result.cordance is None or result.start_s is None:
        return rhythms
    return tr("Cordance: 30 s from {time}.", time=clock.time_text(result.start_s)) + " " + rhythms


def is_child(recording: Recording) -> bool:
    """Our own studies are of babies. Another file may give the date of birth."""
    if (
        not isinstance(recording, EdfRecording)
        or recording.impedance_labels
        or current_patient(open_journal(recording)).born
    ):
        return True
    born = re.match(r"\S+ \S+ \d\d-\w{3}-(\d{4})", recording.header.patient)
    return bool(born and (recording.start or datetime.now()).year - int(born[1]) < _ADULT_YEARS)


def _strongest(result: Qeeg, rhythm: str) -> list[str]:
    """The electrodes with the most of a rhythm, in time and size together."""
    figures = {name: result.figures[name].rhythms[rhythm] for name in result.sound_electrodes}
    weights = {name: each.percent * np.nan_to_num(each.amplitude_uv) for name, each in figures.items()}
    return [
        name
        for name in sorted(weights, key=lambda name: -weights[name])
        if weights[name] >= 0.75 * max(weights.values())
    ][:4]


def _has_no_rhythms(result: Qeeg) -> bool:
    """The trend looks at a few channels only, so the rest of the head must be as small."""
    powers_uv2 = [each[1:].sum() for each in result.pair_powers_uv2.values()]
    return result.background.flat and max(powers_uv2, default=0) < words.RHYTHMS_FROM_UV2


def _rhythm_lines(result: Qeeg) -> list[str]:
    if _has_no_rhythms(result):
        return [tr("Rhythms: not described, since waves in so flat an EEG are as likely to be artefact.")]
    return [_rhythm_line(result, rhythm) for rhythm in ("alpha", "beta", "theta", "delta")]


def _rhythm_line(result: Qeeg, rhythm: str) -> str:
    where = _strongest(result, rhythm)
    figures = result.figures[where[0]].rhythms[rhythm]
    if figures.percent < words.ABSENT_UNDER_PERCENT or np.isnan(figures.amplitude_uv):
        return tr("{rhythm}: absent.", rhythm=tr(rhythm).capitalize())
    at_back = all(name[0] in "OP" or name in ("T5", "T6") for name in where)
    return tr(
        "{rhythm}: {share} ({percent:.0f} %), of {size} amplitude ({amplitude:.0f} µV), at {frequency:.1f} Hz; "
        "strongest {place}.",
        rhythm=tr(rhythm).capitalize(),
        share=word_for(figures.percent, words.SHARE_PERCENT),
        percent=figures.percent,
        size=word_for(figures.amplitude_uv, words.AMPLITUDE_UV[rhythm]),
        amplitude=figures.amplitude_uv,
        frequency=figures.frequency_hz,
        place=tr("at the back of the head, ") * at_back + place_text(where),
    )


def _why_not_compared(result: Qeeg, adult: bool) -> str:
    """Empty if a place can be judged by its mirror image."""
    balance = balance_of(result)
    if result.spoilt:
        return tr("not assessed, because of artefact")
    if balance and balance.flagged:
        return tr("not assessed, since one whole side is lower")
    if _has_no_rhythms(result) or (result.background.suppressed and not adult):
        return tr("not assessed, since the background is suppressed")
    if balance is None:
        return tr("not assessed, since the sides cannot be compared")
    return ""


def _none_text(result: Qeeg) -> str:
    """What lies under a bad electrode is unknown, and its mirror image has nothing to be compared with."""
    mirrored = {each for name in result.left_out for each in (name, mirror_of(name))}
    if unjudged := [name for name in result.montage.electrodes if name in mirrored]:
        return tr("none found; not assessed at {names}", names=", ".join(unjudged))
    return tr("none")


def _side_differences_text(result: Qeeg, adult: bool) -> str:
    return _why_not_compared(result, adult) or "; ".join(_side_differences(result)) or _none_text(result)


def _focus_text(result: Qeeg, adult: bool) -> str:
    if reason := _why_not_compared(result, adult):
        return reason
    foci = slow_foci(result)
    if not foci:
        return _none_text(result)
    text = "; ".join(map(place_text, foci))
    if result.background.pooled.seizures.count:
        return text + tr("; this may be the seizure itself")
    if any(len(focus) == 1 for focus in foci):
        return text + tr("; where only one electrode shows it, check its contact")
    return text


def _mirror_pairs(result: Qeeg) -> list[tuple[str, str]]:
    lefts = (name for name in result.figures if side_of(name) is Side.LEFT)
    return [(name, mirror_of(name)) for name in lefts if mirror_of(name) in result.figures]


def _side_differences(result: Qeeg) -> Iterator[str]:
    for rhythm in RHYTHMS:
        for pair in _mirror_pairs(result):
            figures = {name: result.figures[name].rhythms[rhythm] for name in pair}
            if min(each.percent for each in figures.values()) < words.COMPARED_FROM_PERCENT:
                continue
            small, large = sorted(pair, key=lambda name: figures[name].amplitude_uv)
            if (ratio := figures[small].amplitude_uv / figures[large].amplitude_uv) < words.AMPLITUDE_DIFFERS_UNDER:
                yield tr(
                    "{rhythm} at {small} has {percent:.0f} % of its size at {large}",
                    rhythm=tr(rhythm),
                    small=small,
                    percent=100 * ratio,
                    large=large,
                )
            slow, fast = sorted(pair, key=lambda name: figures[name].frequency_hz)
            if (
                rhythm == "alpha"
                and (difference_hz := figures[fast].frequency_hz - figures[slow].frequency_hz)
                >= words.ALPHA_DIFFERS_FROM_HZ
            ):
                yield tr("alpha is {hz:.1f} Hz slower at {slow} than at {fast}", hz=difference_hz, slow=slow, fast=fast)


def spike_wave_trains(result: Qeeg) -> list[list[Spike]]:
    """A train begins with a complex. A spike inside it whose slow wave was too small to count does not break it."""
    trains: list[list[Spike]] = []
    for spike in result.spikes:
        if trains and words.TRAIN_INTERVAL_S[0] <= spike.time_s - trains[-1][-1].time_s <= words.TRAIN_INTERVAL_S[1]:
            trains[-1].append(spike)
        elif spike.with_slow_wave:
            trains.append([spike])
    return [train for train in trains if _is_regular_train(train)]


def _is_regular_train(spikes: list[Spike]) -> bool:
    """Blinks and eye movements come in runs too, but not on a beat."""
    if sum(spike.with_slow_wave for spike in spikes) < words.TRAIN_COMPLEXES:
        return False
    intervals_s = np.diff([spike.time_s for spike in spikes])
    return bool(np.sum(np.abs(intervals_s / np.median(intervals_s) - 1) <= words.TRAIN_JITTER) >= words.TRAIN_COMPLEXES)


def _commonest(spikes: list[Spike]) -> str:
    names = [spike.electrodes[0] for spike in spikes]
    widespread = np.median([len(spike.electrodes) for spike in spikes]) >= 10
    return tr("widespread") if widespread else place_text([max(names, key=names.count)])


def _transient_lines(result: Qeeg) -> Iterator[str]:
    if not result.spikes:
        yield tr("Steep transients: none.")
        return
    yield tr(
        "Steep transients: {count}, mostly {place}. Check them on the raw EEG.",
        count=len(result.spikes),
        place=_commonest(result.spikes),
    )
    for train in sorted(spike_wave_trains(result), key=len, reverse=True)[:3]:
        rate_hz = 1 / np.median(np.diff([spike.time_s for spike in train]))
        text = tr("Spike-wave train at {hz:.1f} Hz from {start:.1f} s to {end:.1f} s, {place}.")
        yield text.format(hz=rate_hz, start=train[0].time_s, end=train[-1].time_s, place=_commonest(train))


def preselection(result: Qeeg) -> str:
    # Eye movements fill the front with slow waves, so the back of the head is judged.
    back = [each.rhythms for name, each in result.figures.items() if name[0] in "OP"] or [
        each.rhythms for each in result.figures.values()
    ]
    large_slow = (
        sum(each[name].percent for name in ("delta", "theta") if each[name].amplitude_uv >= words.SLOW_COUNTS_FROM_UV)
        for each in back
    )
    slow_percent = float(np.mean(list(large_slow)))
    fast_percent = float(np.mean([each["alpha"].percent + each["beta"].percent for each in back]))
    # Sweat and movement make slow waves too, but they leave the brain's fast rhythms in place.
    slowed = slow_percent > words.ABNORMAL_SLOW_PERCENT and fast_percent < words.FAST_LOST_UNDER_PERCENT
    balance = balance_of(result)
    focal = not _why_not_compared(result, adult=True) and slow_foci(result)
    if focal or (balance and balance.suppressed) or spike_wave_trains(result) or slowed:
        return "abnormal"
    alpha = result.figures[_strongest(result, "alpha")[0]].rhythms["alpha"]
    per_minute = 60 * len(result.spikes) / result.pooled_s
    doubts = (
        slow_percent > words.BORDERLINE_SLOW_PERCENT,
        alpha.frequency_hz < words.SLOW_ALPHA_UNDER_HZ,
        per_minute >= words.BORDERLINE_TRANSIENTS_PER_MIN,
        any(_side_differences(result)),
        balance and balance.flagged,
    )
    return "borderline" if any(doubts) else "normal"
