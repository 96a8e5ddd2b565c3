"""Keeping Python's garbage collector on the GUI thread.

Left alone, it runs on whichever thread happens to allocate. A Qt object that Python owns would then be destroyed on a
worker, while the GUI thread may be delivering an event to it.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from ..model.timers import Timer

_MILLISECONDS = 100
_THRESHOLDS = (700, 10, 10)  # Python's own, by generation


@contextmanager
def collected_on_this_thread() -> Iterator[None]:
    """Needs an event loop. Its timer also lets Python handle signals, which an idle Qt never would."""
    before = gc.get_threshold()
    # Not gc.disable(), which the engine's compiler undoes when it is through.
    gc.set_threshold(0)
    gc.freeze()  # a full collection would walk all that was imported
    timer = Timer(None, _MILLISECONDS, _collect_if_due)
    timer.start()
    try:
        yield
    finally:
        timer.stop()
        gc.collect()
        gc.unfreeze()
        gc.set_threshold(*before)


def _collect_if_due() -> None:
    counts = gc.get_count()
    if counts[0] > _THRESHOLDS[0] and gc.isenabled():
        gc.collect(max(generation for generation, count in enumerate(counts) if count > _THRESHOLDS[generation]))
