"""Decoding plain codes: results, shapes, dtypes and refusals."""

import json
import tracemalloc
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from softpolar import Code, Decoder, DecoderOptions, _native
from support import CODE, assert_same, noisy

GOLDEN = Path(__file__).parents[3] / "tests/data/golden/so_fscl.jsonl"
DECODER = Decoder(CODE, precision="i16", threads=2)


def test_the_golden_frames() -> None:
    for frame in map(json.loads, GOLDEN.read_text().splitlines()):
        code = Code(frame["n"], frame["k"], dynamic=frame["dynamic"])
        decoder = Decoder(code, list_size=frame["list"], precision="f64", threads=1)
        result = decoder.decode(frame["llr"])
        assert "".join(map(str, result.message)) == frame["message"]
        np.testing.assert_allclose(result.app, frame["app"], atol=1e-4)


@pytest.mark.parametrize("precision", ["f64", "f32", "i16", "i8"])
def test_the_default_outputs(precision: str) -> None:
    messages, llrs = noisy(CODE, 70)
    result = Decoder(CODE, precision=precision).decode(llrs)
    np.testing.assert_array_equal(result.message, messages)
    np.testing.assert_array_equal(result.app < 0, CODE.encode(messages))
    np.testing.assert_allclose(result.extrinsic, result.app - llrs, atol=1.0)
    assert result.crc_ok.all() and np.median(result.p_error) < 1e-3


def test_the_other_outputs() -> None:
    messages, llrs = noisy(CODE, 5, 7)
    names = ["codeword", "list_messages", "list_codewords", "list_metrics", "ln_unvisited"]
    result = DECODER.decode(llrs, outputs=names)
    np.testing.assert_array_equal(result.codeword, CODE.encode(messages))
    np.testing.assert_array_equal(result.list_messages[..., 0, :], messages)
    np.testing.assert_array_equal(result.list_codewords[..., 0, :], result.codeword)
    assert result.list_metrics.shape == (5, 7, 4) and not result.list_metrics[..., 0].any()
    assert result.ln_unvisited.shape == (5, 7) and np.median(result.ln_unvisited) < 0
    assert not hasattr(result, "message")


@pytest.mark.parametrize("batch", [(), (0,), (1,), (2, 0, 3), (3, 1, 11)])
def test_any_batch_shape(batch: tuple[int, ...]) -> None:
    messages, llrs = noisy(CODE, *batch)
    result = DECODER.decode(llrs)
    np.testing.assert_array_equal(result.message, messages)
    assert (result.app.shape, result.crc_ok.shape) == ((*batch, 64), batch)


def test_a_long_call_equals_many_short_ones() -> None:
    _, llrs = noisy(CODE, 30, 1001, mean=2.0)
    whole = DECODER.decode(llrs)
    for index, part in enumerate(map(DECODER.decode, llrs)):
        for name, array in vars(part).items():
            np.testing.assert_array_equal(getattr(whole, name)[index], array)


def test_any_memory_order() -> None:
    _, llrs = noisy(CODE, 4, 9, mean=2.0)
    expected = DECODER.decode(llrs)
    for same in [
        np.asfortranarray(llrs),
        np.repeat(llrs, 2, axis=-1)[..., ::2],
        llrs[::-1, :, ::-1].copy()[::-1, :, ::-1],
        llrs.astype(">f8"),
        np.frombuffer(llrs.tobytes()).reshape(llrs.shape),
        np.frombuffer(b"\0" + llrs.tobytes(), offset=1).reshape(llrs.shape),
        llrs.tolist(),
    ]:
        assert_same(DECODER.decode(same), expected)


@pytest.mark.parametrize("scale", [None, 2])
@pytest.mark.parametrize(
    ("dtype", "steps", "returned"),
    [
        ("float16", 1, "float32"),
        ("float32", 1, "float32"),
        ("longdouble", 1, "float64"),
        ("int8", 4, "int8"),
        (">i2", 16, "int16"),
        ("int32", 1, "float64"),
        ("int64", 1, "float64"),
    ],
)
def test_any_dtype(dtype: str, steps: int, returned: str, scale: int | None) -> None:
    steps = scale if scale and "i" in dtype else steps
    nats = noisy(CODE, 20, mean=1.0)[1].round()
    decoder = Decoder(CODE, precision="f64", llr_scale=scale, threads=1)
    result, expected = decoder.decode((nats * steps).astype(dtype)), decoder.decode(nats)
    assert result.app.dtype == result.extrinsic.dtype == returned
    np.testing.assert_array_equal(result.message, expected.message)
    np.testing.assert_allclose(result.app, expected.app * steps, atol=0.51)


def test_unsigned_llrs_get_a_warning() -> None:
    with pytest.warns(RuntimeWarning, match="never negative") as caught:
        DECODER.decode(4 - 8 * CODE.encode(np.ones(26)))
    assert caught[0].filename == __file__


