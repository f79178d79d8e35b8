"""The words of the legend: what each colour means, and how the trend was made."""

from dataclasses import dataclass

from neocfm.app.findings.words import state_text
from neocfm.app.review.preferences import TrendView
from neocfm.dsp.spectral.rhythms import NEUTRAL, RHYTHM_NAMES, Colouring
from neocfm.dsp.states.kinds import State
from neocfm.dsp.trend_settings import Algorithm
from neocfm.text import tr

_STATES = (State.NORMAL, State.DISCONTINUOUS, State.BURST_SUPPRESSION, State.DEPRESSION, State.SEIZURE, State.ARTEFACT)


@dataclass(frozen=True)
class LegendEntry:
    """The meaning of a state's colour, of a rhythm's colour, or with neither, of hatching."""

    text: str
    state: State | None = None
    rhythm: int | None = None


def legend_rows(view: TrendView) -> list[tuple[str, list[LegendEntry]]]:
    """The rows, each with its title. The strip under the band always shows the state, so that row is always there."""
    states = [LegendEntry(state_text(state), state) for state in _STATES]
    states += [LegendEntry(tr("Not judged"), State.UNKNOWN), LegendEntry(tr("No data"))]
    if view.colouring is Colouring.STATE:
        return [("", states)]
    rhythms = [
        LegendEntry(f"{name.replace('-', '–')} Hz", rhythm=index) for index, name in enumerate(RHYTHM_NAMES[:NEUTRAL])
    ]
    if view.colouring is Colouring.DOMINANT:
        return [(tr("Band: dominant rhythm"), rhythms), (tr("Strip"), states)]
    rhythms.append(LegendEntry(tr("Nothing"), rhythm=NEUTRAL))
    return [(tr("Band: what stands out"), rhythms), (tr("Strip"), states)]


def method_text(view: TrendView) -> str:
    parts = [" + ".join(view.algorithms), tr("{name} filter", name=view.filter)]
    if (view.sample_ms, view.epoch_ms) != (TrendView.sample_ms, TrendView.epoch_ms):
        parts.append(tr("sample {sample} ms, epoch {epoch} ms", sample=view.sample_ms, epoch=view.epoch_ms))
    if Algorithm.FFT in view.algorithms:
        parts.append("fft {:g}–{:g} Hz".format(*view.band_hz))
    return " · ".join(parts)
