"""Turns a driver's events into batches on the study's timeline. It does no I/O."""

from dataclasses import replace
from datetime import datetime

from neocfm.app.recordings.study.batch import Batch, Checkpoint, Interval, LogEntry, append_block
from neocfm.app.recordings.study.schema import LONGEST_BLOCK_SAMPLES, IntervalKind
from neocfm.app.recordings.study.tail_copy import Parting
from neocfm.device.events import DeviceInfo, Event, Gap, ImpedanceReading, RunProposed, RunStarted, Samples
from neocfm.dsp.arrays import EEG_RATE_HZ, ceil_div
from neocfm.dsp.splitter import Split, Splitter
from neocfm.errors import CfmError

# A headbox's crystal may run this much slower than the computer's clock.
_CLOCK_DRIFT = 2e-4
LONGEST_BREAK_DAYS = 14


class Batcher:
    """Fills `batch`. Times passed in are Unix times from a clock that does not jump."""

    def __init__(self, batch: Batch, checkpoint: Checkpoint, limit_sample: int | None) -> None:
        self.batch = batch
        self._checkpoint = checkpoint
        self._splitter = Splitter(checkpoint.device.stream, checkpoint.splitter)
        self._limit_sample = limit_sample
        self._readings: dict[int, tuple[int, float]] = {}

    @classmethod
    def for_new_study(cls, run: int, device: DeviceInfo, unix_s: float, limit_sample: int | None) -> "Batcher":
        state = Splitter.starting_at(0, device.stream, len(device.electrodes)).state
        batch = Batch(datetime.fromtimestamp(unix_s).astimezone(), 0, device.simulated)
        return cls(batch, Checkpoint(run, device, 0, unix_s, state), limit_sample)

    @property
    def checkpoint(self) -> Checkpoint:
        return replace(self._checkpoint, splitter=self._splitter.state)

    @property
    def zero_unix_s(self) -> float:
        return self._checkpoint.zero_unix_s

    @property
    def full(self) -> bool:
        if self._limit_sample is None:
            return False
        return self._study_sample(self._splitter.state.end) >= self._limit_sample

    def handle(self, event: Event, unix_s: float) -> None:
        if self.full:
            return
        match event:
            case RunProposed(run, device):
                self._change_run(run, device, unix_s)
            case RunStarted():
                self._place_run(unix_s)
            case Samples():
                self._add_samples(event, unix_s)
            case ImpedanceReading(sample, electrode, kohm):
                self._readings[sample // self._checkpoint.device.stream.rate_hz] = electrode, kohm
            case Gap(first, end):
                self._add_gap(first, self._within_limit(end))

    def take_batch(self) -> Batch:
        batch = self.batch
        self.batch = batch.emptied()
        return batch

    def go_on_in(self, start: datetime, parting: Parting, limit_sample: int | None) -> None:
        """Counts on the timeline of a study that was parted from this one. The batch must have been taken."""
        self.batch = Batch(start, self.batch.end_sample - parting.offset_sample, self.batch.simulated)
        self._checkpoint = parting.shifted(self._checkpoint)
        self._limit_sample = limit_sample

    def note(self, text: str, unix_s: float) -> None:
        self.batch.log.append(LogEntry(unix_s, self.batch.end_sample, text))

    def finish(self) -> None:
        """Flush the samples that the filter still holds. Nothing may be added after this."""
        self._flush(self._splitter.state.end)
        if self.full and self._limit_sample is not None:
            self._bridge_to(self._limit_sample)

    @property
    def _factor(self) -> int:
        return self._checkpoint.device.stream.rate_hz // EEG_RATE_HZ

    def _study_sample(self, run_sample: int) -> int:
        return self._checkpoint.origin_sample + ceil_div(run_sample, self._factor)

    def _within_limit(self, run_sample: int) -> int:
        if self._limit_sample is None:
            return run_sample
        return min(run_sample, (self._limit_sample - self._checkpoint.origin_sample) * self._factor)

    def _change_run(self, run: int, device: DeviceInfo, unix_s: float) -> None:
        if self.batch.end_sample:
            self._require_same_story(device, unix_s)
        self._flush(0)
        self._readings.clear()
        self._splitter = Splitter.starting_at(0, device.stream, len(device.electrodes))
        self._checkpoint = replace(self._checkpoint, run=run, device=device)
        self.batch.simulated |= device.simulated
        self._place_run(unix_s)

    def _require_same_story(self, device: DeviceInfo, unix_s: float) -> None:
        away_days = (unix_s - self._checkpoint.zero_unix_s - self.batch.end_sample / EEG_RATE_HZ) / 86_400
        if away_days > LONGEST_BREAK_DAYS:
            raise CfmError(
                f"The study ended {away_days:.0f} days ago by this computer's clock; "
                f"after more than {LONGEST_BREAK_DAYS}, start a new one."
            )
        if device.simulated and not self.batch.simulated:
            raise CfmError("A simulated headbox cannot continue a real study.")

    def _place_run(self, unix_s: float) -> None:
        if self.batch.end_sample:
            # At least one sample is left out, so that filters restart at the new electrode offsets.
            by_clock = round((unix_s - self._checkpoint.zero_unix_s) * EEG_RATE_HZ)
            origin = max(by_clock, self.batch.end_sample + 1)
        else:
            origin, self.batch.start = 0, datetime.fromtimestamp(unix_s).astimezone()
        self._checkpoint = replace(self._checkpoint, origin_sample=origin, zero_unix_s=unix_s - origin / EEG_RATE_HZ)

    def _add_samples(self, samples: Samples, unix_s: float) -> None:
        end = self._within_limit(samples.end)
        self._store(self._splitter.push(samples.counts[:, : end - samples.first]))
        for kind, on in (
            (IntervalKind.CALIBRATION, samples.calibrating),
            (IntervalKind.BUTTON, samples.button_down),
            (IntervalKind.IMPEDANCE_TEST, samples.testing),
        ):
            if on:
                self._add_interval(kind, self._study_sample(samples.first), self._study_sample(end))
        # Samples can arrive late but never early, so the earliest estimate is the best.
        drift_s = _CLOCK_DRIFT * (end - samples.first) / self._checkpoint.device.stream.rate_hz
        zero_unix_s = min(unix_s - self._study_sample(end) / EEG_RATE_HZ, self._checkpoint.zero_unix_s + drift_s)
        self._checkpoint = replace(self._checkpoint, zero_unix_s=zero_unix_s)

    def _add_gap(self, first: int, end: int) -> None:
        self._flush(end)
        self._bridge_to(self._study_sample(first))
        self._add_interval(IntervalKind.GAP, self._study_sample(first), self._study_sample(end))
        self.batch.end_sample = self._study_sample(end)

    def _flush(self, next_run_sample: int) -> None:
        self._store(self._splitter.restart(next_run_sample))

    def _store(self, split: Split) -> None:
        origin = self._checkpoint.origin_sample
        if split.eeg_uv.size:
            self._bridge_to(origin + split.first_sample)
            append_block(self.batch.eeg_uv, origin + split.first_sample, split.eeg_uv, LONGEST_BLOCK_SAMPLES)
            self.batch.end_sample += split.eeg_uv.shape[1]
        if split.impedance_kohm.size:
            # A reading that was taken on request joins the next whole second.
            for second in [each for each in self._readings if each <= split.first_second]:
                electrode, kohm = self._readings.pop(second)
                split.impedance_kohm[electrode, 0] = kohm
            first_second = round(origin / EEG_RATE_HZ) + split.first_second
            append_block(self.batch.impedance_kohm, first_second, split.impedance_kohm, LONGEST_BLOCK_SAMPLES)

    def _bridge_to(self, sample: int) -> None:
        """The time between two runs."""
        if sample > self.batch.end_sample:
            self._add_interval(IntervalKind.ESTIMATED_GAP, self.batch.end_sample, sample)
            self.batch.end_sample = sample

    def _add_interval(self, kind: IntervalKind, first: int, end: int) -> None:
        self.batch.add_interval(Interval(kind, first, end))
