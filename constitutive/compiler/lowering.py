"""From a kernel to LLVM's intermediate code, through numba's public interfaces. Only a cold run loads it."""

import operator
import threading
from collections.abc import Sequence
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

from constitutive.compiler import primitives
from constitutive.compiler.interpreter import Dialect

POINTER = types.CPointer(types.float64)
OPTIONS: dict[str, Any] = {"error_model": "numpy"}
_SCALARS = {float: types.float64, int: types.intp}
_LOCK = threading.Lock()


def lowered(function: Any, kinds: Sequence[Any], results: int | None) -> tuple[str, str]:
    """The code of a C function, and its name there.

    A callback has None for `results`. An entry point takes each array as its address and shape, and lastly
    the address at which to leave so many results.
    """
    with _LOCK:
        inner = _NUMBA.translated(function)
        if results is None:
            outer, signature = inner, [_SCALARS.get(kind, POINTER) for kind in kinds]
        else:
            outer, signature = _with_arrays(_compiled(inner), kinds, results)
        compiled = numba.cfunc(types.void(*signature), **OPTIONS)(outer)
        return compiled.inspect_llvm(), compiled.native_name


def _compiled(function: Any) -> Any:
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **OPTIONS)(function)


def _with_arrays(function: Any, kinds: Sequence[Any], results: int) -> tuple[Any, list[Any]]:
    parameters, arguments = {}, []
    for number, kind in enumerate(kinds):
        name = f"a{number}"
        if kind in _SCALARS:
            parameters[name] = _SCALARS[kind]
            arguments.append(name)
        else:
            shape = [f"{name}_{axis}" for axis in range(kind[1])]
            parameters |= {name: types.CPointer(numba.from_dtype(kind[0]))} | dict.fromkeys(shape, types.intp)
            arguments.append(f"carray({name}, ({', '.join(shape)},))")
    targets = ", ".join(f"out[{place}]" for place in range(results)) or "_"
    source = f"def entry({', '.join(parameters)}, out):\n    {targets} = function({', '.join(arguments)})"
    exec(source, names := {"__name__": __name__, "function": function, "carray": numba.carray})
    return names["entry"], [*parameters.values(), POINTER]


@intrinsic(prefer_literal=True)
def _scratch(typing_context: Any, size: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():  # within a loop it would grow the stack
            return builder.alloca(ir.DoubleType(), size.literal_value)

    return (POINTER(size), generate) if isinstance(size, types.IntegerLiteral) else None


@intrinsic
def _row(typing_context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = context.make_array(array)(context, builder, arguments[0])
        offset = arguments[1]
        for axis in range(1, array.ndim):
            offset = builder.mul(offset, builder.extract_value(fields.shape, axis))
        return builder.gep(fields.data, [offset])

    is_doubles = isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64
    return (POINTER(array, types.intp), generate) if is_doubles else None


@intrinsic
def _call_address(typing_context: Any, vector: Any, slot: Any, given: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        passed = [builder.extract_value(arguments[2], place) for place in range(len(given))]
        prototype = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        bits = builder.bitcast(builder.load(builder.gep(arguments[0], [arguments[1]])), ir.IntType(64))
        builder.call(builder.inttoptr(bits, prototype.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(POINTER, types.intp, given), generate


@intrinsic
def _offset(typing_context: Any, vector: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return POINTER(POINTER, types.intp), generate


@overload(operator.getitem, jit_options=OPTIONS)
def _tail(vector: Any, part: Any) -> Any:
    """`vector[start:]`."""

    def tail(vector: Any, part: Any) -> Any:
        return _offset(vector, part.start)

    return tail if vector == POINTER and isinstance(part, types.SliceType) else None


class _Lanes(types.Type):
    pass


_LANES, _PACKED = _Lanes("lanes"), ir.VectorType(ir.DoubleType(), primitives.LANES)
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _PACKED))


def _packed_at(builder: Any, vector: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(vector, [start]), _PACKED.as_pointer())


def _shuffled(builder: Any, values: Any, places: Sequence[int]) -> Any:
    return builder.shuffle_vector(values, values, ir.VectorType(ir.IntType(32), len(places))(list(places)))


@intrinsic
def _lanes(typing_context: Any, vector: Any, start: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_packed_at(builder, *arguments), align=8)

    return _LANES(POINTER, types.intp), generate


@intrinsic
def _put(typing_context: Any, vector: Any, start: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _packed_at(builder, *arguments[:2]), align=8)
        return context.get_dummy_value()

    return types.void(POINTER, types.intp, _LANES), generate


@intrinsic
def _total(typing_context: Any, values: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        sums = arguments[0]
        while half := sums.type.count // 2:
            sums = builder.fadd(*(_shuffled(builder, sums, range(at, at + half)) for at in (0, half)))
        return builder.extract_element(sums, ir.IntType(32)(0))

    return types.float64(_LANES), generate


def _define_on_lanes(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(typing_context: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            other = arguments[1]
            if right != _LANES:
                first = builder.insert_element(_PACKED(None), other, ir.IntType(32)(0))
                other = _shuffled(builder, first, [0] * primitives.LANES)
            return getattr(builder, instruction)(arguments[0], other, flags=["contract"])

        return _LANES(_LANES, _LANES if right == _LANES else types.float64), generate

    @overload(operation, jit_options=OPTIONS)
    def on_lanes(left: Any, right: Any) -> Any:
        def operate(left: Any, right: Any) -> Any:
            return apply(left, right)

        return operate if left == _LANES else None


_define_on_lanes(operator.add, "fadd")
_define_on_lanes(operator.sub, "fsub")
_define_on_lanes(operator.mul, "fmul")
_NUMBA = Dialect(
    {
        primitives.scratch: _scratch,
        primitives.row: _row,
        primitives.call_address: _call_address,
        primitives.lanes: _lanes,
        primitives.put: _put,
        primitives.total: _total,
    },
    _compiled,
)
