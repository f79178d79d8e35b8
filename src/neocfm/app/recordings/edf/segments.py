"""Where in time the records of a file lie."""

from dataclasses import dataclass, replace

import numpy as np

from neocfm.app.recordings.edf.header import HIGHEST_RATE_HZ, LONGEST_SPAN_S, EdfError, Header
from neocfm.app.recordings.edf.records import Records
from neocfm.app.recordings.edf.stamps import LARGEST_DRIFT, TOLERANCE_S, TimeStamps
from neocfm.dsp.arrays import Array

MOST_GAPS = 20_000
# So many small jumps are the habit of a clock, and not accidents.
_HABIT_COUNT = 4
_SMALL_JUMP_S = 0.1
_LARGEST_JITTER_S = 1.0
_NOTABLE_DRIFT_S = 0.1
_PACE_TOLERANCE = 0.1
_STEADY_SHARE = 0.9
_LOWEST_EEG_RATE_HZ = 32


@dataclass(frozen=True)
class Segment:
    """Records that follow one another without a gap."""

    first_record: int
    end_record: int
    start_s: float


@dataclass(frozen=True)
class Layout:
    segments: tuple[Segment, ...]
    first_onset_s: float = 0.0
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Delays:
    """For some records, in order, how much later each is stamped than it would be without gaps."""

    records: Array
    delays_s: Array

    @property
    def jumps_s(self) -> Array:
        """From each of them to the next."""
        return np.diff(self.delays_s)


def find_layout(records: Records) -> Layout:
    header = records.header
    clock = next((signal for signal in header.signals if signal.is_annotation and signal.samples_per_record), None)
    stamps = TimeStamps(records, clock) if clock else None
    known = {record: onset_s for record, onset_s in stamps.known.items() if onset_s is not None} if stamps else {}
    if stamps is None or not known:
        return Layout(_unbroken(header), warnings=_without_stamps(header, bool(stamps and stamps.nonstandard)))
    numbers = np.array(sorted(known))
    delays = _Delays(numbers, np.array([known[record] for record in numbers]) - numbers * float(header.record_s))
    _check_pace(header, delays)
    tolerance_s = _tolerance_s(header, delays)
    sound = _without_strays(delays, tolerance_s)
    layout = _lay_out(header, sound, tolerance_s)
    warnings = list(layout.warnings)
    if len(sound.records) < len(stamps.known):
        warnings.append("Some records' time stamps are missing or wrong; each such record follows the one before it.")
    elif stamps.nonstandard:
        warnings.append("The records' time stamps are not written as the standard asks, but could be read.")
    if abs(layout.first_onset_s) >= LONGEST_SPAN_S:
        warnings.append("The first time stamp is over 120 days from the file's start, so times count from 0.")
    return replace(layout, warnings=tuple(warnings))


def _unbroken(header: Header) -> tuple[Segment, ...]:
    return (Segment(0, header.record_count, 0.0),)


def _may_have_gaps(header: Header) -> bool:
    return header.format_name.endswith("+D")


def _without_stamps(header: Header, malformed: bool) -> tuple[str, ...]:
    if malformed:
        return ("The records' time stamps cannot be read; the file is shown without gaps.",)
    if _may_have_gaps(header):
        return ("The file says that it may have gaps, but has no time stamps; it is shown without gaps.",)
    return ()


def _check_pace(header: Header, delays: _Delays) -> None:
    """A wrong record duration moves the EEG out of the trend's band, and nothing says which of the two is right."""
    pace_s = _steady_pace_s(header, delays)
    if pace_s is None or header.is_own_export:
        return
    record_s = float(header.record_s)
    if pace_s > record_s and _may_have_gaps(header):
        return
    most_samples = max(signal.samples_per_record for signal in header.signals if not signal.is_annotation)
    # Otherwise it is plainly the stamps that are wrong, as when they count milliseconds.
    if _LOWEST_EEG_RATE_HZ <= most_samples / pace_s <= HIGHEST_RATE_HZ:
        raise EdfError(
            f"is damaged: its records last {record_s:g} s by its header and {pace_s:g} s by their time stamps, "
            "so its sample rate is unknown"
        )


def _steady_pace_s(header: Header, delays: _Delays) -> float | None:
    """The time from one stamp to the next, if that is steady and is not the duration of a record."""
    if len(delays.records) <= _HABIT_COUNT:
        return None
    record_s = float(header.record_s)
    counts = np.diff(delays.records)
    paces_s = record_s + delays.jumps_s / counts
    pace_s = float(np.median(paces_s))
    is_steady = np.isclose(paces_s, pace_s, rtol=_PACE_TOLERANCE, atol=0).mean() >= _STEADY_SHARE
    # Rounded stamps can have an odd usual step, but keep time on the whole.
    mean_pace_s = float(np.average(paces_s, weights=counts))
    differs = min(abs(pace_s - record_s), abs(mean_pace_s - record_s)) > _PACE_TOLERANCE * record_s
    return pace_s if is_steady and differs and pace_s > TOLERANCE_S else None


