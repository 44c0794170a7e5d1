"""The results of a simulation, and their plots."""

from __future__ import annotations

import html
import json
import os
import warnings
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
    """What has been counted at one point. Intervals are at 95% confidence.

    `ber` is on the message bits. `app_ber` and `log_loss` are on the code bits, and None for a
    hard decoder. On "bsc" and "bec", a point has a `probability`, and its `ebn0` is 0.
    `ml_errors` are the errors whose codeword is likelier than the one sent, where that is known.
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
    probability: float | None = None
    esn0: float | None = None
    ml_errors: int | None = None


@dataclass(frozen=True, kw_only=True)
class Target(Record):
    """The Eb/N0 in dB at which `fer` is reached, with its 95% interval; None until it is found."""

    __module__ = "softpolar"

    fer: float
    ebn0: float | None
    ebn0_interval: tuple[float, float] | None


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
    def target(self) -> Target | None:
        """What the run has found, if it is a search for a `target_fer`."""
        fields = json.loads(self.to_json()).get("target")
        return None if fields is None else Target(**_with_tuples(fields))

    @property
    def complete(self) -> bool:
        """Whether nothing is left to do."""
        return self._native.complete

    @property
    def progress(self) -> float:
        """How far the run has come, from 0 to 1."""
        return self._native.progress

    @property
    def seconds_left(self) -> float | None:
        """An estimate of how long the run will still take, once there is anything to go by."""
        return self._native.seconds_left

    @property
    def revisions(self) -> list[int]:
        """The revisions of the decoders' arithmetic that the counts come from."""
        return self._native.revisions

    def merged(self, other: SimulationResults) -> SimulationResults:
        """These counts with those of another shard of the same simulation."""
        both = SimulationResults(self.to_json())
        both._native.merge(other._native)
        pass_on_warning(both._native)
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

    def _repr_html_(self) -> str:
        picture = _native.Plot([(None, self._native)], []).to_svg()
        return f"<pre>{html.escape(repr(self))}</pre>\n{picture}"


def pass_on_warning(results: _native.Results) -> None:
    if results.warning is not None:
        warnings.warn(results.warning, RuntimeWarning, stacklevel=3)


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return fields | {key: tuple(value) for key, value in fields.items() if isinstance(value, list)}


def _point(fields: dict[str, Any]) -> Point:
    fields["calibration"] = [CalibrationBin(**counts) for counts in fields["calibration"]]
    fields["ebn0"] = fields["ebn0"] or 0.0
    return Point(**_with_tuples(fields))
