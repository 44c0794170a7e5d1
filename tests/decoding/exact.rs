//! Cases where the soft output is known exactly.

use rand::RngExt;
use softpolar::{APP_LIMIT, Algorithm, Code, Crc, Decoder, DecoderOptions, Precision};

use crate::invariants::decode_checked;
use crate::oracle::{parse, random_code, rng};
use crate::support::{
    LIST_SIZES, Sent, assert_close, decode, discrepancy, engines, ln_sum, options, penalty, scaled,
    within_f32_limit,
};

const FLOATS: [Precision; 2] = [Precision::F64, Precision::F32];

fn map() -> DecoderOptions {
    options(Precision::F64, 1).algorithm(Algorithm::Map)
}

/// Every codeword of a short code, with whether it passes the CRC.
fn codebook(code: &Code) -> Vec<(Vec<u8>, bool)> {
    let word = |number: usize| (0..code.n()).map(|bit| (number >> bit & 1) as u8).collect();
    let words = (0..1 << code.n()).map(word);
    words.filter_map(|word: Vec<u8>| parse(code, &word).map(|(_, passes)| (word, passes))).collect()
}

#[test]
fn map_is_the_sum_over_all_codewords() {
    let mut rng = rng(10);
    for round in 0..80 {
        let code = random_code(&mut rng, 8, 1 + round % 8, 100.0);
        let codebook = codebook(&code);
        let llrs = Sent::new(&mut rng, &code, [0.0, 8.0, 28.0][round % 3], 1).llrs;
        let frame = &decode_checked(&code, &map(), &llrs)[0];
        let mass = |counts: &dyn Fn(&[u8], bool) -> bool| {
            let words = codebook.iter().filter(|(word, passes)| counts(word, *passes));
            ln_sum(words.map(|(word, _)| -discrepancy(&llrs, word)))
        };
        let app = |i: usize| mass(&|word, _| word[i] == 0) - mass(&|word, _| word[i] == 1);
        let app: Vec<f64> = (0..8).map(|i| app(i).clamp(-APP_LIMIT, APP_LIMIT)).collect();
        assert_close(&frame.app, &app, 1e-9, &format!("{code:?}"));

        let others = mass(&|word, passes| passes && word != frame.codeword);
        let p_error = (others - mass(&|_, passes| passes)).exp();
        assert!((frame.p_error.unwrap() - p_error).abs() <= 1e-9 * p_error, "{code:?}");
        let chosen = discrepancy(&llrs, &frame.codeword);
        assert!(
            codebook.iter().all(|(word, passes)| !passes || discrepancy(&llrs, word) >= chosen)
        );
    }
}

#[test]
fn map_refuses_large_codes() {
    for (n, k, limit) in [(64, 14, 24), (1024, 512, 20), (65536, 4, 14)] {
        let code = Code::builder(n, k).crc(Crc::CRC11).build().unwrap();
        let message = Decoder::new(&code, &map()).unwrap_err().to_string();
        assert!(message.contains(&format!("to {limit}, not {}", k + 11)), "{message}");
    }
}

#[test]
fn a_list_of_all_codewords_gives_the_exhaustive_app() {
    let mut rng = rng(11);
    for round in 0..120 {
        let n: usize = 2 << (round % 7);
        let payload = rng.random_range(1..=n.min(5));
        let list = 1 << rng.random_range(payload..=5);
        let code = random_code(&mut rng, n, payload, [1.0, 100.0][round % 2]);
        let llrs = Sent::new(&mut rng, &code, [-2.0, 4.0, 12.0][round % 3], 1 + round % 5).llrs;
        let expected = decode(&code, &map(), &llrs);
        let mut decoders =
            vec![(Precision::F64, options(Precision::F64, list).algorithm(Algorithm::SoScl))];
        decoders
            .extend(engines(&FLOATS).into_iter().map(|(p, isa)| (p, options(p, list).isa(isa))));
        for (precision, options) in decoders {
            let context = format!("{code:?}, {options:?}");
            for (got, expected) in decode_checked(&code, &options, &llrs).iter().zip(&expected) {
                assert_eq!(got.message, expected.message, "{context}");
                let [ln_got, ln_expected] =
                    [got, expected].map(|frame| [frame.p_error.unwrap().ln()]);
                assert!(within_f32_limit(&got.app, &expected.app), "{context}");
                assert!(within_f32_limit(&ln_got, &ln_expected), "{context}");
                if precision == Precision::F64 {
                    assert_close(&got.app, &expected.app, 1e-9, &context);
                    assert_close(&ln_got, &ln_expected, 1e-9, &context);
                }
            }
        }
    }
}

