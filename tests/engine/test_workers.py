import threading

import numpy as np
import pytest

from wayfront.engine.compiling import kernel
from wayfront.engine.errors import CancelledError
from wayfront.engine.workers import Job, Workers, report


@kernel
def wait_for_flag(flags):
    flags[0] = 1
    for turn in range(3_000_000_000):
        flags[2 + (turn & 1) * flags[4]] += 1  # a store that may hit the flag, so that it is read each time
        if flags[1]:
            return True
    return False


def test_python_runs_while_a_kernel_does():
    flags, seen = np.zeros(5, np.int64), []
    spin = wait_for_flag.specialised(flags)
    thread = threading.Thread(target=lambda: seen.append(spin(flags)))
    thread.start()
    while not flags[0]:
        pass
    flags[1] = 1
    thread.join()
    assert seen == [True]


def test_a_job_knows_whether_it_ran_alone():
    workers, go = Workers(2), threading.Event()
    assert workers.submit(Job(), workers.alone_so_far).result()
    overlapped = workers.submit(Job(), lambda: go.wait() and workers.alone_so_far())
    workers.submit(Job(), int).result()
    go.set()
    assert not overlapped.result()
    workers.close()


def test_closing_cancels_running_work():
    def forever():
        while True:
            report("Working")

    workers = Workers(1)
    future = workers.submit(Job(), forever)
    workers.close()
    with pytest.raises(CancelledError):
        future.result()
