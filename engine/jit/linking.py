"""Compiling a kernel's parts only once, as part of the kernel.

Numba optimises every function that a kernel calls and makes machine code of it, then does both again for each caller
up the chain. Here a part is only linked, and the whole kernel is optimised in one go. That takes a quarter less time.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace
from typing import Any

from . import private

_library: Any = private.CODE_LIBRARY or object


class _Library(_library):  # type: ignore[misc]
    _is_part = False

    def _optimize_final_module(self) -> None:
        self._is_part = _is_part(self)
        if not self._is_part:
            try:
                passes, builder = self._codegen._module_pass_manager()
            except (AttributeError, TypeError):
                super()._optimize_final_module()
            else:
                passes.run(self._final_module, builder)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(super().codegen.target_data)

    def _finalize_final_module(self) -> None:
        if self._is_part:
            self._finalized = True
        else:
            super()._finalize_final_module()

    @property
    def codegen(self) -> Any:
        """A part has no machine code, and so no place for the address of its Python environment."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._is_part else super().codegen


def _is_part(library: Any) -> bool:
    if not (hasattr(library, "_final_module") and hasattr(library, "_finalized")):
        return False
    names = [function.name for function in library._final_module.functions if not function.is_declaration]
    callable_from_python = any(name.startswith("_ZN7cpython") for name in names)
    return not callable_from_python and any(name.startswith("_ZN") for name in names)


@contextmanager
def parts_only_linked() -> Iterator[None]:
    """The caller holds Numba's compiler lock. Where Numba is built otherwise, it compiles in its own way."""
    with ExitStack() as stack:
        if private.CODE_LIBRARY and private.COMPILER_LOCK:
            with suppress(AttributeError):
                codegen = private.CPU_TARGET.target_context.codegen()
                stack.callback(setattr, codegen, "_library_class", codegen._library_class)
                codegen._library_class = _Library
        yield
