"""The simulator on a Dask cluster of local processes."""

import os
import signal
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pytest
from distributed import Client, LocalCluster

from softpolar import SimulationResults, _native, simulate
from support import CODE, interrupted


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    # Without a host, Dask finds its own address by aiming a socket at an outside one.
    cluster = LocalCluster(
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        n_workers=2,
        threads_per_worker=1,
    )
    with cluster, Client(cluster) as client:
        yield client


@pytest.mark.parametrize(
    "limits", [{"frames": 1}, {"frames": 4999}, {"frames": 1e18, "errors": 40}]
)
def test_the_counts_are_those_of_a_local_run(client: Client, limits: dict[str, Any]) -> None:
    settings = {"ebn0": [1, 4], "seed": 5, "precision": "i16", **limits}
    assert simulate(CODE, client=client, **settings).points == simulate(CODE, **settings).points


def test_a_search_takes_the_steps_of_a_local_one(client: Client) -> None:
    settings = {"target_fer": 0.02, "errors": 60, "precision": "i16"}
    assert simulate(CODE, client=client, **settings).points == simulate(CODE, **settings).points


def test_a_saved_shard_is_completed(client: Client, tmp_path: Path) -> None:
    local = simulate(CODE, 2, frames=9001)
    empty = _native.Results(
        CODE._native,
        _native.Options(),
        [2],
        link="awgn",
        modulation="bpsk",
        probability=[],
        frames=9001,
        errors=None,
        seed=0,
    )
    middle = empty.shard(2, 3)
    middle.advance(60, threads=1, isa=None, pin=None)
    SimulationResults(empty.to_json()).merged(SimulationResults(middle.to_json())).save(
        tmp_path / "run.json"
    )
    resumed = simulate(CODE, 2, frames=9001, path=tmp_path / "run.json", client=client)
    assert resumed.points == local.points


def test_ctrl_c_leaves_the_cluster_idle(client: Client) -> None:
    with interrupted(after=0.5):
        simulate(CODE, 2, frames=1e15, client=client)
    deadline = time.monotonic() + 60
    while any(client.processing().values()):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_worker_is_killed_on_the_way(client: Client) -> None:
    settings = {"ebn0": 2, "frames": 1e6, "precision": "i16"}
    workers = client.run(os.getpid)
    victim = next(iter(workers))
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(simulate, CODE, client=client, **settings)
        while not client.processing().get(victim):
            assert not running.done()
            time.sleep(0.01)
        os.kill(workers[victim], signal.SIGKILL)
        assert not running.done()
        results = running.result()
    assert victim not in client.nthreads()
    assert results.points == simulate(CODE, **settings).points
