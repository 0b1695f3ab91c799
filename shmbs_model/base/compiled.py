"""How inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered and fused, but NaN must keep its meaning: it marks a missing day.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "nsz"}, "error_model": "numpy", "nogil": True}


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk where there is a place to write."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A piece of a kernel that is too small to be worth a call."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def unit_free(values: Array) -> Array:
    """Round standardised values, so that fractions and percentages give the very same numbers."""
    return np.round(values, 9)
