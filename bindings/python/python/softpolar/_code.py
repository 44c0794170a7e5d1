"""Plain polar codes."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Bits, bits, encoded, for_each_frame, real, whole, whole_or_none
from ._pickling import Rebuilt


class Code(Rebuilt):
    """A polar code of length `n` with `k` message bits, not counting the CRC.

    Args:
        crc: "crc6", "crc11", "crc16", "crc24a", "crc24b", "crc24c", "crc32", or a polynomial
            with its top bit, such as 0xE21.
        construction: "5g" (the default up to n = 1024), "pw" (above), "rm", "ga:EBN0", "bec:P"
            or "bsc:P". Or "bch", for a BCH code of n = 2^m - 1 or an extended one of n = 2^m.
        order: instead, every index once, least reliable first.
        scores: instead, a number for each bit of u, the larger the worse, such as an error count.
        frozen: instead, the frozen bits, as indices or as a mask of length n.
        info: instead, the message and CRC bits, as indices or as a mask.
        dynamic: which frozen bits are dynamic: "none", "partial", "partial:FD" or "full".
        constraints: instead, {target: sources}. The frozen u[target] is the XOR of the earlier
            u[source].
        pac: instead, the generator of a PAC code, undelayed tap first: 0o133, or "133" in octal.
        parity_check: instead of all these, the parity-check matrix of any linear code, as bits of
            shape (rows, n). Then n is any length up to 4096, and k may be left out.
        generator: instead, its generator matrix in that form. The codeword is message @ generator.
        systematic: whether the message appears in the codeword.
        rate_matching: "shorten" or "puncture" lets n be any length. Indices and masks then refer
            to the next power of two.
        bit_reversed: the codeword is in bit-reversed order, as in GNU Radio.
        frozen_values: a bit for each frozen position, in ascending order. The default is zeros.
    """

    __module__ = "softpolar"

    def __init__(
        self,
        n: int,
        k: int | None = None,
        *,
        crc: str | int | None = None,
        construction: str | None = None,
        order: ArrayLike | None = None,
        scores: ArrayLike | None = None,
        frozen: ArrayLike | None = None,
        info: ArrayLike | None = None,
        dynamic: str | None = None,
        constraints: Mapping[int, ArrayLike] | None = None,
        systematic: bool = False,
        pac: int | str | None = None,
        parity_check: ArrayLike | None = None,
        generator: ArrayLike | None = None,
        rate_matching: str | None = None,
        bit_reversed: bool = False,
        frozen_values: ArrayLike | None = None,
    ) -> None:
        choices = (construction, order, scores, frozen, info, parity_check, generator)
        if sum(choice is not None for choice in choices) > 1:
            raise ValueError(
                "give only one of construction, order, scores, frozen, info, parity_check "
                "and generator"
            )
        checks = None if parity_check is None else _rows("parity_check", parity_check, n)
        rows = None if generator is None else _rows("generator", generator, n)
        if k is None and rows is not None:
            k = max(0, len(rows) - _crc_bits(crc))
        if k is None and checks is not None:
            k = max(0, _native.Code.dimension(whole("n", n), checks) - _crc_bits(crc))
        if k is None:
            raise TypeError("k is needed, unless a matrix gives it")
        if isinstance(pac, str):
            pac = int(pac, 8)
        if not isinstance(constraints, Mapping | None):
            raise TypeError("constraints must map each target to its sources")
        self._dynamic = None if constraints or pac or checks is not None else dynamic
        full = n if rate_matching is None else 1 << (whole("n", n) - 1).bit_length()
        values = None if frozen_values is None else real("frozen_values", frozen_values)
        indices = None if order is None else _indices("order", order)
        badness = (
            None if scores is None else np.ravel(real("scores", scores)).astype(float).tolist()
        )
        taps = whole_or_none("pac", pac)
        self._native = _native.Code(
            whole("n", n),
            whole("k", k),
            crc=_crc_name(crc),
            construction=construction,
            order=indices,
            scores=badness,
            frozen=None if frozen is None else _members("frozen", frozen, full),
            info=None if info is None else _members("info", info, full),
            dynamic=dynamic,
            constraints=[
                (whole("a target", target), _indices("sources", sources))
                for target, sources in (constraints or {}).items()
            ],
            systematic=bool(systematic),
            pac=taps,
            parity_check=checks,
            generator=rows,
            rate_matching=rate_matching,
            bit_reversed=bool(bit_reversed),
            frozen_values=None
            if values is None
            else bits("frozen_values", values, values.size).tobytes(),
        )
        # The frozen bits say neither how such a code encodes, nor in which order it is decoded.
        self._linear: dict[str, Any] = {}
        if checks is not None:
            self._linear = {"parity_check": _matrix(checks, self.n)}
        elif rows is not None:
            self._linear = {"generator": _matrix(rows, self.n)}
        elif construction is not None and construction.strip().lower() == "bch":
            self._linear = {"construction": "bch"}
        faults = self._native.faults(indices or [], badness or [], taps)
        for fault in filter(None, [*faults, self._native.order_fault() if self._linear else None]):
            warnings.warn(fault, RuntimeWarning, stacklevel=2)

    @property
    def n(self) -> int:
        """The block length."""
        return self._native.n

    @property
    def k(self) -> int:
        """The number of message bits, without the CRC."""
        return self._native.k

    @property
    def crc(self) -> str | None:
        """The name of the CRC, or its polynomial in hex."""
        return self._native.crc

    @property
    def pac(self) -> int | None:
        """The generator of a PAC code. A systematic one is its constraints alone."""
        return self._native.pac

    @property
    def systematic(self) -> bool:
        """Whether the message and its CRC appear in the codeword. See `information_positions`."""
        return self._native.systematic

    @property
    def frozen(self) -> NDArray[np.bool_]:
        """For each bit of u, whether it is frozen. It is a copy."""
        return self._native.frozen

    @property
    def constraints(self) -> dict[int, list[int]]:
        """The dynamic frozen bits, as {target: sources}."""
        return dict(self._native.constraints)

    @property
    def rate_matching(self) -> str | None:
        """How n comes from the next power of two, if it is none itself."""
        return self._native.rate_matching

    @property
    def bit_reversed(self) -> bool:
        """Whether the codeword is in bit-reversed order."""
        return self._native.bit_reversed

    @property
    def frozen_values(self) -> Bits:
        """The value of each frozen bit. It is a copy."""
        values = self._native.frozen_values or bytes(int(self.frozen.sum()))
        return np.frombuffer(values, np.uint8).copy()

    @property
    def reordered(self) -> bool:
        """Whether decoders take the bits in an order of their own."""
        return self._native.reordered

    @property
    def generator_matrix(self) -> Bits:
        """Bits of shape (k, n), with the CRC folded in. It is computed anew, up to n = 4096."""
        return _matrix(self._native.generator_matrix(), self.n)

    @property
    def parity_check_matrix(self) -> Bits:
        """The same for the checks, of shape (n - k, n)."""
        return _matrix(self._native.parity_check_matrix(), self.n)

    @property
    def information_positions(self) -> NDArray[np.intp]:
        """k code bits that determine the message. In a systematic code, they are its bits."""
        return np.array(self._native.information_positions(), np.intp)

    def check(self, words: ArrayLike) -> NDArray[np.bool_]:
        """For bits of shape (..., n), whether each word is a codeword."""
        array = bits("the words", words, self.n)
        return self._native.check(np.ravel(array)).reshape(array.shape[:-1])

    def encode(self, messages: ArrayLike, *, frozen_values: ArrayLike | None = None) -> Bits:
        """Encodes bits of shape (..., k) and any real dtype into uint8 of shape (..., n).

        `frozen_values` for each frame take the place of the code's own.
        """
        if frozen_values is None:
            return encoded(messages, self.k, self.n, self._native.encode)
        values = self._values(frozen_values, np.shape(messages)[:-1])
        encode = self._native.encode_with_frozen_values
        return encoded(messages, self.k, self.n, lambda given, sent: encode(given, values, sent))

    @property
    def syndrome_len(self) -> int:
        """The bits in a syndrome: n - k."""
        return self.n - self.k

    def syndromes(self, words: ArrayLike) -> Bits:
        """The syndromes of any bits of shape (..., n), as uint8 of shape (..., n - k).

        Each holds the frozen bits of the word's transform, then the CRC of its other bits.
        `Decoder.decode` finds the word again from that and a noisy copy.
        """
        return encoded(words, self.n, self.syndrome_len, self._native.syndromes)

    def _values(self, frozen_values: ArrayLike, batch: tuple[int, ...]) -> Bits:
        return for_each_frame(bits("frozen_values", frozen_values, int(self.frozen.sum())), batch)

    def _arguments(self) -> dict[str, Any]:
        later = {
            "pac": self.pac,
            "rate_matching": self.rate_matching,
            "bit_reversed": self.bit_reversed,
            "frozen_values": list(self._native.frozen_values or []),
        }
        # A named rule is decoded faster than the constraints that it stands for.
        selection = self._linear or {
            "frozen": np.flatnonzero(self.frozen).tolist(),
            "dynamic": self._dynamic,
            "constraints": None if self._dynamic or self.pac else self.constraints,
        }
        return {
            "n": self.n,
            "k": self.k,
            "crc": self.crc,
            **selection,
            "systematic": self.systematic,
        } | {name: value for name, value in later.items() if value}

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, Code) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.k, self.crc, self.frozen.tobytes()))

    def __repr__(self) -> str:
        return f"<softpolar.Code {self._native.description}>"


def _crc_name(crc: str | int | None) -> str | None:
    if isinstance(crc, numbers.Integral):
        return hex(whole("crc", int(crc)))
    return None if crc is None or str(crc).lower() == "none" else str(crc)


def _crc_bits(crc: str | int | None) -> int:
    return int((~Code(64, 1, crc=crc).frozen).sum()) - 1


def _rows(name: str, values: ArrayLike, n: int) -> list[list[int]]:
    """The columns that hold a 1, for each row of a matrix."""
    matrix = real(name, values)
    if matrix.ndim != 2 or matrix.shape[1] != whole("n", n):
        raise ValueError(f"{name} must have the shape (rows, {n}), not {matrix.shape}")
    if ((matrix != 0) & (matrix != 1)).any():
        raise ValueError(f"{name} must hold only 0 and 1")
    return [np.flatnonzero(row).tolist() for row in matrix]


def _matrix(rows: list[list[int]], n: int) -> Bits:
    matrix = np.zeros((len(rows), n), np.uint8)
    for row, columns in zip(matrix, rows, strict=True):
        row[columns] = 1
    return matrix


def _indices(name: str, values: ArrayLike) -> list[int]:
    array = real(name, list(values) if isinstance(values, set | frozenset) else values)
    if array.ndim != 1:
        raise ValueError(f"{name} must have one axis, not the shape {array.shape}")
    if array.dtype.kind in "iu" and not (array < 0).any():
        # Checking millions one by one would take longer than building their code.
        indices: list[int] = array.tolist()
        return indices
    return [whole(f"an index in {name}", index) for index in array.tolist()]


def _members(name: str, values: ArrayLike, n: int) -> list[int]:
    """The indices of a set that is given by its indices or by a mask."""
    indices = _indices(name, values)
    # Above n = 2, n numbers of 0 and 1 cannot be distinct indices.
    if np.asarray(values).dtype != bool and not (len(indices) == n > 2 and max(indices) <= 1):
        return indices
    if len(indices) != n:
        raise ValueError(f"the mask {name} must have n = {n} entries, not {len(indices)}")
    return [index for index, member in enumerate(indices) if member]
