//! The engine against the reference, on random frozen sets, constraints and CRCs.

use rand::RngExt;
use softpolar::{Algorithm, Code, Crc, Dynamic, Precision, SoftOutput};

use crate::invariants::decode_checked;
use crate::oracle::{Rng, random_code, rng};
use crate::support::{
    Frame, INTEGERS, LIST_SIZES, Sent, decode, discrepancy, engines, isas, options,
    within_f32_limit,
};

/// A code and its frames. Wholly random frozen sets stay short: in a long one, most information
/// bits have an LLR below the resolution of f32, and rounding decides the list.
fn random_case(rng: &mut Rng, round: usize) -> (Code, Sent) {
    let (n, disorder) = match round % 3 {
        0 => (2 << rng.random_range(0..5), 100.0),
        1 => (16 << rng.random_range(0..4), 2.5),
        _ => (32 << rng.random_range(0..4), 1.0),
    };
    let payload = rng.random_range(1..=n);
    let code = random_code(rng, n, payload, disorder);
    // Aim at the rate with the CRC, which is what the list decoder faces.
    let ebn0 = rng.random_range(2.0..7.0) + 10.0 * (payload as f64 / code.k() as f64).log10();
    let sent = Sent::new(rng, &code, ebn0, if round.is_multiple_of(7) { 1 } else { 9 });
    (code, sent)
}

fn f32_agrees(got: &Frame, expected: &Frame) -> bool {
    let masses = |frame: &Frame| -> Vec<f64> {
        let metrics = frame.list_metrics.iter().copied();
        let doubts = frame.p_error.into_iter().chain(frame.p_error_bound);
        metrics.chain(frame.ln_unvisited).chain(doubts.map(f64::ln)).collect()
    };
    (&got.message, got.crc_ok) == (&expected.message, expected.crc_ok)
        && within_f32_limit(&got.app, &expected.app)
        && within_f32_limit(&masses(got), &masses(expected))
}

fn count_agreeing(got: &[Frame], expected: &[Frame]) -> usize {
    got.iter().zip(expected).filter(|(got, expected)| f32_agrees(got, expected)).count()
}

#[test]
fn f32_follows_the_reference_on_random_codes() {
    let mut rng = rng(20);
    for list in LIST_SIZES {
        let (mut agreeing, mut total) = (0, 0);
        for round in 0..48 {
            let (code, sent) = random_case(&mut rng, round);
            let options = |precision| match round % 8 {
                2 => options(precision, list).soft(SoftOutput::Guided),
                5 => options(precision, list).algorithm(Algorithm::Fscl),
                _ => options(precision, list),
            };
            let expected = decode_checked(&code, &options(Precision::F64), &sent.llrs);
            for isa in isas() {
                let options = options(Precision::F32).isa(isa);
                let count = count_agreeing(&decode_checked(&code, &options, &sent.llrs), &expected);
                // A near tie spoils a frame here and there; a fault spoils most frames of a code.
                assert!(count >= expected.len() / 2, "{count} frames agree: {code:?}, {options:?}");
                (agreeing, total) = (agreeing + count, total + expected.len());
            }
        }
        assert!(100 * agreeing >= 97 * total, "L={list}: {agreeing} of {total} frames agree");
    }
}

#[test]
fn f32_follows_the_reference_from_low_to_high_snr() {
    let mut rng = rng(21);
    let partial = Code::builder(512, 256).dynamic(Dynamic::Partial(3));
    for (builder, list) in [(partial, 4), (Code::builder(1024, 512).crc(Crc::CRC11), 2)] {
        let code = builder.build().unwrap();
        for ebn0 in [0.0, 2.0, 6.0, 10.0, 20.0] {
            let llrs = Sent::new(&mut rng, &code, ebn0, 100).llrs;
            let expected = decode(&code, &options(Precision::F64, list), &llrs);
            for isa in isas() {
                let got = decode(&code, &options(Precision::F32, list).isa(isa), &llrs);
                let count = count_agreeing(&got, &expected);
                assert!(count >= 97, "{count} of 100 frames agree: {code:?}, {ebn0} dB, {isa}");
            }
        }
    }
}

#[test]
fn integers_find_what_the_reference_is_sure_of() {
    let mut rng = rng(22);
    for list in LIST_SIZES {
        let engines = engines(&INTEGERS);
        let (mut missed, mut sure) = (vec![0; engines.len()], 0);
        for round in 0..48 {
            let (code, sent) = random_case(&mut rng, round);
            let expected = decode(&code, &options(Precision::F64, list), &sent.llrs);
            let is_sure =
                |frame: &Frame| frame.crc_ok && frame.app.iter().all(|app| app.abs() > 4.0);
            sure += expected.iter().filter(|frame| is_sure(frame)).count();
            for (&(precision, isa), missed) in engines.iter().zip(&mut missed) {
                let got = decode_checked(&code, &options(precision, list).isa(isa), &sent.llrs);
                let misses = |(got, expected): &(&Frame, &Frame)| {
                    let same_signs = got.app.iter().zip(&expected.app).all(|(a, b)| a * b > 0.0);
                    is_sure(expected) && !(got.message == expected.message && same_signs)
                };
                *missed += got.iter().zip(&expected).filter(misses).count();
            }
        }
        assert!(sure > 100);
        for (engine, missed) in engines.iter().zip(missed) {
            assert!(100 * missed <= 3 * sure, "{engine:?}, L={list}: {missed} of {sure} missed");
        }
    }
}

/// Under min-sum and max-log too, the metric of a whole path is the discrepancy of its codeword,
/// but for rounding and saturation.
#[test]
fn integer_metrics_are_the_discrepancies_of_their_codewords() {
    let mut rng = rng(23);
    for (precision, tolerance) in [(Precision::I16, 0.02), (Precision::I8, 0.15)] {
        for list in [2, 4, 8, 16, 32] {
            let (mut error, mut total) = (0.0, 0.0);
            for round in 0..24 {
                let payload = rng.random_range(24..56);
                let code = random_code(&mut rng, 64, payload, [0.0, 2.5][round % 2]);
                let llrs = Sent::new(&mut rng, &code, 2.0, 1 + round % 4).llrs;
                let frames = decode(&code, &options(precision, list), &llrs);
                for (frame, llrs) in frames.iter().zip(llrs.chunks(64)) {
                    let best = discrepancy(llrs, &frame.list_codewords[..64]);
                    for (metric, word) in
                        frame.list_metrics.iter().zip(frame.list_codewords.chunks(64))
                    {
                        error += (discrepancy(llrs, word) - best - metric).abs();
                        total += metric;
                    }
                }
            }
            assert!(error <= tolerance * total, "{precision}, L={list}: off by {}", error / total);
        }
    }
}
