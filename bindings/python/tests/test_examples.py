"""The examples do what they say."""

import re
import runpy
from pathlib import Path

import numpy as np
import pytest

PACKAGE = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "../../docs/python.md"])
def test_the_docs(page: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    names: dict = {}
    for block in re.findall(r"```python\n(.*?)```", (PACKAGE / page).read_text("utf-8"), re.DOTALL):
        exec(block, names)
    np.testing.assert_array_equal(names["result"].message, names["messages"])


def test_the_iterative_receiver_gains(capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(PACKAGE / "examples/iterative.py"))
    first, *_, last = map(int, re.findall(r"(\d+) of", capsys.readouterr().out))
    assert last < 0.7 * first


def test_reconciled_keys_agree(capsys: pytest.CaptureFixture[str]) -> None:
    runpy.run_path(str(PACKAGE / "examples/reconcile.py"))
    before, after = map(int, re.findall(r": (\d+).* differ", capsys.readouterr().out))
    assert before > 80_000
    assert after == 0
