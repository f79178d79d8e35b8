"""The loop of the command that the user started. It stays while its children come and go, and has their exit status.

No signal, alarm or mark passes through it, so it can hold up none of them.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

from neocfm.app.monitoring.supervision import messages
from neocfm.app.monitoring.supervision.child import Child
from neocfm.app.monitoring.supervision.hosted_demo import HostedDemo
from neocfm.app.monitoring.supervision.recorder_keeper import RecorderKeeper
from neocfm.app.monitoring.supervision.window_keeper import WindowKeeper, Wish
from neocfm.errors import CfmError

_STEP_S = 0.25
# After a sleep or a Ctrl-Z the children have been silent too, through no fault of theirs.
_LONGEST_COUNTED_STEP_S = 1.0
_WINDOW_TRIES_FOR_A_DEMO = 2


class Supervisor:
    """`child_command` runs a child, given one more word: `recorder` or `window`. `say` must not wait."""

    def __init__(self, plan: messages.WindowPlan, child_command: Sequence[str], say: Callable[[str], None]) -> None:
        # Every study that was recorded into, in order.
        self.studies: list[Path] = []
        self._child_command = child_command
        self._say = say
        self._wakes: SimpleQueue[None] = SimpleQueue()
        self._window = WindowKeeper(plan, lambda: self._spawn("window", messages.FromWindow), say)
        self._recorder: RecorderKeeper | None = None
        self._demo: HostedDemo | None = None
        # A wish from the start screen, which waits until the last recorder has gone.
        self._next: messages.Record | messages.RecordDemo | None = None
        self._next_baby_wanted = False
        # The recording that is still on screen while the next baby's is starting.
        self._former: RecorderKeeper | None = None
        self._released = False
        self._quit: messages.Quit | None = None
        self._quit_passed_on = False
        self._stepped_at_s = time.monotonic()

    def quit(self, by_system: bool) -> None:
        """Closes the study, and then ends. A signal's handler may call this."""
        self._quit = self._quit or messages.Quit(by_system)
        self._wake()

    def record(
        self, order: messages.Record, on_start: Callable[[Path], None], kept: bool = True, needs_window: bool = False
    ) -> messages.Finished:
        """A recording, and those of any later babies, until the window has closed. Raises CfmError if none begins."""
        recorder = self._begin(order, kept)
        announced = 0
        try:
            self._window.start_if_due()
            while self._next_baby_wanted or not recorder.done or (self._window.running and recorder.ongoing):
                self._step()
                recorder = self._recorder or recorder
                for study in self.studies[announced:]:
                    on_start(study)
                announced = len(self.studies)
                if needs_window and self._window.failed_starts >= _WINDOW_TRIES_FOR_A_DEMO:
                    recorder.stop()
        finally:
            self._end()
        if recorder.refusal:
            raise recorder.refusal.error
        assert recorder.finished
        return recorder.finished

    @property
    def window_failure(self) -> str:
        return self._window.failure

    def run_start_screen(self) -> None:
        try:
            self._window.start_if_due()
            while self._window.running or self._recorder:
                self._step()
                self._clear_away()
                self._begin_next()
        finally:
            self._end()
        if self._window.failure and not self._quit:
            raise CfmError(f"The window has failed ({self._window.failure}).")

    def _spawn(self, role: str, expected: Any) -> Child:
        return Child([*self._child_command, role], expected, self._wake)

    def _wake(self) -> None:
        self._wakes.put(None)

    def _begin(self, order: messages.Record, kept: bool) -> RecorderKeeper:
        self._released = False
        self._recorder = RecorderKeeper(order, kept, lambda: self._spawn("recorder", messages.FromRecorder), self._say)
        self._recorder.step(0)
        return self._recorder

    def _step(self) -> None:
        with suppress(Empty):
            self._wakes.get(timeout=_STEP_S)
        now_s = time.monotonic()
        passed_s = min(now_s - self._stepped_at_s, _LONGEST_COUNTED_STEP_S)
        self._stepped_at_s = now_s
        active = self._next_baby_wanted or (self._recorder is not None and self._recorder.active)
        recording = active and not (self._quit or self._released)
        for wish in self._window.step(passed_s, self._window_is_needed(), recording):
            self._grant(wish)
        self._pass_on_quit()
        if self._recorder:
            self._keep_together(self._recorder, passed_s)
            self._change_baby(self._recorder)

    def _window_is_needed(self) -> bool:
        if self._recorder is None:
            return self._quit is not None
        ends_by_itself = self._recorder.ongoing is not None and self._recorder.ongoing.request.duration_s is not None
        return self._recorder.active or self._quit is not None or ends_by_itself

    def _grant(self, wish: Wish) -> None:
        match wish:
            case messages.Record() | messages.RecordDemo():
                self._next = wish
            case messages.Quit(by_system):
                self.quit(by_system)
            case messages.Stop() if self._recorder:
                self._recorder.stop()
            case messages.NextBaby() if self._recorder and not self._former:
                self._next_baby_wanted = True
            case messages.Release():
                self._release()

    def _release(self) -> None:
        self._next = None
        self._released = True
        if self._recorder:
            self._recorder.release()
        else:
            self._close_demo()

    def _pass_on_quit(self) -> None:
        self._quit = self._quit or (self._recorder.quit if self._recorder else None)
        if self._quit and not self._quit_passed_on:
            self._quit_passed_on = True
            self._window.send(self._quit)
            if self._recorder:
                self._recorder.stop(self._quit.by_system)

    def _keep_together(self, recorder: RecorderKeeper, passed_s: float) -> None:
        recorder.step(passed_s)
        if recorder.active and not (self._quit or self._released):
            if recorder.ongoing:
                self._window.start_if_due()
        elif not self._window.running:
            recorder.release()
        if not self._released:
            self._window.show(recorder.ongoing)
        self.studies += [study for study in recorder.studies if study not in self.studies]

    def _change_baby(self, recorder: RecorderKeeper) -> None:
        """The next baby's recorder takes the place of the last one, which comes back if it does not begin."""
        if self._former and recorder.ongoing:
            self._former = None
        elif self._former and recorder.done:
            self._window.send(recorder.refusal or messages.Failed("It was stopped before it began."))
            self._recorder = self._former
            self._former = None
        elif self._next_baby_wanted and (self._quit or self._released):
            self._next_baby_wanted = False
            self._window.send(messages.Failed("The program is ending."))
        elif self._next_baby_wanted:
            recorder.release()
            if recorder.done:
                self._begin_next_baby(recorder)

    def _begin_next_baby(self, former: RecorderKeeper) -> None:
        self._next_baby_wanted = False
        try:
            self._recorder = former.next_baby()
        except CfmError as error:
            self._window.send(messages.Failed.of(error))
            return
        self._former = former
        if former.finished:
            self._say(former.finished.error or former.finished.summary)
        self._recorder.step(0)

    def _clear_away(self) -> None:
        recorder = self._recorder
        if recorder is None or not recorder.done or self._next_baby_wanted:
            return
        if recorder.ongoing and self._window.running and not self._released:
            return  # Its study is still on screen.
        if recorder.refusal and not self._released:
            self._window.send(recorder.refusal)
        self._recorder = None
        self._close_demo()

    def _begin_next(self) -> None:
        if self._recorder or self._quit:
            return
        wish = self._next
        self._next = None
        if isinstance(wish, messages.Record):
            self._begin(wish, kept=True)
        elif wish:
            self._demo = HostedDemo(wish)
        elif self._demo:
            self._follow_demo(self._demo)

    def _follow_demo(self, demo: HostedDemo) -> None:
        outcome = demo.outcome
        if isinstance(outcome, messages.Record):
            self._begin(outcome, kept=False)
        elif outcome:
            self._window.send(outcome)
            self._close_demo()
        else:
            self._window.send(messages.Preparing(demo.share))

    def _close_demo(self) -> None:
        if self._demo:
            self._demo.close()
        self._demo = None

    def _end(self) -> None:
        self._window.kill()
        if self._recorder:
            self._recorder.kill()
        self._close_demo()
