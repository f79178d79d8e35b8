"""`cfm monitor` with its window, and the headbox in a process of its own: `python -m benchmarks.live [HOURS]`.

Without an argument it measures CPU and delay at normal speed. With one, it records that many hours as fast as it can.
"""

import json
import os
import signal
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from benchmarks.material import FOLDER, LoopedBaby
from neocfm.dsp.arrays import EEG_RATE_HZ
from tests.support.commands import running, simulating
from tests.support.headbox import make_study
from tests.support.processes import child
from tests.support.waiting import wait_for

MEASURED_S = 60
SETTLE_S = 15
# Pages of the files on disk are given back every second, so the least of some seconds is what stays.
MEMORY_SAMPLES = 20
# It may name another checkout, which the monitor must then run too.
GIVEN_PATH = os.environ.get("PYTHONPATH", "").split(os.pathsep)


class Bedside:
    def __init__(self, command: Any, probe: Path) -> None:
        self._probe = probe
        self.processes = {
            "window": child(command, "window"),
            "recorder": child(command, "recorder"),
            "supervisor": psutil.Process(command.pid),
        }

    def window_says(self) -> dict[str, Any]:
        self._probe.unlink(missing_ok=True)
        self._probe.with_suffix(".wanted").touch()
        wait_for(self._probe.exists, 300)
        return json.loads(self._probe.read_text())

    def cpu_s(self) -> np.ndarray:
        return np.array([sum(process.cpu_times()[:2]) for process in self.processes.values()])

    def memory_mib(self) -> np.ndarray:
        samples = []
        for _ in range(MEMORY_SAMPLES):
            samples.append([process.memory_info().rss / 2**20 for process in self.processes.values()])
            time.sleep(0.2)
        return np.min(samples, axis=0)

    def by_process(self, values: np.ndarray) -> str:
        return ", ".join(f"{name} {value:.1f}" for name, value in zip(self.processes, values, strict=True))


@contextmanager
def bedside(*flags: object, history_h: int = 0) -> Iterator[Bedside]:
    with simulating(*flags) as port, tempfile.TemporaryDirectory(dir=FOLDER) as name:
        folder = Path(name)
        path = folder / "live.cfm"
        if history_h:
            make_study(path, 3600 * history_h, LoopedBaby(), closed=False)
        probe = folder / "probe.json"
        (folder / "sitecustomize.py").write_text(
            f"import sys\nif sys.orig_argv[-1] == 'window':\n"
            f"    from benchmarks.probe import attach\n    attach({str(probe)!r})\n"
        )
        os.environ["PYTHONPATH"] = os.pathsep.join([name, str(Path(__file__).parents[1]), *GIVEN_PATH])
        with running("monitor", "--port", port, "--study", path, "--other-headbox") as command:
            yield Bedside(command, probe)
            command.send_signal(signal.SIGINT)
            print("  " + command.communicate()[1].splitlines()[-1], flush=True)


def sample_delays_ms(pictures: list[tuple[float, float]]) -> np.ndarray:
    """For every sample, the time from its making to the end of the first picture that has it."""
    shown_s, newest_s = np.array(pictures).T
    samples_s = np.arange(newest_s[0], newest_s[-1], 1 / EEG_RATE_HZ)[1:]
    return 1000 * (shown_s[newest_s.searchsorted(samples_s - 1e-6)] - samples_s)


def at_normal_speed(electrodes: str, history_h: int = 0) -> None:
    with bedside("--electrodes", electrodes, history_h=history_h) as monitor:
        while monitor.window_says()["progress"] < 1:
            time.sleep(1)
        time.sleep(SETTLE_S)
        monitor.window_says()
        before_s = monitor.cpu_s()
        time.sleep(MEASURED_S)
        percent = 100 * (monitor.cpu_s() - before_s) / MEASURED_S
        median, most, longest = np.percentile(sample_delays_ms(monitor.window_says()["pictures"]), (50, 95, 100))
        print(
            f"{electrodes}, after {history_h} h: {percent.sum():.1f} % of a core ({monitor.by_process(percent)}); "
            f"sample to screen: median {median:.0f} ms, 95 % within {most:.0f} ms, at most {longest:.0f} ms"
        )


def accelerated(hours: float) -> None:
    with bedside("--speed", 1000, "--scenario", "seizures") as monitor:
        for hour in sorted({1, *range(12, int(hours), 12), hours}):
            while (said := monitor.window_says())["span_s"] < 3600 * hour:
                time.sleep(1)
            mib = monitor.memory_mib()
            print(
                f"After {hour:g} h, with {said['analysed_s'] / 3600:.1f} h analysed: "
                f"{mib.sum():.1f} MiB ({monitor.by_process(mib)})",
                flush=True,
            )


if __name__ == "__main__":
    if sys.argv[1:]:
        accelerated(float(sys.argv[1]))
    else:
        at_normal_speed("C3,C4,P3,P4")
        at_normal_speed("all")
        at_normal_speed("C3,C4,P3,P4", history_h=72)
