"""The words of the legend: what each colour means, and how the trend was made."""

from dataclasses import dataclass

from neocfm.app.review.preferences import TrendView
from neocfm.app.review.strip_kinds import VERY_HIGH, kind_names, kind_of, plain_kind_names
from neocfm.dsp.spectral.rhythms import NEUTRAL, RHYTHM_NAMES, Colouring
from neocfm.dsp.states.kinds import Pattern, State
from neocfm.dsp.trend_settings import Algorithm
from neocfm.text import tr

_OTHER_STATES = (State.SEIZURE, VERY_HIGH, State.ARTEFACT, State.UNKNOWN)


@dataclass(frozen=True)
class LegendEntry:
    """The meaning of a colour of the strip, of a rhythm's colour, or with neither, of hatching."""

    text: str
    kind: int | None = None
    rhythm: int | None = None


def legend_rows(view: TrendView, plain_words: bool = False) -> list[tuple[str, list[LegendEntry]]]:
    """The rows, each with its title. The strip under the band always shows the state, so its rows are always there."""
    names_of = plain_kind_names if plain_words else kind_names
    patterns = [LegendEntry(names_of(kind)[0], kind) for kind in map(kind_of, filter(None, Pattern))]
    others = [*(LegendEntry(names_of(kind)[0], kind) for kind in _OTHER_STATES), LegendEntry(tr("No data"))]
    if view.colouring is Colouring.STATE:
        return [("", patterns), ("", others)]
    strip = [(tr("Strip"), patterns), ("", others)]
    rhythms = [
        LegendEntry(f"{name.replace('-', '–')} Hz", rhythm=index) for index, name in enumerate(RHYTHM_NAMES[:NEUTRAL])
    ]
    if view.colouring is Colouring.DOMINANT:
        return [(tr("Band: dominant rhythm"), rhythms), *strip]
    rhythms.append(LegendEntry(tr("Nothing"), rhythm=NEUTRAL))
    return [(tr("Band: what stands out"), rhythms), *strip]


def method_text(view: TrendView) -> str:
    parts = [" + ".join(view.algorithms), tr("{name} filter", name=view.filter)]
    if (view.sample_ms, view.epoch_ms) != (TrendView.sample_ms, TrendView.epoch_ms):
        parts.append(tr("sample {sample} ms, epoch {epoch} ms", sample=view.sample_ms, epoch=view.epoch_ms))
    if Algorithm.FFT in view.algorithms:
        parts.append("fft {:g}–{:g} Hz".format(*view.band_hz))
    return " · ".join(parts)
