"""Compiling hot loops with numba: on first use, and cached on disk."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile with exact floating-point order. Pass C-contiguous arrays, or it compiles twice."""
    return _compile(function, set())


def vector_kernel(function: _Function) -> _Function:
    """Like `kernel`, but sums may be reordered and fused so that they vectorise."""
    return _compile(function, {"reassoc", "contract", "nsz"})


def _compile(function: _Function, fastmath: set[str]) -> _Function:
    options = {"nogil": True, "fastmath": fastmath, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        return cast(_Function, numba.njit(**options)(function))


def _popcount(_context: Any, _word: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(numba.uint64), emit


popcount: Callable[[Any], int] = intrinsic(_popcount)  # set bits of a uint64, inside kernels only
