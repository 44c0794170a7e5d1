"""What a decoding call returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import Bits
from ._pickling import Record


class DecodeResult(Record):
    """The outputs of a call. The shape of each starts with the batch shape of the LLRs.

    Reading an output that was not computed raises AttributeError.

    Attributes:
        message: k bits: the best path that passes the CRC, or else the best path.
        packed_message: the same with eight bits to a byte, as `np.packbits` gives them.
        crc_ok: whether that path passes. Without a CRC it always does. For an `IteratedCode`,
            whether all checks hold.
        rounds: for such a code, the rounds that it began.
        app: n a-posteriori LLRs of the code bits, in the units of the input.
        extrinsic: `app` less the input.
        message_llrs: k a-posteriori LLRs of the message bits.
        p_error: the estimated probability that the message is wrong.
        p_error_bound: a bound on that probability, and so the one to put a threshold on.
        codeword: the n bits of the chosen path.
        list_messages: (list_size, k) bits, best path first.
        list_codewords: (list_size, n) bits.
        list_metrics: list_size values of ln(P(best)/P(path)); infinity for an empty slot.
        ln_unvisited: ln(W/P(best)), with W the probability of the codewords outside the list.
        list_size: the size that the list reached.
        stopped_early: whether the list would have grown further but for the `budget`.
        rnti: for a DCI, the RNTI for which it passes, or else 0.
        error: why `decode_slot` refused the entry, or else None. It then has no other output than a
            false `crc_ok`.
    """

    __module__ = "softpolar"

    message: Bits
    packed_message: Bits
    crc_ok: NDArray[np.bool_]
    app: NDArray[Any]
    extrinsic: NDArray[Any]
    message_llrs: NDArray[Any]
    p_error: NDArray[np.float64]
    p_error_bound: NDArray[np.float64]
    codeword: Bits
    list_messages: Bits
    list_codewords: Bits
    list_metrics: NDArray[np.float64]
    ln_unvisited: NDArray[np.float64]
    list_size: NDArray[np.uint16]
    stopped_early: NDArray[np.bool_]
    rounds: NDArray[np.uint16]
    rnti: NDArray[np.uint16]
    error: Exception | None = None

    def __init__(self, **outputs: NDArray[Any] | Exception) -> None:
        vars(self).update(outputs)

    def __repr__(self) -> str:
        if self.error is not None:
            return f"<softpolar.DecodeResult refused: {self.error}>"
        shapes = ", ".join(f"{name} {np.shape(array)}" for name, array in vars(self).items())
        return f"<softpolar.DecodeResult {shapes}>"

    # A type checker that saw this would accept any misspelt output.
    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> None:
            if self.error is not None:
                raise AttributeError(f"this entry was refused, and has no {name}: {self.error}")
            raise AttributeError(
                f"this result has no {name}, only {', '.join(vars(self))}: "
                "the algorithm and `outputs=` decide what is computed"
            )
