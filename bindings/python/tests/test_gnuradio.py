"""The blocks, in flowgraphs and against gr-fec. `.ci/bindings gnuradio` runs these."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, fec, gr
from numpy.typing import ArrayLike

import softpolar
from softpolar import Code, nr
from softpolar.gnuradio import Decoder, Encoder, fec_code
from support import CODE, noisy


def run(block: gr.basic_block, values: ArrayLike, tags: Sequence = ()) -> list:
    """The sink behind each port, after all `values` have gone through `block`."""
    values, graph = np.ravel(values), gr.top_block()
    source = blocks.vector_source_f if values.dtype.kind == "f" else blocks.vector_source_b
    graph.connect(source(values.tolist(), False, 1, tags), block)
    sizes = block.to_basic_block().output_signature().sizeof_stream_items()
    sinks = [blocks.vector_sink_f() if size == 4 else blocks.vector_sink_b() for size in sizes]
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    graph.run()
    return sinks


def tagged(sink: blocks.vector_sink_b, key: str) -> dict:
    return {tag.offset: pmt.to_python(tag.value) for tag in sink.tags() if str(tag.key) == key}


@pytest.mark.parametrize(("n", "k"), [(32, 12), (256, 100), (1024, 512)])
@pytest.mark.parametrize("kind", ["plain", "values", "few values", "systematic"])
def test_the_codewords_are_those_of_gr_fec(n: int, k: int, kind: str) -> None:
    rng = np.random.default_rng(n)
    frozen = np.flatnonzero(Code(n, k).frozen).tolist()
    values = rng.integers(0, 2, {"values": n - k, "few values": 3}.get(kind, 0)).tolist()
    if kind == "systematic":
        theirs = fec.polar_encoder_systematic.make(n, k, frozen)
    else:
        theirs = fec.polar_encoder.make(n, k, frozen, values)
    code = fec_code(n, k, frozen, values, systematic=kind == "systematic")
    messages = rng.integers(0, 2, 37 * k).tolist()
    sent = run(fec.encoder(theirs, 1, 1), messages)[0].data()
    assert len(sent) == 37 * n and run(Encoder(code), messages)[0].data() == sent
    llrs = rng.normal(20.0 * np.array(sent) - 10, np.sqrt(20))
    assert run(Decoder(code), llrs)[0].data() == messages


@pytest.mark.parametrize("soft", ["app", "extrinsic", "message_llrs"])
@pytest.mark.parametrize("code", [CODE, nr.Transmission("dci", 40, 108, rnti=7)])
def test_streams_and_tags_are_the_outputs_of_a_call(
    code: Code | nr.Transmission, soft: str
) -> None:
    # There are more frames than the buffers hold, and a part of one more.
    llrs = -noisy(code, 9001, mean=2.0)[1].astype(np.float32)
    options = {"precision": "i16", "arithmetic": "log-map", "positive_is_one": True}
    wanted = ["message", soft, "crc_ok", "p_error_bound"]
    if isinstance(code, Code):
        expected = softpolar.Decoder(code, **options).decode(llrs[:-1], outputs=wanted)
    else:
        expected = nr.Decoder(**options).decode(code, llrs[:-1], outputs=wanted)
    n, k = llrs.shape[1], expected.message.shape[1]
    mark = gr.tag_utils.python_to_tag((8999 * n, pmt.intern("burst"), pmt.PMT_T, pmt.PMT_F))
    bits, floats = run(Decoder(code, soft_output=soft, **options), llrs.ravel()[:-1], [mark])
    assert bits.data() == expected.message.ravel().tolist()
    assert floats.data() == getattr(expected, soft).ravel().tolist()
    assert 0 < expected.crc_ok.mean() < 1
    for name in ("crc_ok", "p_error_bound"):
        starts = range(0, 9000 * k, k)
        assert tagged(bits, name) == dict(zip(starts, getattr(expected, name), strict=True))
    assert tagged(bits, "burst") == {8999 * k: True}
    assert tagged(floats, "burst") == {8999 * getattr(expected, soft).shape[1]: True}


def test_a_call_takes_many_frames() -> None:
    code, calls = Code(1024, 512), []
    block = Decoder(code, algorithm="sc")
    work = block._work
    block._work = lambda frames, *outputs: (calls.append(len(frames)), work(frames, *outputs))
    [bits] = run(block, np.full(600 * 1024, -4.0))
    assert sum(calls) == 600 and max(calls) >= 200
    assert len(tagged(bits, "crc_ok")) == 600 and not tagged(bits, "p_error_bound")


def test_a_bad_frame_loses_no_other() -> None:
    messages, llrs = noisy(CODE, 50)
    llrs[7, 3] = llrs[30] = np.nan
    with pytest.warns(RuntimeWarning, match="NaN"):
        [bits] = run(Decoder(CODE), -llrs)
    good = np.arange(50) != 30
    np.testing.assert_array_equal(np.reshape(bits.data(), (50, -1))[good], messages[good])
    bad = [7 * CODE.k, 30 * CODE.k]
    assert tagged(bits, "error") == dict.fromkeys(bad, "an LLR is NaN")
    assert [start for start, passes in tagged(bits, "crc_ok").items() if not passes] == bad
    assert [start for start, p in tagged(bits, "p_error_bound").items() if p == 1] == bad

    sent = CODE.encode(messages)
    messages[9, 0] += 2
    with pytest.warns(RuntimeWarning, match="neither 0 nor 1"):
        [bits] = run(Encoder(CODE), messages)
    assert bits.data() == sent.ravel().tolist() and list(tagged(bits, "error")) == [9 * CODE.n]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: Decoder(CODE, algorithm="sc", soft_output="app"), "no app"),
        (lambda: Decoder(CODE, soft_output="codeword"), "output of LLRs"),
        (lambda: Decoder(CODE, tags=["app"]), "no tag"),
        (lambda: Decoder(CODE, list_size=3), "power of two"),
        (lambda: Encoder(nr.Transmission("dci", 40, 108, rnti="any")), "one RNTI"),
        (lambda: fec_code(8, 4, [0, 2, 1, 4]), "ascending"),
    ],
)
def test_bad_settings_fail_before_the_flowgraph_runs(build: Callable, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        build()


def test_the_example_runs_with_the_installed_blocks(tmp_path: Path) -> None:
    blocks_path = Path(sys.prefix, "share/gnuradio/grc/blocks")
    environment = os.environ | {"GRC_BLOCKS_PATH": str(blocks_path), "HOME": str(tmp_path)}
    example = Path(__file__).parents[1] / "examples/polar_link.grc"
    command = [sys.executable, shutil.which("grcc"), "--run", "--output", tmp_path, example]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert printed.count("Key: crc_ok") == printed.count("Key: p_error_bound") == 20
    assert printed.count("#t") >= 15
