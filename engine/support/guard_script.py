"""A script that kills a process once the parent of both has ended, however that came about.

A paused process cannot notice that for itself. The script is sent the process's id and the time of its creation,
and then waits for the end of its standard input, which only the parent holds open.
"""

import pickle
import sys
from contextlib import suppress

import psutil


def guard() -> None:
    with suppress(EOFError, psutil.Error):
        pid, created = pickle.load(sys.stdin.buffer)
        process = psutil.Process(pid)
        sys.stdin.buffer.read()
        if abs(process.create_time() - created) < 2:  # or else another process has been given the same id
            process.kill()


if __name__ == "__main__":
    guard()
