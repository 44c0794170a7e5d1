"""The 5G calls."""

import pickle

import numpy as np
import pytest

from softpolar import nr
from support import assert_same, noisy

DCI = nr.Transmission("dci", 39, 216, rnti=0x4601)
DECODER = nr.Decoder(list_size=8)


@pytest.mark.parametrize(
    "transmission",
    [
        nr.Transmission("uci", 13, 50),
        nr.Transmission("uci", 9, 50),
        nr.Transmission("downlink", 30, 124),
        nr.Transmission("uci", 361, 1089),
        nr.Transmission("bch", 32, 864),
        DCI,
    ],
)
def test_every_channel_decodes(transmission: nr.Transmission) -> None:
    payloads, llrs = noisy(transmission, 2, 5)
    result = DECODER.decode(transmission, llrs)
    np.testing.assert_array_equal(result.message, payloads)
    np.testing.assert_array_equal(result.app < 0, transmission.encode(payloads))
    assert result.crc_ok.all() and result.p_error.max() < 1e-3


def test_another_rnti_fails() -> None:
    other = nr.Transmission("dci", 39, 216, rnti=0x1234)
    assert not DECODER.decode(other, noisy(DCI, 5)[1]).crc_ok.any()


@pytest.mark.parametrize("rntis", [None, np.array([0xFFFF, 0x4601])])
def test_a_search_finds_the_dci_among_noise(rntis: list[int] | None) -> None:
    payload, llrs = noisy(DCI)
    noise = np.random.default_rng(2).normal(0, 2, (700, 108))
    candidates = [(52, llrs), *((39, row) for row in noise), (39, (4 * llrs).astype(np.int8))]
    found = [match for match in DECODER.search(candidates, rntis=rntis) if match.p_error < 1e-6]
    assert [(match.candidate, match.rnti) for match in found] == [(701, 0x4601)]
    np.testing.assert_array_equal(found[0].payload, payload)
    assert DECODER.search([]) == DECODER.search(candidates[-1:], rntis=[]) == []


def test_refusals() -> None:
    with pytest.raises(ValueError, match="modulation"):
        nr.Transmission("uci", 2, 100)
    with pytest.raises(ValueError, match="not uci"):
        nr.Transmission("uci", 20, 100, rnti=1)
    with pytest.raises(ValueError, match=r"rnti must be below 2\*\*16"):
        nr.Transmission("dci", 20, 100, rnti=65536)
    with pytest.raises(ValueError, match="from 1 to 140"):
        DECODER.search([(141, np.ones(216))])
    with pytest.raises(ValueError, match="one axis"):
        DECODER.search([(39, np.ones((2, 216)))])


def test_a_slot_gives_each_entry_its_own_result() -> None:
    sizes = [DCI, nr.Transmission("uci", 361, 1089), nr.Transmission("bch"), DCI]
    sent = [noisy(transmission) for transmission in sizes]
    entries = [(transmission, llrs) for transmission, (_, llrs) in zip(sizes, sent, strict=True)]
    bad = [(DCI, np.ones(5)), (DCI, np.full(216, np.nan)), ("dci", np.ones(216))]
    decoder = nr.Decoder(list_size=8, plan_capacity=2)
    decoder.prepare(sizes)
    results = decoder.decode_slot(bad + entries)
    for result, cause in zip(results, ["shape", "NaN", "Transmission"], strict=False):
        assert cause in str(result.error) and not result.crc_ok
        with pytest.raises(AttributeError, match="refused"):
            _ = result.message
    for result, entry, (payload, _) in zip(results[3:], entries, sent, strict=True):
        assert result.error is None
        assert_same(result, decoder.decode(*entry))
        np.testing.assert_array_equal(result.message, payload)
    [packed] = decoder.decode_slot(entries[:1], outputs=["packed_message"])
    np.testing.assert_array_equal(packed.packed_message, np.packbits(sent[0][0]))
    assert decoder.decode_slot([]) == [] and decoder.batch_size(DCI) >= 64


def test_any_rnti_is_reported() -> None:
    unknown = pickle.loads(pickle.dumps(nr.Transmission("dci", 39, 216, rnti="any")))
    payloads, llrs = noisy(DCI, 3)
    result = DECODER.decode(unknown, llrs)
    np.testing.assert_array_equal(result.message, payloads)
    assert result.rnti.tolist() == [0x4601] * 3 and "any" in repr(unknown)


@pytest.mark.parametrize("recovered", [False, True])
def test_pbch_repetitions_combine(recovered: bool) -> None:
    pbch = nr.Transmission("bch", cell_id=967, lmax=8, recovered=recovered)
    messages = np.ones((5, 4, 32), np.uint8)
    messages[:, :, 25:27] = [[0, 0], [0, 1], [1, 0], [1, 1]]
    llrs = 4 - 8.0 * pbch.encode(messages)
    llrs[:, 0] = 0
    result = DECODER.combine(pickle.loads(pickle.dumps(pbch)), llrs)
    np.testing.assert_array_equal(result.message, messages[:, 0])
    assert result.crc_ok.all() and not DECODER.decode(pbch, llrs).crc_ok[:, 0].any()
