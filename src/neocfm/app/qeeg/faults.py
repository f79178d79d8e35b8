"""Finds the electrodes that a quantitative analysis must leave out, and the seconds that artefact spoils."""

from dataclasses import dataclass

import numpy as np

from neocfm.app.engine.method import compute
from neocfm.app.findings.channel_plan import chosen_plan
from neocfm.app.findings.measurements import Field, MeasurementMethod, Note, by_field, notes_of
from neocfm.app.findings.words import artefact_text
from neocfm.app.qeeg.montage import HeadMontage
from neocfm.app.qeeg.neighbours import Pair, hemisphere_of
from neocfm.app.qeeg.stretches import Span
from neocfm.app.trends.contact import ImpedanceLimits
from neocfm.dsp.arrays import Array, ceil_div
from neocfm.dsp.electrodes import Side, side_of
from neocfm.dsp.qeeg.filters import band_passed
from neocfm.dsp.states.kinds import Artefact
from neocfm.dsp.states.limits import StateLimits
from neocfm.dsp.steps import STEP_S
from neocfm.text import tr

# Muscle and heartbeat lift a trend, but do not show that an electrode has failed.
_OF_BAD_CONTACT = (Artefact.MAINS, Artefact.MOVEMENT, Artefact.HIGH_IMPEDANCE, Artefact.CLIPPING, Artefact.LEAD_OFF)
_FAILING_SHARE = 0.2
# All amplitudes here are RMS, from 0.5 to 40 Hz.
_NOTHING_UV = 0.02
_FLAT_UV = 0.5
_FLAT_SHARE = 0.1
# The trend's own limit for a dead or bridged lead.
_LONE_FLAT_PAIR_UV = 0.15
_FEWEST_TO_COMPARE = 3
_LOOSE_FROM_UV = 50.0
_LOOSE_OVER_NEIGHBOURS = 4.0


@dataclass(frozen=True)
class Faults:
    """`left_out` gives each bad electrode's reason, and `spoilt` is true for each second with artefact on the others.

    `reference` is a flat electrode on the midline. It has no figures of its own, but its pairs are sound.
    """

    left_out: dict[str, str]
    reference: str | None
    spoilt: Array
    # If no electrode is sound, none is left out, all is spoilt, and this says why.
    everywhere: str = ""


def find_faults(montage: HeadMontage, stretches: list[Span], limits: tuple[StateLimits, ImpedanceLimits]) -> Faults:
    seconds = np.concatenate([np.arange(*span) for span in stretches])
    artefacts = _artefacts_by_electrode(montage, stretches, limits)
    # What spoils most of the head at once is no one electrode's fault.
    local = (artefacts > 0).mean(axis=0) <= 0.5
    failing = _failing(montage.electrodes, artefacts[:, local])
    kept = [name not in failing for name in montage.electrodes]
    spoilt = np.zeros(stretches[-1][1], bool)
    spoilt[seconds] = artefacts[kept].any(axis=0)

    electrodes_uv = _sizes_uv([montage.read_uv(*span) for span in stretches])
    flat = _flat_electrodes(dict(zip(montage.electrodes, electrodes_uv, strict=True)))
    reference = _reference_among(flat)
    left_out = {name: tr("flat, as a dead lead or the reference is") for name in flat if name != reference}
    left_out = failing | left_out

    sizes_uv = _sizes_uv([montage.read_pairs_uv(*span) for span in stretches])
    pairs_uv = dict(zip(montage.pairs, sizes_uv, strict=True))
    bridged = _bridged(_without(pairs_uv, left_out))
    if len(bridged) > len(montage.electrodes) / 2:
        return Faults({}, None, np.ones_like(spoilt), tr("most electrodes carry the same signal"))
    left_out |= bridged
    left_out |= _loose(_without(pairs_uv, left_out))
    if set(montage.electrodes) <= {*left_out, reference}:
        return Faults({}, None, np.ones_like(spoilt), "; ".join(dict.fromkeys(left_out.values())) or tr("flat"))
    return Faults({name: left_out[name] for name in montage.electrodes if name in left_out}, reference, spoilt)


def _artefacts_by_electrode(
    montage: HeadMontage, stretches: list[Span], limits: tuple[StateLimits, ImpedanceLimits]
) -> Array:
    """Shape (electrodes, pooled seconds). An electrode has an artefact when all of its pairs have one."""
    channels = list(montage.pairs.values()) or montage.channels
    method = MeasurementMethod(montage.recording, chosen_plan(channels), *limits)
    by_second = np.hstack([_artefacts_by_second(method, span) for span in stretches])
    artefacts = np.zeros((len(montage.electrodes), by_second.shape[1]), int)
    for row, name in zip(artefacts, montage.electrodes, strict=True):
        if own := [index for index, channel in enumerate(channels) if name in channel.electrodes]:
            row[:] = by_second[own].min(axis=0)
    return artefacts


