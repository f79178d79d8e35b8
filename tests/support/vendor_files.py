"""Writes small recordings in vendors' formats: by MNE's exporters where it has one, and otherwise byte by byte."""

import struct
from datetime import UTC, datetime, timedelta

import mne
import numpy as np

RATE_HZ = 200
START = datetime(2024, 3, 2, 22, 10, 5)
LABELS = ["C3", "C4", "P3", "P4", "CZ", "ECG"]
NOTE_S = 12.0
_NIHON_VERSION = b"EEG-1100A V01.00"


def wave_uv(duration_s=20, rate_hz=RATE_HZ):
    """Each signal has its own size and frequency, and none repeats within seconds, so that any mix-up shows."""
    time_s = np.arange(duration_s * rate_hz) / rate_hz
    return np.array([10 * (row + 1) * np.sin(2 * np.pi * (5.13 + row) * time_s) for row in range(len(LABELS))])


def make_raw(values_uv=None, first_samp=0, start=START):
    info = mne.create_info(LABELS, RATE_HZ, ["eeg"] * 5 + ["ecg"])
    raw = mne.io.RawArray((wave_uv() if values_uv is None else values_uv) / 1e6, info, first_samp, verbose="error")
    raw.set_meas_date(start and start.replace(tzinfo=UTC))
    return raw.set_annotations(mne.Annotations([NOTE_S], [0], ["Feed"]))


def write_fif(folder, raw=None):
    (raw or make_raw()).save(folder / "baby.fif", verbose="error")
    return folder / "baby.fif"


def write_brainvision(folder):
    make_raw().export(folder / "baby.vhdr", verbose="error")
    return folder / "baby.vhdr"


def write_eeglab(folder, raw=None):
    (raw or make_raw()).export(folder / "baby.set", verbose="error")
    return folder / "baby.set"


def write_eeglab_pair(folder, events=()):
    """With the samples in an .fdt file. Each event is a type, a latency and a duration, in samples."""
    from scipy.io import savemat

    wave_uv().T.astype("<f4").tofile(folder / "baby.fdt")
    rows = [("Feed", NOTE_S * RATE_HZ + 1, 0.0), *events]
    fields = {"data": "baby.fdt", "nbchan": len(LABELS), "pnts": 20 * RATE_HZ, "trials": 1, "srate": float(RATE_HZ)}
    fields["chanlocs"] = np.array([(label,) for label in LABELS], [("labels", object)])
    fields["event"] = np.array(rows, [("type", object), ("latency", object), ("duration", object)])
    savemat(folder / "baby.set", {"EEG": fields}, appendmat=False)
    return folder / "baby.set"


def write_persyst(folder, sample_times="0=79805"):
    np.rint(wave_uv() / 0.05).T.astype("<i2").tofile(folder / "baby.dat")
    lines = ["[FileInfo]", "File=baby.dat", "FileType=Interleaved", f"SamplingRate={RATE_HZ}", "HeaderLength=0"]
    lines += ["Calibration=0.05", f"WaveformCount={len(LABELS)}", "DataType=0", "[ChannelMap]"]
    lines += [f"{label}-Ref={number}" for number, label in enumerate(LABELS, 1)]
    lines += ["[Patient]", "First=Ada", "Last=Test", "ID=B17", "Sex=f", "Hand=r", "BirthDate=03/01/24"]
    lines += ["TestDate=03/02/2024", "TestTime=22:10:05", "[SampleTimes]", sample_times]
    lines += ["[Comments]", f"{NOTE_S},0,0,100,Feed"]
    (folder / "baby.lay").write_text("\n".join(lines), encoding="utf-8")
    return folder / "baby.lay"


def _put(image, address, content):
    image.extend(bytes(max(address + len(content) - len(image), 0)))
    image[address : address + len(content)] = content