@pytest.mark.parametrize("dtype", ["float64", "float32", "int16", "int8"])
def test_nothing_is_copied(dtype: str) -> None:
    llrs = noisy(CODE, 2, 2000)[1].astype(dtype)
    result = DECODER.decode(-llrs)
    tracemalloc.start()
    again = DECODER.decode(llrs, out=result)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert again is result and peak < llrs.nbytes / 10
    assert_same(result, DECODER.decode(llrs))


def test_out_may_hold_the_input_but_must_fit() -> None:
    _, llrs = noisy(CODE, 9, mean=2.0)
    result = DECODER.decode(llrs)
    expected = DECODER.decode(result.extrinsic)
    assert_same(DECODER.decode(result.extrinsic, out=result), expected)
    with pytest.raises(ValueError, match=r"out\.message .* shape \(8, 26\)"):
        DECODER.decode(llrs[:8], out=result)
    with pytest.raises(ValueError, match=r"out\.app .* float32"):
        DECODER.decode(llrs.astype(np.float32), out=result)


def test_the_other_sign() -> None:
    _, llrs = noisy(CODE, 9)
    flipped = Decoder(CODE, precision="i16", positive_is_one=np.True_).decode(-llrs)
    np.testing.assert_array_equal(-flipped.app, DECODER.decode(llrs).app)


def test_a_hard_decoder_has_no_soft_output() -> None:
    decoder, (_, llrs) = Decoder(CODE, algorithm="fscl"), noisy(CODE, 2)
    with pytest.raises(AttributeError, match="no app, only message, crc_ok"):
        _ = decoder.decode(llrs).app
    with pytest.raises(ValueError, match="fscl decoder has no app"):
        decoder.decode(llrs[:0], outputs="app")


def test_bad_llrs_are_refused() -> None:
    llrs = np.ones((20_000, 64), np.float32)
    llrs[19_000, 5] = np.nan
    with pytest.raises(ValueError, match="frame 19000, position 5 is NaN"):
        DECODER.decode(llrs)
    with pytest.raises(ValueError, match=r"\(\.\.\., 64\), not \(64, 20000\)"):
        DECODER.decode(llrs.T)
    with pytest.raises(TypeError, match="real numbers, not complex"):
        DECODER.decode(np.ones(64, complex))
    with pytest.raises(ValueError, match="unknown output 'llr'"):
        DECODER.decode(llrs[0], outputs=["llr"])


@pytest.mark.parametrize(
    ("options", "error", "cause"),
    [
        ({"list_size": 3}, ValueError, "list size"),
        ({"threads": -1}, ValueError, "threads"),
        ({"precision": "f16"}, ValueError, "unknown precision"),
        ({"isa": "mmx"}, ValueError, "unknown instruction set"),
        ({"algorithm": "sc", "soft": "guided"}, ValueError, "needs so-fscl"),
        ({"iterations": 5}, ValueError, "no iterations"),
        ({"list": 4}, TypeError, "unknown option 'list'; choose from algorithm, list_size"),
    ],
)
def test_bad_options_are_refused(options: dict[str, Any], error: type, cause: str) -> None:
    with pytest.raises(error, match=cause):
        Decoder(CODE, **options)


def test_log_map_gives_the_message_llrs_of_the_floats() -> None:
    _, llrs = noisy(CODE, 50, mean=4.0)
    exact, fixed = (
        Decoder(CODE, precision=precision, arithmetic="log-map", crc_aware=True)
        .decode(llrs, outputs=["message_llrs"])
        .message_llrs
        for precision in ("f64", "i16")
    )
    assert exact.shape == (50, CODE.k) and np.median(np.abs(exact - fixed)) < 0.1


def test_a_wrong_scale_is_warned_about_once(recwarn: pytest.WarningsRecorder) -> None:
    messages, llrs = noisy(CODE, 500, mean=6.0)
    Decoder(CODE).decode(llrs)
    result = Decoder(CODE, unknown_scale=True).decode(llrs / 20)
    Decoder(CODE, precision="i8").decode(llrs / 20, outputs=["message"])
    assert not recwarn and (result.message != messages).any(axis=1).sum() < 5
    decoder = Decoder(CODE)
    decoder.decode(llrs / 20)
    decoder.decode(llrs / 20)
    assert len(recwarn) == 1 and "unknown_scale=True" in str(recwarn[0].message)


def test_a_long_list_reaches_full_speed_with_few_frames() -> None:
    decoder = Decoder(Code(1024, 512), list_size=32, threads=1)
    assert decoder.min_batch_size == 1 < decoder.batch_size


def test_the_typed_options_are_those_of_the_library() -> None:
    assert set(DecoderOptions.__annotations__) == set(_native.Options.names)
    with pytest.raises(TypeError, match="pin must be True or False, not 'no'"):
        Decoder(CODE, pin="no")
