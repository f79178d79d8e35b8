"""The kinds of file that the start screen offers to open."""

from neocfm.app.recordings.file_names import OWN_SUFFIXES, STREAM_SUFFIXES, VENDOR_SUFFIXES
from neocfm.text import tr

_VENDOR_SUFFIXES = (*VENDOR_SUFFIXES, ".data")
_PACKED_SUFFIXES = (*STREAM_SUFFIXES, ".zip")


def recording_filter() -> str:
    kinds = {
        tr("All recordings"): (*OWN_SUFFIXES, *_VENDOR_SUFFIXES, *_PACKED_SUFFIXES),
        tr("Studies, EDF and BDF"): OWN_SUFFIXES,
        tr("Nihon Kohden, Persyst, BrainVision, EEGLAB, FIF, GDF and others"): _VENDOR_SUFFIXES,
        tr("Packed recordings"): _PACKED_SUFFIXES,
    }
    filters = [f"{title} ({_patterns(suffixes)})" for title, suffixes in kinds.items()]
    return ";;".join([*filters, tr("All files") + " (*)"])


def _patterns(suffixes: tuple[str, ...]) -> str:
    return " ".join(f"*{suffix} *{suffix.upper()}" for suffix in suffixes)
