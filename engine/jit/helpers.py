"""Compiling in other processes.

Compiling holds the GIL for seconds, which would freeze a window. Inside `helper_processes`, a kernel
that is not on disk is compiled by a helper, and the thread that wants it just waits and loads it.
"""

import importlib
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from types import FunctionType
from typing import Any

from ..support import POLL_SECONDS, check_cancelled, spawn, stop, urgency
from . import private
from .store import nothing_stored

_HELPERS = 2
_KEPT_SECONDS = 0.3
_IDLE_SECONDS = 10  # a helper holds some 200 MB, so it leaves when nothing more is asked


def _serve(requests: Connection) -> None:
    with suppress(AttributeError):
        private.CPU_TARGET.target_context.refresh()  # the compiler's slow imports, ahead of the first request
    with suppress(EOFError, OSError):
        while requests.poll(_IDLE_SECONDS):
            module, name, signature = requests.recv()
            getattr(importlib.import_module(module), name).for_types(signature)
            requests.send(None)


class _Helper:
    def __init__(self) -> None:
        self._process, self._pipe = spawn(_serve)
        self._owes_answer = False

    def compile(self, request: tuple[Any, ...]) -> None:
        self._await_answer()  # to a request whose sender was cancelled
        self._pipe.send(request)
        self._owes_answer = True
        self._await_answer()

    def _await_answer(self) -> None:
        while self._owes_answer:
            check_cancelled()
            if self._pipe.poll(POLL_SECONDS):
                self._owes_answer = False
                self._pipe.recv()

    def stop(self) -> None:
        stop(self._process, self._pipe)


class _Pool:
    def __init__(self, started: int) -> None:
        self._changed = threading.Condition()
        self._queue: list[tuple[int, float, int]] = []
        self._working: list[int] = []  # the urgency of each request being compiled
        self._last_served = (0, 0.0)  # the urgency, and when
        self._idle: list[_Helper] = []
        with suppress(OSError):
            self._idle += [_Helper() for _ in range(started)]

    def compile(self, request: tuple[Any, ...]) -> None:
        # An idle helper may have left. If a new one fails too, the caller compiles for itself.
        with self._turn(), suppress(OSError):
            if not self._ask(self._take(), request):
                self._ask(_Helper(), request)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        ticket = -urgency(), time.monotonic(), threading.get_ident()
        with self._changed:
            self._queue.append(ticket)
            try:
                while min(self._queue) != ticket or not self._has_room():
                    self._changed.wait(POLL_SECONDS)
                    check_cancelled()
            finally:
                self._queue.remove(ticket)
            self._working.append(urgency())
        try:
            yield
        finally:
            with self._changed:
                self._working.remove(urgency())
                self._last_served = urgency(), time.monotonic()
                self._changed.notify_all()

    def _has_room(self) -> bool:
        """An urgent job keeps its place for a moment, since it often needs several kernels in a row.

        Work of no urgency waits for all urgent work, which a second helper would slow down.
        """
        last_urgency, when = self._last_served
        kept = last_urgency > urgency() and time.monotonic() - when < _KEPT_SECONDS
        taken = [*self._working, last_urgency] if kept else self._working
        return len(taken) < _HELPERS and (urgency() > 0 or max(taken, default=0) <= 0)

    def _take(self) -> _Helper:
        try:
            return self._idle.pop()
        except IndexError:
            return _Helper()

    def _ask(self, helper: _Helper, request: tuple[Any, ...]) -> bool:
        alive = True
        try:
            helper.compile(request)
        except (EOFError, OSError):
            alive = False
            helper.stop()
        finally:
            if alive:
                self._idle.append(helper)
        return alive

    def close(self) -> None:
        for helper in self._idle:
            helper.stop()


_pools: list[_Pool] = []


@contextmanager
def helper_processes() -> Iterator[None]:
    pool = _Pool(started=int(nothing_stored()))  # a head start on the first run
    _pools.append(pool)
    try:
        yield
    finally:
        _pools.remove(pool)
        pool.close()


def helpers_in_use() -> bool:
    return bool(_pools)


def compile_elsewhere(function: FunctionType, signature: tuple[Any, ...]) -> None:
    """Have a helper put this kernel on disk, if helpers are in use."""
    if _pools:
        _pools[-1].compile((function.__module__, function.__name__, signature))
