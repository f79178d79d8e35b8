"""What is known of one channel's steady artefacts at one time: learnt from the last steps, and used on the next."""

from dataclasses import dataclass
from enum import IntFlag

import numpy as np

from neocfm.dsp.arrays import Array
from neocfm.dsp.removal.beats import Beats, QrsBand
from neocfm.dsp.removal.heartbeat import Heartbeat, Lesson, measured
from neocfm.dsp.removal.oscillator import Oscillator, learn_oscillator
from neocfm.dsp.removal.views import FREQUENCIES_HZ, OWN, VIEW_SAMPLES, Estimate, Views, middle

LEARNING_STEPS = 24
# A beat's shape changes, so the fewer the better, but it takes many to average a lively brain away.
# If the beats of a long time make no pulse, it may have only just begun.
_QUIET_BRAIN_STEPS, _LIVELY_BRAIN_STEPS = (12, 4), (LEARNING_STEPS, 12, 4)
_LIVELY_TROUGHS_UV = 0.55
_SLOW_BINS = (FREQUENCIES_HZ >= 2) & (FREQUENCIES_HZ <= 10)
# Anything that the trend reads as less cannot carry a floor over a limit, and is left in.
_SMALLEST_UV = 1.8
# Nor can it matter under a brain that is this much larger even when quiet: it lifts that by 4 %.
_SMALLEST_SHARE = 0.3


class Removed(IntFlag):
    """What was taken out."""

    NOTHING = 0
    HEARTBEAT = 1
    VENTILATOR = 2


@dataclass(frozen=True)
class EcgLead:
    """A lead whose beats are the channel's. `leak` is how much of what differs from its usual beat reaches the EEG."""

    heartbeat: Heartbeat
    leak: float


@dataclass(frozen=True)
class Model:
    heartbeat: Heartbeat | None = None
    ecg: EcgLead | None = None
    oscillator: Oscillator | None = None
    # Its heartbeat is the mean of few beats, and a later model will be better.
    is_provisional: bool = False
    # What its heartbeat left of the steps that it was learnt from.
    residue_uv: float = 0.0

    def estimates(self, views: Views, ecg: Views | None) -> dict[Removed, Estimate]:
        """`ecg` is needed only if the model has an ECG lead."""
        if self.heartbeat is None:
            return {Removed.VENTILATOR: self.oscillator.estimate(views)} if self.oscillator else {}
        beats, heart_uv = self._beats_in(views, ecg)
        if self.oscillator is None:
            return {Removed.HEARTBEAT: self.heartbeat.judge(views, heart_uv, beats)}
        line = self.oscillator.estimate(views.less(heart_uv))
        if self.ecg is None:
            # Each is seen better once the other is gone.
            beats, heart_uv = self._beats_in(views.less(line.signal_uv), ecg)
            line = self.oscillator.estimate(views.less(heart_uv))
        heart = self.heartbeat.judge(views.less(line.signal_uv), heart_uv, beats)
        return {Removed.HEARTBEAT: heart, Removed.VENTILATOR: line}

    @property
    def kinds(self) -> int:
        return Removed.HEARTBEAT * bool(self.heartbeat) | Removed.VENTILATOR * bool(self.oscillator)

    @property
    def chest_uv(self) -> float:
        """The heartbeat's size, unless it has a lead, which would show and take out any noise that came with it."""
        return 0.0 if self.ecg else self.size_uv(Removed.HEARTBEAT)

    def size_uv(self, kind: Removed) -> float:
        part = self.heartbeat if kind is Removed.HEARTBEAT else self.oscillator
        return part.size_uv if part else 0.0

    def _beats_in(self, views: Views, ecg: Views | None) -> tuple[Beats, Array]:
        """With the heartbeat's estimate."""
        assert self.heartbeat
        guide = QrsBand.of(ecg if self.ecg and ecg else views)
        beats = self.heartbeat.finder.find(guide)
        heart_uv = self.heartbeat.signal_uv(beats, guide)
        if self.ecg and ecg and self.ecg.leak:
            heart_uv = heart_uv + self.ecg.leak * (ecg.wide_uv - self.ecg.heartbeat.signal_uv(beats, guide))
        return beats, heart_uv


@dataclass(frozen=True)
class _Attempt:
    """A heartbeat as learnt from the last of some views, and what it leaves of those."""

    model: Model
    heart_uv: Array
    rest: Views
    beats: Beats


