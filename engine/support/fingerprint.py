"""A digest of the code that a function can run, for the keys of what it compiles to or builds.

It follows names from function to function, through classes and constants, as far as the project's own code goes.
Comments, docstrings, line numbers and whatever is not reached do not count.
"""

import functools
import inspect
import re
from collections.abc import Sequence
from dataclasses import fields, is_dataclass
from functools import cached_property, partial
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args

import numpy as np

from .arrays import Array
from .cache import digest

_PROJECT = __name__.partition(".")[0]
_PLAIN = (int, float, complex, str, bytes, range, slice, re.Pattern, type(None), np.generic, np.dtype)


@functools.cache
def fingerprint(function: Any, *classes: type) -> str:
    """`classes` are those of arguments, whose methods it may call without naming them."""
    walk = _Walk({_PROJECT, function.__module__.partition(".")[0]})
    walk.visit((function, *classes))
    return digest(*walk.parts)


class _Walk:
    def __init__(self, packages: set[str]) -> None:
        self.parts: list[str | bytes | Array] = []
        self._packages, self._seen = packages, set[object]()

    def visit(self, value: Any) -> None:
        if isinstance(value, _PLAIN):
            self.parts.append(repr(value))
        elif isinstance(value, np.ndarray):
            self.parts.append(value)
        elif isinstance(value, FunctionType | type | ModuleType):
            self._definition(value)
        else:
            contents = _contents(value)
            self.visit(type(value))
            self.parts.append(str(len(contents)))
            for each in contents:
                self.visit(each)

    def _definition(self, value: FunctionType | type | ModuleType) -> None:
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
        self.parts.append(f"{module}:{value.__name__}")
        if value in self._seen or module.partition(".")[0] not in self._packages:
            return
        self._seen.add(value)
        if isinstance(value, FunctionType):
            self._code(value.__code__, value)
            closure = [cell.cell_contents for cell in value.__closure__ or ()]
            self.visit((value.__defaults__, value.__kwdefaults__, closure, inspect.get_annotations(value)))
        elif isinstance(value, type):
            members = {name: member for name, member in vars(value).items() if name[:2] != "__" or callable(member)}
            self.visit((value.__bases__, members, inspect.get_annotations(value)))
        else:
            self.visit({name: member for name, member in vars(value).items() if not _is_state(name, member)})

    def _code(self, code: CodeType, function: FunctionType) -> None:
        self.parts += [code.co_code, repr((code.co_names, code.co_varnames))]
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._code(constant, function)
            else:
                self.visit(None if constant is function.__doc__ else constant)
        for name in code.co_names:
            if name in function.__globals__ and not _is_state(name, function.__globals__[name]):
                self.visit(function.__globals__[name])


def _is_state(name: str, value: object) -> bool:
    """Constants are named in capitals; a module's other containers change as the program runs."""
    return name.startswith("__") or (isinstance(value, dict | list | set) and not name.isupper())


def _contents(value: Any) -> Sequence[object]:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if is_dataclass(value):
        return [getattr(value, each.name) for each in fields(value)]
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    # A decorated function, with the options of a compiled one; or the classes in an annotation.
    if hasattr(value, "__wrapped__"):
        return value.__wrapped__, sorted(getattr(value, "targetoptions", {}).items())
    return get_args(value)
