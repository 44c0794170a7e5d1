"""Reliability orders."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arguments import whole


def reliability_order(
    n: int,
    k: int | None = None,
    *,
    construction: str | None = None,
    rate_matching: str | None = None,
) -> NDArray[np.int64]:
    """The n indices that a construction ranks, least reliable first.

    As the `order` of a `Code`, they give any rate without the cost of the construction. Only
    "ga:EBN0", and a fixed order under rate matching, depend on `k`. It is n/2 by default.
    """
    n = whole("n", n)
    k = n // 2 if k is None else whole("k", k)
    return _native.Code.reliability_order(n, k, construction, rate_matching)
