"""Plots of results, as SVG files or on matplotlib axes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import real
from ._sim_results import FilePath, SimulationResults

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Curves: TypeAlias = (
    SimulationResults
    | Iterable[SimulationResults]
    | Mapping[str, SimulationResults | Iterable[SimulationResults] | tuple[ArrayLike, ArrayLike]]
)


def plot(
    path: FilePath | Axes,
    curves: Curves,
    *,
    metric: str | None = None,
    title: str | None = None,
    axis: str | None = None,
    normal_approximation: bool = False,
    ml_bound: bool = False,
) -> None:
    """Plots results, or {label: results}, into an SVG file or on matplotlib axes.

    Under a label, a pair of arrays (x, y) is a curve from elsewhere, and the results of a `sweep`
    are one curve against k.

    Args:
        metric: "fer", "ber", "app-ber", "log-loss", "calibration", or "target" for the Eb/N0 that
            each search has found. The default is "fer", or "target" for searches with several k.
        axis: "ebn0" or "esn0", to which results are converted. The default is their own.
        normal_approximation: adds that estimate of the best frame error rate for n and k.
        ml_bound: adds the rate of the `ml_errors`, which no larger list can go below.
    """
    runs: list[tuple[str | None, _native.Results]] = []
    given: list[tuple[str, list[tuple[float, float]]]] = []
    if isinstance(curves, Mapping):
        for label, curve in curves.items():
            parts: list[Any] = [curve] if isinstance(curve, SimulationResults) else list(curve)
            swept = [part for part in parts if isinstance(part, SimulationResults)]
            if len(swept) == len(parts):
                runs += [(str(label), results._native) for results in swept]
            else:
                x, y = (np.ravel(real("a curve", values)).astype(float) for values in parts)
                given.append((str(label), list(zip(x, y, strict=True))))
    else:
        listed = [curves] if isinstance(curves, SimulationResults) else curves
        runs = [(None, results._native) for results in listed]
    native = _native.Plot(
        runs,
        given,
        metric=metric,
        title=title,
        axis=axis,
        normal_approximation=bool(normal_approximation),
        ml_bound=bool(ml_bound),
    )
    if isinstance(path, str | os.PathLike):
        native.save(path)
    elif hasattr(path, "errorbar"):
        _draw(native, path)
    else:
        raise TypeError(f"expected a path or matplotlib axes, not {type(path).__name__}")


def _as_text(text: str) -> str:
    """matplotlib would read dollar signs as a formula, and hide a label that starts with _."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")


def _draw(plot: _native.Plot, axes: Axes) -> None:
    (title, x_label, y_label), (x_scale, y_scale), curves = plot.chart()
    for index, (label, measured, points) in enumerate(curves, len(axes.containers)):
        marker, line = "s^Dvx"[index % 5], ("-", "--", ":", "-.")[index % 4]
        x, y, low, high = np.reshape(points, (-1, 4)).T
        bars = np.maximum([y - low, high - y], 0) if measured else None
        axes.errorbar(x, y, bars, fmt=line + marker * measured, label=_as_text(label))
    axes.set(title=_as_text(title), xlabel=x_label, ylabel=y_label, xscale=x_scale, yscale=y_scale)
    axes.grid(which="both", alpha=0.3)
    axes.legend()
