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

from .cache import digest

_PROJECT = __name__.partition(".")[0]
_PLAIN = (int, float, complex, str, bytes, range, slice, re.Pattern, type(None), np.generic, np.dtype)
Definition = FunctionType | type | ModuleType


def fingerprint(function: Any, *classes: type) -> str:
    """It may call the methods of its arguments without naming their classes: those it is annotated with, and these."""
    packages = _PROJECT, _package_of(function)
    digests: dict[Definition, str] = {}
    annotated = [each for each in inspect.get_annotations(function).values() if isinstance(each, type)]
    waiting = [function, *classes, *annotated]
    while waiting:
        definition = waiting.pop()
        if definition not in digests and _package_of(definition) in packages:
            digests[definition], named = _summary(definition)
            waiting += named
    return digest("".join(digests.values()))


@functools.cache
def _summary(definition: Definition) -> tuple[str, list[Definition]]:
    """The digest of one definition, and the others that it names."""
    parts = [_name_of(definition)]
    named, waiting = list[Definition](), [_body(definition)]
    while waiting:
        value = waiting.pop()
        if isinstance(value, _PLAIN):
            parts.append(repr(value))
        elif isinstance(value, np.ndarray):
            parts.append(digest(value))
        elif isinstance(value, Definition):
            parts.append(_name_of(value))
            named.append(value)
        else:
            contents = _contents(value)
            parts.append(f"{type(value).__name__} of {len(contents)}")
            waiting += contents
    return digest("\n".join(parts)), named


def _body(definition: Definition) -> object:
    if isinstance(definition, ModuleType):
        return {name: member for name, member in vars(definition).items() if not _is_state(name, member)}
    if isinstance(definition, type):
        members = {name: member for name, member in vars(definition).items() if name[:2] != "__" or callable(member)}
        return definition.__bases__, members, inspect.get_annotations(definition)
    closure = [cell.cell_contents for cell in definition.__closure__ or ()]
    defaults = definition.__defaults__, definition.__kwdefaults__
    return _code(definition.__code__, definition), defaults, closure


def _code(code: CodeType, function: FunctionType) -> object:
    constants = [_code(each, function) if isinstance(each, CodeType) else each for each in code.co_consts]
    scope = function.__globals__
    used = [scope[name] for name in code.co_names if name in scope and not _is_state(name, scope[name])]
    without_docstring = [None if each is function.__doc__ else each for each in constants]
    return code.co_code, repr((code.co_names, code.co_varnames)), without_docstring, used


def _name_of(definition: Definition) -> str:
    return (
        definition.__name__ if isinstance(definition, ModuleType) else f"{definition.__module__}.{definition.__name__}"
    )


def _package_of(definition: Definition) -> str:
    return _name_of(definition).partition(".")[0]


def _is_state(name: str, value: object) -> bool:
    """Constants are named in capitals; a module's other containers change as the program runs."""
    return name.startswith("__") or (isinstance(value, dict | list | set) and not name.isupper())


def _contents(value: Any) -> Sequence[object]:
    if isinstance(value, tuple | list):
        return value if type(value) in (tuple, list) else [type(value), *value]
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if is_dataclass(value):
        return [type(value), *(getattr(value, each.name) for each in fields(value))]
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, cached_property):
        return [value.func]
    # A decorated function, and whether it is inlined; or the classes in an annotation.
    if hasattr(value, "__wrapped__"):
        return value.__wrapped__, getattr(value, "inline", None)
    return type(value), *get_args(value)
