"""Calls from compiled code to subroutines, and to the methods of NamedTuples."""

import functools
import inspect
from types import FunctionType
from typing import Any

import numba
from numba.extending import overload_method, typeof_impl

from ..parts import Part, methods
from . import private

# For what kernels do not use: closures, exceptions, whole-array arithmetic and counted references.
_NEEDLESS_PASSES = {
    "DeadBranchPrune", "DumpParforDiagnostics", "FindLiterallyCalls", "IRLegalization", "InlineClosureLikes",
    "InlineInlinables", "InlineOverloads", "LiteralPropagationSubPipelinePass", "LiteralUnroll",
    "MakeFunctionToJitFunction", "NoPythonSupportedFeatureValidation", "NopythonRewrites", "RewriteDynamicRaises",
    "RewriteSemanticConstants", "WithLifting",
}  # fmt: skip
_pipeline: Any = private.PIPELINE or object


class _ShortPipeline(_pipeline):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        managers = super().define_pipelines()
        for manager in managers:
            manager.passes = [each for each in manager.passes if each[0].__name__ not in _NEEDLESS_PASSES]
            manager.finalize()
        return managers


def _options(*, inline: bool) -> dict[str, Any]:
    """Without Numba's runtime a kernel cannot allocate, and counts no references."""
    options = private.known_options(_nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=inline)
    return {"error_model": "numpy", **options, **({"pipeline_class": _ShortPipeline} if private.PIPELINE else {})}


@functools.cache
def dispatcher(function: FunctionType, *, inline: bool) -> Any:
    return numba.njit(function, **_options(inline=inline))


def declare_methods() -> None:
    """Those of all the classes that there are by now."""
    for (_, name), method in list(methods.items()):
        if name not in _declared:
            _declared.add(name)
            _declare_method(name, inspect.signature(_bare(method)))


def _declare_method(name: str, signature: inspect.Signature) -> None:
    def choose(receiver: Any, *arguments: Any) -> FunctionType | None:
        method = methods.get((receiver.instance_class, name))
        return _bare(method) if method else None

    choose.__signature__ = signature  # type: ignore[attr-defined]
    overload_method(numba.types.BaseNamedTuple, name, jit_options=_options(inline=True))(choose)


@functools.cache
def _bare(method: FunctionType) -> FunctionType:
    """Numba insists on equal signatures for methods of one name, annotations included; this copy has none."""
    return FunctionType(method.__code__, method.__globals__)


_declared: set[str] = set()
typeof_impl.register(Part)(lambda part, context: numba.typeof(dispatcher(part.__wrapped__, inline=part.inline)))
