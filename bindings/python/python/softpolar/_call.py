"""The arrays of one decoding call."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._result import DecodeResult

Layouts = dict[str, tuple[tuple[int, ...], DTypeLike]]

_LLR_OUTPUTS = {"app", "extrinsic", "message_llrs"}
_SOFT_OUTPUTS = _LLR_OUTPUTS | {"p_error", "p_error_bound", "ln_unvisited", "list_metrics"}


class Call:
    """The result that a call fills, and its arrays as the native module takes them."""

    def __init__(
        self,
        converted: tuple[NDArray[Any], float],
        shape: tuple[tuple[int, ...], int, int, int],
        wanted: Iterable[str] | DecodeResult,
    ) -> None:
        """`shape` is the batch shape, n, k and the list size. `wanted` may be a result to fill."""
        llrs, self._scale = converted
        layouts = _layouts(*shape, llrs.dtype)
        if isinstance(wanted, DecodeResult):
            _check_fit(wanted, layouts)
            if any(np.may_share_memory(llrs, output) for output in vars(wanted).values()):
                llrs = llrs.copy()
        self.result = wanted if isinstance(wanted, DecodeResult) else _allocate(wanted, layouts)
        self.llrs = llrs.reshape(-1)
        self.outputs = {name: output.reshape(-1) for name, output in vars(self.result).items()}
        self.soft = bool(self.outputs.keys() & _SOFT_OUTPUTS)
        for name in self.outputs.keys() & {"crc_ok", "stopped_early"}:
            # Rust must not meet a flag that is neither true nor false.
            self.outputs[name].fill(False)

    def finish(self) -> None:
        """Brings the output LLRs to the steps of the input."""
        if self._scale != 1:
            for name in self.outputs.keys() & _LLR_OUTPUTS:
                self.outputs[name] *= self._scale


def _layouts(batch: tuple[int, ...], n: int, k: int, paths: int, llr: DTypeLike) -> Layouts:
    return {
        "message": ((*batch, k), np.uint8),
        "packed_message": ((*batch, (k + 7) // 8), np.uint8),
        "rnti": (batch, np.uint16),
        "crc_ok": (batch, np.bool_),
        "app": ((*batch, n), llr),
        "extrinsic": ((*batch, n), llr),
        "message_llrs": ((*batch, k), llr),
        "p_error": (batch, np.float64),
        "p_error_bound": (batch, np.float64),
        "codeword": ((*batch, n), np.uint8),
        "list_messages": ((*batch, paths, k), np.uint8),
        "list_codewords": ((*batch, paths, n), np.uint8),
        "list_metrics": ((*batch, paths), np.float64),
        "ln_unvisited": (batch, np.float64),
        "rounds": (batch, np.uint16),
        "list_size": (batch, np.uint16),
        "stopped_early": (batch, np.bool_),
    }


def _layout(name: str, layouts: Layouts) -> tuple[tuple[int, ...], DTypeLike]:
    if name not in layouts:
        raise ValueError(f"unknown output {name!r}; choose from {', '.join(layouts)}")
    return layouts[name]


def _allocate(names: Iterable[str], layouts: Layouts) -> DecodeResult:
    arrays: dict[str, NDArray[Any]] = {}
    for name in [names] if isinstance(names, str) else names:
        arrays[name] = np.empty(*_layout(name, layouts))
    return DecodeResult(**arrays)


def _check_fit(out: DecodeResult, layouts: Layouts) -> None:
    for name, array in vars(out).items():
        shape, dtype = _layout(name, layouts)
        fits = isinstance(array, np.ndarray) and array.shape == shape and array.dtype == dtype
        if not (fits and array.flags.carray):
            raise ValueError(
                f"out.{name} must be a writeable, C-contiguous array "
                f"of {np.dtype(dtype)} with the shape {shape}"
            )
