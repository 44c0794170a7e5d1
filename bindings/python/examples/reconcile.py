"""Key reconciliation: Alice discloses a syndrome of each block, and Bob corrects his copy by it."""

import math
import time

import numpy as np
from numpy.typing import NDArray

import softpolar

N, BLOCKS, ERROR_RATE = 1 << 20, 4, 0.02
# The bits disclosed, over the fewest that could do. The first try is thrifty, and the second safe.
EFFICIENCIES = (1.13, 1.22)

Bits = NDArray[np.uint8]

# Both sides rank the bits once, and cut a code for each rate from that order.
entropy = -ERROR_RATE * math.log2(ERROR_RATE) - (1 - ERROR_RATE) * math.log2(1 - ERROR_RATE)
order = softpolar.reliability_order(N, construction=f"bsc:{ERROR_RATE}")
codes = [
    softpolar.Code(N, N - int(efficiency * entropy * N), crc="crc32", order=order)
    for efficiency in EFFICIENCIES
]


def alice(code: softpolar.Code, keys: Bits) -> Bits:
    """What Alice sends over the public channel."""
    return code.syndromes(keys)


def bob(code: softpolar.Code, keys: Bits, syndromes: Bits) -> tuple[Bits, NDArray[np.bool_]]:
    """Alice's keys as Bob finds them, and which of them he can trust."""
    llrs = math.log(1 / ERROR_RATE - 1) * (1 - 2 * keys.astype(np.float32))
    decoder = softpolar.Decoder(code, list_size=16, precision="i16", arithmetic="log-map")
    wanted = ["codeword", "crc_ok", "p_error_bound"]
    result = decoder.decode(llrs, syndromes=syndromes, outputs=wanted)
    return result.codeword, result.crc_ok & (result.p_error_bound < 1e-6)


rng = np.random.default_rng(1)
of_alice = rng.integers(0, 2, (BLOCKS, N), np.uint8)
of_bob = of_alice ^ (rng.random((BLOCKS, N)) < ERROR_RATE)
print(f"before: {(of_alice != of_bob).sum()} of {BLOCKS * N} bits differ")

start, pending = time.perf_counter(), np.arange(BLOCKS)
disclosed = np.zeros(BLOCKS, int)
for code in codes:
    if not pending.size:
        break
    syndromes = alice(code, of_alice[pending])
    found, trusted = bob(code, of_bob[pending], syndromes)
    of_bob[pending[trusted]] = found[trusted]
    # A longer syndrome repeats the frozen bits of a shorter one, so only the first CRC is extra.
    disclosed[pending] = code.syndrome_len + 32 * (disclosed[pending] > 0)
    print(f"{code.syndrome_len} bits a block: {trusted.sum()} of {pending.size} blocks agree")
    pending = pending[~trusted]

print(f"after: {(of_alice != of_bob).sum()} bits differ, in {time.perf_counter() - start:.1f} s")
print(f"privacy amplification must remove {disclosed.sum()} bits")
