"""Other processes, for libraries that hold the GIL and so would freeze a window; and ending them all on Ctrl-C."""

import atexit
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, TypeVar

from .errors import WayfrontError
from .jobs import POLL_SECONDS, Job, Progress, check_cancelled, report
from .scripts import Script, kill_scripts
from .writing import abandoning, scratch_folder

T = TypeVar("T")
_NICEST = 19


def spawn(serve: Callable[..., None], *arguments: object) -> tuple[BaseProcess, Connection]:
    """Start `serve(pipe, *arguments)`, and return its process and this end of the pipe."""
    context = multiprocessing.get_context("spawn")  # forking a process with threads is unsafe
    near_end, far_end = context.Pipe()
    process = context.Process(target=_ignoring_interrupts, args=(serve, far_end, *arguments), daemon=True)
    with far_end, _interrupts_held():
        process.start()
    return process, near_end


def stop(process: BaseProcess, pipe: Connection) -> None:
    process.kill()
    process.join()
    pipe.close()


def run_elsewhere(work: Callable[[], T]) -> T:
    """Run picklable work in a process of its own, passing on its progress, its result and its errors."""
    with ExitStack() as stack:
        scratch = None
        with suppress(WayfrontError):  # most work needs none
            scratch = stack.enter_context(scratch_folder())
        try:
            process, pipe = spawn(_work_once, work, scratch)
            stack.callback(stop, process, pipe)
            outcome = _outcome(pipe)
        except (EOFError, OSError):
            raise WayfrontError("The helper process stopped unexpectedly; it may have run out of memory.") from None
    if isinstance(outcome, BaseException):
        raise outcome
    result: T = outcome[0]
    return result


@contextmanager
def ending_on_interrupt(last_act: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Have Ctrl-C, or a request to terminate, end this process at once, with nothing left half written.

    Unwinding would have to wait for whatever cannot be cancelled, such as the compiler.
    """

    def end(number: int, frame: object) -> None:
        try:
            for child in multiprocessing.active_children():
                child.kill()
                child.join()
            with abandoning():
                last_act()
                kill_scripts()
                os._exit(128 + number)
        finally:
            kill_scripts()
            os._exit(128 + number)

    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    with ExitStack() as stack:
        for number, handler in usual.items():
            if threading.current_thread() is threading.main_thread() and signal.getsignal(number) == handler:
                stack.callback(signal.signal, number, signal.signal(number, end))
        yield


def _outcome(pipe: Connection) -> Any:
    while True:
        check_cancelled()
        if pipe.poll(POLL_SECONDS):
            message = pipe.recv()
            if not isinstance(message, Progress):
                return message
            report(*message)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child inherits this, and so prints no traceback for a Ctrl-C while it is still importing."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # starting it lets signals through again
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _ignoring_interrupts(serve: Callable[..., None], *arguments: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and is the parent's to handle
    serve(*arguments)


def _work_once(pipe: Connection, work: Callable[[], object], scratch: Path | None) -> None:
    if scratch:
        tempfile.tempdir = str(scratch)  # the parent clears it, since cancelling kills this process
    try:
        pipe.send([Job(pipe.send).run(work)])
    except Exception as error:
        with suppress(OSError):  # the parent is gone
            pipe.send(error)


class IdleProcess:
    """Picklable work, in a process that gets only what time the others leave. It can be paused, and ends with us."""

    def __init__(self, work: Callable[[], object]) -> None:
        import psutil

        self._guard = Script(str(Path(__file__).with_name("guard_script.py")))
        self._process, self._pipe = spawn(_work_idly, work)
        atexit.register(self.stop)  # multiprocessing would ask it to end and then wait, for ever if it is paused
        self._control, self._is_gone, self.paused = psutil.Process(self._process.pid), psutil.Error, False
        with suppress(self._is_gone):
            self._guard.send((self._process.pid, self._control.create_time()))
            self._control.nice(psutil.IDLE_PRIORITY_CLASS if sys.platform == "win32" else _NICEST)

    @property
    def running(self) -> bool:
        return self._process.is_alive()

    def set_paused(self, paused: bool) -> None:
        if paused != self.paused:
            self.paused = paused
            with suppress(self._is_gone):
                (self._control.suspend if paused else self._control.resume)()

    def stop(self) -> None:
        atexit.unregister(self.stop)
        stop(self._process, self._pipe)
        self._guard.stop()


def _work_idly(pipe: Connection, work: Callable[[], object]) -> None:
    with suppress(WayfrontError):
        work()
