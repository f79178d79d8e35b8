"""GDF 1 and 2.

MNE takes every unit that it does not know for volts, millivolts in GDF 1 among them. It ignores the events' own rate,
and misreads a window of a file whose signals have different rates.
"""

import struct
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from neocfm.app.recordings.bandwidth import rate_caveats
from neocfm.app.recordings.recording import Annotation
from neocfm.app.recordings.vendors.mne_access import quietly, under_names, without_those_on_notes
from neocfm.app.recordings.vendors.plain_raw import source_of_raw
from neocfm.app.recordings.vendors.source import Input, Source, Stamp, VendorError
from neocfm.app.recordings.vendors.text_files import decode

_HEADER_BYTES = 256
_UNIT_TEXTS_AT = 96
_UNIT_CODES_AT = 102
_UNIT_OF_CODE = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV", 544: "%", 2496: "Hz", 6048: "degC"}
_FIRST_WITH_CODES = 1.9
_FIRST_WITH_FLOAT_RATE = 1.94
_NEW_SEGMENT = 0x7FFE
_MOST_VALUES_IN_MEMORY = 100_000_000


def read_gdf(path: Path) -> Source:
    readable, scratch = under_names({path.with_suffix(".gdf").name: path})
    raw, warnings = quietly(lambda mne: _open(mne, readable))
    # MNE has no public way to the header that it has read.
    header = raw._raw_extras[0]
    if path.stat().st_size < _events_at(header):
        raise VendorError("it is cut short. Copy it again")
    plain = source_of_raw(raw)
    source = replace(plain, inputs=_inputs_of(path, raw, header), notes=[], scratch=scratch)
    source.warnings = without_those_on_notes(warnings)
    source.start = plain.start and _to_millisecond(plain.start)
    source.may_hold_nan = "float" in str(header["dtype_np"])
    _take_events(source, path, header)
    return source


def _open(mne: Any, path: Path) -> Any:
    raw = mne.io.read_raw_gdf(path, stim_channel=None)
    if len(set(raw._raw_extras[0]["n_samps"])) == 1:
        return raw
    if raw.n_times * len(raw.ch_names) > _MOST_VALUES_IN_MEMORY:
        raise VendorError("its signals have different rates, and it is too long to read whole. Export it as EDF")
    return mne.io.read_raw_gdf(path, stim_channel=None, preload=True)


def _inputs_of(path: Path, raw: Any, header: dict[str, Any]) -> list[Input]:
    units = _read_units(path, header["number"], len(raw.ch_names))
    inputs = []
    for label, unit, factor, length in zip(raw.ch_names, units, header["units"], header["n_samps"], strict=True):
        rate_hz = raw.info["sfreq"] * length / header["max_samp"]
        inputs.append(Input(label, unit, 1 / factor, caveats=rate_caveats(rate_hz)))
    return inputs


def _read_units(path: Path, version: float, count: int) -> list[str]:
    with path.open("rb") as file:
        fields = file.read(_HEADER_BYTES * (count + 1))[_HEADER_BYTES:]
    width = 8 if version < _FIRST_WITH_CODES else 6
    raw_texts = struct.unpack_from(f"{width}s" * count, fields, _UNIT_TEXTS_AT * count)
    texts = [decode(text.partition(b"\x00")[0]).strip() for text in raw_texts]
    if version < _FIRST_WITH_CODES:
        return texts
    codes = struct.unpack_from(f"<{count}H", fields, _UNIT_CODES_AT * count)
    return [_UNIT_OF_CODE.get(code, text) for code, text in zip(codes, texts, strict=True)]


def _take_events(source: Source, path: Path, header: dict[str, Any]) -> None:
    if not header["events"]:
        return
    _count, positions, codes, _channels, lengths = header["events"]
    rate_hz = _event_rate_hz(path, header) or source.rate_hz
    for position, code, length in zip(positions.tolist(), codes.tolist(), lengths.tolist(), strict=True):
        if code == _NEW_SEGMENT:
            source.stamps.append(Stamp(round(position / rate_hz * source.rate_hz), None))
        else:
            source.notes.append(
                Annotation(position / rate_hz, f"Event {code}", length / rate_hz if length > 1 else 0.0)
            )


def _event_rate_hz(path: Path, header: dict[str, Any]) -> float:
    """Zero where it is that of the signals."""
    with path.open("rb") as file:
        file.seek(_events_at(header))
        head = file.read(8)
    if header["number"] < _FIRST_WITH_FLOAT_RATE:
        return int.from_bytes(head[1:4], "little")
    return float(struct.unpack_from("<f", head, 4)[0])


def _events_at(header: dict[str, Any]) -> int:
    return int(header["data_offset"]) + int(header["n_records"]) * int(header["bytes_tot"])


def _to_millisecond(moment: datetime) -> datetime:
    """GDF 2 counts in fractions of a day, so a whole second arrives a little off."""
    return moment.replace(microsecond=0) + timedelta(milliseconds=round(moment.microsecond / 1000))
