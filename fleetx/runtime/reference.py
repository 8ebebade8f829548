"""Passing a named tuple of arrays to compiled steps as one pointer.

Numba passes such a tuple as hundreds of separate arguments, which is slow to compile and to run.
Its arrays take no negative index, which spares each access the test for one.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_builtin, lower_getattr_generic, models, register_model

Record = TypeVar("Record")


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # The name goes into symbols, which two cached versions of a kernel must not share.
        absent = [
            name for name, kind in zip(target.fields, target, strict=True) if kind == types.none
        ]
        super().__init__(f"Reference({', '.join([target.instance_class.__name__, *absent])})")

    @property
    def key(self) -> Any:
        return self.target


class Unsigned(types.Array):
    """An array that is only indexed from its start."""

    def __init__(self, like: types.Array) -> None:
        super().__init__(like.dtype, like.ndim, like.layout, name=f"Unsigned({like.name})")

    def copy(self, *arguments: Any, **changes: Any) -> "Unsigned":
        return Unsigned(super().copy(*arguments, **changes))


@intrinsic
def _by_reference(_: Any, record: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(record)(record), emit


by_reference = cast(Callable[[Record], Record], _by_reference)
"""In a kernel: a stand-in for one of its arguments, with the same fields, until it returns.

A field that is itself a named tuple is a reference too.
"""


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        target = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, target.as_pointer())


register_model(Unsigned)(models.ArrayModel)


def _lower_unsigned(operation: Any, *rest: Any) -> None:
    """Numba's own code for the operation, told that each whole number in the index is unsigned."""

    @lower_builtin(operation, Unsigned, types.Integer, *rest)
    @lower_builtin(operation, Unsigned, types.BaseTuple, *rest)
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, index, *others = signature.args
        kinds = index if isinstance(index, types.BaseTuple) else [index]
        kinds = [types.uintp if isinstance(kind, types.Integer) else kind for kind in kinds]
        unsigned = types.Tuple(kinds) if isinstance(index, types.BaseTuple) else kinds[0]
        values = values[0], context.cast(builder, values[1], index, unsigned), *values[2:]
        usual = signature.return_type(types.Array.copy(array), unsigned, *others)
        return context.get_function(operation, usual)(builder, values)


_lower_unsigned(operator.getitem)
_lower_unsigned(operator.setitem, types.Any)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        if isinstance(field, types.Array):
            return Unsigned(field)
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, index)
    kind = reference.target[index]
    if isinstance(kind, types.BaseNamedTuple):
        return field
    return imputils.impl_ret_borrowed(context, builder, kind, builder.load(field))
