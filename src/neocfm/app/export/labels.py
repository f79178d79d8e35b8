"""The labels of an export. They fit the header, differ from one another, and read back as the same leads."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, count

from neocfm.app.export.anonymous_text import is_impersonal
from neocfm.app.export.identification import ascii_text
from neocfm.app.recordings.edf.conventions import IMPEDANCE_PREFIX
from neocfm.app.recordings.edf.units import microvolts_per_unit
from neocfm.app.recordings.labels import REFERENCE, Lead, parse_lead, parse_leads
from neocfm.app.recordings.other_signals import OtherSignal, SignalKind
from neocfm.app.recordings.recording import Signal
from neocfm.dsp.electrodes import Side, electrode_name

_WIDTH = 16
# No reader takes a label with one of these for EEG.
_NOT_EEG_WORD = "EXG"
_KIND_WORDS = {SignalKind.ECG: "ECG", SignalKind.RESPIRATION: "Resp"}


class ExportLabels:
    """Gives out labels. `changed` has the old and the new label of each signal that lost its name."""

    def __init__(self, anonymise: bool) -> None:
        self._anonymise = anonymise
        self._taken: set[Lead | str] = set()
        self.changed: list[tuple[str, str]] = []
        # From the name of a channel in the recording to its name in the export, where they differ.
        self.channel_names: dict[str, str] = {}

    def for_eeg(self, signals: Sequence[Signal]) -> list[str]:
        leads = self._with_short_references([signal.lead for signal in signals if signal.lead])
        usual = [_usual_label(lead) for lead in leads]
        own = [signal.label for signal in signals]
        # Numbered sockets are known as such only beside one another, and `EEG C3` would claim the site.
        has_sockets = any(not lead.placed and electrode_name(lead.active) for lead in leads)
        for labels in (own, usual) if has_sockets else (usual, own):
            distinct = len({label.lower() for label in labels}) == len(labels)
            if distinct and all(map(self._is_free, labels)) and parse_leads(labels) == leads:
                self._taken.update(map(_meaning, labels))
                return labels
        return [self._for_lead(signal, lead) for signal, lead in zip(signals, leads, strict=True)]

    def for_other(self, signal: OtherSignal) -> str:
        own = ascii_text(signal.label, _WIDTH).strip()
        if _may_pass_for_eeg(own, signal.unit):
            own = f"{_NOT_EEG_WORD} {own}"[:_WIDTH].strip()
        label = self._take([own], f"{_KIND_WORDS.get(signal.kind, _NOT_EEG_WORD)} ", signal.index + 1)
        if label != signal.label:
            self.changed.append((signal.label, label))
        return label

    def for_impedance(self, electrode: str) -> str:
        own = [f"{IMPEDANCE_PREFIX}{electrode}"] if is_impersonal(electrode) or not self._anonymise else []
        label = next(filter(self._fits, own), "") or self._take([], IMPEDANCE_PREFIX)
        self._taken.add(_meaning(label))
        return label

    def _with_short_references(self, leads: list[Lead]) -> list[Lead]:
        """References that are no electrodes must stay apart, or channels could be formed across them."""
        unnamed = dict.fromkeys(lead.reference for lead in leads if lead.placed and not electrode_name(lead.reference))
        if len(unnamed) == 1:
            return [replace(lead, reference=REFERENCE) if lead.reference in unnamed else lead for lead in leads]
        numbered = (f"REF{number}" for number in count(1) if f"REF{number}" not in unnamed)
        short = {name: next(numbered) for name in unnamed if not self._is_free(f"EEG FC10-{name}")}
        return [replace(lead, reference=short.get(lead.reference, lead.reference)) for lead in leads]

    def _for_lead(self, signal: Signal, lead: Lead) -> str:
        faithful = [label for label in (_usual_label(lead), signal.label, lead.name) if parse_lead(label) == lead]
        stem = {Side.LEFT: "EEG Left ", Side.RIGHT: "EEG Right "}.get(lead.side, "EEG ch")
        label = self._take([*faithful, *_without_accents(lead)], stem)
        written = parse_lead(label)
        if written and written.name != lead.name:
            self.changed.append((signal.label, label))
            self.channel_names[lead.name] = written.name
        return label

    def _take(self, wanted: Iterable[str], stem: str = "", first_number: int = 0) -> str:
        """The first label that can be used, or else `stem` with a number."""
        numbered = (f"{stem}{number}" for number in count(first_number or len(self._taken) + 1))
        label = next(chain(filter(self._is_free, wanted), filter(self._fits, numbered)))
        self._taken.add(_meaning(label))
        return label

    def _is_free(self, label: str) -> bool:
        return self._fits(label) and (not self._anonymise or is_impersonal(label))

    def _fits(self, label: str) -> bool:
        return bool(label) and label == ascii_text(label, _WIDTH) and _meaning(label) not in self._taken


def _meaning(label: str) -> Lead | str:
    """`Tyl` and `EEG Tyl` are one and the same to a reader."""
    return parse_lead(label) or label.lower()


def _usual_label(lead: Lead) -> str:
    return f"EEG {lead.active}" if lead.reference == REFERENCE else f"EEG {lead.active}-{lead.reference}"


def _without_accents(lead: Lead) -> list[str]:
    """Nothing if the label would then name an electrode, or lose letters."""
    label = ascii_text(_usual_label(lead), 2 * _WIDTH)
    plain = parse_lead(label)
    return [label] if plain and not plain.placed and "?" not in label else []


def _may_pass_for_eeg(label: str, unit: str) -> bool:
    lead = parse_lead(label)
    return bool(lead and (lead.placed or "EEG" in label.upper() or not unit or microvolts_per_unit(unit)))
