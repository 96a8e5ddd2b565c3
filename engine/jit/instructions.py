"""Processor instructions that Numba has no word for."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

T = TypeVar("T")

# Casts, which are still ints to a type checker. An unsigned index spares the test for negative ones,
# and one width for all callers spares compiling a function once for each.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
uint32: Callable[[Any], int] = np.uint32  # type: ignore[assignment]
uint64: Callable[[Any], int] = np.uint64  # type: ignore[assignment]


def declared(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """A function from outside the module that is being built."""
    return builder.module.globals.get(name) or ir.Function(builder.module, ir.FunctionType(result, arguments), name)


class _Pick(Protocol):
    def __call__(self, condition: bool, if_true: T, if_false: T, /) -> T: ...


def _select(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


# `if_true if condition else if_false` without a branch, for conditions that are as good as random.
pick: _Pick = intrinsic(lambda typing_context, condition, one, other: (one(condition, one, one), _select))


def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.intp)
    pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
    address = builder.bitcast(builder.gep(data, [index]), pointer)
    for_reading, kept_close, as_data = map(number, (0, 3, 1))
    hint = declared(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, number, number, number)
    builder.call(hint, [address, for_reading, kept_close, as_data])
    return context.get_dummy_value()


# Start fetching an element of a contiguous array, which will be needed soon. The index may be past the end.
prefetch: Callable[[Any, int], None] = intrinsic(
    lambda typing_context, array, index: (types.void(array, index), _prefetch)
)


def _bit_length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.sub(arguments[0].type(64), builder.ctlz(arguments[0], ir.IntType(1)(0)))


# `int.bit_length`, for numbers from 0.
bit_length: Callable[[int], int] = intrinsic(lambda typing_context, number: (types.int64(types.int64), _bit_length))
