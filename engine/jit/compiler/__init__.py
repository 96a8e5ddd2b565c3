"""From a kernel's Python to its machine code. This folder alone imports Numba, which takes most of a second."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba import types

from ..arguments import Kind, Signature
from ..machine import Code, object_file
from . import intrinsics, private
from .calls import declare_methods, dispatcher
from .linking import linked, parts_kept_apart
from .spans import Span

__all__ = ["compile_kernel", "get_ready", "intrinsics"]
_RESULTS = {types.none: "", types.boolean: "?", types.int64: "q"}
_one_at_a_time = threading.Lock()


def get_ready() -> None:
    """Do the rest of Numba's slow imports."""
    with suppress(AttributeError):
        private.CPU_TARGET.target_context.refresh()


def compile_kernel(function: FunctionType, signature: Signature, symbol: str) -> Code:
    kernel, arguments = dispatcher(function, inline=True), tuple(map(_numba_type, signature))
    with _one_at_a_time, _without_collections():
        get_ready()
        declare_methods()
        with parts_kept_apart():
            _with_a_roomy_stack(kernel.compile, arguments)
        result = kernel.overloads[arguments].signature.return_type
        members = result if isinstance(result, types.BaseTuple) else [result]
        letters = "".join(_RESULTS[types.unliteral(member)] for member in members)
        return Code(symbol, letters, object_file(linked(kernel, arguments, symbol)))


def _with_a_roomy_stack(work: Callable[..., object], *arguments: object) -> None:
    """CPython maps and unmaps memory each time that calls cross the end of its 16 kB piece of stack, which takes a
    sixth of the compiler's time. A frame this large gets a piece with a megabyte to spare."""
    work(*arguments)


_with_a_roomy_stack.__code__ = _with_a_roomy_stack.__code__.replace(co_stacksize=1 << 17)


def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, np.dtype):
        return numba.from_dtype(kind)
    cls, *details = kind
    if cls is np.ndarray:
        return Span(numba.from_dtype(details[0]), *details[1:])
    return types.BaseTuple.from_types(list(map(_numba_type, details)), cls)


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler makes millions of objects, and looking them over for cycles would take a sixth of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
