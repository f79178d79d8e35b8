"""What happens in each scenario, and when."""

from collections.abc import Callable

from neocfm.device.simulation.scenarios import artefacts, patterns
from neocfm.device.simulation.scenarios.background import delta_brushes
from neocfm.device.simulation.scenarios.chance import Chance, ramp
from neocfm.device.simulation.scenarios.contacts import DryingElectrode
from neocfm.device.simulation.scenarios.head import Head
from neocfm.device.simulation.scenarios.patterns import Pattern, PatternActivity, blend, sleep_wake_cycling
from neocfm.device.simulation.scenarios.scenario import Story
from neocfm.device.simulation.scenarios.schedule import Schedule
from neocfm.device.simulation.scenarios.seizures import Seizures
from neocfm.dsp.arrays import Array

Teller = Callable[[Chance, Head], Story]


def steady(pattern: Pattern) -> Teller:
    return lambda chance, head: Story(PatternActivity(chance, pattern))


def term(chance: Chance, head: Head) -> Story:
    return Story(sleep_wake_cycling(chance))


def preterm(chance: Chance, head: Head) -> Story:
    activity = PatternActivity(chance, patterns.PRETERM)
    return Story(activity, (delta_brushes(chance.of("brushes"), head, activity.bursts),))


def seizures(chance: Chance, head: Head) -> Story:
    first_s = chance.of("first").generator().uniform(60, 120)
    schedule = Schedule(chance.of("seizures"), first_s, every_s=900, jitter_s=170, length_limits_s=(60, 300))
    activity = PatternActivity(chance, patterns.MODERATELY_ABNORMAL)
    return Story(activity, seizures=Seizures(head, schedule, ("P3", "P4", "C3", "P4", "P3", "C4", "P3")))


def one_sided(chance: Chance, head: Head) -> Story:
    injured = PatternActivity(chance.of("injured"), patterns.INJURED)
    return Story(blend(sleep_wake_cycling(chance), injured, lambda times_s: head.rightness))


def loose_electrode(chance: Chance, head: Head) -> Story:
    schedule = Schedule(chance.of("drying"), 60, every_s=1200, jitter_s=60, length_limits_s=(780, 900))
    return Story(sleep_wake_cycling(chance), drying=DryingElectrode(head, schedule, off_s=90))


def heartbeat(chance: Chance, head: Head) -> Story:
    return Story(PatternActivity(chance, patterns.FLAT), (artefacts.heartbeat(chance.of("heart"), head),))


def ventilator(chance: Chance, head: Head) -> Story:
    activity = PatternActivity(chance, patterns.BURST_SUPPRESSION)
    return Story(activity, (artefacts.ventilator(chance.of("ventilator"), head),))


def patting(chance: Chance, head: Head) -> Story:
    schedule = Schedule(chance.of("patting"), 90, every_s=840, jitter_s=220, length_limits_s=(60, 200))
    return Story(sleep_wake_cycling(chance), (artefacts.patting(head, schedule),))


def mains(chance: Chance, head: Head) -> Story:
    return Story(sleep_wake_cycling(chance), (artefacts.mains(chance.of("mains"), head),))


def demo(chance: Chance, head: Head) -> Story:
    """The first three hours are meant as history, so a seizure starts two minutes after them."""

    def injury(times_s: Array) -> Array:
        severity = 0.93 + 0.07 * chance.of("severity").wander(times_s, 2400)
        share: Array = head.rightness * severity * ramp(times_s, 50 * 60, 100 * 60)
        return share

    injured = PatternActivity(chance.of("injured"), patterns.INJURED)
    attacks = Schedule(
        chance.of("seizures"),
        182 * 60,
        every_s=1000,
        jitter_s=170,
        length_limits_s=(150, 300),
        earlier_count=5,
    )
    pats = Schedule(chance.of("patting"), 71 * 60, every_s=135 * 60, jitter_s=300, length_limits_s=(130, 170))
    drying = Schedule(chance.of("drying"), 44 * 60, every_s=205 * 60, jitter_s=300, length_limits_s=(900, 1020))
    return Story(
        blend(sleep_wake_cycling(chance), injured, injury),
        (artefacts.patting(head, pats),),
        Seizures(head, attacks, ("P4", "C4")),
        DryingElectrode(head, drying, off_s=0),
    )
