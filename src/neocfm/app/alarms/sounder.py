"""Plays the alarms from the sound system's own thread, so that a frozen window cannot silence them."""

import logging
import time
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import Any

from neocfm.app.alarms.kinds import Priority
from neocfm.app.alarms.tones import RATE_HZ, tone

_log = logging.getLogger(__name__)
_STALLED_S = 2.0
_RETRY_S = 10.0


def _real_backends() -> list[str]:
    # Without a sound card, ALSA fills the terminal with complaints.
    return ["WASAPI", "DSOUND", "WINMM", "COREAUDIO", "PULSEAUDIO", *(["ALSA"] if Path("/dev/snd").exists() else [])]


class Sounder:
    """The device is kept open and fed silence, so that its loss is noticed before an alarm needs it."""

    def __init__(self, backends: Sequence[str] | None = None) -> None:
        self.priority: Priority | None = None
        self._backends = backends or _real_backends()
        self._device: Any = None
        self._fed_at_s = self._tried_at_s = -_RETRY_S

    @property
    def working(self) -> bool:
        return time.monotonic() - self._fed_at_s < _STALLED_S

    def keep_open(self) -> None:
        if self.working or time.monotonic() - self._tried_at_s < _RETRY_S:
            return
        self._tried_at_s = time.monotonic()
        try:
            import miniaudio

            self.close()
            backends = [miniaudio.Backend[name] for name in self._backends]
            self._device = miniaudio.PlaybackDevice(
                nchannels=1, sample_rate=RATE_HZ, backends=backends, app_name="neocfm"
            )
            stream = self.stream()
            next(stream)
            self._device.start(stream)
            self._fed_at_s = time.monotonic()
        except Exception:
            _log.debug("There is no sound device")  # The window shows this, through `working`.

    def stream(self) -> Generator[bytes, int, None]:
        """Is sent the number of samples wanted, and yields them."""
        count = yield b""
        playing, position = None, 0
        while True:
            self._fed_at_s = time.monotonic()
            if self.priority != playing:
                playing, position = self.priority, 0
            samples = (
                tone(playing).take(range(position, position + count), mode="wrap").tobytes()
                if playing
                else bytes(2 * count)
            )
            position = (position + count) % len(tone(playing)) if playing else 0
            count = yield samples

    def close(self) -> None:
        device, self._device = self._device, None
        if device:
            device.close()
