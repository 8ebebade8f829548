"""Passing a named tuple of arrays to compiled steps as one pointer.

Numba passes such a tuple as hundreds of separate arguments, which is slow to compile and to run.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba.core import cgutils, imputils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, lower_getattr_generic, models, register_model

Record = TypeVar("Record")
Step = TypeVar("Step", bound=Callable[..., Any])


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@intrinsic
def _by_reference(_: Any, record: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(record)(record), emit


by_reference = cast(Callable[[Record], Record], _by_reference)
"""In a kernel: a stand-in for one of its arguments, with the same fields, until it returns.

A field that is itself a named tuple is a reference too.
"""


def by_field(name: str, without: Step | None, given: Step) -> Step:
    """One of two steps, by whether this field of the first argument is None. None does nothing.

    The choice is made in compiling, so a problem pays neither to compile nor to run the other.
    """

    @intrinsic
    def call(typing: Any, *arguments: Any) -> Any:
        record = arguments[0].target
        chosen: Any = without if record[record.fields.index(name)] == types.none else given
        if chosen is None:
            signature = types.none(types.StarArgTuple.from_types(arguments))
            return signature, lambda context, *_: context.get_dummy_value()
        own = typing.resolve_function_type(types.Dispatcher(chosen), arguments, {})

        def emit(context: Any, builder: Any, _signature: Any, packed: Any) -> Any:
            compiled, values = chosen.overloads[own.args], cgutils.unpack_tuple(builder, packed[0])
            context.add_linking_libs([compiled.library])
            return context.call_internal(builder, compiled.fndesc, own, values)

        return own.return_type(types.StarArgTuple.from_types(own.args)), emit

    return cast(Step, call)


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        target = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, target.as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(Reference)
def _load_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field, kind = cgutils.gep_inbounds(builder, pointer, 0, index), reference.target[index]
    if isinstance(kind, types.BaseNamedTuple):
        return field
    return imputils.impl_ret_borrowed(context, builder, kind, builder.load(field))
