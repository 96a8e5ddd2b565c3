"""A Python script in a process of its own, which exchanges pickled messages over its standard input and output.

Unlike `multiprocessing`, this does not import the main module of the program again, so that need not guard against it.
"""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from .jobs import POLL_SECONDS, check_cancelled

_ENDED = object()
_FAMILY_SECONDS = 0.5  # between looks for the processes that a script has started, which are slow to find
_running: "set[subprocess.Popen[bytes]]" = set()


class Script:
    """It ends, with whatever it has started, when it is stopped or forgotten."""

    def __init__(self, path: str) -> None:
        self._process = process = subprocess.Popen(
            [sys.executable, "-B", "-P", path],  # no __pycache__, and nothing imported from beside the script
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if sys.__stderr__ else subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is the parent's to handle
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        _running.add(process)
        self._stop = weakref.finalize(self, _stop, process)
        self._messages: SimpleQueue[Any] = SimpleQueue()
        self._family: list[Any] = []
        self._family_found = self._memory_checked = -math.inf
        threading.Thread(target=_listen, args=(process.stdout, self._messages), daemon=True).start()

    def send(self, message: object) -> None:
        assert self._process.stdin
        with suppress(OSError):  # it has ended, which `receive` reports
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def receive(self, seconds: float = math.inf, memory: float = math.inf) -> Any:
        """Wait for a message, cancellably.

        Raises TimeoutError after so many seconds, MemoryError if the script comes to hold more than so many bytes, and
        EOFError if it has ended.
        """
        until = time.monotonic() + seconds
        while True:
            check_cancelled()
            if memory < math.inf and time.monotonic() - self._memory_checked >= POLL_SECONDS:
                self._memory_checked = time.monotonic()
                if self.memory() > memory:
                    raise MemoryError
            try:
                message = self._messages.get(timeout=POLL_SECONDS)
            except Empty:
                if time.monotonic() > until:
                    raise TimeoutError from None
            else:
                if message is _ENDED:
                    raise EOFError
                return message

    def memory(self) -> int:
        """Return the resident bytes of the script and of all that it has started.

        In a virtual environment on Windows, Python itself is one of those, since python.exe there only launches it.
        """
        import psutil

        if time.monotonic() - self._family_found > _FAMILY_SECONDS:
            self._family, self._family_found = _family_of(self._process), time.monotonic()
        total = 0
        for member in self._family:
            with suppress(psutil.Error):
                total += member.memory_info().rss
        return total

    def stop(self) -> None:
        self._stop()


def kill_scripts() -> None:
    """For a process that is about to end without unwinding."""
    for process in list(_running):
        _kill(process)


def _listen(pipe: IO[bytes], messages: SimpleQueue[Any]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(_ENDED)


def _family_of(process: "subprocess.Popen[bytes]") -> list[Any]:
    import psutil

    try:
        script = psutil.Process(process.pid)
        return [script, *script.children(recursive=True)]
    except psutil.Error:
        return []


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            process.kill()
        else:
            os.killpg(process.pid, signal.SIGKILL)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    _kill(process)
    _running.discard(process)
    process.wait()
    with suppress(OSError):
        process.stdin.close()
