"""The simulator's scenarios on the bedside channels."""

from neocfm.device.simulation.scenarios.catalogue import SCENARIOS
from neocfm.dsp.arrays import EEG_RATE_HZ

SEIZURE_FREE = tuple(name for name in SCENARIOS if name not in ("seizures", "demo"))


def bedside_uv(scenario, start_s, end_s):
    eeg_uv = scenario.eeg_uv(round(start_s * EEG_RATE_HZ), round(end_s * EEG_RATE_HZ))
    return eeg_uv[[0, 1, 2]] - eeg_uv[[2, 3, 3]]
