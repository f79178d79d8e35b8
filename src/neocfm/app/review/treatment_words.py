"""Drugs and cooling in a period, with what came before it and what only the file's annotations say."""

from neocfm.app.chart.marks import Mark, MarkKind
from neocfm.app.review.period import Period
from neocfm.text import tr

_TREATMENTS = (MarkKind.DRUG, MarkKind.COOLING, MarkKind.REWARMING)
_MOST_ANNOTATIONS = 6


def treatments_text(period: Period) -> str:
    earlier = [mark for mark in period.all_marks if mark.onset_s < period.start_s and not period.holds(mark.onset_s)]
    marked = [*_cooling_before(period, earlier), *(_timed(period, mark) for mark in period.marks_of(*_TREATMENTS))]
    if not marked:
        marked = [tr("none marked in neocfm") if period.is_whole else tr("none marked in neocfm in this period")]
    if drugs := [mark for mark in earlier if mark.kind is MarkKind.DRUG]:
        marked.append(tr("last before this period: {drug}", drug=_timed(period, drugs[-1])))
    if medication := period.summary.age.patient.medication:
        marked.append(tr("medication in the baby's details: {text}", text=medication))
    return "; ".join(filter(None, [*marked, _annotations_text(period)]))


def _timed(period: Period, mark: Mark) -> str:
    return " ".join([period.time_text(mark.onset_s), *mark.label.split()])


def _cooling_before(period: Period, earlier: list[Mark]) -> list[str]:
    """Cooling goes on for days, so a period can lie inside it without a mark of its own."""
    cooling = [period.time_text(mark.onset_s) for mark in earlier if mark.kind is MarkKind.COOLING]
    rewarming = [period.time_text(mark.onset_s) for mark in earlier if mark.kind is MarkKind.REWARMING]
    if not rewarming:
        return [tr("cooling since {time}", time=time) for time in cooling[:1]]
    began = [tr("cooling began {time}", time=time) for time in cooling[:1]]
    return [*began, tr("rewarming began {time}", time=rewarming[0])]


def _annotations_text(period: Period) -> str:
    """Another program's drugs are plain annotations, and only a reader can tell which they are."""
    inside = [mark for mark in period.file_notes if period.holds(mark.onset_s)]
    if not inside:
        return tr("notes in the file from other times may name drugs") if period.file_notes else ""
    text = tr("notes in the file, which may name drugs")
    if outside := len(period.file_notes) - len(inside):
        text += tr(" ({count} more at other times)", count=outside)
    listed = [_timed(period, mark) for mark in inside[:_MOST_ANNOTATIONS]]
    if len(inside) > len(listed):
        listed.append(tr("{count} more among the events", count=len(inside) - len(listed)))
    return f"{text}: {'; '.join(listed)}"
