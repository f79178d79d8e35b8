"""Names every limit and every setting of the view, and says in which of them two sets differ."""

from dataclasses import Field, dataclass, fields
from typing import Any

from neocfm.app.alarms.limits import Limits
from neocfm.app.review.extra_trends import extra_title
from neocfm.app.review.preferences import EegView, TrendView, View
from neocfm.app.review.trend_rows import Grouping
from neocfm.dsp.spectral.rhythms import Colouring
from neocfm.text import tr


@dataclass(frozen=True)
class Difference:
    """One setting with two values, in words."""

    title: str
    before: str
    after: str


def differences(before: Limits | View, after: Limits | View) -> list[Difference]:
    old_texts = _texts(before)
    new_texts = _texts(after)
    return [Difference(title, old, new_texts[title]) for title, old in old_texts.items() if old != new_texts[title]]


def limit_title(limit: Field[Any]) -> str:
    title = tr(limit.metadata["title"])
    return tr("Impedance: {limit}", limit=title.lower()) if limit.metadata["unit"] == "kΩ" else title


def grouping_titles() -> dict[Grouping, str]:
    return {
        Grouping.CHANNEL: tr("Each channel"),
        Grouping.ELECTRODE: tr("Each electrode"),
        Grouping.HEMISPHERE: tr("Each hemisphere"),
        Grouping.MEAN: tr("Mean of all"),
    }


def colouring_titles() -> dict[Colouring, str]:
    return {
        Colouring.STATE: tr("State"),
        Colouring.DOMINANT: tr("Dominant rhythm"),
        Colouring.NORMALISED: tr("Rhythm that stands out (normalised)"),
    }


def impedance_titles() -> dict[bool, str]:
    """By whether impedance is drawn as a line."""
    return {False: tr("Coloured ticks"), True: tr("Lines")}


def speed_text(mm_per_s: float) -> str:
    return f"{mm_per_s:g} mm/s" if mm_per_s else tr("10 s/page")


def _texts(settings: Limits | View) -> dict[str, str]:
    if isinstance(settings, View):
        return _trend_texts(settings.trend) | _eeg_texts(settings.eeg)
    return {
        limit_title(each): f"{getattr(table, each.name):g} {each.metadata['unit']}"
        for table in (settings.states, settings.impedance)
        for each in fields(table)
    }


def _trend_texts(view: TrendView) -> dict[str, str]:
    return {
        tr("Algorithm"): " + ".join(view.algorithms),
        tr("CFM filter"): view.filter,
        tr("CFM sample"): f"{view.sample_ms} ms",
        tr("Epoch"): f"{view.epoch_ms} ms",
        tr("Band for fft"): "{:g}–{:g} Hz".format(*view.band_hz),
        tr("Trend montage"): view.montage or tr("default"),
        tr("Trends"): grouping_titles()[view.grouping].lower(),
        tr("Colouring"): colouring_titles()[view.colouring].lower(),
        tr("Cross channel"): tr("shown") if view.show_cross else tr("hidden"),
        tr("Impedance"): impedance_titles()[view.impedance_as_line].lower(),
        tr("More trends"): ", ".join(map(extra_title, view.extras)).lower() or tr("none"),
    }


def _eeg_texts(view: EegView) -> dict[str, str]:
    notch_hz = view.filter.notch_hz
    return {
        tr("EEG montage"): view.montage or tr("as the trend"),
        tr("EEG filter"): f"{view.filter.high_pass_hz:g}–{view.filter.low_pass_hz:g} Hz",
        tr("Mains notch"): f"{notch_hz:g} Hz" if notch_hz else tr("off"),
        tr("EEG size"): f"{view.uv_per_mm:g} µV/mm",
        tr("EEG speed"): speed_text(view.mm_per_s),
        tr("Fit all channels"): tr("on") if view.fit_channels else tr("off"),
    }
