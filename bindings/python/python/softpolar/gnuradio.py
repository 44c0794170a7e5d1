"""Blocks for GNU Radio 3.10, with the streams of gr-fec.

Bits are unpacked bytes. Soft values are floats, and positive for bit 1.
"""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import ArrayLike, DTypeLike, NDArray

from . import _decoder, nr
from ._code import Code
from ._options import DecoderOptions
from ._result import DecodeResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["Decoder", "Encoder", "fec_code"]

# The buffers around a block hold at least twice so many values.
_CALL_VALUES = 1 << 18

_TO_PMT = {"b": pmt.from_bool, "f": pmt.from_double, "u": pmt.from_long}


def fec_code(
    block_size: int,
    num_info_bits: int,
    frozen_bit_positions: ArrayLike,
    frozen_bit_values: ArrayLike = (),
    *,
    systematic: bool = False,
) -> Code:
    """The code of gr-fec's `polar_encoder` with these arguments, or of its systematic one."""
    positions, given = np.asarray(frozen_bit_positions), np.asarray(frozen_bit_values)
    # gr-fec walks through both lists in step, and fills up the values with zeros.
    if (np.diff(positions) <= 0).any():
        raise ValueError("gr-fec takes the frozen_bit_positions in ascending order")
    return Code(
        block_size,
        num_info_bits,
        frozen=positions,
        frozen_values=np.pad(given, (0, max(0, positions.size - given.size))),
        systematic=systematic,
        bit_reversed=True,
    )


def _sizes(code: Code | nr.Transmission) -> tuple[int, int]:
    """The values in a frame, and in a message."""
    if isinstance(code, nr.Transmission):
        return code.frame_len, code.a
    if not isinstance(code, Code):
        raise TypeError(f"expected a softpolar.Code or an nr.Transmission, not {code!r}")
    return code.n, code.k


