"""Slots and searches run in slices, which Ctrl-C can stop and which change no result."""

import numpy as np
import pytest
from numpy.typing import NDArray

from softpolar import nr
from support import assert_same, interrupted

DCI = nr.Transmission("dci", 40, 432, rnti=0x4601)


def received(frames: int) -> NDArray[np.float32]:
    rng = np.random.default_rng(1)
    sent = DCI.encode(rng.integers(0, 2, (frames, DCI.a)))
    return rng.normal(2 - 4.0 * sent, 2).astype(np.float32)


def slow_decoder() -> nr.Decoder:
    return nr.Decoder(algorithm="so-scl", list_size=256, threads=1)


def test_ctrl_c_stops_a_slot_of_one_long_entry() -> None:
    decoder, llrs = slow_decoder(), received(2000)
    messages = np.full(len(llrs) * DCI.a, 7, np.uint8)
    with interrupted(after=0.5):
        decoder._live().decode_slot([(DCI._native, llrs.reshape(-1), {"message": messages})])
    assert messages[-1] == 7


def test_ctrl_c_stops_a_search() -> None:
    candidates = [(a, llrs) for llrs in received(2000) for a in (40, 52)]
    # A search that got as far as this would raise another error.
    candidates[-1][1][0] = np.nan
    decoder = slow_decoder()
    with interrupted(after=1):
        decoder.search(candidates)
    assert decoder.search(candidates[:2])[0].rnti == 0x4601


@pytest.mark.parametrize("precision", ["f64", "i16"])
def test_a_slice_may_end_inside_an_entry(precision: str) -> None:
    decoder, llrs = nr.Decoder(precision=precision, threads=1), received(700)
    bad = llrs.copy()
    bad[[650, 690], 3] = np.nan
    parts = [llrs[0], llrs[:0], llrs, bad, llrs[:300]]
    results = decoder.decode_slot((DCI, part) for part in parts)
    assert "frame 650" in str(results[3].error)
    for place in (0, 1, 2, 4):
        assert_same(results[place], decoder.decode(DCI, parts[place]))


@pytest.mark.parametrize("precision", ["f64", "i16"])
def test_sizes_on_the_same_llrs_compete_however_far_apart(precision: str) -> None:
    decoder, llrs = nr.Decoder(precision=precision, threads=1), received(600)
    candidates = [(a, frame.copy()) for a in (42, 41, 40, 40) for frame in llrs]
    assert decoder.search(candidates[:1200]), "some must also pass as a longer DCI"
    found = decoder.search(candidates)
    assert [match.candidate for match in found] == list(range(1200, 2400))
    for match in found[::37]:
        [alone] = decoder.search((a, llrs[match.candidate % 600]) for a in (40, 41, 42))
        assert (alone.rnti, alone.p_error) == (match.rnti, match.p_error)
        np.testing.assert_array_equal(alone.payload, match.payload)

    for place in (1500, 700, 2000):
        candidates[place][1][5] = np.nan
    with pytest.raises(ValueError, match="frame 700"):
        decoder.search(candidates)
