//! Codes of any length, in bit-reversed order, and with frozen values.

use softpolar::{
    Algorithm, Code, CodeBuilder, Crc, Decoder, Dynamic, Outputs, Precision, RateMatching,
};

use crate::oracle::{encode, random_bits, rng, transform};
use crate::support::{Sent, assert_close, decode, discrepancy, ln_sum, modes, options, sign};

/// Every mix of the three, on `base` with the mother length `n`.
fn variants(n: usize, base: impl Fn(usize) -> CodeBuilder) -> Vec<Code> {
    let mut codes = Vec::new();
    for (len, &mode) in [n, n - 3, n / 2 + n / 8]
        .into_iter()
        .zip(RateMatching::ALL.iter().cycle())
        .chain([(n - 5, &RateMatching::Shorten)])
    {
        for reversed in [false, true] {
            let builder = base(len).rate_matching(mode).bit_reversed(reversed);
            let code = builder.clone().build().unwrap();
            let frozen = code.frozen().iter().filter(|&&frozen| frozen).count();
            codes.push(code);
            codes.push(builder.frozen_values(random_bits(&mut rng(3), frozen)).build().unwrap());
        }
    }
    codes
}

#[test]
fn the_encoder_follows_the_definition() {
    for code in variants(32, |n| Code::builder(n, 9)) {
        let message = random_bits(&mut rng(1), 9);
        let mut free = message.iter();
        let mut values = code.frozen_values().unwrap_or(&[0; 23]).iter();
        let next = |&frozen: &bool| *if frozen { values.next() } else { free.next() }.unwrap();
        let word = transform(&Vec::from_iter(code.frozen().iter().map(next)));
        let sent = match code.rate_matching() {
            Some(RateMatching::Puncture) => 32 - code.n()..32,
            _ => 0..code.n(),
        };
        let order =
            (0..32u8).map(|at| if code.is_bit_reversed() { at.reverse_bits() >> 3 } else { at });
        let frame = order.map(usize::from).filter(|at| sent.contains(at)).map(|at| word[at]);
        assert_eq!(encode(&code, &message), Vec::from_iter(frame));
    }
}

/// A list of all codewords leaves nothing to estimate.
#[test]
fn a_full_list_gives_the_exact_app_of_the_bits_sent() {
    let codes = [
        variants(16, |n| Code::builder(n, 4)),
        variants(32, |n| Code::builder(n, 4).dynamic(Dynamic::Full)),
    ];
    for code in codes.concat() {
        let message = |value: u8| [0, 1, 2, 3].map(|bit| value >> bit & 1);
        let words = Vec::from_iter((0..16).map(|value| encode(&code, &message(value))));
        let sent = Sent::new(&mut rng(2), &code, 1.0, 9);
        for precision in [Precision::F64, Precision::F32] {
            let frames = decode(&code, &options(precision, 16), &sent.llrs);
            for (frame, llrs) in frames.iter().zip(sent.llrs.chunks(code.n())) {
                let mass = |at: usize, bit: u8| {
                    let with = words.iter().filter(move |word| word[at] == bit);
                    ln_sum(with.map(|word| -discrepancy(llrs, word)))
                };
                let open =
                    (0..code.n()).filter(|&at| words.iter().any(|word| word[at] != words[0][at]));
                let (got, exact): (Vec<_>, Vec<_>) =
                    open.map(|at| (frame.app[at], mass(at, 0) - mass(at, 1))).unzip();
                assert_close(&got, &exact, 1e-3, &format!("{precision}, {code:?}"));
                assert_eq!(frame.codeword, encode(&code, &frame.message));
            }
        }
    }
}

#[test]
fn every_mode_decodes_them() {
    for code in variants(128, |n| Code::builder(n, 24).crc(Crc::CRC6)) {
        let sent = Sent::new(&mut rng(4), &code, 9.0, 70);
        for options in modes(4) {
            for algorithm in [Algorithm::SoAdaptive, Algorithm::SoFscl] {
                if Decoder::new(&code, &options.clone().algorithm(algorithm)).is_err() {
                    assert_eq!(Decoder::new(&code, &options).unwrap().precision(), Precision::F64);
                    continue;
                }
                let frames = decode(&code, &options.clone().algorithm(algorithm), &sent.llrs);
                let words = Vec::from_iter(frames.iter().flat_map(|frame| frame.codeword.clone()));
                assert_eq!(words, sent.codewords, "{options:?}");
                let mut app = frames.iter().flat_map(|frame| &frame.app).zip(&words);
                assert!(app.all(|(app, &bit)| app * sign(bit) > 0.0), "{options:?}");
            }
        }
    }
}

#[test]
fn frozen_values_for_each_frame_decode_a_syndrome() {
    let (code, frames) = (Code::new(256, 100).unwrap(), 700);
    let words = random_bits(&mut rng(5), frames * 256);
    let frozen_bits = |word: &[u8]| {
        let bits = transform(word).into_iter().zip(code.frozen());
        Vec::from_iter(bits.filter(|(_, frozen)| **frozen).map(|(bit, _)| bit))
    };
    let syndromes = Vec::from_iter(words.chunks(256).flat_map(frozen_bits));
    // The side information has one bit in 67 wrong.
    let llr = |(at, &bit): (usize, &u8)| 4.0 * sign(bit ^ u8::from(at % 67 == 0)) as f32;
    let llrs = Vec::from_iter(words.iter().enumerate().map(llr));
    for options in modes(4) {
        let mut decoder = Decoder::new(&code, &options.threads(2)).unwrap();
        let (mut found, mut messages) = (vec![9; words.len()], vec![9; frames * 100]);
        let outputs = Outputs::new().codewords(&mut found).messages(&mut messages);
        decoder.decode_with_frozen_values(&llrs, &syndromes, outputs).unwrap();
        assert!(found == words);
        found.fill(9);
        code.encode_with_frozen_values(&messages, &syndromes, &mut found).unwrap();
        assert!(found == words);
        let refusal = decoder.decode_with_frozen_values(&llrs, &syndromes[1..], Outputs::new());
        assert!(refusal.unwrap_err().to_string().contains("frozen_values"));
    }
}
