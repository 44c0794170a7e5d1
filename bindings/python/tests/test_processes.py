"""Pickles, forks, threads and Ctrl-C."""

import os
import pickle
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from softpolar import Code, Decoder, nr
from support import CODE, assert_same, interrupted, noisy

# A decoder as version 0.1.0 pickles it. Every later version must load it.
STORED = (
    b"ccopy_reg\n_reconstructor\np0\n(csoftpolar\nDecoder\nc__builtin__\nobject\np1\nN"
    b"tR(I1\n(dVcode\ng0\n(csoftpolar\nCode\ng1\nNtR(I1\n(dVn\nI4\nsVk\nI3\nsVcrc\nNsVfroz"
    b"en\n(lI0\nasVdynamic\nNsVconstraints\n(dsVsystematic\nI00\nstbsVlist_size\nI2\ns"
    b"tb."
)


@pytest.mark.parametrize(
    "code",
    [
        Code(64, 20, crc=0x1D5, construction="ga:2", systematic=True),
        Code(64, 32, dynamic="partial:2"),
        Code(8, 2, info=[3, 7], dynamic="none", constraints={4: [3]}),
    ],
)
def test_codes_decoders_and_results_pickle(code: Code) -> None:
    _, llrs = noisy(code, 9, mean=2.0)
    decoder = Decoder(code, list_size=2, precision="i16", positive_is_one=True)
    copies = pickle.loads(pickle.dumps((code, decoder, decoder.decode(llrs))))
    assert copies[0] == copies[1].code == code
    assert_same(copies[1].decode(llrs), copies[2])


def test_the_5g_classes_pickle() -> None:
    dci = nr.Transmission("dci", 39, 216, rnti=7)
    decoder = nr.Decoder(list_size=16)
    [match] = decoder.search([(39, noisy(dci)[1])])
    copies = pickle.loads(pickle.dumps((dci, decoder, match)))
    assert (copies[0], copies[1].list_size, copies[2].rnti) == (dci, 16, 7)


def test_a_stored_pickle_loads_and_a_later_format_is_refused() -> None:
    decoder = pickle.loads(STORED)
    assert (decoder.code, decoder.list_size) == (Code(4, 3), 2)
    with pytest.raises(ValueError, match="format version 9"):
        pickle.loads(STORED.replace(b"(I1\n", b"(I9\n"))


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_decodes_although_the_parent_was_decoding() -> None:
    messages, llrs = noisy(CODE, 5000, mean=12.0)
    decoder, unused = Decoder(CODE, threads=2), Decoder(CODE, threads=2)
    started, stop = threading.Event(), threading.Event()

    def keep_busy() -> None:
        while not stop.is_set():
            started.set()
            decoder.decode(llrs)

    busy = threading.Thread(target=keep_busy)
    busy.start()
    started.wait()
    child = os.fork()
    if child == 0:
        status = 1
        try:
            # A child that waits for a vanished thread ends by this alarm.
            signal.alarm(60)
            del unused
            status = int(not np.array_equal(decoder.decode(llrs).message, messages))
        finally:
            os._exit(status)
    stop.set()
    busy.join()
    assert os.waitpid(child, 0) == (child, 0)


def test_threads_share_a_decoder() -> None:
    _, batches = noisy(CODE, 16, 5000, mean=2.0)
    decoder = Decoder(CODE, precision="i16", threads=2)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(decoder.decode, batches))
    for result, llrs in zip(results, batches, strict=True):
        assert_same(result, decoder.decode(llrs))


def test_ctrl_c_stops_the_building_of_a_long_code() -> None:
    built = []
    with interrupted(after=0.05):
        start = time.perf_counter()
        built.append(Code(1 << 20, 1 << 19, construction="bsc:0.1"))
    stopped = time.perf_counter()
    Code(1 << 20, 1 << 19, construction="bsc:0.1")
    assert not built
    assert stopped - start < (time.perf_counter() - stopped) / 2


def test_ctrl_c_stops_a_long_call() -> None:
    code = Code(1024, 512)
    messages, llrs = noisy(code, 5000, mean=12.0)
    decoder = Decoder(code, algorithm="so-scl", list_size=32, threads=1)
    result = Decoder(code, algorithm="sc").decode(llrs, outputs="message")
    result.message.fill(7)
    with interrupted(after=0.5):
        decoder.decode(llrs, out=result)
    assert (result.message[-1] == 7).all()
    np.testing.assert_array_equal(decoder.decode(llrs[0]).message, messages[0])
