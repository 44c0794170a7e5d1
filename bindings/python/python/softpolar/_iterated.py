"""Product and GLDPC codes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import Bits, encoded
from ._code import Code, _indices
from ._pickling import Rebuilt


class IteratedCode(Rebuilt):
    """Bits under checks, each of which makes some of them a codeword of a component.

    `product` and `tanner` build one. `Decoder` and `simulate` take it in place of a `Code`.
    """

    __module__ = "softpolar"

    def __init__(
        self,
        component: Code,
        *,
        columns: Code | None = None,
        checks: Iterable[ArrayLike] | None = None,
    ) -> None:
        if not isinstance(component, Code) or not isinstance(columns, Code | None):
            raise TypeError("a component must be a softpolar.Code")
        if checks is not None and columns is not None:
            raise ValueError("give columns for a product code or checks for a GLDPC code, not both")
        table = (
            None
            if checks is None
            else [_indices(f"check {number}", check) for number, check in enumerate(checks)]
        )
        self._parts = {"component": component, "columns": columns, "checks": table}
        self._native = (
            _native.IteratedCode.product(component._native, (columns or component)._native)
            if table is None
            else _native.IteratedCode.tanner(component._native, table)
        )

    @classmethod
    def product(cls, rows: Code, columns: Code | None = None) -> IteratedCode:
        """One code on the rows of a rectangle, and the same or another on its columns.

        A frame holds the rectangle row by row, and so does its message. It is systematic if both
        components are.
        """
        return cls(rows, columns=columns)

    @classmethod
    def tanner(cls, component: Code, checks: Iterable[ArrayLike]) -> IteratedCode:
        """A systematic GLDPC code. Each of the `checks` lists the bits of a component codeword."""
        return cls(component, checks=checks)

    @property
    def n(self) -> int:
        """The bits in a frame."""
        return self._native.n

    @property
    def k(self) -> int:
        """The bits in a message."""
        return self._native.k

    @property
    def layers(self) -> int:
        """The groups of checks that share no bit. A round has a pass for each."""
        return self._native.layers

    @property
    def systematic(self) -> bool:
        """Whether the message appears in the frame."""
        return self._native.information_positions is not None

    @property
    def information_positions(self) -> NDArray[np.intp] | None:
        """The place of each bit of the message in the frame, if the code is systematic."""
        positions = self._native.information_positions
        return None if positions is None else np.array(positions, np.intp)

    def encode(self, messages: ArrayLike) -> Bits:
        """Encodes bits of shape (..., k) and any real dtype into uint8 of shape (..., n)."""
        return encoded(messages, self.k, self.n, self._native.encode)

    def _arguments(self) -> dict[str, Any]:
        return self._parts

    def __eq__(self, other: object) -> bool:
        return self._native == other._native if isinstance(other, IteratedCode) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.n, self.k))

    def __repr__(self) -> str:
        return f"<softpolar.IteratedCode {self._native.description}>"
