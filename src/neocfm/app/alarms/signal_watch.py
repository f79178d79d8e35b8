"""Analyses a live recording in the background, and says what is wrong with the baby or the electrodes."""

import time

from neocfm.app.alarms.conditions import ClinicalConditions, ElectrodeConditions
from neocfm.app.alarms.kinds import AlarmKind
from neocfm.app.alarms.manager import Condition
from neocfm.app.chart.journal import Journal
from neocfm.app.engine.worker import Worker
from neocfm.app.findings.findings_job import FindingsJob
from neocfm.app.findings.measurements import MeasurementMethod
from neocfm.app.recordings.clock_time import Clock
from neocfm.app.recordings.montages import default_montage
from neocfm.app.recordings.recording import Recording
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.app.trends.impedance import ImpedanceJob
from neocfm.dsp.states.limits import StateLimits

_RETRY_S = 30.0


class SignalWatch:
    """It always judges the default montage, whatever is on screen. Seizures that ended by `since_s` are history."""

    def __init__(self, recording: Recording, journal: Journal, since_s: float) -> None:
        self._recording = recording
        self._journal = journal
        self._clinical = ClinicalConditions(since_s)
        self._electrodes = ElectrodeConditions(recording.impedance_labels)
        self._impedance = ImpedanceJob(recording)
        self._job: FindingsJob | None = None
        self._limits: tuple[StateLimits, ImpedanceLimits] | None = None
        self._started_at_s = time.monotonic()
        self._worker = Worker(recording)

    @property
    def error(self) -> str:
        return self._worker.error

    @property
    def analysed_s(self) -> float:
        return self._job.findings.end_s if self._job else 0.0

    def conditions(
        self, limits: StateLimits, impedance_limits: ImpedanceLimits, receiving: bool
    ) -> dict[AlarmKind, Condition]:
        findings = self._job_for(limits, impedance_limits).findings
        conditions = self._clinical.check(findings, Clock.of(self._recording))
        if receiving:
            kohm = self._impedance.latest_kohm(self._worker.timeline.span_s)
            conditions |= self._electrodes.check(kohm, impedance_limits)
        return conditions

    def close(self) -> None:
        self._worker.close()

    def _job_for(self, limits: StateLimits, impedance_limits: ImpedanceLimits) -> FindingsJob:
        """Made anew when the limits have changed, or some time after a failure."""
        retry = self.error and time.monotonic() - self._started_at_s > _RETRY_S
        if self._job is None or retry or (limits, impedance_limits) != self._limits:
            self._started_at_s = time.monotonic()
            self._limits = limits, impedance_limits
            self._impedance.error = ""
            channels = default_montage(self._recording).channels
            method = MeasurementMethod(self._recording, channels, limits, impedance_limits)
            self._job = FindingsJob(method, self._journal)
            self._worker.run_jobs([self._impedance, self._job])
        return self._job
