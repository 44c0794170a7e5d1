"""The settings of a decoder."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypedDict

import numpy as np

from . import _native
from ._arguments import real, whole, whole_or_none


class DecoderOptions(TypedDict, total=False):
    """The keywords that `Decoder`, `nr.Decoder` and `simulate` share. None takes the default.

    Attributes:
        algorithm: "so-fscl" (default), "so-adaptive", "fscl", "sc", "adaptive", "so-scl",
            "pyndiah", "bp", "scan", "soft-list", "g-scan" or "map".
        list_size: a power of two up to 256; the default is 4. The largest, for a list that grows.
        tolerance: for "so-adaptive", the share of frames that it may lose beyond those that its
            largest list loses. The default is 1e-4.
        stop: what that applies to: "bound" (default), or "estimate", which stops sooner but suits
            only AWGN with dynamic frozen bits.
        budget: for "so-adaptive" and "adaptive", the mean paths that a call may spend on a frame.
            The most promising frames grow first, and the others are flagged as `stopped_early`.
        precision: the number type inside, whatever the dtype of the LLRs: "f64", "f32" (the
            default where there is a SIMD form), "i16" or "i8".
        arithmetic: for "i16" and "i8": "max-log" (default), or "log-map", which is exact.
        unknown_scale: the LLRs are right only up to a factor, which may differ between frames.
        crc_aware: the soft output counts only the paths that pass the CRC, if there are any.
        soft: "paper" (default) or "guided".
        iterations: for "bp" (default 50) and "scan" (20).
        alpha: for an `IteratedCode`, the weight of the extrinsic LLRs, or one for each pass with
            the last repeating. The default suits the algorithm and its list.
        rounds: the most rounds of that decoder (default 20), or in `simulate` of any iterative
            receiver.
        llr_scale: steps to a nat in integer arrays. The default is 4 for int8, 16 for int16, and
            1 for other integers.
        positive_is_one: LLRs, in and out, are positive for bit 1, as in Sionna.
        isa: "auto" (default), "portable", "avx2" or "avx512".
        threads: the workers, the calling thread among them. The default is one for each core.
        pin: whether worker threads are pinned to cores. The default is true.
        cores: those cores. Decoders whose threads are pinned to the same cores share the threads.
        plan_capacity: how many codes a 5G decoder keeps the plans of. The default is 256.
    """

    algorithm: str | None
    list_size: int | None
    tolerance: float | None
    stop: str | None
    budget: float | None
    precision: str | None
    arithmetic: str | None
    unknown_scale: bool | None
    crc_aware: bool | None
    soft: str | None
    iterations: int | None
    alpha: float | Iterable[float] | None
    rounds: int | None
    llr_scale: float | None
    positive_is_one: bool | None
    isa: str | None
    threads: int | None
    pin: bool | None
    cores: Iterable[int] | None
    plan_capacity: int | None


def plain_options(options: DecoderOptions) -> dict[str, Any]:
    """Checks the names, and turns the values into built-in types."""
    known = _native.Options.names
    plain: dict[str, Any] = {}
    for name, value in options.items():
        if name not in known:
            raise TypeError(f"unknown option {name!r}; choose from {', '.join(known)}")
        plain[name] = value.item() if isinstance(value, np.generic) else value
        if name in ("list_size", "iterations", "rounds", "threads", "plan_capacity"):
            plain[name] = whole_or_none(name, plain[name])
        if name == "alpha" and value is not None:
            weights = list(plain[name]) if isinstance(value, Iterable) else plain[name]
            plain[name] = np.ravel(real(name, weights)).astype(float).tolist()
        if name == "cores" and value is not None:
            plain[name] = [whole("a core", core) for core in plain[name]]
    return plain