def learn(views: Views, ecg: Views | None) -> Model | None:
    """From up to LEARNING_STEPS views. None if the channel has nothing that should be taken out."""
    attempt = _best_attempt(views, ecg)
    rest = attempt.rest if attempt else views
    oscillator = learn_oscillator(rest)
    if oscillator and not _matters(oscillator.size_uv, rest):
        oscillator = None
    if oscillator:
        # The oscillator has left some of itself in the mean of the beats, or has hidden them.
        still = views.last(len(rest)).less(oscillator.estimate(rest).signal_uv)
        attempt = _best_attempt(still, ecg and ecg.last(len(still))) or attempt
    if attempt and attempt.model.heartbeat:
        heartbeat = measured(attempt.model.heartbeat, Views(attempt.heart_uv, attempt.rest.fade).last(8))
        if _matters(heartbeat.size_uv, attempt.rest):
            is_provisional = len(attempt.rest) < _QUIET_BRAIN_STEPS[0]
            residue_uv = float(heartbeat.residue_uv(attempt.rest, attempt.beats).mean())
            return Model(heartbeat, attempt.model.ecg, oscillator, is_provisional, residue_uv)
    return Model(oscillator=oscillator) if oscillator else None


def _matters(size_uv: float, views: Views) -> bool:
    return bool(size_uv >= max(_SMALLEST_UV, _SMALLEST_SHARE * views.levels_uv.min()))


def _best_attempt(views: Views, ecg: Views | None) -> _Attempt | None:
    """An ECG lead is used only if it explains the channel about as well as the channel's own beats do."""
    own = _first_attempt(views, None)
    guided = _first_attempt(views, ecg) if ecg else None
    if not (own and guided):
        return own or guided
    own_uv, guided_uv = (middle(each.rest.levels_uv[-4:]) for each in (own, guided))
    return guided if guided_uv < 1.15 * own_uv else own


def _first_attempt(views: Views, ecg: Views | None) -> _Attempt | None:
    choices = _LIVELY_BRAIN_STEPS if _is_lively(views.last(8)) else _QUIET_BRAIN_STEPS
    guide = QrsBand.of((ecg or views).last(choices[0]))
    for steps in sorted({min(steps, len(views)) for steps in choices}, reverse=True):
        recent = views.last(steps)
        lesson = Lesson.of(recent, guide.last(steps))
        # A pulse that is no heart's, such as a seizure's spikes, would be found again in fewer steps.
        if lesson:
            return _attempt(lesson, recent, ecg) if lesson.shows_in(recent) else None
    return None


def _is_lively(views: Views) -> bool:
    """By the spectrum's troughs, which lie between the harmonics of a heartbeat or an oscillator."""
    sizes_uv = np.sort(np.abs(views.spectra[:, _SLOW_BINS])) * 2 / VIEW_SAMPLES
    return bool(middle(sizes_uv[:, sizes_uv.shape[1] * 3 // 10]) > _LIVELY_TROUGHS_UV)


def _attempt(lesson: Lesson, views: Views, ecg: Views | None) -> _Attempt:
    heartbeat = lesson.heartbeat(views)
    heart_uv = heartbeat.signal_uv(lesson.beats, lesson.guide)
    if ecg is None:
        return _Attempt(Model(heartbeat), heart_uv, views.less(heart_uv), lesson.beats)
    ecg = ecg.last(len(views))
    in_lead = lesson.heartbeat(ecg)
    lead_uv = in_lead.signal_uv(lesson.beats, lesson.guide)
    leak = _leak(views.less(heart_uv), ecg.less(lead_uv), heart_uv, lead_uv)
    heart_uv = heart_uv + leak * (ecg.wide_uv - lead_uv)
    return _Attempt(Model(heartbeat, EcgLead(in_lead, leak)), heart_uv, views.less(heart_uv), lesson.beats)


def _leak(rest: Views, lead_rest: Views, heart_uv: Array, lead_uv: Array) -> float:
    """The beats' own gain, if it fits the rest too. Any other could take out EEG that the lead picks up."""
    gain = float((heart_uv[:, OWN] * lead_uv[:, OWN]).sum() / (np.square(lead_uv[:, OWN]).sum() + 1e-12))
    with_leak = rest.less(gain * lead_rest.wide_uv)
    return gain if middle(with_leak.levels_uv / (rest.levels_uv + 1e-9)) < 1 else 0.0
