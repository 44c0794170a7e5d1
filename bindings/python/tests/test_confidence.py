"""The bound on the error probability, and the warning about max-log."""

import pickle
import warnings

import numpy as np
import pytest

from softpolar import Code, Decoder, nr, simulate


def test_the_bound_doubts_a_burst_that_the_estimate_trusts() -> None:
    code = Code(256, 128)
    messages = np.random.default_rng(1).integers(0, 2, (32, 128))
    llrs = 12.0 - 24.0 * code.encode(messages)
    llrs[:, 207:255] = 0
    options = {"algorithm": "so-adaptive", "list_size": 32}
    hasty = pickle.loads(pickle.dumps(Decoder(code, stop="estimate", **options)))
    result = hasty.decode(llrs, outputs=["message", "p_error", "p_error_bound"])
    assert (result.message != messages).any() and result.p_error.max() < 1e-9
    assert result.p_error_bound.min() >= 0.5
    assert (Decoder(code, **options).decode(llrs).message == messages).all()


def test_slots_and_matches_have_the_bound() -> None:
    dci, decoder = nr.Transmission("dci", 40, 216, rnti=5), nr.Decoder(list_size=8)
    llrs = 2.0 - 4.0 * dci.encode(np.ones(40))
    (match,) = decoder.search([(40, llrs)], rntis=[5])
    (result,) = decoder.decode_slot([(dci, llrs)], outputs=["p_error_bound"])
    assert match.p_error <= match.p_error_bound == pytest.approx(result.p_error_bound)


def test_a_pickled_match_without_a_bound_has_the_trivial_one() -> None:
    match = nr.Match.__new__(nr.Match)
    match.__setstate__((1, {"candidate": 0, "rnti": 5, "p_error": 0.1, "payload": np.ones(3)}))
    assert (match.p_error, match.p_error_bound) == (0.1, 1.0)


def test_where_max_log_loses_much_one_warning_names_log_map() -> None:
    code = Code(64, 32)
    decoder = Decoder(code, algorithm="bp", precision="i8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for outputs in (["message"], ["app"], ["message"]):
            decoder.decode(np.full(64, 9.0), outputs=outputs)
    assert [warning.filename for warning in caught if "log-map" in str(warning.message)] == [
        __file__
    ]
    with pytest.warns(RuntimeWarning, match="log-map"):
        simulate(code, 3, frames=2, algorithm="bp", precision="i8")
