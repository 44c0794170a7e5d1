"""Building codes, and encoding."""

import pickle
from typing import Any

import numpy as np
import pytest

from softpolar import Code, Decoder
from support import CODE, noisy


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int8, np.int64, np.float32, ">u2"])
def test_encoding_is_the_kronecker_product(dtype: str) -> None:
    code = Code(8, 4)
    kernel = np.array([[1, 0], [1, 1]])
    generator = np.kron(np.kron(kernel, kernel), kernel)[~code.frozen]
    messages = np.random.default_rng(1).integers(0, 2, (3, 700, 4))
    codewords = code.encode(np.asfortranarray(messages, dtype))
    np.testing.assert_array_equal(codewords, messages @ generator % 2)
    assert codewords.dtype == np.uint8


def test_every_way_to_give_the_frozen_bits() -> None:
    code = Code(8, 4)
    for keywords in [
        {"construction": "rm"},
        {"order": np.array([0.0, 1, 2, 4, 3, 5, 6, 7])},
        {"frozen": [4, 0, 1, 2]},
        {"frozen": code.frozen},
        {"info": {3, 5, 6, 7}},
        {"info": [0, 0, 0, 1, 0, 1, 1, 1]},
    ]:
        assert {Code(8, 4, **keywords)} == {code}
    assert Code(8, 4, info=range(4, 8)) != code
    assert Code(2, 2, info=[0, 1]) == Code(2, 2)


def test_crcs_dynamic_bits_and_systematic_codes() -> None:
    assert Code(64, 26, crc=0x61) == CODE
    assert (CODE.n, CODE.k, CODE.crc, Code(8, 4, crc="none").crc) == (64, 26, "crc6", None)
    dynamic = Code(64, 32, dynamic="full")
    assert dynamic.constraints[6] == [0, 1, 3, 4]
    assert Code(64, 32, constraints=dynamic.constraints) == dynamic
    systematic = Code(8, 4, systematic=True)
    assert systematic.encode([1, 0, 1, 1])[~systematic.frozen].tolist() == [1, 0, 1, 1]


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"n": 100}, "power of two"),
        ({"n": 2**70}, "n must be below"),
        ({"k": -1}, "k must be a whole number"),
        ({"k": float("nan")}, "k must be a whole number"),
        ({"crc": "crc6"}, "do not fit"),
        ({"crc": "crc7"}, "unknown CRC"),
        ({"construction": "best"}, "unknown construction"),
        ({"frozen": [0, 1, 2, 2]}, "index 2 is repeated"),
        ({"frozen": [0, 1, 2, 8]}, "out of range"),
        ({"frozen": [0, 1, 2, 3.5]}, "whole number"),
        ({"frozen": [True] * 4}, "n = 8 entries"),
        ({"order": [[0, 1], [2, 3]]}, "one axis"),
        ({"frozen": [0, 1, 2, 4], "construction": "rm"}, "only one of"),
    ],
)
def test_a_bad_code_is_refused(keywords: dict[str, Any], cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        Code(**{"n": 8, "k": 4, **keywords})


@pytest.mark.parametrize("value", [np.uint8(2), np.int64(256), np.int8(-1), 0.5, np.nan])
def test_a_value_that_is_no_bit_is_named(value: float) -> None:
    messages = np.zeros((3000, 26), type(value))
    messages[2900, 7] = value
    with pytest.raises(ValueError, match=f"frame 2900, position 7 is {value}, not 0 or 1"):
        CODE.encode(messages)


def test_pac_codes_and_parity_checks_decode_and_pickle() -> None:
    hamming = [[1] * 8, [0, 1] * 4, [0, 0, 1, 1] * 2, [0] * 4 + [1] * 4]
    checked, pac = Code(8, parity_check=hamming), Code(64, 26, crc="crc6", pac="133")
    assert (checked.k, pac.pac) == (4, 0o133)
    assert not (checked.encode(np.eye(4)) @ np.transpose(hamming) % 2).any()
    for code in (checked, pac):
        assert pickle.loads(pickle.dumps(code)) == code
        messages, llrs = noisy(code, 20, mean=12.0)
        result = Decoder(code, algorithm="so-adaptive", list_size=256, tolerance=0.01).decode(llrs)
        np.testing.assert_array_equal(result.message, messages)
        assert np.median(result.list_size) == 1
    with pytest.raises(ValueError, match="leaves 4 bits free"):
        Code(8, 3, parity_check=hamming)


@pytest.mark.parametrize("rate_matching", ["shorten", "puncture"])
def test_codes_of_any_length_and_layout_decode_and_pickle(rate_matching: str) -> None:
    rng = np.random.default_rng(1)
    values = rng.integers(0, 2, 128 - 36)
    code = Code(
        100, 30, crc="crc6", rate_matching=rate_matching, bit_reversed=True, frozen_values=values
    )
    assert pickle.loads(pickle.dumps(code)) == code
    assert rate_matching[:5] in repr(code) and "bit-reversed" in repr(code)
    messages = rng.integers(0, 2, (2, 40, 30))
    for own in [None, rng.integers(0, 2, (2, 40, 92))]:
        sent = code.encode(messages, frozen_values=own)
        result = Decoder(code).decode(7 - 14.0 * sent, frozen_values=own)
        np.testing.assert_array_equal(result.message, messages)
        np.testing.assert_array_equal(result.app < 0, sent)
    with pytest.raises(ValueError, match="frozen_values"):
        code.encode(messages, frozen_values=values[1:])


def test_suspect_codes_get_a_warning() -> None:
    turned = [int(f"{index:07b}"[::-1], 2) for index in np.flatnonzero(Code(128, 64).frozen)]
    with pytest.warns(RuntimeWarning, match="bit_reversed"):
        Code(128, 64, frozen=turned)
    with pytest.warns(RuntimeWarning, match="12 bits"):
        Code(128, 64, crc=0x1021)


def test_a_repr_shows_what_changes_results() -> None:
    options: list[dict[str, Any]] = [
        {},
        {"soft": "guided"},
        {"crc_aware": True},
        {"unknown_scale": True},
        {"positive_is_one": True},
        {"llr_scale": 5},
        {"precision": "i8"},
        {"precision": "i8", "arithmetic": "log-map"},
        {"algorithm": "so-adaptive"},
        {"algorithm": "so-adaptive", "tolerance": 0.1},
        {"algorithm": "bp"},
        {"algorithm": "bp", "iterations": 3},
    ]
    assert len({repr(Decoder(CODE, threads=1, **given)) for given in options}) == len(options)
    names = ["5g", "rm", "ga:-5"]
    assert len({repr(Code(128, 64, construction=name)) for name in names}) == len(names)


def test_scores_rank_the_bits_and_mistaken_forms_get_a_warning() -> None:
    order = [0, 1, 2, 4, 8, 3, 5, 9, 6, 10, 12, 7, 11, 13, 14, 15]
    ranks = np.argsort(order)
    assert Code(16, 8, scores=-ranks) == Code(16, 8, order=order) == Code(16, 8)
    for keywords, warning in [
        ({"order": ranks}, "scores=-ranks"),
        ({"scores": ranks}, "negate them"),
        ({"pac": "1011011"}, "133 in octal"),
    ]:
        with pytest.warns(RuntimeWarning, match=warning):
            Code(16, 8, **keywords)
    with pytest.raises(ValueError, match="15 scores"):
        Code(16, 8, scores=ranks[1:])
