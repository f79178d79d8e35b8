"""Long recordings for the benchmarks: four hours of the demo baby, over and over. They are kept between runs."""

import os
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from pyedflib import FILETYPE_EDF, highlevel

from neocfm.device.simulation.scenarios.catalogue import make_scenario
from tests.support.headbox import make_study

FOLDER = Path(tempfile.gettempdir()) / "neocfm-benchmarks"
FOLDER.mkdir(exist_ok=True)
os.environ["NEOCFM_HOME"] = str(FOLDER / "home")
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
LOOP_S = 4 * 3600


@cache
class LoopedBaby:
    def __init__(self) -> None:
        self._scenario = make_scenario("demo")
        self.electrodes = self._scenario.electrodes
        self._uv = np.hstack([self._scenario.eeg_uv(at, at + 150_000) for at in range(0, LOOP_S * 250, 150_000)])

    def eeg_uv(self, first: int, end: int) -> np.ndarray:
        return self._uv.take(np.arange(first, end), axis=1, mode="wrap")

    def impedance_kohm(self, times_s: np.ndarray) -> np.ndarray:
        return self._scenario.impedance_kohm(times_s % LOOP_S)


def edf_file(hours: int) -> Path:
    path = FOLDER / f"{hours}h.edf"
    if path.exists():
        return path
    seconds, draft = min(hours * 3600, LOOP_S), path.with_suffix(".part")
    c3, c4, p3, p4 = LoopedBaby().eeg_uv(0, seconds * 250)
    headers = highlevel.make_signal_headers(
        ["C3-P3", "C4-P4"], sample_frequency=250, physical_min=-2000, physical_max=2000
    )
    highlevel.write_edf(str(draft), np.clip([c3 - p3, c4 - p4], -1999, 1999), headers, file_type=FILETYPE_EDF)
    raw = draft.read_bytes()
    with draft.open("wb") as file:
        file.write(raw[:236] + f"{hours * 3600:<8}".encode() + raw[244:768])
        file.writelines([raw[768:]] * (hours * 3600 // seconds))
    return draft.replace(path)


def study(hours: int) -> Path:
    path = FOLDER / f"{hours}h.cfm"
    return path if path.exists() else make_study(path.with_suffix(".part"), hours * 3600, LoopedBaby()).replace(path)
