from collections.abc import Mapping, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

from ._sim_results import FilePath

__all__ = ["VERSION", "Code", "Decoder", "Lock", "Options", "Plot", "Results", "Transmission"]

VERSION: str

@final
class Code:
    def __new__(
        cls,
        n: int,
        k: int,
        *,
        crc: str | None,
        construction: str | None,
        order: Sequence[int] | None,
        scores: Sequence[float] | None,
        frozen: Sequence[int] | None,
        info: Sequence[int] | None,
        dynamic: str | None,
        constraints: Sequence[tuple[int, Sequence[int]]],
        systematic: bool,
        pac: int | None,
        parity_check: Sequence[Sequence[int]] | None,
        rate_matching: str | None,
        bit_reversed: bool,
        frozen_values: bytes | None,
    ) -> Code: ...
    @property
    def rate_matching(self) -> str | None: ...
    @property
    def bit_reversed(self) -> bool: ...
    @property
    def frozen_values(self) -> bytes | None: ...
    @property
    def description(self) -> str: ...
    def faults(
        self, order: Sequence[int], scores: Sequence[float], pac: int | None
    ) -> list[str]: ...
    def encode_with_frozen_values(
        self, messages: NDArray[np.uint8], values: NDArray[np.uint8], sent: NDArray[np.uint8]
    ) -> None: ...
    @staticmethod
    def dimension(n: int, rows: Sequence[Sequence[int]]) -> int: ...
    @property
    def pac(self) -> int | None: ...
    @property
    def n(self) -> int: ...
    @property
    def k(self) -> int: ...
    @property
    def crc(self) -> str | None: ...
    @property
    def systematic(self) -> bool: ...
    @property
    def frozen(self) -> NDArray[np.bool_]: ...
    @property
    def constraints(self) -> list[tuple[int, list[int]]]: ...
    def encode(self, messages: NDArray[np.uint8], sent: NDArray[np.uint8]) -> None: ...

@final
class Transmission:
    def __new__(
        cls,
        channel: str,
        a: int,
        e: int,
        rnti: int | None,
        *,
        any_rnti: bool = False,
        recovered: bool = False,
        cell: tuple[int, int] | None = None,
    ) -> Transmission: ...
    @property
    def frame_len(self) -> int: ...
    @property
    def channel(self) -> str: ...
    @property
    def a(self) -> int: ...
    @property
    def e(self) -> int: ...
    @property
    def rnti(self) -> int | None: ...
    @property
    def n(self) -> int: ...
    @property
    def blocks(self) -> int: ...
    def encode(self, messages: NDArray[np.uint8], sent: NDArray[np.uint8]) -> None: ...

@final
class Options:
    def __new__(
        cls,
        *,
        algorithm: str | None = None,
        list_size: int | None = None,
        precision: str | None = None,
        soft: str | None = None,
        iterations: int | None = None,
        llr_scale: float | None = None,
        positive_is_one: bool | None = None,
        isa: str | None = None,
        threads: int | None = None,
        pin: bool | None = None,
        arithmetic: str | None = None,
        unknown_scale: bool | None = None,
        crc_aware: bool | None = None,
        tolerance: float | None = None,
        cores: Sequence[int] | None = None,
        plan_capacity: int | None = None,
        stop: str | None = None,
    ) -> Options: ...
    @property
    def description(self) -> str: ...
    def arithmetic_fault(self, scheme: Code | Transmission) -> str | None: ...
    def input_fault(
        self, scheme: Code | Transmission, llrs: NDArray[Any], soft: bool
    ) -> str | None: ...

@final
class Decoder:
    def __new__(cls, code: Code | None, options: Options) -> Decoder: ...
    @property
    def algorithm(self) -> str: ...
    @property
    def list_size(self) -> int: ...
    @property
    def precision(self) -> str: ...
    @property
    def isa(self) -> str: ...
    @property
    def threads(self) -> int: ...
    @property
    def has_app(self) -> bool: ...
    @property
    def has_p_error(self) -> bool: ...
    def decode(
        self,
        scheme: Code | Transmission,
        llrs: NDArray[Any],
        outputs: Mapping[str, NDArray[Any]],
        repetitions: int | None,
        frozen_values: NDArray[np.uint8] | None,
    ) -> None: ...
    def prepare(self, expected: Sequence[Transmission]) -> None: ...
    def decode_slot(
        self, entries: Sequence[tuple[Transmission, NDArray[Any], Mapping[str, NDArray[Any]]]]
    ) -> list[str | None]: ...
    def batch_size(self, scheme: Code | Transmission) -> int: ...
    def min_batch_size(self, code: Code) -> int: ...
    def search(
        self, candidates: Sequence[tuple[int, NDArray[Any]]], rntis: Sequence[int] | None
    ) -> list[tuple[int, int, float, float, NDArray[np.uint8]]]: ...

@final
class Results:
    def __new__(
        cls,
        scheme: Code | Transmission,
        options: Options,
        ebn0: Sequence[float],
        *,
        probability: Sequence[float],
        modulation: str,
        link: str,
        rounds: int | None,
        frames: int | None,
        errors: int | None,
        seed: int,
        esn0: Sequence[float] = ...,
        target_fer: float | None = None,
    ) -> Results: ...
    @staticmethod
    def from_json(text: str) -> Results: ...
    @staticmethod
    def load(path: FilePath) -> Results: ...
    def advance(
        self,
        seconds: float,
        *,
        threads: int | None,
        isa: str | None,
        pin: bool | None,
        cores: Sequence[int] | None = None,
    ) -> None: ...
    @property
    def complete(self) -> bool: ...
    @property
    def progress(self) -> float: ...
    @property
    def seconds(self) -> float: ...
    @property
    def seconds_left(self) -> float | None: ...
    @property
    def revisions(self) -> list[int]: ...
    @property
    def warning(self) -> str | None: ...
    def shard(self, number: int, count: int) -> Results: ...
    def merge(self, other: Results) -> None: ...
    def resume(self, path: FilePath) -> Results: ...
    def save(self, path: FilePath) -> None: ...
    def to_json(self) -> str: ...
    def to_csv(self) -> str: ...
    def to_table(self) -> str: ...

@final
class Lock:
    def __new__(cls, path: FilePath) -> Lock: ...
    @property
    def warning(self) -> str | None: ...
    def close(self) -> None: ...

@final
class Plot:
    def __new__(
        cls,
        curves: Sequence[tuple[str | None, Results]],
        given: Sequence[tuple[str, Sequence[tuple[float, float]]]],
        *,
        metric: str | None = None,
        title: str | None = None,
        axis: str | None = None,
        normal_approximation: bool = False,
        ml_bound: bool = False,
    ) -> Plot: ...
    def save(self, path: FilePath) -> None: ...
    def to_svg(self) -> str: ...
    def chart(self) -> tuple[list[str], list[str], list[tuple[str, bool, list[list[float]]]]]: ...
