"""The stretches that are offered for an export or a report."""

from dataclasses import dataclass

from neocfm.app.findings.whole_recording import WHOLE
from neocfm.app.recordings.clock_time import Clock
from neocfm.text import tr


@dataclass(frozen=True)
class StretchOptions:
    """A text for each stretch, by its start and end in seconds, and the stretch to begin with.

    A stretch that is typed by `clock` can reach up to `latest_s`.
    """

    texts: dict[tuple[float, float], str]
    default_s: tuple[float, float]
    clock: Clock
    latest_s: float

    def typed_text(self, span_s: tuple[float, float]) -> str:
        return _described(tr("The chosen times"), span_s, self.clock)


def stretch_options(
    clock: Clock,
    in_view_s: tuple[float, float],
    selection_s: tuple[float, float] | None,
    selected_by_user: bool,
    recorded_s: float = 0,
) -> StretchOptions:
    """A selected stretch, the whole recording, and what the trend shows."""
    texts: dict[tuple[float, float], str] = {}
    if selection_s:
        texts[selection_s] = _described(tr("The selected stretch"), selection_s, clock)
    texts[WHOLE] = tr("The whole recording")
    texts[in_view_s] = _described(tr("What the trend shows"), in_view_s, clock)
    default_s = selection_s if selection_s and selected_by_user else WHOLE
    ends_s = [end_s for _, end_s in texts.keys() - {WHOLE}]
    return StretchOptions(texts, default_s, clock, max(recorded_s, *ends_s))


def _described(title: str, span_s: tuple[float, float], clock: Clock) -> str:
    start_s, end_s = span_s
    return f"{title}: {clock.time_text(start_s)} – {clock.time_text(end_s)}"
