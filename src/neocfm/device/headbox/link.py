"""The host's side of the protocol, without I/O: bytes and the time go in, bytes and events come out."""

from dataclasses import replace
from enum import Enum, auto

from neocfm.device.events import (
    DeviceBusyError,
    DeviceInfo,
    Drained,
    Event,
    Failed,
    LinkCounters,
    LinkState,
    LinkStatus,
    Notice,
    OtherHeadboxError,
    Position,
    RunProposed,
    RunResumed,
    RunStarted,
)
from neocfm.device.headbox import wire
from neocfm.device.headbox.limits import supported_device
from neocfm.device.headbox.sequence import RETRY_S, Sequence
from neocfm.device.link import ANSWER_TIMEOUT_S, SILENCE_S, DeviceLink, LinkSetup, Request, new_run_number
from neocfm.dsp.arrays import ceil_div
from neocfm.errors import CfmError

ACK_REPEAT_S = 1.0
CLOSE_TIMEOUT_S = 2.0


class _Phase(Enum):
    GREETING = auto()
    PROPOSED = auto()
    STARTING = auto()
    RUNNING = auto()
    STOPPING = auto()
    CLOSED = auto()


class Link(DeviceLink):
    def __init__(self, setup: LinkSetup, now_s: float) -> None:
        super().__init__()
        self._setup = setup
        self._phase, self._phase_at_s = _Phase.GREETING, now_s
        self._run = setup.resume.run if setup.resume else 0
        self._committed = setup.resume
        self._electrodes, self._serial = setup.electrodes, setup.serial
        self._other_headbox = False
        self._device: DeviceInfo | None = None
        self._sequence: Sequence | None = None
        self._counters = LinkCounters()
        self._refusal = ""
        self._ever_started = setup.keep_trying
        self._draining = self._drained = False
        self._wanted_calibration: bool | None = None
        self._sent_at_s: dict[type, float] = {}
        self._decoder = wire.Decoder()
        self._outgoing += wire.DELIMITER

    @property
    def closed(self) -> bool:
        return self._phase is _Phase.CLOSED

    def status(self, now_s: float) -> LinkStatus:
        return LinkStatus(self._state(now_s), replace(self._counters), self._device, self._refusal, self._other_headbox)

    def take_events(self) -> list[Event]:
        self._collect_events()
        return super().take_events()

    def port_reopened(self) -> None:
        self._counters.reconnects += 1
        self._decoder, self._outgoing = wire.Decoder(), bytearray(wire.DELIMITER)
        self._sent_at_s.clear()

    def committed(self, position: Position, now_s: float) -> None:
        """The only way to an ACK, and to the START of a proposed run."""
        if position.run != self._run:
            return
        self._committed = position
        if self._phase is _Phase.PROPOSED and not self._draining:
            self._enter(_Phase.STARTING, now_s)
        self._acknowledge(now_s)

    def request(self, wanted: Request, now_s: float) -> None:
        if wanted in (Request.CALIBRATION_ON, Request.CALIBRATION_OFF):
            self._wanted_calibration = wanted is Request.CALIBRATION_ON
        elif wanted is Request.ACCEPT_OTHER_DEVICE and self._other_headbox:
            self._serial = None

    def drain(self, now_s: float) -> None:
        """Fetch what the headbox has made so far. `Drained` follows."""
        self._draining = True
        if self._sequence:
            self._sequence.choose_end(now_s)

    def stop(self, now_s: float) -> None:
        """End the run. Call this once all that is wanted has been committed."""
        started = self._phase in (_Phase.STARTING, _Phase.RUNNING)
        self._enter(_Phase.STOPPING if started else _Phase.CLOSED, now_s)

    def receive(self, received: bytes, now_s: float) -> None:
        for message in self._decoder.feed(received):
            if isinstance(message, wire.Data):
                self._on_data(message, now_s)
            elif isinstance(message, wire.Info | wire.OtherVersion):
                self._on_info(message, now_s)
            elif message is wire.Dropped.BAD_CRC:
                self._counters.crc_errors += 1
            else:
                self._counters.malformed += 1

    def tick(self, now_s: float) -> None:
        """Call this often. It repeats what is unanswered, and notices timeouts."""
        if self._draining and not self._drained:
            self._check_drained(now_s)
        if self._phase is _Phase.RUNNING and self._sequence:
            self._keep_running(self._sequence, now_s)
        elif self._phase is _Phase.STOPPING:
            self._keep_stopping(now_s)
        elif self._phase in (_Phase.GREETING, _Phase.STARTING) and not self._draining:
            self._keep_connecting(now_s)

    def _state(self, now_s: float) -> LinkState:
        if self._phase in (_Phase.STOPPING, _Phase.CLOSED):
            return LinkState.CLOSED
        if self._sequence:
            return LinkState.RECEIVING if now_s - self._sequence.data_at_s < SILENCE_S else LinkState.SILENT
        return LinkState.REFUSED if self._refusal else LinkState.CONNECTING

    def _enter(self, phase: _Phase, now_s: float) -> None:
        self._collect_events()
        self._phase, self._phase_at_s, self._sequence = phase, now_s, None

    def _collect_events(self) -> None:
        if self._sequence:
            self._events += self._sequence.take_events()

    def _emit(self, event: Event) -> None:
        self._collect_events()
        self._events.append(event)

    def _due(self, kind: type, now_s: float, interval_s: float = RETRY_S) -> bool:
        return kind not in self._sent_at_s or now_s - self._sent_at_s[kind] >= interval_s

    def _send(self, command: wire.Command, now_s: float) -> None:
        self._sent_at_s[type(command)] = now_s
        self._outgoing += wire.encode(command)

    def _repeat(self, command: wire.Command, now_s: float) -> None:
        if self._due(type(command), now_s):
            self._send(command, now_s)

    def _acknowledge(self, now_s: float) -> None:
        if self._sequence and self._committed and self._committed.run == self._run:
            next_seq = ceil_div(self._committed.sample, self._sequence.info.samples_per_frame)
            self._send(wire.Ack(self._run, next_seq), now_s)

    def _keep_connecting(self, now_s: float) -> None:
        if not self._ever_started and now_s - self._phase_at_s >= ANSWER_TIMEOUT_S:
            garbled = self._counters.crc_errors + self._counters.malformed
            hint = "it sends something else, so check the baud rate" if garbled else "check its cable and power"
            self._refuse(CfmError(f"No answer from a headbox on {self._setup.port} within 5 s; {hint}."), now_s)
        else:
            self._repeat(wire.Hello() if self._phase is _Phase.GREETING else wire.Start(self._run), now_s)

    def _keep_running(self, sequence: Sequence, now_s: float) -> None:
        silent = now_s - sequence.data_at_s >= SILENCE_S
        if (silent and self._due(wire.Resend, now_s)) or sequence.hole_needs_resend(None, now_s):
            self._send(sequence.resend(now_s), now_s)
        if silent:
            self._repeat(wire.Hello(), now_s)
        if self._due(wire.Ack, now_s, ACK_REPEAT_S):
            self._acknowledge(now_s)
        if self._wanted_calibration is not None:
            self._repeat(wire.Calibrate(self._run, self._wanted_calibration), now_s)

    def _check_drained(self, now_s: float) -> None:
        if self._sequence and not self._sequence.complete:
            if now_s - self._sequence.progress_at_s < CLOSE_TIMEOUT_S:
                return
            self._emit(Notice("The headbox did not deliver its last frames within 2 s; closing without them."))
            self._sequence.abandon()
        self._drained = True
        self._emit(Drained())

    def _keep_stopping(self, now_s: float) -> None:
        if now_s - self._phase_at_s < CLOSE_TIMEOUT_S:
            self._repeat(wire.Stop(self._run), now_s)
        else:
            self._emit(Notice("The headbox did not confirm the stop within 2 s; closed anyway."))
            self._enter(_Phase.CLOSED, now_s)

    def _on_data(self, data: wire.Data, now_s: float) -> None:
        if not self._sequence or data.run != self._run:
            return
        self._sequence.receive(data, now_s)
        if self._wanted_calibration == bool(data.flags & wire.CALIBRATING_FLAG):
            self._wanted_calibration = None
        if self._sequence.hole_needs_resend(data.seq, now_s):
            self._send(self._sequence.resend(now_s), now_s)

    def _on_info(self, info: wire.Info | wire.OtherVersion, now_s: float) -> None:
        ours = info if isinstance(info, wire.Info) and info.run == self._run != 0 else None
        if self._phase is _Phase.STOPPING and not ours:
            self._enter(_Phase.CLOSED, now_s)
        elif self._draining:
            return
        elif self._phase is _Phase.STARTING and ours:
            self._emit(RunStarted())
            self._begin(ours, 0, now_s)
        elif self._phase is _Phase.RUNNING and not ours:
            self._counters.restarts += 1
            self._emit(Notice("The headbox has restarted."))
            self._enter(_Phase.GREETING, now_s)
        if self._phase is _Phase.GREETING:
            self._on_greeting(info, now_s)

    def _on_greeting(self, info: wire.Info | wire.OtherVersion, now_s: float) -> None:
        try:
            self._device, self._other_headbox = self._accept(info), False
        except CfmError as error:
            self._other_headbox = isinstance(error, OtherHeadboxError)
            self._refuse(error, now_s)
            return
        assert isinstance(info, wire.Info)
        self._refusal, self._electrodes, self._serial = "", self._device.electrodes, self._device.serial
        if self._committed and info.run == self._committed.run:
            self._emit(RunResumed())
            sequence = self._begin(info, ceil_div(self._committed.sample, info.samples_per_frame), now_s)
            self._send(sequence.resend(now_s), now_s)
            return
        if info.run:
            self._emit(Notice("Warning: the headbox was in another run, which this recording replaces."))
        self._run, self._committed = new_run_number(), None
        self._emit(RunProposed(self._run, self._device))
        self._enter(_Phase.PROPOSED, now_s)

    def _accept(self, info: wire.Info | wire.OtherVersion) -> DeviceInfo:
        device = supported_device(info, self._setup.baud)
        if self._electrodes and device.electrodes != self._electrodes:
            raise CfmError(
                f"The headbox has the electrodes {','.join(device.electrodes)}, "
                f"but this study records {','.join(self._electrodes)}."
            )
        if self._serial is not None and device.serial != self._serial:
            raise OtherHeadboxError(
                f"This is headbox {device.serial}, but the study is from {self._serial}, so it may be another baby."
            )
        if (
            self._setup.only_same_run
            and not self._ever_started
            and not (isinstance(info, wire.Info) and info.run == self._run)
        ):
            raise CfmError("The headbox is no longer in the study's run.")
        other_run = isinstance(info, wire.Info) and info.run not in (0, self._run)
        if other_run and not self._setup.replace_other_run and not self._ever_started:
            raise DeviceBusyError("The headbox is still in another run, and may hold signal that is not stored yet.")
        return device

    def _begin(self, info: wire.Info, next_seq: int, now_s: float) -> Sequence:
        self._enter(_Phase.RUNNING, now_s)
        self._ever_started = True
        self._sequence = Sequence(info, next_seq, self._counters, now_s)
        return self._sequence

    def _refuse(self, error: CfmError, now_s: float) -> None:
        """Fatal at the start. Later nobody may be watching, so wait for a headbox that fits."""
        if not self._ever_started:
            self._emit(Failed(error))
            self._enter(_Phase.CLOSED, now_s)
        elif self._refusal != str(error):
            self._refusal = str(error)
            self._emit(Notice(self._refusal))
