"""The simulator, in this process."""

import math
import pickle
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

import softpolar
from softpolar import Code, SimulationResults, nr, simulate
from support import CODE, interrupted


def test_a_repetition_code_has_the_error_rate_of_bpsk() -> None:
    for point in simulate(Code(8, 1), [0, 3], frames=1e5).points:
        assert point.frames == 100_000
        assert point.fer == pytest.approx(math.erfc(10 ** (point.ebn0 / 20)) / 2, rel=0.07)


def test_the_seed_alone_decides() -> None:
    first, same, other = (
        simulate(CODE, 2, errors=50, seed=seed, threads=threads).points
        for seed, threads in [(1, 1), (1, 2), (2, 2)]
    )
    assert first == same != other
    assert first[0].frame_errors == 50 and first[0].calibration[0].frames > 0


def test_the_other_links() -> None:
    [mimo] = simulate(CODE, 2, link="mimo2x2", rounds=3, frames=300).points
    assert 1 < mimo.mean_rounds < 3
    [dci] = simulate(nr.Transmission("dci", 40, 108), 2, algorithm="fscl", frames=300).points
    assert 0 < dci.fer < 1 and dci.log_loss is None


def test_files_pickles_and_plots(tmp_path: Path) -> None:
    results = simulate(CODE, [1, 2], frames=500)
    results.save(tmp_path / "run.json")
    assert SimulationResults.load(tmp_path / "run.json").points == results.points
    assert pickle.loads(pickle.dumps(results)).points == results.points
    assert pickle.loads(pickle.dumps(results.points)) == results.points
    assert len(results.to_csv().splitlines()) == 3 and "FER" in str(results)
    softpolar.plot(tmp_path / "fer.svg", {"L < 8 & $x$": results}, title="Title")
    text = "".join(ElementTree.parse(tmp_path / "fer.svg").getroot().itertext())
    assert "L < 8 & $x$" in text and "Title" in text
    with pytest.raises(ValueError, match="overlap"):
        results.merged(results)
    with pytest.raises(FileNotFoundError, match=r"none\.json"):
        SimulationResults.load(tmp_path / "none.json")


def test_ctrl_c_saves_and_the_same_call_carries_on(tmp_path: Path) -> None:
    path = tmp_path / "run.json"
    with interrupted(after=0.5):
        simulate(CODE, 2, frames=1e15, path=path)
    saved = SimulationResults.load(path)
    assert saved.points[0].frames > 0 and not saved.complete

    def stop(results: SimulationResults) -> None:
        raise StopIteration(results)

    with pytest.raises(StopIteration) as stopped:
        simulate(CODE, 2, frames=1e15, path=path, progress=stop)
    assert stopped.value.value.progress > saved.progress
    assert SimulationResults.load(path).points == stopped.value.value.points

    before = path.read_text()
    with pytest.raises(ValueError, match="seed is"):
        simulate(CODE, 2, frames=1e15, path=path, seed=1)
    assert path.read_text() == before


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"ebn0": []}, "range is empty"),
        ({"ebn0": float("nan")}, "Eb/N0 must be"),
        ({"frames": 0}, "frame limit"),
        ({"errors": 1.5}, "whole number"),
        ({"link": "rician"}, "unknown link"),
    ],
)
def test_bad_settings_are_refused(keywords: dict[str, Any], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        simulate(CODE, **{"ebn0": 2, **keywords})


def test_fading_and_discrete_links() -> None:
    [faded] = simulate(CODE, 6, link="rayleigh", modulation="16qam", frames=300).points
    assert faded.mean_rounds > 1 and faded.probability is None
    results = simulate(Code(2, 1), link="bec", probability=[0.5], frames=2e4)
    [erased] = pickle.loads(pickle.dumps(results)).points
    assert erased.probability == 0.5 and erased.fer == pytest.approx(0.125, rel=0.07)


def test_a_run_is_extended_and_has_its_file_to_itself(tmp_path: Path) -> None:
    path, refusals = tmp_path / "run.json", []

    def intrude(_: SimulationResults) -> None:
        with pytest.raises(OSError, match="another run") as refusal:
            simulate(CODE, 1, errors=10, path=path)
        refusals.append(refusal)

    simulate(CODE, 1, errors=10, path=path, progress=intrude)
    assert refusals
    assert (
        simulate(CODE, 2, errors=30, path=path).points == simulate(CODE, [1, 2], errors=30).points
    )


def test_a_lock_that_cannot_be_taken_gets_a_warning(tmp_path: Path) -> None:
    (tmp_path / "run.json.lock").mkdir()
    with pytest.warns(RuntimeWarning, match="cannot lock"):
        assert simulate(CODE, 1, errors=10, path=tmp_path / "run.json").complete


def test_results_show_in_a_notebook_and_on_axes(tmp_path: Path) -> None:
    results = simulate(CODE, [0, 1], frames=500)
    assert "<svg" in results._repr_html_()
    figure = Figure()
    axes = figure.subplots()
    softpolar.plot(axes, {"_ours $x^$": results, "theirs": ([0, 1], [0.5, 0.1])})
    assert list(axes.lines[0].get_ydata()) == [point.fer for point in results.points]
    assert len(axes.get_legend().get_texts()) == 2
    # A label that was read as a formula would fail here.
    figure.savefig(tmp_path / "plot.png")


def test_a_sweep_finds_each_target_and_plots_it_against_k(tmp_path: Path) -> None:
    codes = [nr.Transmission("uci", a, 64) for a in (32, 12, 20)]
    settings: dict[str, Any] = {"target_fer": 0.05, "list_size": 2, "folder": tmp_path / "runs"}
    softpolar.sweep(codes[:2], errors=30, **settings)
    swept = softpolar.sweep(codes, errors=80, **settings)
    assert len(list((tmp_path / "runs").iterdir())) == 3
    alone = simulate(codes[0], target_fer=0.05, errors=80, list_size=2)
    assert swept[0].points == alone.points
    assert pickle.loads(pickle.dumps(swept[0].target)) == alone.target
    low, high = alone.target.ebn0_interval
    assert low < alone.target.ebn0 < high and simulate(CODE, 1, frames=9).target is None

    axes = Figure().subplots()
    softpolar.plot(axes, {"L=2": swept})
    assert list(axes.lines[0].get_xdata()) == [12, 20, 32] and axes.get_yscale() == "linear"
    assert axes.lines[0].get_ydata()[2] == alone.target.ebn0
    with pytest.warns(RuntimeWarning, match="too few"):
        assert simulate(CODE, target_fer=1e-4, frames=200).target.ebn0 is None


def test_esn0_and_ml_errors() -> None:
    results = simulate(Code(16, 4), esn0=[-6, -4], list_size=16, errors=40)
    assert [point.ml_errors for point in results.points] == [40, 40]
    assert results.points[0].esn0 == -6 and results.points[0].ebn0 == pytest.approx(0.0206, 1e-3)
    axes = Figure().subplots()
    softpolar.plot(axes, results, ml_bound=True)
    assert axes.get_xlabel() == "Es/N0 (dB)" and len(axes.containers) == 2
    both = [results, simulate(CODE, 1, errors=5)]
    with pytest.raises(ValueError, match="cannot share"):
        softpolar.plot(axes, both)
    softpolar.plot(axes, both, axis="ebn0")
    assert axes.get_xlabel() == "Eb/N0 (dB)"
