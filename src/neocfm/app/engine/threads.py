"""Runs several walks at once, a step at a time, on the cores that this process may use.

Threads serve as well as processes here, since numpy does the work without the interpreter's lock. They start at
once, and share their memory.
"""

import os
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import chain, islice
from typing import TypeVar

Result = TypeVar("Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def side_by_side(walks: Iterator[Iterator[Result]], thread_count: int) -> Generator[Result, None, None]:
    """The results of all walks as they come, and any walk's error. A walk is taken only when a thread is free.

    No thread runs more than one step ahead of the reader, so the work stops when the reading does.
    Close the generator to wait for those steps and to end the threads.
    """
    if thread_count == 1:
        yield from chain.from_iterable(walks)
        return
    steps: dict[Future[Result | None], Iterator[Result]] = {}
    with ThreadPoolExecutor(thread_count, "analysis") as threads:

        def take_step(walk: Iterator[Result]) -> None:
            steps[threads.submit(lambda: next(walk, None))] = walk

        for walk in islice(walks, thread_count):
            take_step(walk)
        while steps:
            wait(steps, return_when=FIRST_COMPLETED)
            step = next(each for each in steps if each.done())
            walk = steps.pop(step)
            if (result := step.result()) is not None:
                take_step(walk)
                yield result
            elif (next_walk := next(walks, None)) is not None:
                take_step(next_walk)
