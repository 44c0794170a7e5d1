"""The polar chain of 5G NR (3GPP TS 38.212), without scrambling and modulation."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Bits, encoded, native_llrs, real, whole, whole_or_none
from ._call import Call
from ._decoder import BaseDecoder
from ._options import DecoderOptions
from ._pickling import Rebuilt, Record
from ._result import DecodeResult

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["Decoder", "Match", "Matches", "Transmission"]


class Transmission(Rebuilt):
    """A payload of `a` bits, sent as `e` bits on the channel "uci", "dci", "bch" or "downlink".

    Args:
        a, e: BCH has a = 32 and e = 864, which are its defaults.
        rnti: only for a DCI. The default of 0 masks nothing, and "any" decodes for whatever RNTI.
        cell_id, lmax: with these, the message of a BCH is the 24 bits of the transport block and
            then the 8 timing bits, and clauses 7.1.1 and 7.1.2 apply.
        recovered: frames hold the n values of each block's codeword, without rate matching.
    """

    def __init__(
        self,
        channel: str,
        a: int | None = None,
        e: int | None = None,
        *,
        rnti: int | Literal["any"] | None = None,
        cell_id: int | None = None,
        lmax: int | None = None,
        recovered: bool = False,
    ) -> None:
        if channel == "bch":
            a, e = 32 if a is None else a, 864 if e is None else e
        if a is None or e is None:
            raise TypeError(f"{channel} needs both a (payload bits) and e (transmitted bits)")
        if (cell_id is None) != (lmax is None):
            raise ValueError("cell_id and lmax go together")
        cell = None
        if cell_id is not None and lmax is not None:
            cell = (whole("cell_id", cell_id, 16), whole("lmax", lmax, 8))
        number = None if rnti == "any" else whole_or_none("rnti", rnti, 16)
        sizes = (channel, whole("a", a), whole("e", e), number)
        self._native = _native.Transmission(
            *sizes, any_rnti=rnti == "any", recovered=recovered, cell=cell
        )
        self._extras: dict[str, Any] = {"rnti": "any"} if rnti == "any" else {}
        self._extras |= {"cell_id": cell[0], "lmax": cell[1]} if cell else {}
        self._extras |= {"recovered": True} if recovered else {}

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
        """The RNTI of a DCI, unless that is for any."""
        return self._native.rnti

    @property
    def n(self) -> int:
        """The length of each block's code."""
        return self._native.n

    @property
    def frame_len(self) -> int:
        """The values in a frame: e, or n for each block if it is recovered."""
        return self._native.frame_len

    @property
    def blocks(self) -> int:
        """The number of code blocks: 2 for a segmented UCI, or else 1."""
        return self._native.blocks

    def encode(self, payloads: ArrayLike) -> Bits:
        """Encodes bits of shape (..., a) and any real dtype into uint8 of shape (..., e)."""
        return encoded(payloads, self.a, self.frame_len, self._native.encode)

    def _arguments(self) -> dict[str, Any]:
        return {"channel": self.channel, "a": self.a, "e": self.e, "rnti": self.rnti} | self._extras

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Transmission):
            return NotImplemented
        return self._arguments() == other._arguments()

    def __hash__(self) -> int:
        return hash(tuple(self._arguments().values()))

    def __repr__(self) -> str:
        rnti = "" if self.rnti is None else f", rnti={self.rnti:#06x}"
        rest = "".join(f", {name}={value!r}" for name, value in self._extras.items())
        return f"softpolar.nr.Transmission({self.channel!r}, {self.a}, {self.e}{rnti}{rest})"


@dataclass(frozen=True, kw_only=True, eq=False)
class Match(Record):
    """A DCI that a search found.

    Attributes:
        candidate: the index of the candidate.
        rnti: the RNTI that masks its CRC.
        p_error: the estimated probability that the payload or the RNTI is wrong.
        p_error_bound: a bound on that probability.
        payload: its bits.
    """

    candidate: int
    rnti: int
    p_error: float
    p_error_bound: float = 1.0
    payload: Bits


class Matches(list[Match]):
    """What a search found.

    Attributes:
        stopped_early: the indices of the candidates whose lists would have grown further but for
            the `budget`.
    """

    stopped_early: list[int]


def _checked(transmission: Transmission) -> Transmission:
    if not isinstance(transmission, Transmission):
        raise TypeError(f"expected a Transmission first, not {type(transmission).__name__}")
    return transmission