def _tolerance_s(header: Header, delays: _Delays) -> float:
    """The largest jump between neighbouring records that comes from the clock, and not from lost signal."""
    if header.is_own_export:
        return TOLERANCE_S
    record_s = float(header.record_s)
    jumps_s = delays.jumps_s[np.diff(delays.records) == 1]
    jumps_s = jumps_s[np.abs(jumps_s) > TOLERANCE_S]
    tolerance_s = TOLERANCE_S
    small_s = max(min(_SMALL_JUMP_S, record_s / 2), LARGEST_DRIFT * record_s) + 1e-6
    if np.count_nonzero(np.abs(jumps_s) <= small_s) >= _HABIT_COUNT:
        tolerance_s = max(tolerance_s, small_s)
    # A clock that jitters, or is rounded, falls back as far as it leaps ahead.
    falls_s = -jumps_s[(jumps_s < 0) & (jumps_s > -_LARGEST_JITTER_S)]
    if len(falls_s) >= max(_HABIT_COUNT, len(delays.records) / 20):
        onsets_s = delays.delays_s + delays.records * record_s
        whole_seconds = np.allclose(onsets_s, np.rint(onsets_s), rtol=0, atol=1e-6)
        jitter_s = _LARGEST_JITTER_S if whole_seconds else 2 * float(falls_s.max())
        tolerance_s = max(tolerance_s, min(jitter_s, _LARGEST_JITTER_S - TOLERANCE_S))
    return tolerance_s


def _without_strays(delays: _Delays, tolerance_s: float) -> _Delays:
    """Drops each stamp that leaps away while the next one comes back."""
    there_s = delays.jumps_s[:-1]
    back_s = delays.jumps_s[1:]
    stray = np.zeros(len(delays.records), bool)
    stray[1:-1] = (np.abs(there_s) > tolerance_s) & (np.abs(there_s + back_s) <= tolerance_s)
    # The sound stamp between two strays looks like one itself.
    for index in np.flatnonzero(stray):
        stray[index] = not stray[index - 1]
    return _Delays(delays.records[~stray], delays.delays_s[~stray])


def _lay_out(header: Header, delays: _Delays, tolerance_s: float) -> Layout:
    first_onset_s = round(float(delays.delays_s[0]), 9)
    # Stamps that were read far apart have room for a drift between them.
    allowed_s = tolerance_s + (np.diff(delays.records) - 1) * LARGEST_DRIFT * float(header.record_s) * 2
    ahead = delays.jumps_s > allowed_s
    back = delays.jumps_s < -allowed_s
    if not _may_have_gaps(header) and ahead.sum() >= max(_HABIT_COUNT, header.record_count * 0.9 - 1):
        warning = "The file says that it has no gaps, and its time stamps do not fit its records; they are ignored."
        return Layout(_unbroken(header), first_onset_s, (warning,))
    if ahead.sum() > MOST_GAPS:
        raise EdfError(f"has {ahead.sum()} gaps; the limit is {MOST_GAPS}")
    segments = _segments(header, delays, np.flatnonzero(ahead) + 1, tolerance_s)
    warnings = _step_back_warnings(delays, back) + _drift_warnings(delays.jumps_s[~ahead & ~back])
    if len(segments) > 1 and not _may_have_gaps(header):
        warnings.append("The file says that it has no gaps, but its time stamps show some.")
    return Layout(segments, first_onset_s, tuple(warnings))


def _segments(header: Header, delays: _Delays, after_jumps: Array, tolerance_s: float) -> tuple[Segment, ...]:
    record_s = float(header.record_s)
    segments = list(_unbroken(header))
    laid_delay_s = 0.0
    for index in after_jumps:
        delay_s = float(delays.delays_s[index] - delays.delays_s[0])
        if abs(delay_s - laid_delay_s) <= tolerance_s:
            continue  # The clock has only made up for a step back.
        if delay_s < laid_delay_s:
            # The clock was set back earlier, and the gap still has its length.
            delay_s = laid_delay_s + float(delays.delays_s[index] - delays.delays_s[index - 1])
        record = int(delays.records[index])
        segments[-1] = replace(segments[-1], end_record=record)
        segments.append(Segment(record, header.record_count, round(record * record_s + delay_s, 7)))
        laid_delay_s = delay_s
    span_s = header.record_count * record_s + laid_delay_s
    if span_s > LONGEST_SPAN_S:
        raise EdfError(f"claims a span of {span_s / 86_400:.1f} days by its time stamps; the limit is 120 days")
    return tuple(segments)


def _step_back_warnings(delays: _Delays, back: Array) -> list[str]:
    if not back.any():
        return []
    first = int(np.argmax(back))
    more = f", and {back.sum() - 1} more overlap likewise" if back.sum() > 1 else ""
    return [
        f"By its time stamp, record {delays.records[first + 1] + 1} begins {-delays.jumps_s[first]:g} s before the one "
        f"ahead of it ends{more}. All records are kept in the file's order, so later times and notes may be off."
    ]


def _drift_warnings(small_jumps_s: Array) -> list[str]:
    drift_s = abs(float(small_jumps_s.sum()))
    if drift_s < _NOTABLE_DRIFT_S:
        return []
    return [f"The time stamps drift by {drift_s:.2f} s against the samples; times and notes may be off by that much."]
