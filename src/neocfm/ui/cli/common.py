"""Messages, progress bars and option types that the commands share."""

import contextlib
import math
import signal
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

FILE = click.Path(path_type=Path, readable=False)


class Number(click.FloatRange):
    """As FloatRange, which on its own lets NaN through."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


POSITIVE = Number(min=0, min_open=True)


def printable(text: str) -> str:
    """Text from a file must not be able to break a line or to steer the terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def say(message: str) -> None:
    with contextlib.suppress(OSError):  # A closed terminal must not stop a recording.
        click.echo(f"cfm: {printable(message)}", err=True)


def comma_list(text: str | None) -> list[str]:
    return [item.strip() for item in (text or "").split(",") if item.strip()]


@contextlib.contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yields a function that takes the share done. The bar shows only on a terminal, and only if the work is slow."""
    from tqdm import tqdm

    with tqdm(total=1.0, desc=title, disable=None, delay=1, leave=False, bar_format="{l_bar}{bar}| {remaining}") as bar:

        def show(share: float) -> None:
            bar.update(share - bar.n)

        yield show


def on_termination(action: Callable[[bool], object]) -> None:
    """`action` is told whether it was the system that asked, as at a reboot, and not someone at the keyboard.

    A hang-up is not among these: losing the terminal interrupts a study, which can then be resumed.
    """
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _frame: action(number == signal.SIGTERM))


def refuse_suspension(explain: Callable[[], object] = lambda: None) -> None:
    """Ctrl-Z would stop the recording and the alarms, and leave a screen that looks live."""
    if hasattr(signal, "SIGTSTP"):
        signal.signal(signal.SIGTSTP, lambda _number, _frame: explain())
