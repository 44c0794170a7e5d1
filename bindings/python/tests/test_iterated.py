"""BCH codes, matrices, and the codes that are iterated from them."""

import pickle

import numpy as np
import pytest

from softpolar import Code, Decoder, IteratedCode, simulate

BCH = Code(16, 11, construction="bch")


def test_a_code_shows_its_matrices_and_comes_back_from_them() -> None:
    code = Code(15, 7, construction="bch")
    generator, checks = code.generator_matrix, code.parity_check_matrix
    messages = np.random.default_rng(1).integers(0, 2, (3, 4, 7))
    words = code.encode(messages)
    np.testing.assert_array_equal(words, messages @ generator % 2)
    np.testing.assert_array_equal(words[..., code.information_positions], messages)
    assert checks.shape == (8, 15)
    assert not (words @ checks.T % 2).any()
    words[0, 1, 2] ^= 1
    assert np.argwhere(~code.check(words)).tolist() == [[0, 1]]

    mixed = Code(15, generator=np.cumsum(generator, axis=0) % 2)
    assert Code(15, generator=generator) == Code(15, parity_check=checks) == code != mixed
    cyclic = Code(16, parity_check=Code(16, 7, construction="bch").parity_check_matrix)
    for own in (code, mixed, cyclic):
        again = pickle.loads(pickle.dumps(own))
        assert again == own
        assert again.reordered
        result = Decoder(again).decode(4.0 - 8.0 * own.encode(messages))
        np.testing.assert_array_equal(result.message, messages)


def test_a_matrix_with_no_good_order_warns() -> None:
    with pytest.warns(RuntimeWarning, match="best order"):
        Code(60, parity_check=np.random.default_rng(2).integers(0, 2, (30, 60)))


def test_a_product_is_the_table_of_its_rows_and_columns() -> None:
    square = np.arange(256).reshape(16, 16)
    product, table = IteratedCode.product(BCH), IteratedCode.tanner(BCH, [*square, *square.T])
    random = np.random.default_rng(3)
    messages = random.integers(0, 2, (40, 121))
    frames = product.encode(messages)
    np.testing.assert_array_equal(frames, table.encode(messages))
    np.testing.assert_array_equal(frames[:, product.information_positions], messages)

    llrs = random.normal(4.4 - 8.8 * frames, np.sqrt(8.8))
    for code in (product, table):
        decoder = pickle.loads(pickle.dumps(Decoder(code, alpha=0.6, rounds=9)))
        result = decoder.decode(llrs)
        np.testing.assert_array_equal(result.message, messages)
        np.testing.assert_allclose(result.app - result.extrinsic, llrs, atol=1e-3)
        assert result.crc_ok.all()
        assert result.rounds.min() >= 1 < result.rounds.max() <= 9
    assert not Decoder(product, alpha=[0, 0], rounds=3).decode(llrs).crc_ok.all()


def test_it_is_simulated_and_what_does_not_fit_is_refused() -> None:
    code = IteratedCode.product(BCH, Code(7, 4, construction="bch"))
    assert (code.n, code.k, code.layers, code.systematic) == (112, 44, 2, True)
    [once], [often] = (simulate(code, 3, frames=500, rounds=rounds).points for rounds in (1, 8))
    assert often.frame_errors < once.frame_errors
    with pytest.raises(ValueError, match="check 1 has 15 bits"):
        IteratedCode.tanner(BCH, [range(16), range(15)])
    with pytest.raises(ValueError, match="no syndromes"):
        Decoder(code).decode(np.ones(112), syndromes=np.zeros(68))
    with pytest.raises(ValueError, match="product and GLDPC"):
        Decoder(BCH, alpha=0.5)
