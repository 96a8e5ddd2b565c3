"""Running work in another process, for libraries that hold the GIL and so would freeze a window."""

import multiprocessing
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from .errors import WayfrontError
from .workers import POLL_SECONDS, Job, Progress, check_cancelled, report

T = TypeVar("T")


def spawn(serve: Callable[..., None], *arguments: object) -> tuple[BaseProcess, Connection]:
    """Start `serve(pipe, *arguments)`, and return its process and this end of the pipe."""
    context = multiprocessing.get_context("spawn")  # forking a process with threads is unsafe
    near_end, far_end = context.Pipe()
    process = context.Process(target=_ignoring_interrupts, args=(serve, far_end, *arguments), daemon=True)
    process.start()
    far_end.close()
    return process, near_end


def stop(process: BaseProcess, pipe: Connection) -> None:
    process.kill()
    process.join()
    pipe.close()


def run_elsewhere(work: Callable[[], T]) -> T:
    """Run picklable work in a process of its own, passing on its progress, its result and its errors."""
    process, pipe = spawn(_work_once, work)
    try:
        while True:
            check_cancelled()
            if pipe.poll(POLL_SECONDS):
                message: Any = pipe.recv()
                if isinstance(message, BaseException):
                    raise message
                if not isinstance(message, Progress):
                    result: T = message[0]
                    return result
                report(*message)
    except (EOFError, ConnectionError):
        raise WayfrontError("The helper process stopped unexpectedly; it may have run out of memory.") from None
    finally:
        stop(process, pipe)


def _ignoring_interrupts(serve: Callable[..., None], *arguments: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group, and is the parent's to handle
    serve(*arguments)


def _work_once(pipe: Connection, work: Callable[[], object]) -> None:
    try:
        pipe.send([Job(pipe.send).run(work)])
    except Exception as error:
        pipe.send(error)