#[test]
fn the_app_follows_from_the_list_for_masses_of_any_size() {
    let (mut rng, code) = (rng(13), Code::new(64, 32).unwrap());
    let noisy = Sent::new(&mut rng, &code, 2.0, 4).llrs;
    let llrs: Vec<f32> = (-8..40).flat_map(|step| scaled(&noisy, 1.12f32.powi(step))).collect();
    for ((precision, isa), list) in engines(&FLOATS).into_iter().flat_map(|at| [(at, 2), (at, 32)])
    {
        let frames = decode_checked(&code, &options(precision, list).isa(isa), &llrs);
        for (frame, llrs) in frames.iter().zip(llrs.chunks(64)) {
            for (bit, (&app, &llr)) in frame.app.iter().zip(llrs).enumerate() {
                let mass = |value: u8, llr: f32| {
                    let paths = frame.list_codewords.chunks(64).zip(&frame.list_metrics);
                    let paths = paths.filter(|(word, _)| word[bit] == value);
                    let unvisited = frame.ln_unvisited.unwrap() - penalty(llr.into());
                    ln_sum(paths.map(|(_, metric)| -metric).chain([unvisited]))
                };
                let expected = mass(0, llr) - mass(1, -llr);
                let close = (app - expected).abs() <= 1e-4 + 1e-6 * expected.abs();
                assert!(close, "{precision} on {isa}, L = {list}: {app}, not {expected}");
            }
        }
    }
}

#[test]
fn the_list_and_the_unvisited_mass_of_one_rate_1_node_sum_to_1() {
    let mut rng = rng(12);
    for (n, list) in [2, 4, 32, 1024].into_iter().flat_map(|n| LIST_SIZES.map(|list| (n, list))) {
        let code = Code::new(n, n).unwrap();
        let mut llrs = vec![0.0; n];
        [-5.0, 3.0, 8.0]
            .iter()
            .for_each(|&ebn0| llrs.extend(Sent::new(&mut rng, &code, ebn0, 1).llrs));
        for (precision, isa) in engines(&FLOATS) {
            let frames = decode_checked(&code, &options(precision, list).isa(isa), &llrs);
            for (frame, llrs) in frames.iter().zip(llrs.chunks(n)) {
                let best_metric: f64 = llrs.iter().map(|llr| penalty(llr.abs().into())).sum();
                let paths = frame.list_metrics.iter().map(|metric| -metric);
                let ln_total = ln_sum(paths.chain(frame.ln_unvisited)) - best_metric;
                let limit =
                    if precision == Precision::F64 { 1e-9 } else { 0.02 + 1e-3 * best_metric };
                assert!(
                    ln_total.abs() < limit,
                    "{precision} on {isa}, N={n}, L={list}: {ln_total}"
                );
            }
        }
    }
}

/// Nothing is estimated in a single node, so W is just the mass of the other codewords. Taken as
/// a difference, it would be rounding noise at the larger scales.
#[test]
fn one_node_keeps_the_best_words_and_the_mass_of_the_rest_at_any_scale() {
    let mut rng = rng(13);
    for (k, list) in [1, 7, 8].into_iter().flat_map(|k| LIST_SIZES.map(|list| (k, list))) {
        let code = Code::new(8, k).unwrap();
        let codebook = codebook(&code);
        let noisy = Sent::new(&mut rng, &code, 0.0, 6).llrs;
        let llrs = [0.1, 1.0, 20.0, 400.0].map(|factor| scaled(&noisy, factor)).concat();
        for (precision, isa) in engines(&FLOATS) {
            let frames = decode_checked(&code, &options(precision, list).isa(isa), &llrs);
            for (frame, llrs) in frames.iter().zip(llrs.chunks(8)) {
                let mut all: Vec<f64> =
                    codebook.iter().map(|(word, _)| discrepancy(llrs, word)).collect();
                all.sort_by(f64::total_cmp);
                let (kept, rest) = all.split_at(list.min(all.len()));
                let mut metrics: Vec<f64> = kept.iter().map(|metric| metric - all[0]).collect();
                metrics.resize(list, f64::INFINITY);
                let unvisited = ln_sum(rest.iter().map(|metric| all[0] - metric));
                let limit = if precision == Precision::F64 { 1e-9 } else { 0.05 };
                let context = format!("{precision} on {isa}, K={k}, L={list}, {llrs:?}");
                assert_close(&frame.list_metrics, &metrics, limit, &context);
                assert_close(&[frame.ln_unvisited.unwrap()], &[unvisited], limit, &context);
            }
        }
    }
}

#[test]
fn sc_decides_an_spc_node_by_maximum_likelihood_where_bitwise_sc_does_not() {
    let (code, llrs) = (Code::new(4, 3).unwrap(), [1.0, 1.1, 100.0, -1.2]);
    let decided = |algorithm| {
        decode_checked(&code, &options(Precision::F64, 1).algorithm(algorithm), &llrs)
            .remove(0)
            .codeword
    };
    assert_eq!(decided(Algorithm::Sc), [1, 0, 0, 1]);
    assert_eq!(decided(Algorithm::SoScl), [0, 1, 0, 1]);
}
