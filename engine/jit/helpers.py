"""Compiling in other processes.

Compiling holds the GIL for seconds, which would freeze a window. Inside `helper_processes`, a kernel
that is not on disk is compiled by a helper, and the thread that wants it just waits.
"""

import gc
import importlib
import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from types import FunctionType

from ..support import POLL_SECONDS, check_cancelled, spawn, stop, urgency
from .arguments import Signature
from .machine import Code
from .store import Variant, nothing_stored

_HELPERS = 2
_KEPT_SECONDS = 0.1
_IDLE_SECONDS = 10  # a helper holds some 200 MB, so it leaves when nothing more is asked
_Request = tuple[str, str, Signature]  # with the kernel's module and name


def _serve(requests: Connection) -> None:
    sys.modules.setdefault("scipy", None)  # type: ignore[arg-type]  # Numba would import it, though it can do without
    os.environ["NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING"] = "1"  # it colours thousands that nobody sees
    gc.disable()  # it leaves soon enough
    from .compiler import get_ready

    get_ready()
    with suppress(EOFError, OSError):
        while requests.poll(_IDLE_SECONDS):
            module, name, signature = requests.recv()
            variant = Variant(getattr(importlib.import_module(module), name).__wrapped__, signature)
            requests.send(variant.fetch() or variant.compile())


class _Helper:
    def __init__(self) -> None:
        self._process, self._pipe = spawn(_serve)
        self._owes_answer = False
        self.done: Counter[str] = Counter()  # by kernel

    def compile(self, request: _Request) -> Code:
        if self._owes_answer:  # to a request whose sender was cancelled
            self._answer()
        self._pipe.send(request)
        self.done[request[1]] += 1
        self._owes_answer = True
        return self._answer()

    def _answer(self) -> Code:
        while not self._pipe.poll(POLL_SECONDS):
            check_cancelled()
        self._owes_answer = False
        code: Code = self._pipe.recv()
        return code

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

    def compile(self, request: _Request) -> Code | None:
        # An idle helper may have left. If a new one fails too, the caller compiles for itself.
        with self._turn(), suppress(OSError):
            return self._ask(self._take(request), request) or self._ask(_Helper(), request)
        return None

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
        """Work waits for all that is more urgent, which it would slow down.

        That counts for a moment longer, since a job often needs several kernels in a row.
        """
        last_urgency, when = self._last_served
        recent = [last_urgency] if time.monotonic() - when < _KEPT_SECONDS else []
        return len(self._working) < _HELPERS and all(each <= urgency() for each in self._working + recent)

    def _take(self, request: _Request) -> _Helper:
        """One that has compiled this kernel for other types has most of its parts ready."""
        with self._changed:
            if self._idle:
                self._idle.sort(key=lambda helper: helper.done[request[1]])
                return self._idle.pop()
        return _Helper()

    def _ask(self, helper: _Helper, request: _Request) -> Code | None:
        alive = True
        try:
            return helper.compile(request)
        except (EOFError, OSError):
            alive = False
            helper.stop()
            return None
        finally:
            with self._changed:
                self._idle += [helper] if alive else []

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


def compile_elsewhere(function: FunctionType, signature: Signature) -> Code | None:
    """None if helpers are not in use, or cannot be started."""
    return _pools[-1].compile((function.__module__, function.__name__, signature)) if _pools else None
