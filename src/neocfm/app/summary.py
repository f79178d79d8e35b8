"""The facts that `cfm info` prints."""

from typing import Any

import numpy as np

from neocfm.app.marks import all_marks
from neocfm.app.recording import Recording
from neocfm.app.study.reader import StudyRecording


def summarise(recording: Recording) -> dict[str, Any]:
    timeline = recording.timeline()
    caveats = dict.fromkeys(text for signal in recording.signals for text in signal.caveats)
    summary: dict[str, Any] = {
        "format": recording.format_name,
        "start": recording.start.isoformat() if recording.start else None,
        "duration_s": round(timeline.duration_s, 7),
        "span_s": timeline.span_s,
        "simulated": recording.simulated,
        "signals": [
            {
                "label": signal.label,
                "rate_hz": float(signal.rate_hz),
                "unit": signal.unit,
                "eeg": bool(signal.lead),
            }
            for signal in recording.signals
        ],
        "gaps": [[gap.start_s, gap.end_s] for gap in timeline.gaps],
        "estimated_gaps": [[gap.start_s, gap.end_s] for gap in timeline.gaps if gap.estimated],
        "annotations": [
            {"onset_s": each.onset_s, "duration_s": each.duration_s, "text": each.label}
            for each in all_marks(recording, with_gaps=False)
        ],
        "warnings": [*recording.warnings, *caveats],
    }
    if isinstance(recording, StudyRecording):
        impedance_kohm = recording.impedance_kohm(0, int(timeline.span_s) + 1)
        summary["impedance_kohm"] = dict(zip(recording.electrodes, map(_median, impedance_kohm), strict=True))
        summary["closed"] = recording.is_closed()
        summary["log"] = [{"unix_s": entry.unix_s, "text": entry.text} for entry in recording.log()]
    return summary


def _median(impedance_kohm: Any) -> float | None:
    """None if nothing was measured, or if the electrode was off for half of the time or more."""
    known = impedance_kohm[~np.isnan(impedance_kohm)]
    median = float(np.median(known)) if known.size else np.inf
    return round(median, 2) if np.isfinite(median) else None
