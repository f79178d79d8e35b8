"""What the box under the cards says of the seizures."""

from dataclasses import dataclass

from neocfm.app.findings.seizure_count import SeizureCount
from neocfm.app.review.shown_findings import ShownFindings
from neocfm.text import tr


@dataclass(frozen=True)
class SeizureTally:
    """A headline over the details. `brief_details` stand in where those do not fit."""

    headline: str
    details: str = ""
    brief_details: str = ""
    any_found: bool = False


def seizure_tally(shown: ShownFindings, live: bool) -> SeizureTally:
    """Live, the burden is that of the last hour. In review, it is that of the worst."""
    if not shown.complete:
        return SeizureTally(tr("Seizures"), tr("not counted yet"))
    count = shown.seizure_count
    any_found = bool(count.count or count.bedside_s)
    if not count.count:
        return SeizureTally(tr("Seizures"), count.text, _brief(count), any_found)
    burden_min_per_h = shown.current.latest_burden_min_per_h if live else count.worst_hour_s / 60
    burden = f"{burden_min_per_h:.1f}" if burden_min_per_h < 10 else f"{burden_min_per_h:.0f}"
    total = tr("1 seizure") if count.count == 1 else tr("{n} seizures", n=count.count)
    form = tr("{total}, now {burden} min/h") if live else tr("{total}, worst {burden} min/h")
    headline = form.format(total=total, burden=burden)
    if burden_min_per_h > shown.current.limits.burden_min_per_h:
        headline = f"▲ {headline}"
    return SeizureTally(headline, count.text, _brief(count), any_found)


def _brief(count: SeizureCount) -> str:
    caveat = tr("not all assessed") if count.assessed else tr("EEG not assessed")
    return "; ".join(filter(None, (", ".join(count.kinds), "" if count.fully_assessed else caveat)))
