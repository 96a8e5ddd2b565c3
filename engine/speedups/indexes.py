"""Building an index once, and finding it again."""

import time
from collections.abc import Callable

import numpy as np

from .. import cache
from ..arrays import Array
from ..compiling import compile_seconds
from ..network.graph import Graph
from ..search.method import Preparation

Index = dict[str, Array]
_SECONDS = "seconds"


def prepared(name: str, graph: Graph, build: Callable[[Graph], Index], use_cache: bool) -> tuple[Index, Preparation]:
    key = f"{name}-{cache.digest(graph.digest, cache.source_digest())}" if use_cache else None
    index = cache.fetch(key) if key else None
    cached = index is not None
    if index is None:
        # Processor time, so that whatever else runs meanwhile does not count.
        started = time.thread_time() - compile_seconds()
        index = build(graph)
        index[_SECONDS] = np.array(time.thread_time() - compile_seconds() - started)
        if key:
            cache.store(key, index)
    seconds = float(index.pop(_SECONDS))
    return index, Preparation(seconds, sum(array.nbytes for array in index.values()), cached)
