"""Writes EDF and BDF files byte by byte, with any oddity that a test asks for."""

import numpy as np

_WIDTHS = {
    **{"label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8},
    **{"digital_min": 8, "digital_max": 8, "prefilter": 80, "samples": 8, "reserved": 32},
}


def _field(value, width):
    raw = value if isinstance(value, bytes) else str(value).encode()
    assert len(raw) <= width
    return raw.ljust(width)


def write_edf(path, signals, rate_hz=250, *, onsets_s=None, notes=None, bdf=False, fields=None, **header):
    """`signals` maps labels to values within ±1000, or is a list of such pairs. Records last 1 s.

    `fields` maps a label to the header fields that replace its own. `notes` maps a record to its extra bytes.
    """
    pairs = list(signals.items() if isinstance(signals, dict) else signals)
    limit, size = (2**23 - 1, 3) if bdf else (2**15 - 1, 2)
    count = len(pairs[0][1]) // rate_hz
    specs, columns = [], []
    for label, values in pairs:
        spec = {"label": label, "unit": "uV", "physical_min": -1000, "physical_max": 1000}
        spec |= {"digital_min": -limit, "digital_max": limit, "samples": len(values) // count}
        specs.append(spec | (fields or {}).get(label, {}))
        digital = np.rint(np.asarray(values) / 1000 * limit).astype("<i4")
        columns.append(digital.view(np.uint8).reshape(-1, 4)[:, :size].reshape(count, -1))
    plus = onsets_s is not None or notes is not None
    if plus:
        label = "BDF Annotations" if bdf else "EDF Annotations"
        specs.append({"label": label, "physical_min": -1, "physical_max": 1, "samples": 240 // size})
        specs[-1] |= {"digital_min": -limit - 1, "digital_max": limit}
        stamps = [f"+{onset}\x14\x14\0".encode() for onset in (range(count) if onsets_s is None else onsets_s)]
        lists = [(stamp + (notes or {}).get(index, b"")).ljust(240, b"\0") for index, stamp in enumerate(stamps)]
        columns.append(np.frombuffer(b"".join(lists), np.uint8).reshape(count, -1))
    kind = ("BDF+" if bdf else "EDF+") + ("C" if onsets_s is None else "D") if plus else ""
    fixed = {"version": (b"\xffBIOSEMI" if bdf else "0", 8), "patient": ("X X X X", 80)}
    fixed |= {"recording": ("Startdate 02-MAR-2024 X X X", 80), "date": ("02.03.24", 8), "time": ("22.10.05", 8)}
    fixed |= {"header_bytes": (256 * (len(specs) + 1), 8), "kind": (kind, 44), "count": (count, 8)}
    fixed |= {"record_s": (1, 8), "signal_count": (len(specs), 4)}
    raw = b"".join(_field(header.get(name, value), width) for name, (value, width) in fixed.items())
    raw += b"".join(_field(spec.get(name, ""), width) for name, width in _WIDTHS.items() for spec in specs)
    path.write_bytes(raw + np.hstack(columns).tobytes())
    return path


def sines(labels, duration_s=20, rate_hz=250):
    """10 Hz, with peaks of 10, 20, 40... µV."""
    wave = np.sin(2 * np.pi * 10 * np.arange(duration_s * rate_hz) / rate_hz)
    return {label: 10 * 2 ** (index % 6) * wave for index, label in enumerate(labels)}


BEDSIDE_LABELS = ["EEG C3-Ref", "EEG C4-Ref", "EEG P3-Ref", "EEG P4-Ref"]
