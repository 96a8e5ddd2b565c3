"""Machine code: making it from LLVM's language, loading it and calling it. None of this needs Numba."""

import ctypes
import functools
import struct
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

CLOCK_WRITES_TO_POINTER = sys.version_info >= (3, 13)
CLOCK = "PyTime_PerfCounterRaw" if CLOCK_WRITES_TO_POINTER else "_PyTime_GetPerfCounter"
# It takes the arguments' words and room for the result, and returns whether it failed. ctypes releases the GIL.
_PROTOTYPE = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_char_p)
_ROOM = ctypes.c_char * 64
_UNREAD = _ROOM()
_loading = threading.Lock()

Entry = Callable[[bytes], Any]


class Code(NamedTuple):
    symbol: str
    result: str  # in the letters of `struct`
    object_file: bytes


@functools.cache
def llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


@functools.cache
def processor() -> tuple[str, str, str]:
    """Its triple, name and features."""
    features = ""
    with suppress(RuntimeError):  # LLVM cannot tell everywhere
        features = llvm().get_host_cpu_features().flatten()
    return llvm().get_process_triple(), llvm().get_host_cpu_name(), features


def object_file(module: Any) -> bytes:
    machine = _target_machine()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    builder = llvm().create_pass_builder(machine, llvm().create_pipeline_tuning_options(speed_level=3))
    builder.getModulePassManager().run(module, builder)
    # LLVM would end the process on loading, for want of Numba's runtime.
    for name in (function.name for function in module.functions if function.is_declaration):
        if name.startswith(("numba_", "NRT_", "_ZN")):
            raise TypeError(f"A kernel cannot call {name}.")
    return bytes(machine.emit_object(module))


def load(code: Code) -> Entry:
    with _loading:
        engine = _engine()
        if not engine.get_function_address(code.symbol):
            engine.add_object_file(llvm().ObjectFileRef.from_data(code.object_file))
            engine.finalize_object()
        function = _PROTOTYPE(engine.get_function_address(code.symbol))
    unpack, results = struct.Struct(code.result).unpack_from, len(code.result)

    def call(words: bytes) -> Any:
        room = _ROOM() if results else _UNREAD
        if function(words, room):
            raise IndexError("A kernel failed one of its checks.")
        return None if not results else unpack(room)[0] if results == 1 else unpack(room)

    return call


@functools.cache
def _engine() -> Any:
    # Linked by name, since an address baked into a kernel could not be stored.
    llvm().add_symbol(CLOCK, ctypes.cast(getattr(ctypes.pythonapi, CLOCK), ctypes.c_void_p).value)
    return llvm().create_mcjit_compiler(llvm().parse_assembly(""), _target_machine())


def _target_machine() -> Any:
    """As Numba sets up its own, which is known to load on every platform."""
    triple, name, features = processor()
    target = llvm().Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)
