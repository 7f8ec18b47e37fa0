"""Loops compiled by Numba. The machine code is cached, so only the first run waits for it."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]
Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., object])

# Sums may be reordered, which lets them use vector instructions; infinities keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def compiled(function: _Function) -> _Function:
    options = {"nogil": True, "fastmath": _FAST_MATH, "error_model": "numpy"}
    jit: Callable[..., Callable[[_Function], object]] = numba.njit
    try:
        return cast(_Function, jit(cache=True, **options)(function))
    except RuntimeError:  # there is no folder in which the cache may be written
        return cast(_Function, jit(**options)(function))
