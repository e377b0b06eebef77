"""All that netphase asks of numba: compiling, caching, and a few machine-level operations."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import caching, cgutils
from numba.core.ccallback import CFunc
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from netphase_core.model.store import digest, writable_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_REALS, _INDICES = types.CPointer(types.float64), types.CPointer(types.int32)
# The numpy error model makes a division by zero infinite; without it the result is finite and wrong.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "arcp"}}
# Kernels allocate nothing, so they can do without reference counting.
_KERNEL_OPTIONS = {**_OPTIONS, "_nrt": False, "nogil": True}
_PART_OPTIONS = {**_KERNEL_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


@functools.cache
def version() -> str:
    """numba notices a change to a function's own file only, not to those that it calls into."""
    files = [Path(__file__), *sorted((Path(__file__).parents[1] / "integrate" / "kernels").glob("*.py"))]
    return digest(numba.__version__ + "".join(path.read_text(encoding="utf-8") for path in files))


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """numba's cache, but a damaged entry is compiled again and a full disk is no failure."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba would first import all that it needs to compile, which takes a third of a short command's time.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


@contextmanager
def _caching_in(folder: Path) -> Iterator[None]:
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = before


def compile_function(function: Callable[..., None]) -> Any:
    """One of a model's functions, behind a C signature that is the same for every model."""
    signature = ((_REALS, _REALS, _REALS, _INDICES), types.void)
    compiled: Any = CFunc(function, signature, locals={}, options=dict(_OPTIONS))
    with _caching_in(Path(inspect.getfile(function)).parent):
        compiled._cache = _Cache(function)
    compiled.compile()
    return compiled


def kernel(function: Function) -> Function:
    """A compiled function that Python calls."""
    compiled = numba.njit(**_KERNEL_OPTIONS)(function)
    with _caching_in(writable_folder("kernels", version())):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A part of a kernel."""
    return cast(Function, numba.njit(forceinline=True, **_PART_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """A part of a kernel that is too large, or too seldom run, to be copied to each place that calls it."""
    return cast(Function, numba.njit(**_PART_OPTIONS)(function))


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


def embed(assembly: str) -> Any:
    """A function in LLVM's language, called NAME there, for a model's compiled function to call."""
    name = f"netphase_{digest(assembly)}"

    def body(_: Any, x: Any, out: Any, real: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            module = binding.parse_assembly(assembly.replace("@NAME", f"@{name}"))
            module.triple, module.data_layout = builder.module.triple, builder.module.data_layout
            context.active_code_library.add_llvm_module(module)
            kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
            builder.call(cgutils.get_or_insert_function(builder.module, kind, name), values)

        return types.void(x, out, real, index), generate

    return intrinsic(body)


def _call(_: Any, address: Any, x: Any, out: Any, real: Any, index: Any) -> Any:
    """Call a model's function. Going by address lets each kernel compile once for all models."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pointers = [_data(context, builder, *pair) for pair in zip(signature.args[1:], values[1:], strict=True)]
        kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), pointers)

    return types.void(types.int64, x, out, real, index), generate


def _combiner(lanes: int) -> Callable[..., None]:
    """out[at + l] = sum over first <= k < last of weights[k] * table[rows[k] * stride + column + l], l < lanes.

    Runge-Kutta stages and Jacobian products are both this. The loops are too short for the compiler
    to use vector instructions well by itself.
    """

    def combine(
        _: Any, out: Any, at: Any, table: Any, stride: Any, column: Any, rows: Any, weights: Any, first: Any, last: Any
    ) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
            out, at, table, stride, column, rows, weights, first, last = (
                _data(context, builder, kind, value) if isinstance(kind, types.Array) else value
                for kind, value in zip(signature.args, values, strict=True)
            )
            vector, lane = ir.VectorType(ir.DoubleType(), lanes), ir.IntType(32)
            total = cgutils.alloca_once_value(builder, ir.Constant(vector, None))
            with cgutils.for_range(builder, last, start=first) as loop:
                row = builder.sext(builder.load(builder.gep(rows, [loop.index])), stride.type)
                place = builder.gep(table, [builder.add(builder.mul(row, stride), column)])
                entries = builder.load(builder.bitcast(place, vector.as_pointer()), align=8)
                weight = builder.load(builder.gep(weights, [loop.index]))
                single = builder.insert_element(ir.Constant(vector, None), weight, lane(0))
                spread = builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(lane, lanes), None))
                term = builder.fmul(spread, entries, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), term, flags=["contract"]), total)
            builder.store(builder.load(total), builder.bitcast(builder.gep(out, [at]), vector.as_pointer()), align=8)

        whole = types.int64
        return types.void(out, whole, table, whole, whole, rows, weights, whole, whole), generate

    return cast(Callable[..., None], intrinsic(combine))


call: Callable[..., None] = intrinsic(_call)
combine1, combine4, combine8 = _combiner(1), _combiner(4), _combiner(8)
