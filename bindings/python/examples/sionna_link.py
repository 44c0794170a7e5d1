"""A 5G uplink in Sionna 2, decoded by Sionna and by softpolar from the same LLRs.

It needs `pip install sionna-no-rt`, and prints the block error rate and the speed of each decoder.
"""

import argparse
import time

import sionna.phy
import torch
from sionna.phy.channel import AWGN
from sionna.phy.fec.polar import Polar5GDecoder, Polar5GEncoder
from sionna.phy.mapping import BinarySource, Demapper, Mapper
from sionna.phy.utils import ebnodb2no

import softpolar


class SoftpolarDecoder(torch.nn.Module):
    """Takes the place of `Polar5GDecoder(encoder, "SCL")` on the uplink, if the encoders agree."""

    def __init__(self, encoder: Polar5GEncoder, **options: int | str) -> None:
        super().__init__()
        self.uci = softpolar.nr.Transmission("uci", encoder.k_target, encoder.n_target)
        # Where the two chains differ, every frame would be lost.
        payloads = BinarySource()([16, encoder.k_target])
        if (
            encoder(payloads).numpy(force=True) != self.uci.encode(payloads.numpy(force=True))
        ).any():
            raise ValueError(f"Sionna's encoder does not follow TS 38.212 for {self.uci}")
        # Sionna's LLRs are ln P(1)/P(0).
        self.decoder = softpolar.nr.Decoder(positive_is_one=True, **options)

    def forward(self, llrs: torch.Tensor) -> torch.Tensor:
        # The result also holds `app`, `extrinsic` and `p_error`, which Sionna's decoder lacks.
        result = self.decoder.decode(self.uci, llrs.numpy(force=True))
        return torch.from_numpy(result.message).to(llrs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--a", type=int, default=128, help="payload bits, from 20")
    parser.add_argument("--e", type=int, default=256, help="transmitted bits")
    parser.add_argument("--ebn0", type=float, nargs="+", default=[1.5, 2.0, 2.5])
    parser.add_argument("--batch", type=int, default=1000, help="frames in a call")
    parser.add_argument("--batches", type=int, default=4, help="calls at each Eb/N0")
    parser.add_argument("--compile", action="store_true", help="torch.compile Sionna's decoder")
    args = parser.parse_args()

    torch.set_num_threads(1)
    sionna.phy.config.seed = 1
    encoder = Polar5GEncoder(args.a, args.e)
    theirs = Polar5GDecoder(encoder, "SCL", list_size=8)
    try:
        decoders = {
            "Sionna SCL": torch.compile(theirs) if args.compile else theirs,
            "softpolar f32": SoftpolarDecoder(encoder, list_size=8, threads=1),
            "softpolar i8": SoftpolarDecoder(encoder, list_size=8, threads=1, precision="i8"),
        }
    except ValueError as refusal:
        parser.error(str(refusal))
    source, channel = BinarySource(), AWGN()
    mapper, demapper = Mapper("qam", 2), Demapper("app", "qam", 2)
    # The first calls allocate and compile, and are not timed.
    for decoder in 2 * list(decoders.values()):
        decoder(torch.randn(args.batch, args.e))

    frames = args.batch * args.batches
    print(f"{'Eb/N0':>5}  {'decoder':14}{'errors':>7}{'BLER':>9}{'frames/s':>10}")
    for ebn0 in args.ebn0:
        noise = ebnodb2no(ebn0, 2, args.a / args.e)
        errors, seconds = dict.fromkeys(decoders, 0), dict.fromkeys(decoders, 0.0)
        for _ in range(args.batches):
            payloads = source([args.batch, args.a])
            llrs = demapper(channel(mapper(encoder(payloads)), noise), noise)
            for name, decoder in decoders.items():
                start = time.process_time()
                decoded = decoder(llrs)
                seconds[name] += time.process_time() - start
                errors[name] += int((decoded != payloads).any(dim=1).sum())
        for name, count in errors.items():
            print(
                f"{ebn0:5}  {name:14}{count:7}{count / frames:9.4f}{frames / seconds[name]:10.0f}"
            )


if __name__ == "__main__":
    with torch.inference_mode():
        main()
