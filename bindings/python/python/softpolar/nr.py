"""The polar chain of 5G NR (3GPP TS 38.212), without scrambling and modulation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Bits, encoded, native_llrs, real, whole, whole_or_none
from ._decoder import BaseDecoder
from ._options import DecoderOptions
from ._pickling import Rebuilt, Record
from ._result import DecodeResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["Decoder", "Match", "Transmission"]


class Transmission(Rebuilt):
    """A payload of `a` bits, sent as `e` bits on the channel "uci", "dci" or "bch".

    Only a DCI has an `rnti`; the default of 0 masks nothing. BCH has a = 32 and e = 864.
    """

    def __init__(self, channel: str, a: int, e: int, *, rnti: int | None = None) -> None:
        rnti = whole_or_none("rnti", rnti, 16)
        self._native = _native.Transmission(channel, whole("a", a), whole("e", e), rnti)

    @property
    def channel(self) -> str:
        """The name of the channel."""
        return self._native.channel

    @property
    def a(self) -> int:
        """The number of payload bits."""
        return self._native.a

    @property
    def e(self) -> int:
        """The number of transmitted bits."""
        return self._native.e

    @property
    def rnti(self) -> int | None:
        """The RNTI of a DCI."""
        return self._native.rnti

    @property
    def n(self) -> int:
        """The length of each block's polar code."""
        return self._native.n

    @property
    def blocks(self) -> int:
        """The number of code blocks: 2 for a segmented UCI, or else 1."""
        return self._native.blocks

    def encode(self, payloads: ArrayLike) -> Bits:
        """Encodes bits of shape (..., a) and any real dtype into uint8 of shape (..., e)."""
        return encoded(payloads, self.a, self.e, self._native.encode)

    def _arguments(self) -> dict[str, Any]:
        return {"channel": self.channel, "a": self.a, "e": self.e, "rnti": self.rnti}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transmission):
            return NotImplemented
        return self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(tuple(self._arguments().values()))

    def __repr__(self) -> str:
        rnti = "" if self.rnti is None else f", rnti={self.rnti:#06x}"
        return f"softpolar.nr.Transmission({self.channel!r}, {self.a}, {self.e}{rnti})"


@dataclass(frozen=True, kw_only=True, eq=False)
class Match(Record):
    """A DCI that a search found.

    Attributes:
        candidate: the index of the candidate.
        rnti: the RNTI that masks its CRC.
        p_error: the estimated probability that the payload or the RNTI is wrong.
        payload: its bits.
    """

    candidate: int
    rnti: int
    p_error: float
    payload: Bits


def _checked(transmission: Transmission) -> Transmission:
    if not isinstance(transmission, Transmission):
        raise TypeError(f"expected a Transmission first, not {type(transmission).__name__}")
    return transmission


class Decoder(BaseDecoder):
    """A decoder for every transmission. `softpolar.DecoderOptions` lists the keywords."""

    def __init__(self, **options: Unpack[DecoderOptions]) -> None:
        super().__init__(None, options)

    def decode(
        self,
        transmission: Transmission,
        llrs: ArrayLike,
        *,
        outputs: Iterable[str] | None = None,
        out: DecodeResult | None = None,
    ) -> DecodeResult:
        """Decodes descrambled LLRs of shape (..., e), as `softpolar.Decoder.decode` does.

        `message` is the payload. `app` and `extrinsic` are in the order received.
        """
        sizes = (_checked(transmission).e, transmission.a)
        return self._decode(transmission._native, sizes, llrs, outputs, out)

    def batch_size(self, transmission: Transmission) -> int:
        """The frames of `transmission` with which a call reaches full speed."""
        return self._live().batch_size(_checked(transmission)._native)

    def search(
        self, candidates: Iterable[tuple[int, ArrayLike]], *, rntis: Iterable[int] | None = None
    ) -> list[Match]:
        """Searches PDCCH candidates, each a payload size and e descrambled LLRs.

        It returns at most one match for each candidate, in their order. A match has only passed
        the CRC: reject false alarms by a threshold on its `p_error`. Without `rntis`, the RNTI of
        a match is the residue of its CRC.
        """
        arrays = [(whole("a", a), self._candidate(llrs)) for a, llrs in candidates]
        wanted = None if rntis is None else [whole("an RNTI", rnti, 16) for rnti in rntis]
        return [
            Match(candidate=candidate, rnti=rnti, p_error=p_error, payload=payload)
            for candidate, rnti, p_error, payload in self._live().search(arrays, wanted)
        ]

    def _candidate(self, llrs: ArrayLike) -> NDArray[Any]:
        array = real("the LLRs", llrs)
        if array.ndim != 1:
            raise ValueError(f"a candidate's LLRs must have one axis, not the shape {array.shape}")
        return native_llrs(array, self._options.get("llr_scale"))[0]

    def _arguments(self) -> dict[str, Any]:
        return dict(self._options)

    def __repr__(self) -> str:
        return f"<softpolar.nr.Decoder {self._describe()}>"
