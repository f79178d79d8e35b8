"""Long recordings for the benchmarks: four hours of the demo baby, over and over. They are kept between runs."""

import os
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from pyedflib import FILETYPE_EDF, highlevel
from scipy.signal import resample_poly

from neocfm.device.simulation.scenarios.catalogue import make_scenario
from neocfm.dsp.electrodes import TEN_TWENTY
from tests.support.headbox import make_study

FOLDER = Path(tempfile.gettempdir()) / "neocfm-benchmarks"
FOLDER.mkdir(exist_ok=True)
os.environ["NEOCFM_HOME"] = str(FOLDER / "home")
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
LOOP_S = 4 * 3600
# The bytes of an EDF header that count its records, which are of one second here.
RECORD_COUNT = slice(236, 244)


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
    """Two bipolar channels at 250 Hz."""
    path = FOLDER / f"{hours}h.edf"
    if not path.exists():
        c3, c4, p3, p4 = LoopedBaby().eeg_uv(0, min(hours * 3600, LOOP_S) * 250)
        write_looped(path, {"C3-P3": c3 - p3, "C4-P4": c4 - p4}, 250, hours)
    return path


def full_head_file(hours: int) -> Path:
    """The 19 electrodes of the 10-20 system at 256 Hz, as clinical EEG has them. Its loop is the baby's first hour."""
    path = FOLDER / f"{hours}h-full-head.edf"
    if not path.exists():
        scenario = make_scenario("demo", electrodes=TEN_TWENTY)
        eeg_uv = np.hstack([scenario.eeg_uv(at, at + 150_000) for at in range(0, 3600 * 250, 150_000)])
        eeg_uv -= eeg_uv.mean(axis=1, keepdims=True)
        write_looped(path, dict(zip(TEN_TWENTY, resample_poly(eeg_uv, 256, 250, axis=1), strict=True)), 256, hours)
    return path


def write_looped(path: Path, signals_uv: dict[str, np.ndarray], rate_hz: int, hours: int) -> None:
    draft = path.with_suffix(".part")
    headers = highlevel.make_signal_headers(
        list(signals_uv), sample_frequency=rate_hz, physical_min=-2000, physical_max=2000
    )
    highlevel.write_edf(str(draft), np.clip(list(signals_uv.values()), -1999, 1999), headers, file_type=FILETYPE_EDF)
    raw = draft.read_bytes()
    header_bytes = 256 * (len(signals_uv) + 1)
    loop_s = int(raw[RECORD_COUNT])
    header = bytearray(raw[:header_bytes])
    header[RECORD_COUNT] = f"{hours * 3600:<8}".encode()
    with draft.open("wb") as file:
        file.write(header)
        file.writelines([raw[header_bytes:]] * (hours * 3600 // loop_s))
    draft.replace(path)


def study(hours: int) -> Path:
    path = FOLDER / f"{hours}h.cfm"
    return path if path.exists() else make_study(path.with_suffix(".part"), hours * 3600, LoopedBaby()).replace(path)
