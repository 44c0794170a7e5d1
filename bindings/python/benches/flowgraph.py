"""The rate of a whole flowgraph over that of `softpolar bench`. Pin it to one core with taskset."""

import argparse
import json
import statistics
import subprocess
import time

import numpy as np
from gnuradio import blocks, gr

import softpolar.gnuradio

CODE = softpolar.Code(1024, 512, crc="crc11")
FRAMES = 16_000
CASES = [("f32", "log-map"), ("i8", "log-map"), ("i8", "max-log")]


def rust_rate(binary: str, precision: str, arithmetic: str) -> float:
    flags = "--n 1024 --k 512 --crc crc11 --ebn0 2 --threads 1 --seconds 0.2 --json"
    command = [binary, "bench", *flags.split(), "--precision", precision]
    return json.loads(subprocess.check_output([*command, "--arithmetic", arithmetic]))[
        "frames_per_s"
    ]


def graph_rate(source: blocks.vector_source_f, decoder: gr.basic_block) -> float:
    source.rewind()
    graph = gr.top_block()
    graph.connect(source, decoder, blocks.null_sink(1))
    graph.connect((decoder, 1), blocks.null_sink(4))
    start = time.perf_counter()
    graph.run()
    return FRAMES / (time.perf_counter() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", help="the path of the softpolar command")
    parser.add_argument(
        "--turns", type=int, default=15, help="each figure is the median of so many"
    )
    args = parser.parse_args()

    rng, mean = np.random.default_rng(1), 2 * 10**0.2
    sent = CODE.encode(rng.integers(0, 2, (1000, CODE.k)))
    llrs = rng.normal(2 * mean * sent - mean, np.sqrt(2 * mean)).ravel().tolist()
    source = blocks.vector_source_f(llrs * (FRAMES // 1000))
    for precision, arithmetic in CASES:
        options = {"precision": precision, "arithmetic": arithmetic, "soft_output": "app"}
        ratios = {"with tags": [], "without": []}
        for _ in range(args.turns):
            rust = rust_rate(args.binary, precision, arithmetic)
            for found, tags in zip(ratios.values(), (None, []), strict=True):
                decoder = softpolar.gnuradio.Decoder(CODE, tags=tags, **options)
                found.append(graph_rate(source, decoder) / rust)
        cells = (f"{name} {statistics.median(found):.2f}" for name, found in ratios.items())
        print(f"{precision} {arithmetic}:", ", ".join(cells))


if __name__ == "__main__":
    main()
