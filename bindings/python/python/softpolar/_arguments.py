"""From what users pass to what the native module takes."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]

_LLR_TYPES = (np.float32, np.float64, np.int16, np.int8)


def whole(name: str, value: float, bits: int = 64) -> int:
    """Checks an unsigned integer, which may be written as 1e6."""
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if value < 0 or value % 1 != 0:
        raise ValueError(f"{name} must be a whole number from 0 up, not {value}")
    if int(value) >> bits:
        raise ValueError(f"{name} must be below 2**{bits}, not {value}")
    return int(value)


def whole_or_none(name: str, value: float | None, bits: int = 64) -> int | None:
    return None if value is None else whole(name, value, bits)


def real(name: str, values: ArrayLike) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    return array


def frames(name: str, values: ArrayLike, width: int) -> NDArray[Any]:
    array = real(name, values)
    if array.shape[-1:] != (width,):
        raise ValueError(f"{name} must have the shape (..., {width}), not {array.shape}")
    return array


def native_llrs(array: NDArray[Any], scale: float | None) -> tuple[NDArray[Any], float]:
    """The LLRs in a type and a layout that the engine reads, and what they were divided by.

    An array that is already so is not copied.
    """
    if array.dtype.type in _LLR_TYPES:
        return np.require(array, array.dtype.type, ("C", "A")), 1
    if array.dtype.kind in "bu":
        cause = f"{array.dtype} LLRs are never negative; for bits, write 4 - 8.0 * bits"
        warnings.warn(cause, RuntimeWarning, stacklevel=5)
    # A long double beyond the range of float64 becomes infinite, which is a certain bit too.
    with np.errstate(over="ignore"):
        floats: NDArray[Any] = array.astype(
            np.float32 if array.itemsize <= 2 else np.float64, order="C"
        )
    if array.dtype.kind == "f" or scale is None:
        return floats, 1
    floats /= scale
    return floats, scale


def bits(name: str, values: ArrayLike, width: int) -> Bits:
    """Checks frames of `width` bits, and returns them as contiguous bytes."""
    array = frames(name, values, width)
    # The cast below would turn 256 and 0.5 into 0. The library checks bytes itself.
    if array.dtype != np.uint8:
        wrong = (array != 0) & (array != 1)
        if wrong.any():
            index = int(wrong.argmax())
            place = f"frame {index // width}, position {index % width}"
            raise ValueError(f"the bit at {place} is {array.flat[index]}, not 0 or 1")
    return np.ascontiguousarray(array, np.uint8)


def for_each_frame(values: Bits, batch: tuple[int, ...]) -> Bits:
    """Frozen `values`, spread over the `batch` shape and flattened."""
    return np.ascontiguousarray(np.broadcast_to(values, (*batch, values.shape[-1]))).reshape(-1)


def encoded(messages: ArrayLike, k: int, n: int, encode: Callable[[Bits, Bits], None]) -> Bits:
    """Checks frames of `k` bits, and returns the frames of `n` that `encode` makes of them."""
    array = bits("the bits", messages, k)
    sent = np.empty((*array.shape[:-1], n), np.uint8)
    encode(array.reshape(-1), sent.reshape(-1))
    return sent
