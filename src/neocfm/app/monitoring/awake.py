"""Keeps the computer from sleeping while it records."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

_log = logging.getLogger(__name__)


@contextmanager
def kept_awake(screen_too: bool) -> Iterator[bool]:
    """Yields whether the system agreed."""
    with ExitStack() as stack:
        try:
            from wakepy import keep

            active = bool(stack.enter_context((keep.presenting if screen_too else keep.running)(on_fail="pass")).active)
        except Exception:
            _log.exception("The computer cannot be kept awake")
            active = False
        yield active
