"""How kernels are compiled."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Row: TypeAlias = Any  # one row of a structured array, whose fields are read by name
# Numba compiles a function anew for each constant that it is called with, unless that is widened.
widened = cast(Callable[[int], int], np.int64)


@cache
def _digest_of_the_helpers(own_folder: Path) -> str:
    folder = Path(__file__).parent
    sources = sorted({*folder.glob("*.py"), *own_folder.glob("*.py")})
    sources.append(folder.parents[1] / "relaxation" / "responses.py")
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile an entry point: cached on disk, and free to run in several threads.

    Without numba's runtime (`_nrt`) a kernel cannot allocate and counts no references, so its
    callers hand it all the memory that it uses.
    """
    # numba's cache notices a change only in the kernel's own file, so its name holds the rest.
    function.__qualname__ += (
        f"_{_digest_of_the_helpers(Path(function.__code__.co_filename).parent)}"
    )
    options = {"nogil": True, "error_model": "numpy", "_nrt": False}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder to keep the cache in
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call, which needs no wrapper for Python."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(Function, numba.njit(error_model="numpy", **options)(function))
