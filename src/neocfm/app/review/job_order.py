"""The order in which a session's background jobs get their turn."""

from collections.abc import Sequence

from neocfm.app.engine.annotation_job import AnnotationJob
from neocfm.app.engine.worker import Job, Worker
from neocfm.app.trends.impedance import ImpedanceJob


class JobOrder:
    """Hands the worker its jobs: impedance, a spectrum that someone waits for, the trends, and the annotations."""

    def __init__(self, worker: Worker, impedance: ImpedanceJob, annotations: AnnotationJob) -> None:
        self._worker = worker
        self._impedance = impedance
        self._annotations = annotations
        self._trends: Sequence[Job] = ()

    @property
    def paused(self) -> bool:
        return self._worker.paused

    @property
    def progress(self) -> float:
        return self._worker.progress

    def run_trends(self, trends: Sequence[Job]) -> None:
        """Replaces the trends. That drops the spectrum, and ends a pause."""
        self._trends = trends
        self._worker.paused = False
        self._worker.run_jobs([self._impedance, *trends, self._annotations])

    def run_spectrum(self, spectrum: Job) -> None:
        """Replaces any spectrum that was asked for before."""
        self._worker.run_jobs([self._impedance, spectrum, *self._trends, self._annotations])
