"""The machine instructions behind `instructions.py`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

from ..instructions import bit_length, nanoseconds, pick, prefetch
from ..machine import CLOCK, CLOCK_WRITES_TO_POINTER
from .spans import WORD, Span, as_word, element

_NUMBER = ir.IntType(32)

type_callable(pick)(lambda context: lambda condition, if_true, if_false: types.unliteral(if_true))
type_callable(prefetch)(lambda context: lambda array, index: types.none)
type_callable(bit_length)(lambda context: lambda number: types.int64)
type_callable(nanoseconds)(lambda context: lambda: types.int64)


def _pick(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    options = zip(arguments[1:], signature.args[1:], strict=True)
    choice = builder.select(arguments[0], *(context.cast(builder, *each, signature.return_type) for each in options))
    choice.set_metadata("unpredictable", builder.module.add_metadata([]))
    return choice


def _prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    index, pointer = as_word(context, builder, arguments[1], signature.args[1]), ir.IntType(8).as_pointer()
    address = builder.bitcast(element(builder, signature.args[0], arguments[0], [index]), pointer)
    for_reading, kept_close, as_data = map(_NUMBER, (0, 3, 1))
    hint = _declared(builder, "llvm.prefetch.p0", ir.VoidType(), pointer, _NUMBER, _NUMBER, _NUMBER)
    builder.call(hint, [address, for_reading, kept_close, as_data])
    return context.get_dummy_value()


def _bit_length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    number = as_word(context, builder, arguments[0], signature.args[0])
    return builder.sub(WORD(64), builder.ctlz(number, ir.IntType(1)(0)))


def _nanoseconds(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    if not CLOCK_WRITES_TO_POINTER:
        return builder.call(_declared(builder, CLOCK, WORD), [])
    with builder.goto_entry_block():
        reading = builder.alloca(WORD)
    builder.call(_declared(builder, CLOCK, _NUMBER, reading.type), [reading])
    return builder.load(reading)


def _declared(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """A function from outside the module that is being built."""
    return builder.module.globals.get(name) or ir.Function(builder.module, ir.FunctionType(result, arguments), name)


lower_builtin(pick, types.Boolean, types.Any, types.Any)(_pick)
lower_builtin(prefetch, Span, types.Integer)(_prefetch)
lower_builtin(bit_length, types.Integer)(_bit_length)
lower_builtin(nanoseconds)(_nanoseconds)
