"""What kernels are made of: functions and methods that only compiled code calls."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")
C = TypeVar("C", bound=type)


class Part:
    def __init__(self, function: Callable[..., Any], *, inline: bool) -> None:
        self.__wrapped__, self.inline = cast(FunctionType, function), inline


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    return cast(Callable[P, R], Part(function, inline=False))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A subroutine that is merged into its callers, and so costs no call."""
    return cast(Callable[P, R], Part(function, inline=True))


methods: dict[tuple[type, str], FunctionType] = {}


def compiled_methods(cls: C) -> C:
    """Let compiled code call the methods of a NamedTuple.

    The class decides at compile time which code runs, and that code is inlined. So one loop serves
    every queue, potential and pruning rule at no cost. Methods of one name share their argument names.
    """
    for name, method in vars(cls).items():
        if isinstance(method, FunctionType) and not name.startswith("_"):
            methods[cls, name] = method
    return cls


def inherit(cls: C, defaults: type) -> C:
    """Give a NamedTuple the methods of another that it lacks, since it cannot be a subclass."""
    for name, method in vars(defaults).items():
        if isinstance(method, FunctionType) and name not in vars(cls):
            setattr(cls, name, method)
    return cls
