"""How inner loops are compiled."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# The arguments of a `bare_kernel`. All are contiguous.
Vector = Annotated[Array, numba.float64[::1]]
Matrix = Annotated[Array, numba.float64[:, ::1]]
Cube = Annotated[Array, numba.float64[:, :, ::1]]
Cubes = Annotated[Array, numba.float64[:, :, :, ::1]]
Indices = Annotated[Array, numba.int64[::1]]
IndexTable = Annotated[Array, numba.int64[:, ::1]]
Regimes = Annotated[Array, numba.int8[::1]]

BARE_KERNELS: list[Any] = []  # those that have a place on disk

# No fast math: under it, a kernel fresh from the compiler and one from the disk can differ in their last digits.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_PIECE_OPTIONS: dict[str, Any] = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first use, and keep the result on disk where there is a place to write."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS, **options)(function))


def bare_kernel(function: Function) -> Function:
    """A kernel that makes no arrays, and so compiles far sooner. Its annotations let it compile before use."""
    compiled: Any = kernel(function, _nrt=False)
    if hasattr(compiled, "stats") and compiled.stats.cache_path:
        BARE_KERNELS.append(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A piece of a kernel that is too small to be worth a call."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def piece(function: Function) -> Function:
    """A piece of a `bare_kernel`. It is compiled once, however many places call it."""
    return cast(Function, numba.njit(**_PIECE_OPTIONS)(function))


def unit_free(values: Array) -> Array:
    """Round standardised values, so that fractions and percentages give the very same numbers."""
    return np.round(values, 9)