class _FrameBlock(gr.basic_block):  # type: ignore[misc]
    """Takes as many whole frames as have come. Each port has a dtype and a frame length."""

    def __init__(
        self, name: str, source: tuple[DTypeLike, int], ports: Sequence[tuple[DTypeLike, int]]
    ) -> None:
        super().__init__(name, [source[0]], [dtype for dtype, _ in ports])
        self._taken, self._made = source[1], [length for _, length in ports]
        self._warned = False
        self.set_relative_rate(max(self._made), self._taken)
        # The ports differ in their rates, so the scheduler cannot move the tags.
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.stop()

    def start(self) -> bool:
        """Once the buffers exist, one frame is enough for a call, and so none is held back."""
        self.set_output_multiple(max(self._made))
        return True

    def stop(self) -> bool:
        """The scheduler sizes the buffers on both sides by this multiple, before it starts."""
        frames = max(1, _CALL_VALUES // max(self._taken, *self._made))
        self.set_output_multiple(frames * max(self._made))
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self._taken]

    def general_work(self, inputs: list[NDArray[Any]], outputs: list[NDArray[Any]]) -> int:
        count = min(len(inputs[0]) // self._taken, len(outputs[0]) // max(self._made))
        first = self.nitems_read(0)
        ports = zip(outputs, self._made, strict=True)
        self._work(
            inputs[0][: count * self._taken].reshape(count, self._taken),
            *(port[: count * length].reshape(count, length) for port, length in ports),
        )
        for tag in self.get_tags_in_window(0, 0, count * self._taken):
            for port, length in enumerate(self._made):
                offset = self.nitems_written(port) + (tag.offset - first) * length // self._taken
                self.add_item_tag(port, offset, tag.key, tag.value, tag.srcid)
        self.consume(0, count * self._taken)
        for port, length in enumerate(self._made):
            self.produce(port, count * length)
        return int(gr.WORK_CALLED_PRODUCE)

    def _work(self, frames: NDArray[Any], *outputs: NDArray[Any]) -> None:
        raise NotImplementedError

    def _tag(self, key: str, frames: NDArray[np.intp], values: Iterable[object]) -> None:
        """Tags the first bit of these `frames` of the call."""
        offsets = self.nitems_written(0) + self._made[0] * frames
        # A loop in Python would take longer than decoding in the integers.
        add = self.gateway.add_item_tag
        deque(map(add, repeat(0), offsets.tolist(), repeat(pmt.intern(key)), values), 0)

    def _refuse(self, frames: NDArray[np.intp], cause: str) -> None:
        self._tag("error", frames, repeat(pmt.intern(cause)))
        if not self._warned:
            self._warned = True
            message = f'{self.name()}: {cause}; each such frame gets the tag "error"'
            warnings.warn(message, RuntimeWarning, stacklevel=1)


class Encoder(_FrameBlock):
    """Encodes a stream of bits by a code or a 5G transmission.

    A frame with a byte other than 0 and 1 is encoded from the lowest bits, and tagged "error".
    """

    def __init__(self, code: Code | nr.Transmission) -> None:
        n, k = _sizes(code)
        # What cannot be encoded must fail here, and not in the scheduler's thread.
        code.encode(np.empty((0, k), np.uint8))
        super().__init__("softpolar encoder", (np.uint8, k), [(np.uint8, n)])
        self._code = code

    def _work(self, frames: NDArray[Any], *outputs: NDArray[Any]) -> None:
        if frames.max(initial=0) > 1:
            self._refuse(np.flatnonzero(frames.max(axis=1) > 1), "a byte is neither 0 nor 1")
            frames = frames & 1
        outputs[0][:] = self._code.encode(frames)


class Decoder(_FrameBlock):
    """Decodes a stream of LLRs into one of message bits.

    A frame with a NaN is decoded as if that were 0. It is tagged "error", and counts as failed.

    Args:
        soft_output: adds a second port with "app", "extrinsic" or "message_llrs".
        tags: the outputs, of one value a frame, that the first bit of each message gets as tags.
            The default is crc_ok, and p_error_bound if the algorithm has it.
        options: those of `softpolar.DecoderOptions`, but by default with `positive_is_one`, and on
            one thread.
    """

    def __init__(
        self,
        code: Code | nr.Transmission,
        *,
        soft_output: str | None = None,
        tags: Iterable[str] | None = None,
        **options: Unpack[DecoderOptions],
    ) -> None:
        n, _ = _sizes(code)
        usual: DecoderOptions = {
            "positive_is_one": True,
            "threads": None if "cores" in options else 1,
        }
        self._decode: Callable[..., DecodeResult] = (
            _decoder.Decoder(code, **usual | options).decode
            if isinstance(code, Code)
            else partial(nr.Decoder(**usual | options).decode, code)
        )
        # A call without frames checks what is asked for, and shows its shapes and types.
        nothing = np.empty((0, n), np.float32)
        if tags is None:
            has_bound = "p_error" in vars(self._decode(nothing))
            tags = ["crc_ok", "p_error_bound"] if has_bound else ["crc_ok"]
        self._tags = vars(self._decode(nothing, outputs=tags))
        for name, values in self._tags.items():
            if values.ndim != 1:
                raise ValueError(f"{name} is no tag: it has several values for a frame")
        self._ports = vars(self._decode(nothing, outputs="message"))
        if soft_output is not None:
            self._ports |= vars(self._decode(nothing, outputs=soft_output))
            if self._ports[soft_output].dtype != np.float32:
                raise ValueError(f"soft_output must name an output of LLRs, not {soft_output}")
        ports = [(values.dtype, values.shape[1]) for values in self._ports.values()]
        super().__init__("softpolar decoder", (np.float32, n), ports)

    def _work(self, frames: NDArray[Any], *outputs: NDArray[Any]) -> None:
        tags = {name: np.empty(len(frames), like.dtype) for name, like in self._tags.items()}
        result = DecodeResult(**dict(zip(self._ports, outputs, strict=True)), **tags)
        try:
            self._decode(frames, out=result)
        except ValueError:
            lost = np.isnan(frames)
            self._decode(np.where(lost, np.float32(0), frames), out=result)
            bad = np.flatnonzero(lost.any(axis=1))
            self._refuse(bad, "an LLR is NaN")
            for name, failed in {"crc_ok": False, "p_error": 1, "p_error_bound": 1}.items():
                if name in tags:
                    tags[name][bad] = failed
        for name, values in tags.items():
            self._tag(
                name, np.arange(len(frames)), map(_TO_PMT[values.dtype.kind], values.tolist())
            )
