"""Builds the annotation signal of EDF+ and BDF+.

pyedflib's own annotations are cut at 40 bytes, vanish beyond one a record, and get a sub-second start wrong.
So it is given these bytes as the samples of an ordinary signal instead.
"""

from collections import deque
from collections.abc import Iterable

import numpy as np

from neocfm.app.recordings.recording import Annotation
from neocfm.dsp.arrays import Array, ceil_div


def _seconds(value: float) -> str:
    return f"{value:.7f}".rstrip("0").rstrip(".")


def storable(text: str) -> str:
    """Control characters are the format's own punctuation."""
    return "".join(" " if letter < " " else letter for letter in text).encode("utf-8", "replace").decode()


class AnnotationSignal:
    """Annotations are packed into the first records, in the order given."""

    def __init__(
        self, annotations: Iterable[Annotation], record_count: int, sub_second_s: float, sample_bytes: int
    ) -> None:
        self._sub_second_s, self._sample_bytes = sub_second_s, sample_bytes
        self._waiting = deque(map(self._encode, annotations))
        stamp_bytes = len(str(record_count)) + len("+.1234567\x14\x14\0")
        # With room for the average share and one more, filling record after record always succeeds.
        share_bytes = ceil_div(sum(map(len, self._waiting)), record_count)
        self.samples_per_record = ceil_div(
            stamp_bytes + share_bytes + max(map(len, self._waiting), default=0) + 1, sample_bytes
        )

    def samples(self, first_record: int, end_record: int) -> Array:
        raw = np.frombuffer(b"".join(map(self._record, range(first_record, end_record))), np.uint8)
        words = np.zeros((len(raw) // self._sample_bytes, 4), np.uint8)
        words[:, 4 - self._sample_bytes :] = raw.reshape(-1, self._sample_bytes)
        samples: Array = words.view("<i4")[:, 0] >> 8 * (4 - self._sample_bytes)
        return samples

    def _encode(self, annotation: Annotation) -> bytes:
        onset_s = annotation.onset_s + self._sub_second_s
        duration = f"\x15{_seconds(annotation.duration_s)}" if annotation.duration_s else ""
        sign = "-" if onset_s < 0 else "+"
        return f"{sign}{_seconds(abs(onset_s))}{duration}\x14{storable(annotation.text)}\x14\0".encode()

    def _record(self, index: int) -> bytes:
        size = self.samples_per_record * self._sample_bytes
        field = f"+{_seconds(index + self._sub_second_s)}\x14\x14\0".encode()
        while self._waiting and len(field) + len(self._waiting[0]) < size:
            field += self._waiting.popleft()
        return field.ljust(size, b"\0")
