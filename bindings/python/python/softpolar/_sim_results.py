"""The results of a simulation, and their plots."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from . import _native
from ._pickling import Rebuilt, Record

FilePath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class CalibrationBin(Record):
    """Accepted frames with a similar `p_error`: its mean, their number, and the wrong ones."""

    __module__ = "softpolar"

    p_error: float
    frames: int
    errors: int


@dataclass(frozen=True, kw_only=True)
class Point(Record):
    """What has been counted at one Eb/N0. Intervals are at 95% confidence.

    `ber` is on the message bits. `app_ber` and `log_loss` are on the code bits, and None for a
    hard decoder.
    """

    __module__ = "softpolar"

    ebn0: float
    frames: int
    frame_errors: int
    fer: float
    fer_interval: tuple[float, float]
    bit_errors: int
    ber: float
    ber_interval: tuple[float, float]
    app_ber: float | None
    app_ber_interval: tuple[float, float] | None
    log_loss: float | None
    undetected_errors: int
    mean_rounds: float
    calibration: tuple[CalibrationBin, ...]
    complete: bool


class SimulationResults(Rebuilt):
    """The counts of a simulation, with all of its settings. `print` gives a table.

    It is built from the text of a result file, the same that `softpolar sim` reads and writes.
    """

    __module__ = "softpolar"

    def __init__(self, text: str) -> None:
        self._native = _native.Results.from_json(text)

    @classmethod
    def load(cls, path: FilePath) -> SimulationResults:
        """Reads a result file."""
        return cls(_native.Results.load(path).to_json())

    @property
    def points(self) -> list[Point]:
        """The counts and rates at each Eb/N0."""
        return [_point(fields) for fields in json.loads(self.to_json())["points"]]

    @property
    def complete(self) -> bool:
        """Whether nothing is left to do."""
        return self._native.complete

    @property
    def progress(self) -> float:
        """How far the run has come, from 0 to 1."""
        return self._native.progress

    @property
    def revisions(self) -> list[int]:
        """The revisions of the decoders' arithmetic that the counts come from."""
        return self._native.revisions

    def merged(self, other: SimulationResults) -> SimulationResults:
        """These counts with those of another shard of the same simulation."""
        both = SimulationResults(self.to_json())
        both._native.merge(other._native)
        warn_if_mixed(both._native)
        return both

    def save(self, path: FilePath) -> None:
        """Writes a result file, atomically."""
        self._native.save(path)

    def to_json(self) -> str:
        """The text of a result file."""
        return self._native.to_json()

    def to_csv(self) -> str:
        """A header, and a row for each point."""
        return self._native.to_csv()

    def _arguments(self) -> dict[str, Any]:
        return {"text": self.to_json()}

    def __repr__(self) -> str:
        return self._native.to_table()


def warn_if_mixed(results: _native.Results) -> None:
    if results.warning is not None:
        warnings.warn(results.warning, RuntimeWarning, stacklevel=3)


def plot(
    path: FilePath,
    curves: SimulationResults | Iterable[SimulationResults] | Mapping[str, SimulationResults],
    *,
    metric: str = "fer",
    title: str | None = None,
    normal_approximation: bool = False,
) -> None:
    """Writes an SVG plot of results, or of {label: results}.

    `metric` is "fer", "ber", "app-ber", "log-loss" or "calibration". `normal_approximation` adds
    that estimate of the best frame error rate for the codes' n and k.
    """
    labelled: list[tuple[str | None, _native.Results]]
    if isinstance(curves, SimulationResults):
        labelled = [(None, curves._native)]
    elif isinstance(curves, Mapping):
        labelled = [(str(label), results._native) for label, results in curves.items()]
    else:
        labelled = [(None, results._native) for results in curves]
    _native.plot(path, labelled, metric, title, bool(normal_approximation))


def _point(fields: dict[str, Any]) -> Point:
    fields["calibration"] = [CalibrationBin(**counts) for counts in fields["calibration"]]
    fields |= {key: tuple(value) for key, value in fields.items() if isinstance(value, list)}
    return Point(**fields)
