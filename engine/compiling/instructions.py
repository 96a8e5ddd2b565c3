"""Processor instructions that Numba has no word for."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np
from numba.extending import intrinsic

T = TypeVar("T")

# Casts, which are still ints to a type checker. An unsigned index spares the test for negative ones,
# and one width for all callers spares compiling a function once for each.
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
uint32: Callable[[Any], int] = np.uint32  # type: ignore[assignment]
uint64: Callable[[Any], int] = np.uint64  # type: ignore[assignment]


class _Pick(Protocol):
    def __call__(self, condition: bool, if_true: T, if_false: T, /) -> T: ...


def _select(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


# `if_true if condition else if_false` without a branch, for conditions that are as good as random.
pick: _Pick = intrinsic(lambda typing_context, condition, one, other: (one(condition, one, one), _select))