def _artefacts_by_second(method: MeasurementMethod, span: Span) -> Array:
    first_s, end_s = span
    step_count = method.complete_before(method.recording.timeline().end_sample)
    steps = (first_s // STEP_S, min(ceil_div(end_s, STEP_S), step_count))
    measured = by_field(compute(method, span=steps))
    # Hum that hides no state still shows a poor contact.
    found = np.fmax(measured[Field.ARTEFACT], (notes_of(measured) & Note.MAINS > 0) * int(Artefact.MAINS))
    kinds = np.where(np.isin(found, _OF_BAD_CONTACT), found, 0).astype(int)
    # A recording's odd last second has no step.
    by_second = np.pad(kinds.repeat(STEP_S, axis=1), ((0, 0), (0, STEP_S)))
    return by_second[:, first_s % STEP_S :][:, : end_s - first_s]


def _failing(electrodes: tuple[str, ...], artefacts: Array) -> dict[str, str]:
    failing = {}
    for name, kinds in zip(electrodes, artefacts, strict=True):
        if kinds.any() and np.mean(kinds > 0) >= _FAILING_SHARE:
            commonest = np.bincount(kinds[kinds > 0]).argmax()
            failing[name] = artefact_text(Artefact(int(commonest)))
    return failing


def _sizes_uv(stretches_uv: list[Array]) -> list[float]:
    if not len(stretches_uv[0]):
        return []
    sizes_uv: list[float] = np.hstack(list(map(band_passed, stretches_uv))).std(axis=1).tolist()
    return sizes_uv


def _without(pairs_uv: dict[Pair, float], left_out: dict[str, str]) -> dict[Pair, float]:
    return {pair: size_uv for pair, size_uv in pairs_uv.items() if left_out.keys().isdisjoint(pair)}


def _is_flat(size_uv: float, peers_uv: list[float]) -> bool:
    return size_uv < max(min(_FLAT_SHARE * float(np.median(peers_uv)), _FLAT_UV), _NOTHING_UV)


def _flat_electrodes(sizes_uv: dict[str, float]) -> list[str]:
    """Each is compared with its own side, so that a suppressed hemisphere is not taken for dead leads."""
    flat = []
    for name, size_uv in sizes_uv.items():
        side = side_of(name)
        peers_uv = [each for other, each in sizes_uv.items() if side in (Side.NEITHER, side_of(other))]
        # An amplifier's noise on the reference can be more than a tenth of a flat EEG.
        least_on_midline = side is Side.NEITHER and size_uv < _FLAT_UV and size_uv < np.median(peers_uv) / 3
        if least_on_midline or _is_flat(size_uv, peers_uv):
            flat.append(name)
    return flat


def _reference_among(flat: list[str]) -> str | None:
    midline = [name for name in flat if side_of(name) is Side.NEITHER]
    if "Cz" in midline:
        return "Cz"
    return midline[0] if len(midline) == 1 else None


def _bridged(pairs_uv: dict[Pair, float]) -> dict[str, str]:
    bridged = {}
    for pair, size_uv in pairs_uv.items():
        peers_uv = [each for other, each in pairs_uv.items() if side_of(*other) is side_of(*pair)]
        # Next to the midline, a suppressed hemisphere's pairs are of its own size, or larger.
        within_uv = [each for other, each in pairs_uv.items() if hemisphere_of(other) is side_of(*pair)]
        alone_and_flat = len(peers_uv) < _FEWEST_TO_COMPARE and size_uv < _LONE_FLAT_PAIR_UV
        if alone_and_flat or _is_flat(size_uv, within_uv or peers_uv):
            for name, other in (pair, pair[::-1]):
                bridged[name] = tr("bridged with {other}", other=other)
    return bridged


def _loose(pairs_uv: dict[Pair, float]) -> dict[str, str]:
    """A brain's large waves spread to the neighbours, and a loose electrode's do not."""
    loose = {}
    for name in {name for pair in pairs_uv for name in pair}:
        own = [pair for pair in pairs_uv if name in pair]
        neighbours = {other for pair in own for other in pair}
        beside_uv = [each for pair, each in pairs_uv.items() if name not in pair and neighbours.intersection(pair)]
        least_uv = min(pairs_uv[pair] for pair in own)
        if beside_uv and least_uv > max(_LOOSE_FROM_UV, _LOOSE_OVER_NEIGHBOURS * float(np.median(beside_uv))):
            loose[name] = tr("large waves that no neighbour shares, as when loose")
    return loose
