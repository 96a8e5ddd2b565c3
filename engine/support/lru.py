"""A cache in memory."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from .jobs import holding

T = TypeVar("T")


class LruCache(Generic[T]):
    """The few things that were last asked for. Threads may share it."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._kept: dict[Hashable, T] = {}

    def get(self, key: Hashable, make: Callable[[], T]) -> T:
        with holding(self._lock):
            self._kept[key] = self._kept.pop(key) if key in self._kept else make()
            if len(self._kept) > self._size:
                del self._kept[next(iter(self._kept))]
            return self._kept[key]
