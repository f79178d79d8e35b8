"""The scenarios by name."""

from typing import NamedTuple

from neocfm.device.simulation.scenarios import patterns, stories
from neocfm.device.simulation.scenarios.chance import Chance
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.scenario import Scenario
from neocfm.device.simulation.scenarios.seizures import Seizure
from neocfm.dsp.electrodes import BEDSIDE
from neocfm.errors import CfmError

__all__ = ["SCENARIOS", "Scenario", "Seizure", "make_scenario"]


class Entry(NamedTuple):
    description: str
    tell: stories.Teller


SCENARIOS: dict[str, Entry] = {
    "term": Entry("A healthy term baby with sleep-wake cycling.", stories.term),
    "preterm": Entry("The discontinuous EEG of a baby of about 28 weeks.", stories.preterm),
    "burst-suppression": Entry("Bursts on a flat floor.", stories.steady(patterns.BURST_SUPPRESSION)),
    "low-voltage": Entry("Continuous activity under 10 µV.", stories.steady(patterns.LOW_VOLTAGE)),
    "flat": Entry("An inactive EEG.", stories.steady(patterns.FLAT)),
    "seizures": Entry("Repeated seizures on a moderately abnormal background.", stories.seizures),
    "one-sided": Entry("An injured right hemisphere beside a healthy left one.", stories.one_sided),
    "loose-electrode": Entry("One electrode dries, comes off and is fixed.", stories.loose_electrode),
    "heartbeat": Entry("The ECG lifts the lower margin of an inactive brain.", stories.heartbeat),
    "ventilator": Entry("High-frequency ventilation hides burst-suppression.", stories.ventilator),
    "patting": Entry("A healthy baby is patted, which looks like seizures.", stories.patting),
    "mains": Entry("A healthy baby with 50 Hz interference.", stories.mains),
    "demo": Entry("A term baby whose right side worsens and starts to seize.", stories.demo),
}


def make_scenario(name: str, seed: int = 0, electrodes: tuple[str, ...] = BEDSIDE) -> Scenario:
    if name not in SCENARIOS:
        raise CfmError(f"There is no scenario {name!r}; choose from {', '.join(SCENARIOS)}.")
    chance, head = Chance(f"{name}/{seed}"), Head(electrodes)
    return Scenario(chance, head, SCENARIOS[name].tell(chance.of("story"), head))
