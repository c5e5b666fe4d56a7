"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Row: TypeAlias = Any  # one row of a structured array, whose fields are read by name
# Numba compiles a function anew for each constant that it is called with, unless that is widened.
widened = cast(Callable[[int], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile an entry point: cached on disk, and free to run in several threads.

    Without numba's runtime (`_nrt`) a kernel cannot allocate and counts no references, so its
    callers hand it all the memory that it uses.
    """
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder to keep the cache in
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, which needs no wrapper for Python."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))
