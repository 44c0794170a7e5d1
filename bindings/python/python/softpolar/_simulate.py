"""Monte Carlo simulation, here or on a cluster."""

from __future__ import annotations

import contextlib
import re
import time
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arguments import real, whole, whole_or_none
from ._code import Code
from ._iterated import IteratedCode
from ._options import DecoderOptions, plain_options
from ._sim_results import FilePath, SimulationResults, pass_on_warning
from .nr import Transmission

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack

_REPORT_SECONDS = 1.0


def simulate(
    code: Code | IteratedCode | Transmission,
    ebn0: ArrayLike = (),
    *,
    esn0: ArrayLike = (),
    target_fer: float | None = None,
    link: str = "awgn",
    modulation: str = "bpsk",
    probability: ArrayLike = (),
    frames: float | None = None,
    errors: float | None = None,
    seed: int = 0,
    path: FilePath | None = None,
    progress: Callable[[SimulationResults], object] | None = None,
    client: Client | None = None,
    **options: Unpack[DecoderOptions],
) -> SimulationResults:
    """Measures error rates at one or more values of Eb/N0, in dB.

    The counts depend on the settings and the seed alone: not on threads, clusters or interruptions.

    Args:
        esn0: the points as Es/N0, for each symbol sent, in place of `ebn0`.
        target_fer: in place of points, searches for the Eb/N0 of this frame error rate, as
            accurately as one point with `errors` would know it. `frames` then limits the whole
            search, and the answer is the `target` of the results.
        link: "awgn", "rayleigh", "bsc", "bec", "mimo2x2" or "product".
        modulation: for "awgn" and "rayleigh": "bpsk", "qpsk", "16qam", "64qam" or "256qam".
        probability: the points of "bsc" and "bec", in place of `ebn0`.
        frames: a point ends after this many frames. The default is 1e7.
        errors: or at this many frame errors. The default is 100, or no limit if `frames` is given.
        path: a result file that is saved while running, and carried on from if it exists, with
            more points or higher limits too. It serves one run at a time.
        progress: called with the results so far, about once a second and at the end.
        client: a Dask client whose workers do the work. They need softpolar installed.
        options: the decoder, and the `rounds` of an iterative receiver; see `DecoderOptions`.
    """
    if not isinstance(code, Code | IteratedCode | Transmission):
        raise TypeError(f"the code must be a softpolar.Code or an nr.Transmission, not {code!r}")
    plain = plain_options(options)
    decoder = _native.Options(**plain)
    if fault := decoder.arithmetic_fault(code._native):
        warnings.warn(fault, RuntimeWarning, stacklevel=2)
    results = _native.Results(
        code._native,
        decoder,
        np.ravel(real("ebn0", ebn0)).astype(float).tolist(),
        probability=np.ravel(real("probability", probability)).astype(float).tolist(),
        esn0=np.ravel(real("esn0", esn0)).astype(float).tolist(),
        target_fer=target_fer,
        modulation=modulation,
        link=link,
        frames=whole_or_none("frames", frames),
        errors=whole_or_none("errors", errors),
        seed=whole("seed", seed),
    )
    if client is not None and plain.get("cores") is not None:
        raise ValueError("cores are those of one machine, so a cluster takes none")
    with contextlib.ExitStack() as stack:
        if path is not None:
            lock = stack.enter_context(contextlib.closing(_native.Lock(path)))
            if lock.warning is not None:
                warnings.warn(lock.warning, RuntimeWarning, stacklevel=2)
            results = results.resume(path)
            # A path that cannot be written is refused before any work is done.
            results.save(path)
            stack.callback(results.save, path)
        _complete(results, plain, path, progress, client)
    pass_on_warning(results)
    return SimulationResults(results.to_json())


def sweep(
    codes: Iterable[Code | IteratedCode | Transmission],
    *,
    folder: FilePath | None = None,
    **settings: Any,  # noqa: ANN401 (they are checked by `simulate`)
) -> list[SimulationResults]:
    """Runs `simulate` with the same `settings` on each code, usually with a `target_fer`.

    Args:
        folder: where each code keeps a result file, named after the code. A later sweep with the
            same decoder carries on from these, with other codes or higher limits too.
    """
    if "path" in settings:
        raise TypeError("a sweep has a result file for each code, so give a folder and no path")
    if folder is None:
        return [simulate(code, **settings) for code in codes]
    Path(folder).mkdir(parents=True, exist_ok=True)
    return [simulate(code, path=Path(folder, _file_name(code)), **settings) for code in codes]


def _file_name(code: Code | IteratedCode | Transmission) -> str:
    words = re.findall(r"[\w.]+", repr(code))
    return "-".join(words[1:]) + ".json"


def _complete(
    results: _native.Results,
    plain: dict[str, Any],
    path: FilePath | None,
    progress: Callable[[SimulationResults], object] | None,
    client: Client | None,
) -> None:
    reported = time.monotonic()

    def report() -> None:
        nonlocal reported
        if results.complete or time.monotonic() - reported >= _REPORT_SECONDS:
            if path is not None:
                results.save(path)
            if progress is not None:
                progress(SimulationResults(results.to_json()))
            reported = time.monotonic()

    threads, isa, pin, cores = (plain.get(name) for name in ("threads", "isa", "pin", "cores"))
    if client is not None:
        from ._cluster import advance_on

        advance_on(client, results, report, threads=threads, isa=isa, pin=pin)
    while not results.complete:
        results.advance(_REPORT_SECONDS, threads=threads, isa=isa, pin=pin, cores=cores)
        report()
