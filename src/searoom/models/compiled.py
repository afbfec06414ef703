"""The decorators that compile inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

__all__: list[str] = []

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


def compiled(function: FunctionT) -> FunctionT:
    """Return the function as Numba compiles it, once for each installation. Threads can run it in parallel."""
    try:
        return cast(FunctionT, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # There is nowhere to write the cache.
        return cast(FunctionT, numba.njit(nogil=True, error_model="numpy")(function))


def compiled_part(function: FunctionT) -> FunctionT:
    """Return a function that only compiled functions call. It needs no entry from Python, so it compiles faster."""
    return register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function)


def inlined(function: FunctionT) -> FunctionT:
    """Return a small function whose code is put into each compiled function that calls it, which saves the call."""
    options: dict[str, Any] = {"error_model": "numpy", "forceinline": True, "no_cpython_wrapper": True}
    return cast(FunctionT, numba.njit(**options)(function))


def without_allocation(function: FunctionT) -> FunctionT:
    """Return a compiled part that makes no array, so that Numba need not count the references to those it is given."""
    return register_jitable(error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)
