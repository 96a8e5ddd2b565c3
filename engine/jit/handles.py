"""Arguments that are taken apart once, and from then on cost a kernel call next to nothing.

A query is a nest of tuples with dozens of arrays. Numba would inspect and convert each of them on every call, which
takes longer than a fast search. A Handle is a list of their addresses and sizes, from which compiled code puts the
tuples together again.
"""

import struct
from collections.abc import Callable, Iterator
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.extending import NativeValue, intrinsic, models, register_model, typeof_impl, unbox

from . import private
from .type_memo import type_of

T = TypeVar("T")


class Handle(Generic[T]):
    def __init__(self, value: T) -> None:
        self.value = value  # also keeps the arrays alive
        self._words = np.array(list(_words(value)), np.int64)
        self.address = self._words.ctypes.data
        self.numba_type = HandleType(type_of(value))
        self.outline = Handle, id(self.numba_type)  # Numba keeps one of each type, and `type_of` keeps it alive


def handle_of(value: T) -> Handle[T]:
    """If arrays cannot be put together, a tuple of one stands in, and Numba converts it on every call."""
    return Handle(value) if private.STRUCT_PROXY else cast(Handle[T], (value,))


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, tuple):
        for member in value:
            yield from _words(member)
    elif isinstance(value, np.ndarray):
        yield from (value.ctypes.data, *value.shape, *value.strides)
    else:
        yield struct.unpack("q", struct.pack("d", value))[0] if isinstance(value, float) else int(value)


class HandleType(types.Type):  # type: ignore[misc]
    def __init__(self, inner: Any) -> None:
        self.inner = inner
        super().__init__(f"Handle({inner})")

    @property
    def key(self) -> Any:
        return self.inner


def _unbox(handle_type: Any, handle: Any, context: Any) -> Any:
    address = context.pyapi.object_getattr_string(handle, "address")
    pointer = context.pyapi.long_as_voidptr(address)
    context.pyapi.decref(address)
    return NativeValue(pointer)


register_model(HandleType)(models.OpaqueModel)
typeof_impl.register(Handle)(lambda handle, context: handle.numba_type)
unbox(HandleType)(_unbox)


def _put_together(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    word_type = context.get_value_type(types.int64)
    words, read = builder.bitcast(arguments[0], word_type.as_pointer()), [-1]

    def word() -> Any:
        read[0] += 1
        return builder.load(builder.gep(words, [word_type(read[0])]))

    def value(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [value(member) for member in kind])
        if isinstance(kind, types.Array):
            array = context.make_array(kind)(context, builder)
            data = builder.inttoptr(word(), array.data.type)
            shape, strides = ([word() for _ in range(kind.ndim)] for _ in range(2))
            size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
            context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None)
            return array._getvalue()
        if isinstance(kind, types.Float):
            return builder.bitcast(word(), context.get_value_type(kind))
        return context.cast(builder, word(), types.int64, kind)

    return value(signature.return_type)


# In compiled code: the value that a Handle holds.
dereference: Callable[[Handle[T]], T] = (
    intrinsic(lambda typing_context, handle: (handle.inner(handle), _put_together))
    if private.STRUCT_PROXY
    else njit(lambda handle: handle[0], inline="always")
)
