"""Compiling a kernel's parts only once, as part of the kernel.

Numba optimises every function that a kernel calls and makes machine code of it, then does both again for each caller
up the chain. Here a part is only linked. This leans on Numba's private names; if they change, that costs only time.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target


class _Library(JITCodeLibrary):  # type: ignore[misc]
    _is_part = False

    def _optimize_final_module(self) -> None:
        names = [function.name for function in self._final_module.functions if not function.is_declaration]
        callable_from_python = any(name.startswith("_ZN7cpython") for name in names)
        self._is_part = not callable_from_python and any(name.startswith("_ZN") for name in names)
        if not self._is_part:
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if self._is_part:
            self._finalized = True
        else:
            super()._finalize_final_module()

    @property
    def codegen(self) -> Any:
        """A part has no machine code, and so no place for the address of its Python environment."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._is_part else super().codegen


@contextmanager
def parts_only_linked() -> Iterator[None]:
    """The caller holds Numba's compiler lock."""
    codegen = cpu_target.target_context.codegen()
    codegen._library_class = _Library
    try:
        yield
    finally:
        del codegen._library_class
