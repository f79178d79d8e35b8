"""Which signals of different parts are one and the same, and when there is EEG from all of them."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

from neocfm.app.recordings.joining.placing import Part
from neocfm.app.recordings.recording import Signal
from neocfm.app.recordings.spans import Span, intersection, total_s, union
from neocfm.dsp.arrays import EEG_RATE_HZ
from neocfm.errors import CfmError

_NEGLIGIBLE_S = 1.0


@dataclass(frozen=True)
class Piece:
    """One signal of one part."""

    part: Part
    index: int

    @property
    def signal(self) -> Signal:
        return self.part.recording.signals[self.index]


@dataclass
class Track:
    """One signal of the whole, as its pieces in order of time."""

    pieces: list[Piece] = field(default_factory=list)

    @property
    def is_uniform(self) -> bool:
        return len({(piece.signal.rate_hz, piece.signal.unit) for piece in self.pieces}) == 1

    @property
    def signal(self) -> Signal:
        """EEG whose rate or unit changes from part to part is given as it is analysed."""
        caveats = dict.fromkeys(text for piece in self.pieces for text in piece.signal.caveats)
        withheld = any(piece.signal.withheld for piece in self.pieces)
        signal = replace(self.pieces[0].signal, caveats=tuple(caveats), withheld=withheld)
        return signal if self.is_uniform else replace(signal, rate_hz=Fraction(EEG_RATE_HZ), unit="uV")

    @property
    def spans(self) -> list[Span]:
        return union(span for piece in self.pieces for span in piece.part.spans)


def find_tracks(parts: list[Part]) -> list[Track]:
    """Refuses parts that hold the same EEG for the same time."""
    alike: dict[object, list[Track]] = {}
    tracks = []
    for part in parts:
        for index, signal in enumerate(part.recording.signals):
            candidates = alike.setdefault(signal.lead or (signal.label, signal.rate_hz, signal.unit), [])
            track = next((each for each in candidates if not each.pieces[-1].part.overlap_s(part)), None)
            if track is None and candidates and signal.lead:
                raise _overlapping(candidates[0].pieces[-1].part, part, signal.lead.name)
            if track is None:
                track = Track()
                candidates.append(track)
                tracks.append(track)
            track.pieces.append(Piece(part, index))
    return tracks


def without_passing_eeg(tracks: list[Track]) -> tuple[list[Track], list[str]]:
    """A trend needs its electrodes throughout, so EEG that some sittings lack is left out, with a warning."""
    eeg = [track for track in tracks if track.signal.lead]
    sittings = _sittings([piece.part for track in eeg for piece in track.pieces])
    passing = [track for track in eeg if not all(intersection(track.spans, [each]) for each in sittings)]
    if not passing:
        return tracks, []
    names = ", ".join(track.signal.label for track in passing)
    if len(passing) == len(eeg):
        raise CfmError(
            f"The parts cannot be joined: they are of different times, and no EEG signal is in all of them ({names})."
        )
    left_out = {id(track) for track in passing}
    kept = [track for track in tracks if id(track) not in left_out]
    return kept, [f"Only some of the parts have {names}; what is not in all of them is left out."]


def shared_spans(tracks: list[Track]) -> tuple[list[Span], list[str]]:
    """When every EEG signal was recorded, and a warning if that leaves some out."""
    eeg_spans = [track.spans for track in tracks if track.signal.lead]
    if not eeg_spans:
        return union(span for track in tracks for span in track.spans), []
    shared = reduce(intersection, eeg_spans)
    if not shared:
        raise CfmError("The parts cannot be joined: there is no moment at which all of their EEG was recorded.")
    lost_s = total_s(union(span for spans in eeg_spans for span in spans)) - total_s(shared)
    if lost_s < _NEGLIGIBLE_S:
        return shared, []
    return shared, [f"For {lost_s:.0f} s only some of the parts' channels were recorded; that time counts as a gap."]


def _sittings(parts: list[Part]) -> list[Span]:
    """Parts that overlap make one sitting. Those that only touch do not."""
    sittings: list[Span] = []
    for start_s, end_s in sorted({(part.offset_s, part.end_s) for part in parts}):
        if sittings and intersection(sittings[-1:], [(start_s, end_s)]):
            sittings[-1] = (sittings[-1][0], max(sittings[-1][1], end_s))
        else:
            sittings.append((start_s, end_s))
    return sittings


def _overlapping(earlier: Part, later: Part, name: str) -> CfmError:
    return CfmError(
        f"{earlier.recording.path} and {later.recording.path} cannot be joined: they overlap, "
        f"since both hold {name} for the same {earlier.overlap_s(later):g} s."
    )