def _refused(error: Exception) -> DecodeResult:
    return DecodeResult(crc_ok=np.array(False), error=error)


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
        sizes = (_checked(transmission).frame_len, transmission.a)
        return self._decode(transmission._native, sizes, llrs, outputs, out)

    def decode_slot(
        self,
        entries: Iterable[tuple[Transmission, ArrayLike]],
        *,
        outputs: Iterable[str] | None = None,
    ) -> list[DecodeResult]:
        """Decodes any mix of channels, sizes and RNTIs, and returns a result for each entry.

        Equal codes share vectors, and the work spreads over the workers. A bad entry does not lose
        the others: its result has an `error`, and a false `crc_ok`.
        """
        names = outputs if outputs is None or isinstance(outputs, str) else list(outputs)
        results: list[DecodeResult] = []
        calls: list[tuple[int, _native.Transmission, Call]] = []
        for place, entry in enumerate(entries):
            try:
                transmission, llrs = entry
                native = _checked(transmission)._native
                wanted = self._wanted(native, names, None)
                calls.append(
                    (place, native, self._call((native.frame_len, native.a), llrs, wanted))
                )
                results.append(calls[-1][2].result)
            except (TypeError, ValueError) as error:
                results.append(_refused(error))
        causes = self._live().decode_slot(
            [(sent, call.llrs, call.outputs) for _, sent, call in calls]
        )
        for (place, native, call), cause in zip(calls, causes, strict=True):
            if cause is not None:
                results[place] = _refused(ValueError(cause))
                continue
            call.finish()
            self._probe(native, call.llrs, soft=call.soft)
        return results

    def combine(self, pbch: Transmission, llrs: ArrayLike) -> DecodeResult:
        """Decodes a BCH with a `cell_id` from LLRs of shape (..., r, e): up to four repetitions.

        Each comes 20 ms after the one before, and zeros stand for one that was missed. The result
        has the message, crc_ok, p_error and p_error_bound of the first.
        """
        array = real("the LLRs", llrs)
        if array.ndim < 2 or not 1 <= array.shape[-2] <= 4:
            raise ValueError(f"the LLRs must have the shape (..., 1 to 4, e), not {array.shape}")
        doubts = ["p_error", "p_error_bound"] if self._native.has_p_error else []
        names = ["message", "crc_ok", *doubts]
        sizes = (_checked(pbch).frame_len, pbch.a)
        return self._decode(pbch._native, sizes, array, names, None, array.shape[-2])

    def prepare(self, expected: Iterable[Transmission] = ()) -> None:
        """Takes the memory of every worker now, and builds the plans of those `expected`."""
        self._live().prepare([_checked(transmission)._native for transmission in expected])

    def batch_size(self, transmission: Transmission) -> int:
        """The frames of `transmission` with which a call reaches full speed."""
        return self._live().batch_size(_checked(transmission)._native)

    def search(
        self, candidates: Iterable[tuple[int, ArrayLike]], *, rntis: Iterable[int] | None = None
    ) -> Matches:
        """Searches PDCCH candidates, each a payload size and e descrambled LLRs.

        It returns at most one match for each candidate, in their order. Candidates of several
        sizes on the same LLRs give one between them. A match has only passed
        the CRC: reject false alarms by a threshold on its `p_error_bound`. Without `rntis`, the
        RNTI of a match is the residue of its CRC.
        """
        arrays = [(whole("a", a), self._candidate(llrs)) for a, llrs in candidates]
        wanted = None if rntis is None else [whole("an RNTI", rnti, 16) for rnti in rntis]
        found, stopped_early = self._live().search(arrays, wanted)
        matches = Matches(
            Match(
                candidate=candidate, rnti=rnti, p_error=p_error, p_error_bound=bound, payload=bits
            )
            for candidate, rnti, p_error, bound, bits in found
        )
        matches.stopped_early = stopped_early
        return matches

    def _candidate(self, llrs: ArrayLike) -> NDArray[Any]:
        array = real("the LLRs", llrs)
        if array.ndim != 1:
            raise ValueError(f"a candidate's LLRs must have one axis, not the shape {array.shape}")
        return native_llrs(array, self._options.get("llr_scale"))[0]

    def _arguments(self) -> dict[str, Any]:
        return dict(self._options)

    def __repr__(self) -> str:
        return f"<softpolar.nr.Decoder {self._describe()}>"
