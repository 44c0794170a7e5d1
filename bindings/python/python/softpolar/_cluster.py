"""Spreading a simulation over the workers of a Dask cluster."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from typing import Any

from distributed import Client, Future, wait

from . import _native

# Shards grow until they take this long: little is lost with a worker, or wasted past the end.
_SHARD_SECONDS = 1.0
# Each thread of the cluster has this many shards waiting or running.
_SHARDS_IN_FLIGHT = 2


class Shards:
    """Cuts the range of frames in order, into shards whose size follows their speed.

    The range is 2**depth cells of 32 to 64 frames. A shard is an aligned run of a power of two
    of them, so it is shard I of N for some N, and shards of different sizes meet exactly.
    """

    def __init__(self, results: _native.Results) -> None:
        frames: int = json.loads(results.to_json())["settings"]["max_frames"]
        self._results = results
        self._cells = 1 << max(frames.bit_length() - 6, 0)
        self._next = 0
        self._width = 1

    def take(self, threads: int) -> tuple[int, _native.Results] | None:
        """The width and the work of the next shard that has any."""
        # Towards the end, shards shrink so that every thread still gets one.
        most = min(self._width, max((self._cells - self._next) // (2 * threads), 1))
        while self._next < self._cells:
            width = self._next & -self._next or self._cells
            # What a resumed run has done already is passed over in long strides.
            while not (shard := self._cut(width)).complete and width > most:
                width //= 2
            self._next += width
            if not shard.complete:
                return width, shard
        return None

    def rewind(self) -> None:
        """Starts again at the first frame, as each step of a search needs."""
        self._next = 0

    def timed(self, width: int, seconds: float) -> None:
        """Learns how long a shard took."""
        if seconds < _SHARD_SECONDS / 2:
            self._width = max(self._width, 2 * width)

    def _cut(self, width: int) -> _native.Results:
        return self._results.shard(self._next // width + 1, self._cells // width)


def run_shard(text: str, threads: int | None, isa: str | None, pin: bool | None) -> str:
    """The task of a worker. Dask runs one on each of its threads, so the default is one thread."""
    shard = _native.Results.from_json(text)
    shard.advance(math.inf, threads=threads or 1, isa=isa, pin=pin or False)
    return shard.to_json()


def advance_on(
    client: Client,
    results: _native.Results,
    report: Callable[[], None],
    *,
    threads: int | None,
    isa: str | None,
    pin: bool | None,
) -> None:
    """Completes `results`. Dask runs the shards of a lost worker again, to the same counts."""
    if not isinstance(client, Client):
        raise TypeError(f"client must be a distributed.Client, not {type(client).__name__}")
    shards = Shards(results)
    running: dict[Future[Any], int] = {}
    try:
        while not results.complete:
            slots = max(sum(client.nthreads().values()), 1)
            if not running:
                shards.rewind()
            while len(running) < _SHARDS_IN_FLIGHT * slots and (taken := shards.take(slots)):
                width, shard = taken
                task = client.submit(run_shard, shard.to_json(), threads, isa, pin, pure=False)
                running[task] = width
            with client.as_current():
                finished = wait(list(running), return_when="FIRST_COMPLETED").done
            for task in finished:
                shard = _native.Results.from_json(task.result())
                shards.timed(running.pop(task), shard.seconds)
                results.merge(shard)
            report()
    finally:
        for task in running:
            task.release()
