"""A rotating log of faults in the program, with no patient details."""

import atexit
import logging
import traceback
from logging.handlers import QueueHandler, QueueListener, RotatingFileHandler
from pathlib import Path
from queue import SimpleQueue
from types import TracebackType

from neocfm.app.system.folders import user_folder

_FILE_BYTES = 2**20
_OLD_FILES = 4


class _WithoutExceptionText(logging.Formatter):
    """An exception's text can quote a file name or a note, so only its type and place are kept."""

    def formatException(
        self,
        details: tuple[type[BaseException], BaseException, TracebackType | None] | tuple[None, None, None],
    ) -> str:
        return "".join(traceback.format_tb(details[2])) + getattr(details[0], "__name__", "")


def log_path() -> Path:
    return user_folder("log") / "neocfm.log"


def start_logging() -> None:
    handler: logging.Handler
    try:
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=_FILE_BYTES, backupCount=_OLD_FILES, encoding="utf-8")
    except OSError:
        handler = logging.NullHandler()  # Every logged fault is also shown to the user.
    # A thread of its own writes the file, so that a stalled disk holds up nobody who logs.
    lines: SimpleQueue[logging.LogRecord] = SimpleQueue()
    front = QueueHandler(lines)
    front.setFormatter(_WithoutExceptionText("%(asctime)s %(levelname)s %(name)s: %(message)s"))
    writer = QueueListener(lines, handler)
    writer.start()
    atexit.register(writer.stop)
    logger = logging.getLogger("neocfm")
    logger.handlers = [front]
    logger.setLevel(logging.INFO)
    logging.raiseExceptions = False  # A full disk must not turn each log line into a traceback.
