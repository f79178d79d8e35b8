"""The plain words for states, artefacts and sleep-wake cycling."""

from neocfm.dsp.removal.model import Removed
from neocfm.dsp.states.cycling import Cycling, CyclingResult
from neocfm.dsp.states.kinds import Artefact, Pattern, State
from neocfm.text import tr


def state_text(state: State) -> str:
    return {
        State.UNKNOWN: tr("Not assessed"),
        State.ARTEFACT: tr("Artefact"),
        State.NORMAL: tr("Normal"),
        State.DISCONTINUOUS: tr("Discontinuous"),
        State.DEPRESSION: tr("Low or flat"),
        State.BURST_SUPPRESSION: tr("Burst-suppression"),
        State.SEIZURE: tr("Seizure"),
    }[state]


def pattern_text(pattern: Pattern) -> str:
    return {
        Pattern.NONE: tr("Not assessed"),
        Pattern.CNV: tr("Normal"),
        Pattern.DNV: tr("Discontinuous"),
        Pattern.BS: tr("Burst-suppression"),
        Pattern.CLV: tr("Low voltage"),
        Pattern.FT: tr("Flat"),
    }[pattern]


def very_high_text() -> str:
    return tr("Very high")


def pattern_label(pattern: Pattern) -> str:
    """The clinicians' name in full."""
    names = {
        Pattern.CNV: tr("continuous normal voltage"),
        Pattern.DNV: tr("discontinuous normal voltage"),
        Pattern.BS: tr("burst-suppression"),
        Pattern.CLV: tr("continuous low voltage"),
        Pattern.FT: tr("flat trace"),
    }
    return f"{pattern.name}: {names[pattern]}"


def artefact_text(kind: Artefact) -> str:
    return {
        Artefact.NONE: "",
        Artefact.HEARTBEAT: tr("heartbeat lifts the trace"),
        Artefact.VENTILATOR: tr("ventilator lifts the trace"),
        Artefact.MAINS: tr("mains hum"),
        Artefact.MUSCLE: tr("muscle"),
        Artefact.MOVEMENT: tr("movement"),
        Artefact.CARE: tr("care in progress"),
        Artefact.MARKED: tr("marked as artefact"),
        Artefact.HIGH_IMPEDANCE: tr("high impedance"),
        Artefact.CLIPPING: tr("signal out of range"),
        Artefact.FLAT_LEAD: tr("dead or bridged lead"),
        Artefact.LEAD_OFF: tr("electrode off"),
    }[kind]


def removed_names(removed: Removed) -> str:
    """Such as "heartbeat and ventilator"."""
    names = {Removed.HEARTBEAT: tr("heartbeat"), Removed.VENTILATOR: tr("ventilator")}
    return tr(" and ").join(names[kind] for kind in removed)


def cycling_text(cycling: CyclingResult) -> str:
    if cycling.period_min:
        grade = tr("developed") if cycling.grade is Cycling.DEVELOPED else tr("immature")
        return tr("{grade}, about {minutes:.0f} min", grade=grade, minutes=cycling.period_min)
    return tr("none") if cycling.grade is Cycling.NONE else tr("not assessed (needs 2 h)")
