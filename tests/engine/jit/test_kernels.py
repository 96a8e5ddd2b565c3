"""What kernels promise their callers."""

import threading

import numpy as np

from wayfront.engine.jit import kernel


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
