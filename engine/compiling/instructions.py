"""Processor instructions that Numba has no word for."""

from typing import Any, Protocol, TypeVar

from numba.extending import intrinsic

T = TypeVar("T")


class _Pick(Protocol):
    def __call__(self, condition: bool, if_true: T, if_false: T, /) -> T: ...


def _select(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    choice = builder.select(*arguments)
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


# `if_true if condition else if_false` without a branch, for conditions that are as good as random.
pick: _Pick = intrinsic(lambda typing_context, condition, one, other: (one(condition, one, one), _select))
