"""Tells a speaker from the dummy output that PulseAudio and PipeWire play into when there is none."""

from typing import Any

# The name by which both know it. What they show to people is translated.
_DUMMY_SINK = b"auto_null"


def only_dummy_output() -> bool:
    """It waits for as long as the sound server hangs. The server drops its dummy as soon as it has a real output."""
    import miniaudio

    devices = miniaudio.Devices([miniaudio.Backend.PULSEAUDIO])
    return all(_sink_name(output).startswith(_DUMMY_SINK) for output in devices.get_playbacks())


def _sink_name(output: dict[str, Any]) -> bytes:
    import miniaudio

    return bytes(miniaudio.ffi.buffer(output["id"]))
