"""Functions that Python calls and that run compiled, without the GIL."""

import functools
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

from ..support import holding, overhead, report
from . import helpers
from .arguments import Signature, take_apart
from .machine import Entry, load
from .store import Variant

P = ParamSpec("P")
R = TypeVar("R")

_STAGE = "Compiling (first use only)"


class Kernel(Generic[P, R]):
    """It takes numbers, arrays and tuples of them, and returns None, a bool, or one or more ints."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.__wrapped__ = cast(FunctionType, function)
        self._entries: dict[Signature, Entry] = {}
        self._locks: dict[Signature, threading.Lock] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        signature, words = take_apart(args)
        return cast(R, self._entry(signature)(words))

    def bound(self, *args: P.args, **kwargs: P.kwargs) -> Callable[[], R]:
        """Compiled now, and with these arguments for good: taking them apart can outlast a fast search."""
        signature, words = take_apart(args)
        call = functools.partial(self._entry(signature), words)
        vars(call)["kept_alive"] = args
        return call

    def partial(self, *leading: Any) -> Callable[..., R]:
        """Like `bound`, for the first few arguments."""
        known, known_words = take_apart(leading)
        entries: dict[Signature, Entry] = {}

        def call(*rest: Any, kept_alive: object = leading) -> R:
            signature, words = take_apart(rest)
            if (entry := entries.get(signature)) is None:
                entry = entries[signature] = self._entry(known + signature)
            result: R = entry(known_words + words)
            return result

        return call

    def _entry(self, signature: Signature) -> Entry:
        if (entry := self._entries.get(signature)) is None:
            lock = self._locks.setdefault(signature, threading.Lock())
            if lock.locked():
                report(_STAGE)
            with overhead(), holding(lock):
                entry = self._entries[signature] = self._entries.get(signature) or self._load(signature)
        return entry

    def _load(self, signature: Signature) -> Entry:
        variant = Variant(self.__wrapped__, signature)
        if (code := variant.fetch()) is None:
            report(_STAGE)
            code = helpers.compile_elsewhere(self.__wrapped__, signature) or variant.compile()
        return load(code)


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    return Kernel(function)
