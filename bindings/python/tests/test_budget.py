"""A budget of paths, in calls and in the search."""

import numpy as np
import pytest

from softpolar import Code, Decoder, nr


def test_a_budget_flags_frames_and_no_slicing_changes_them() -> None:
    code = Code(128, 53, crc="crc11")
    noise = np.random.default_rng(1).normal(0, 3, (1024, 128)).astype(np.float32)
    decoder = Decoder(code, algorithm="so-adaptive", list_size=32, budget=4)
    whole = decoder.decode(noise)
    assert whole.stopped_early.mean() > 0.9 and whole.list_size.max() > 1
    part = decoder.decode(noise[512:768])
    np.testing.assert_array_equal(whole.list_size[512:768], part.list_size)
    with pytest.raises(ValueError, match="a budget is for"):
        Decoder(code, budget=4)


def test_a_search_names_the_candidates_that_stopped_early() -> None:
    noise = np.random.default_rng(2).normal(0, 3, (20, 216)).astype(np.float32)
    candidates = [(40, llrs) for llrs in noise]
    for budget, expected in [(1, list(range(20))), (100, []), (None, [])]:
        decoder = nr.Decoder(algorithm="so-adaptive", list_size=8, budget=budget)
        assert decoder.search(candidates, rntis=[1]).stopped_early == expected
