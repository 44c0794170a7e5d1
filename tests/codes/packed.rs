//! Encoding with eight bits to a byte.

use rand::RngExt;
use softpolar::nr::{Encoder, Transmission};
use softpolar::{Code, Crc, Dynamic, RateMatching, Result};

use crate::oracle::rng;

type Encode<'a> = &'a dyn Fn(&[u8], &mut [u8]) -> Result<()>;

fn check((k, n): (usize, usize), encode: Encode<'_>, encode_packed: Encode<'_>) {
    let (mut rng, frames) = (rng(n as u64), 30);
    // The spare bits are random too.
    let messages = Vec::from_iter((0..frames * k.div_ceil(8)).map(|_| rng.random::<u8>()));
    let unpacked = |packed: &[u8], len: usize, kept: usize| {
        let bits =
            |frame: &[u8]| Vec::from_iter((0..kept).map(|at| frame[at / 8] >> (7 - at % 8) & 1));
        Vec::from_iter(packed.chunks(len.div_ceil(8)).flat_map(bits))
    };
    let (mut expected, mut got) = (vec![0; frames * n], vec![0xff; frames * n.div_ceil(8)]);
    encode(&unpacked(&messages, k, k), &mut expected).unwrap();
    encode_packed(&messages, &mut got).unwrap();
    assert!(unpacked(&got, n, n) == expected, "({n},{k})");
    let ones = |bytes: &[u8]| bytes.iter().map(|byte| byte.count_ones()).sum::<u32>();
    assert_eq!(ones(&got), ones(&expected), "the spare bits of ({n},{k})");
    assert!(encode_packed(&messages, &mut got[1..]).unwrap_err().to_string().contains("codewords"));
}

#[test]
fn packed_bits_give_the_same_codewords() {
    for builder in [
        Code::builder(4, 3),
        Code::builder(32, 9).crc(Crc::CRC6),
        Code::builder(128, 64).crc(Crc::CRC32).dynamic(Dynamic::Full),
        Code::builder(128, 57).pac(0o133),
        Code::builder(2048, 1001).crc(Crc::CRC11).systematic(true),
        Code::builder(1024, 512).bit_reversed(true),
        Code::builder(1001, 300).rate_matching(RateMatching::Puncture),
        Code::builder(20001, 15000).rate_matching(RateMatching::Shorten).bit_reversed(true),
    ] {
        let code = builder.build().unwrap();
        check((code.k(), code.n()), &|from, to| code.encode(from, to), &|from, to| {
            code.encode_packed(from, to)
        });
    }
    for (a, e) in [(5, 32), (41, 150), (1706, 16385)] {
        let encoder = Encoder::new(Transmission::uci(a, e).unwrap()).unwrap();
        check((a, e), &|from, to| encoder.encode(from, to), &|from, to| {
            encoder.encode_packed(from, to)
        });
    }
}
