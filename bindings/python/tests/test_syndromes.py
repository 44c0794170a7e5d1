"""Syndromes, and orders that are kept."""

import numpy as np
import pytest

import softpolar


def test_words_of_any_batch_shape_are_found() -> None:
    code, rng = (
        softpolar.Code(200, 90, crc="crc11", rate_matching="shorten"),
        np.random.default_rng(1),
    )
    words = rng.integers(0, 2, (3, 500, 200))
    llrs = 5 - 10.0 * (words ^ (rng.random(words.shape) < 0.007))
    syndromes, decoder = code.syndromes(words), softpolar.Decoder(code)
    assert syndromes.shape == (3, 500, code.syndrome_len)
    result = decoder.decode(llrs, syndromes=syndromes)
    np.testing.assert_array_equal(result.codeword, words)
    assert result.crc_ok.all()
    with pytest.raises(ValueError, match=r"syndromes must have the shape \(..., 110\)"):
        decoder.decode(llrs, syndromes=syndromes[..., 1:])
    with pytest.raises(ValueError, match="not both"):
        decoder.decode(llrs, syndromes=syndromes, frozen_values=code.frozen_values)


@pytest.mark.parametrize(("n", "way"), [(256, None), (200, "shorten"), (200, "puncture")])
def test_an_order_gives_every_rate(n: int, way: str | None) -> None:
    order = softpolar.reliability_order(n, construction="bsc:0.05", rate_matching=way)
    for k in (40, 120):
        expected = softpolar.Code(n, k, construction="bsc:0.05", rate_matching=way)
        assert softpolar.Code(n, k, order=order, rate_matching=way) == expected
