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
