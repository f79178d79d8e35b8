"""Which headboxes the host supports."""

from neocfm.device.events import DeviceInfo
from neocfm.device.headbox import wire
from neocfm.dsp.carrier import StreamFormat
from neocfm.dsp.electrodes import electrode_name
from neocfm.errors import CfmError

RATES_HZ = (500, 1000)
LOWEST_CARRIER_HZ = 125
FEWEST_ELECTRODES, MOST_ELECTRODES = 2, 32
_BITS_PER_BYTE = 10  # 8N1


def supported_device(info: wire.Info | wire.OtherVersion, baud: int) -> DeviceInfo:
    """Raises CfmError, with the value and the limit, for a headbox that cannot be recorded from."""
    if isinstance(info, wire.OtherVersion):
        raise CfmError(f"The headbox speaks protocol version {info.version}; only version {wire.VERSION} is supported.")
    if problem := _signal_problem(info) or _label_problem(info.labels) or _line_problem(info, baud):
        raise CfmError(f"The headbox is not supported: {problem}.")
    stream = StreamFormat(info.rate_hz, info.carrier_hz, info.current_pa, info.series_ohm, info.picovolts_per_count)
    return DeviceInfo(info.serial, tuple(label.strip() for label in info.labels), stream)


def _signal_problem(info: wire.Info) -> str:
    if info.rate_hz not in RATES_HZ:
        return f"it samples at {info.rate_hz} Hz, not at 500 or 1000 Hz"
    if not LOWEST_CARRIER_HZ <= info.carrier_hz < info.rate_hz / 2:
        return f"its carrier is {info.carrier_hz} Hz, not from {LOWEST_CARRIER_HZ} to below {info.rate_hz // 2} Hz"
    if not info.current_pa:
        return "its test current is 0 pA"
    if not info.picovolts_per_count:
        return "its scale is 0 pV a count"
    if not info.samples_per_frame:
        return "it has 0 samples a frame"
    return ""


def _label_problem(labels: tuple[str, ...]) -> str:
    if not FEWEST_ELECTRODES <= len(labels) <= MOST_ELECTRODES:
        return f"its number of electrodes is {len(labels)}, not {FEWEST_ELECTRODES} to {MOST_ELECTRODES}"
    names = {
        electrode_name(label) or label.strip().upper() for label in labels if label.strip() and label.isprintable()
    }
    if len(names) < len(labels):
        return f"its electrode labels {','.join(labels)!r} are not all different, printable and non-empty"
    return ""


def _line_problem(info: wire.Info, baud: int) -> str:
    frame_bytes = wire.data_frame_bytes(info)
    if frame_bytes > wire.LONGEST_FRAME_BYTES:
        return f"its frames take {frame_bytes} bytes, over the limit of {wire.LONGEST_FRAME_BYTES}"
    needed_baud = frame_bytes * _BITS_PER_BYTE * info.rate_hz / info.samples_per_frame
    if needed_baud > baud / 2:
        return f"its stream needs {needed_baud:.0f} baud, over half of the line's capacity of {baud}"
    return ""