def _nihon_block(values_uv, start):
    codes = [4, 5, 6, 7, 17, 26]
    head = bytes(20) + bytes.fromhex(f"{start:%y%m%d%H%M%S}")
    head += struct.pack("<HI6xB", 0xC000 | RATE_HZ, values_uv.shape[1] * 10 // RATE_HZ, len(codes))
    counts = np.vstack([np.rint(values_uv / (3200 / 32768)) + 32768, np.zeros(values_uv.shape[1])])
    return b"\x01" + head[1:] + b"".join(struct.pack("B9x", code) for code in codes) + counts.T.astype("<u2").tobytes()


def write_nihon_kohden(folder, blocks=((0, 20),), note=b"Feed"):
    """Each block is its start on the clock and its length, in seconds."""
    image = bytearray()
    for address, content in {0: _NIHON_VERSION, 0x81: _NIHON_VERSION, 0x91: b"\x01\x00\x04\x00\x00"}.items():
        _put(image, address, content)
    _put(image, 0x400 + 17, bytes([len(blocks)]))
    address = 0x17FE
    first = 0
    for number, (start_s, length_s) in enumerate(blocks):
        _put(image, 0x400 + 18 + 20 * number, struct.pack("<I", address))
        end = first + length_s * RATE_HZ
        _put(image, address, _nihon_block(wave_uv()[:, first:end], START + timedelta(seconds=start_s)))
        address = len(image)
        first = end
    (folder / "baby.EEG").write_bytes(image)
    (folder / "baby.21E").write_text("[ELECTRODE]\n0026=ECG\n")
    patient = bytearray(_NIHON_VERSION)
    for address, content in {0x40: f"{START:%Y%m%d%H%M%S}".encode(), 0x604: b"B17", 0x62E: b"Ada Test\0"}.items():
        _put(patient, address, content)
    (folder / "baby.PNT").write_bytes(patient)
    log = bytearray(_NIHON_VERSION)
    _put(log, 0x91, b"\x01\x00\x04\x00\x00")
    _put(log, 0x401, _NIHON_VERSION + b"\x00\x01\x00" + (note.ljust(20, b"\0") + b"000012").ljust(45, b"0"))
    (folder / "baby.LOG").write_bytes(log)
    return folder / "baby.EEG"


def _gdf_fixed_header(version, count):
    fixed = bytearray(256)
    _put(fixed, 0, f"GDF {version:.2f}B17 Ada_Test ".encode())
    if version < 2:
        _put(fixed, 168, f"{START:%Y%m%d%H%M%S}00".encode() + struct.pack("<q", 256 * (count + 1)))
    else:
        days = (START - datetime(1, 1, 1)) / timedelta(days=1) + 367
        _put(fixed, 168, struct.pack("<QQH", round(days * 2**32), 0, count + 1))
    _put(fixed, 236, struct.pack("<qIII", 20, 1, 1, count))
    return bytes(fixed)


def write_gdf(folder, version=2.2, unit=("uV", 4275, 1.0), event_rate_hz=RATE_HZ, ecg_step=1):
    """`unit` is its text, its code and its size in microvolts. The ECG keeps one sample in `ecg_step`."""
    text, code, size_uv = unit
    count = len(LABELS)
    rows = [np.rint(row * 100).astype("<i2").reshape(20, -1) for row in wave_uv()]
    rows[-1] = rows[-1][:, ::ecg_step]
    digital = "q" if version < 2 else "d"
    fields = b"".join(label.encode().ljust(16) for label in LABELS) + bytes(80 * count)
    if version < 2:
        fields += text.encode().ljust(8) * count
    else:
        fields += text.encode().ljust(6) * count + struct.pack("<H", code) * count
    fields += b"".join(struct.pack("<d", limit / size_uv) * count for limit in (-300, 300))
    fields += b"".join(struct.pack(f"<{digital}", limit) * count for limit in (-30_000, 30_000))
    fields += bytes(80 * count) + b"".join(struct.pack("<i", row.shape[1]) for row in rows)
    fields += struct.pack("<i", 3) * count + bytes(32 * count)
    if version < 2:
        events = b"\x01" + event_rate_hz.to_bytes(3, "little") + struct.pack("<I", 1)
    else:
        events = b"\x01" + (1).to_bytes(3, "little") + struct.pack("<f", event_rate_hz)
    events += struct.pack("<IH", round(NOTE_S * event_rate_hz) + 1, 769)
    (folder / "baby.gdf").write_bytes(_gdf_fixed_header(version, count) + fields + np.hstack(rows).tobytes() + events)
    return folder / "baby.gdf"
