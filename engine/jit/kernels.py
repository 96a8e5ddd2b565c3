"""The decorators that turn Python into machine code."""

import inspect
import threading
import time
from collections.abc import Callable, Hashable
from contextvars import ContextVar
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numba
from numba.extending import overload_method

from ..support import holding, report
from . import helpers
from .private import known_options
from .store import Variant
from .type_memo import outline, type_of

P = ParamSpec("P")
R = TypeVar("R")
C = TypeVar("C", bound=type)

# Without Numba's runtime a kernel cannot allocate, and passing arrays around counts no references.
_OPTIONS = {"error_model": "numpy", **known_options(_nrt=False, no_cfunc_wrapper=True)}
_PART_OPTIONS = _OPTIONS | known_options(no_cpython_wrapper=True)
_INLINED_OPTIONS = _PART_OPTIONS | known_options(forceinline=True)
_compiling: ContextVar[float] = ContextVar("compiling", default=0.0)


def compile_seconds() -> float:
    """The processor time this thread has spent compiling or loading kernels, for timings to leave out."""
    return _compiling.get()


class Kernel(Generic[P, R]):
    """A function that Python calls and that runs compiled, without the GIL."""

    def __init__(self, function: Callable[P, R]) -> None:
        self.__wrapped__ = cast(FunctionType, function)
        self._compiled: dict[tuple[Any, ...], Callable[P, R]] = {}
        self._by_outline: dict[Hashable, Callable[P, R]] = {}
        self._dispatchers: list[Any] = []
        self._locks: dict[tuple[Any, ...], threading.Lock] = {}

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        return self.specialised(*args, **kwargs)(*args, **kwargs)

    def specialised(self, *args: P.args, **kwargs: P.kwargs) -> Callable[P, R]:
        """The machine code for arguments of these types. It checks no types, and so is quick to call."""
        key = tuple(map(outline, args))
        if (code := self._by_outline.get(key)) is None:
            code = self._by_outline[key] = self.for_types(tuple(map(type_of, args)))
        return code

    def for_types(self, signature: tuple[Any, ...]) -> Callable[P, R]:
        if signature not in self._compiled:
            started = time.thread_time()
            with holding(self._locks.setdefault(signature, threading.Lock())):
                if signature not in self._compiled:
                    self._compiled[signature] = self._load(signature)
            _compiling.set(_compiling.get() + time.thread_time() - started)
        return self._compiled[signature]

    def _load(self, signature: tuple[Any, ...]) -> Any:
        variant = Variant(self.__wrapped__, signature)
        if not variant.stored:
            report("Compiling (first use only)")
            if variant.storable:
                helpers.compile_elsewhere(self.__wrapped__, signature)
        dispatcher = variant.load(nogil=True, **_OPTIONS)
        self._dispatchers.append(dispatcher)  # which owns the machine code
        return dispatcher.get_overload(signature)


def kernel(function: Callable[P, R]) -> Kernel[P, R]:
    return Kernel(function)


def subroutine(function: Callable[P, R]) -> Callable[P, R]:
    """A function that only compiled code calls."""
    return cast(Callable[P, R], numba.njit(function, **_PART_OPTIONS))


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A subroutine that is merged into its callers, and so costs no call."""
    return cast(Callable[P, R], numba.njit(function, **_INLINED_OPTIONS))


def expanded(function: Callable[P, R]) -> Callable[P, R]:
    """Inlined before types are inferred. Slower to compile, but the only way to return a slice."""
    return cast(Callable[P, R], numba.njit(function, inline="always", **_OPTIONS))


_methods: dict[str, dict[type, FunctionType]] = {}


def compiled_methods(cls: C) -> C:
    """Let compiled code call the methods of a NamedTuple.

    The class decides at compile time which code runs, and that code is inlined. So one loop serves
    every queue, potential and pruning rule at no cost. Methods of one name share their argument names.
    """
    for name, method in vars(cls).items():
        if isinstance(method, FunctionType) and not name.startswith("_"):
            # Numba insists on equal signatures, annotations included; this copy has none.
            bare = FunctionType(method.__code__, method.__globals__)
            if name not in _methods:
                _methods[name] = {}
                _declare_method(name, inspect.signature(bare))
            _methods[name][cls] = bare
    return cls


def inherit(cls: C, defaults: type) -> C:
    """Give a NamedTuple the methods of another that it lacks, since it cannot be a subclass."""
    for name, method in vars(defaults).items():
        if isinstance(method, FunctionType) and name not in vars(cls):
            setattr(cls, name, method)
    return cls


def _declare_method(name: str, signature: inspect.Signature) -> None:
    def choose(receiver: Any, *arguments: Any) -> FunctionType | None:
        return _methods[name].get(receiver.instance_class)

    choose.__signature__ = signature  # type: ignore[attr-defined]
    overload_method(numba.types.BaseNamedTuple, name, jit_options=_INLINED_OPTIONS)(choose)
