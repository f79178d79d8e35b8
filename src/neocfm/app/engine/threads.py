"""Runs several walks at once, on the cores that this process may use.

Threads suit this work, since numpy does most of it without the interpreter's lock. Unlike processes, they start
at once and share their memory.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from itertools import chain
from queue import SimpleQueue
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")
# From glibc's malloc.h.
_M_ARENA_MAX = -8


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Ending(NamedTuple):
    """A thread's last word."""

    error: BaseException | None


class SideBySide(Iterator[Result]):
    """Gives one reader the results of all walks as they come, and any walk's error.

    A walk is taken only when a thread is free for it. With a count of one, that thread is the reader's own.
    """

    def __init__(self, walks: Iterator[Iterator[Result]], thread_count: int) -> None:
        self._walks = walks
        self._thread_count = thread_count
        self._one_by_one = chain.from_iterable(walks)
        self._interrupted_walks: list[Iterator[Result]] = []
        self._walks_lock = threading.Lock()
        self._news: SimpleQueue[Result | _Ending] = SimpleQueue()
        self._endings_to_come = 0
        self._threads: list[threading.Thread] = []
        self._resting = False

    def __next__(self) -> Result:
        if self._thread_count == 1:
            return next(self._one_by_one)
        if not self._threads:
            self._start()
        while self._endings_to_come:
            news = self._news.get()
            if not isinstance(news, _Ending):
                return news
            self._endings_to_come -= 1
            if news.error is not None:
                raise news.error
        raise StopIteration

    def rest(self) -> None:
        """Ends each thread after the step that it is taking. Nothing is lost, and reading on starts new ones."""
        self._resting = True
        for thread in self._threads:
            thread.join()
        self._threads = []

    def _start(self) -> None:
        _share_one_heap()
        self._resting = False
        for number in range(self._thread_count):
            thread = threading.Thread(target=self._run, name=f"analysis {number}", daemon=True)
            thread.start()
            self._threads.append(thread)
            self._endings_to_come += 1

    def _run(self) -> None:
        try:
            self._walk_until_told()
        except BaseException as error:
            self._news.put(_Ending(error))
        else:
            self._news.put(_Ending(None))

    def _walk_until_told(self) -> None:
        while (walk := self._take_walk()) is not None:
            for result in walk:
                self._news.put(result)
                if self._resting:
                    self._interrupted_walks.append(walk)
                    return

    def _take_walk(self) -> Iterator[Result] | None:
        with self._walks_lock:
            if self._resting:
                return None
            return self._interrupted_walks.pop() if self._interrupted_walks else next(self._walks, None)


def _share_one_heap() -> None:
    """Otherwise glibc gives each new thread a heap of its own, and keeps its memory after the thread has ended."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(_M_ARENA_MAX, 1)
