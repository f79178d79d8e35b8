"""The bounded queue between the driver thread and the pipeline thread."""

import threading
from collections import deque
from typing import Generic, TypeVar

Item = TypeVar("Item")


class RingBuffer(Generic[Item]):
    """It never overwrites. The producer asks for room first, and the device holds its frames meanwhile."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._items: deque[Item] = deque()
        self._weight = 0
        self._changed = threading.Condition()

    def wait_for_room(self, timeout_s: float) -> bool:
        with self._changed:
            return self._changed.wait_for(lambda: self._weight < self._capacity, timeout_s)

    def put(self, item: Item, weight: int = 0) -> None:
        with self._changed:
            self._items.append(item)
            self._weight += weight
            self._changed.notify_all()

    def take_all(self, timeout_s: float) -> list[Item]:
        """Everything that is waiting, oldest first. Empty if nothing comes in time."""
        with self._changed:
            self._changed.wait_for(lambda: self._items, timeout_s)
            items = list(self._items)
            self._items.clear()
            self._weight = 0
            self._changed.notify_all()
            return items
