"""The names of Numba's that are not public. Each is looked up here, and whoever finds None does without it."""

from pkgutil import resolve_name
from typing import Any


def _find(name: str, *members: str) -> Any:
    try:
        found = resolve_name(f"numba.core.{name}")
    except (ImportError, AttributeError):
        return None
    return found if all(hasattr(found, member) for member in members) else None


CPU_TARGET = _find("registry:cpu_target", "target_context")
COMPILER_LOCK = _find("compiler_lock:global_compiler_lock")
PIPELINE = _find("compiler:Compiler", "define_pipelines")
CODE_LIBRARY = _find("codegen:JITCodeLibrary", "_optimize_functions", "_get_module_for_linking")
_TARGET_OPTIONS = _find("cpu:CPUTargetOptions")


def known_options(**options: bool) -> dict[str, bool]:
    """Those of these undocumented options that Numba has. They only make kernels quicker to compile or to run."""
    return {name: value for name, value in options.items() if hasattr(_TARGET_OPTIONS, name)}
