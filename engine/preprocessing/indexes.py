"""Building an index once, and finding it again.

An index is a NamedTuple of arrays, whole numbers and other such tuples. It is stored under a key made of the code that
builds it, which takes in its fields, and of all that this code is given.
"""

import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar, get_type_hints

import numpy as np

from ..network.graph import Graph
from ..support import cache
from ..support.arrays import Array
from ..support.fingerprint import fingerprint
from ..support.jobs import holding
from .parallel import preparation_clock

Index = TypeVar("Index", bound=tuple[Any, ...])
_SECONDS = "seconds"
_building: dict[str, threading.Lock] = {}


class Preparation(NamedTuple):
    seconds: float  # what building the index took, also when it is now read from the cache
    size: int  # bytes
    cached: bool

    def plus(self, other: "Preparation") -> "Preparation":
        return Preparation(self.seconds + other.seconds, self.size + other.size, self.cached and other.cached)


def prepared(build: Callable[..., Index], graph: Graph, use_cache: bool, *arguments: Any) -> tuple[Index, Preparation]:
    """`build(graph, *arguments)`. Of the graph it may read only the arcs: coordinates must be among the arguments."""
    key = f"index-{cache.digest(fingerprint(build), graph.digest, _digest(arguments))}" if use_cache else ""
    # Routers that share an index wait for whichever builds it.
    with holding(_building.setdefault(key, threading.Lock()) if key else threading.Lock()):
        arrays = cache.fetch(key) if key else None
        cached = arrays is not None
        if arrays is None:
            started = preparation_clock()
            arrays = dict(_flattened(build(graph, *arguments)))
            arrays[_SECONDS] = np.array(preparation_clock() - started)
            if key:
                cache.store(key, arrays)
    size = sum(array.nbytes for array in arrays.values() if array.ndim)
    return _restored(get_type_hints(build)["return"], arrays), Preparation(float(arrays[_SECONDS]), size, cached)


def prepared_without_changes(
    build: Callable[..., Index], graph: Graph, use_cache: bool, *arguments: Any
) -> tuple[Index, Preparation]:
    """For an index that outlasts jams and closures. The latest of each builder stays in memory, for those to come."""
    owner, wanted = graph.unchanged or graph, _digest(arguments)
    kept = owner.kept.get(build)
    if graph.unchanged is None or kept is None or kept[0] != wanted:
        kept = owner.kept[build] = wanted, *prepared(build, owner, use_cache, *arguments)
    return kept[1], kept[2]


def _digest(arguments: tuple[Any, ...]) -> str:
    return cache.digest(*(part for named in _flattened(arguments) for part in named))


def _flattened(values: tuple[Any, ...], prefix: str = "") -> Iterator[tuple[str, Array]]:
    for name, value in zip(getattr(values, "_fields", range(len(values))), values, strict=True):
        if isinstance(value, tuple):
            yield from _flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", np.asarray(value)


def _restored(kind: Any, arrays: dict[str, Array], name: str = "") -> Any:
    if name in arrays:
        return arrays[name] if arrays[name].ndim else arrays[name].item()
    prefix = f"{name}." if name else ""
    return kind(*(_restored(inner, arrays, prefix + field) for field, inner in get_type_hints(kind).items()))
