"""The plain words for states, artefacts and sleep-wake cycling."""

from neocfm.dsp.states.cycling import Cycling, CyclingResult
from neocfm.dsp.states.kinds import Artefact, State
from neocfm.text import tr


def state_text(state: State) -> str:
    return {
        State.UNKNOWN: tr("Not enough signal yet"),
        State.ARTEFACT: tr("Artefact"),
        State.NORMAL: tr("Normal"),
        State.DISCONTINUOUS: tr("Discontinuous"),
        State.DEPRESSION: tr("Low or flat"),
        State.BURST_SUPPRESSION: tr("Burst-suppression"),
        State.SEIZURE: tr("Seizure"),
    }[state]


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


def cycling_text(cycling: CyclingResult) -> str:
    if cycling.period_min:
        grade = tr("developed") if cycling.grade is Cycling.DEVELOPED else tr("immature")
        return tr("{grade}, about {minutes:.0f} min", grade=grade, minutes=cycling.period_min)
    return tr("none") if cycling.grade is Cycling.NONE else tr("unknown (needs 2 h)")
