"""Python's performance counter, readable inside a kernel.

Timing from inside leaves out the call from Python and the wait to get the GIL back, which can be
hundreds of times longer than a fast query.
"""

import ctypes
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic

from .instructions import declared

_WRITES_TO_POINTER = sys.version_info >= (3, 13)
_COUNTER = "PyTime_PerfCounterRaw" if _WRITES_TO_POINTER else "_PyTime_GetPerfCounter"

# Linked by name, since an address baked into a kernel could not be cached.
binding.add_symbol(_COUNTER, ctypes.cast(getattr(ctypes.pythonapi, _COUNTER), ctypes.c_void_p).value)


def _read_counter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    word = ir.IntType(64)
    if not _WRITES_TO_POINTER:
        return builder.call(declared(builder, _COUNTER, word), [])
    with builder.goto_entry_block():
        reading = builder.alloca(word)
    builder.call(declared(builder, _COUNTER, ir.IntType(32), reading.type), [reading])
    return builder.load(reading)


nanoseconds: Callable[[], int] = intrinsic(lambda typing_context: (types.int64(), _read_counter))
