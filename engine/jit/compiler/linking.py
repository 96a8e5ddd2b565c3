"""Putting a kernel's parts together, to be optimised once and as a whole.

Left alone, Numba optimises every function that a kernel calls and makes machine code of it, then does both again for
each caller up the chain.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace
from typing import Any

from ..machine import llvm
from . import private

# From a word to an argument. All else is a pointer.
_CONVERSIONS = {"i8": "trunc", "i16": "trunc", "i32": "trunc", "i64": "bitcast", "double": "bitcast"}
_library: Any = private.CODE_LIBRARY or object


class _Unlinked(_library):  # type: ignore[misc]
    """It only keeps one function's code, and notes what that calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = str(super().codegen.target_data)

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self.finalize()
        return 0

    def _get_module_for_linking(self) -> Any:
        """With all that it calls, each part after a caller: the linker drops what nothing calls yet."""
        module, parts = super()._get_module_for_linking().clone(), [self]
        for part in parts:
            for called in part._linking_libraries if isinstance(part, _Unlinked) else []:
                if called not in parts:
                    parts.append(called)
                    module.link_in(_library._get_module_for_linking(called), preserve=True)
        return module

    @property
    def codegen(self) -> Any:
        """It has no machine code, and so no place for the address of its Python environment."""
        return SimpleNamespace(set_env=lambda name, environment: None)


@contextmanager
def parts_kept_apart() -> Iterator[None]:
    """Where Numba is built otherwise, it compiles in its own way."""
    with ExitStack() as stack:
        if private.CODE_LIBRARY and private.COMPILER_LOCK:
            stack.enter_context(private.COMPILER_LOCK)
            with suppress(AttributeError):
                codegen = private.CPU_TARGET.target_context.codegen()
                stack.callback(setattr, codegen, "_library_class", codegen._library_class)
                codegen._library_class = _Unlinked
        yield


def linked(kernel: Any, arguments: tuple[Any, ...], symbol: str) -> Any:
    """An LLVM module whose one visible function calls a compiled kernel with arguments from a list of words."""
    compiled = kernel.overloads[arguments]
    if isinstance(compiled.library, _Unlinked):
        module = compiled.library._get_module_for_linking()
    else:
        module = llvm().parse_assembly(kernel.inspect_llvm(arguments))
    module.link_in(llvm().parse_assembly(_entry(symbol, module.get_function(compiled.fndesc.mangled_name))))
    for each in (*module.functions, *module.global_variables):
        if not each.is_declaration and each.name != symbol:
            each.linkage = "internal"
    return module


def _entry(symbol: str, kernel: Any) -> str:
    """Numba's functions take places for a result and an error, then all that is in their arguments, one by one."""
    result, error, *kinds = (str(argument.type) for argument in kernel.arguments)
    lines, passed = [], [f"{result} %result", f"{error} %error"]
    for place, kind in enumerate(kinds):
        lines += [
            f"%at{place} = getelementptr i64, i64* %words, i64 {place}",
            f"%word{place} = load i64, i64* %at{place}",
            f"%value{place} = {_CONVERSIONS.get(kind, 'inttoptr')} i64 %word{place} to {kind}",
        ]
        passed.append(f"{kind} %value{place}")
    body = "\n".join(lines)
    return f"""
        declare i32 @"{kernel.name}"({", ".join([result, error, *kinds])})
        define i32 @"{symbol}"(i64* %words, {result} %result) {{
            %room = alloca i64
            %error = bitcast i64* %room to {error}
            {body}
            %status = call i32 @"{kernel.name}"({", ".join(passed)})
            %failed = icmp sgt i32 %status, 0
            %answer = zext i1 %failed to i32
            ret i32 %answer
        }}"""
