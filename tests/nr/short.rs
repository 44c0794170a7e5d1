//! UCI of 3 to 11 bits, against a plain search through all payloads.

use softpolar::nr::{Decoder, Encoder, Entry, Transmission};
use softpolar::{Algorithm, Outputs, Precision};

use crate::link::{Decoded, Link, decode, decoder, encode, esn0, options};

/// The columns of Table 5.3.3.3-1, with row 0 as the lowest bit.
const BASIS: [u32; 11] = [
    0xFFFFFFFF, 0x4BA5A933, 0x7D910E5A, 0x6D26339C, 0x71C7C3E0, 0x7E0FFC00, 0x731D8E64, 0x6B44F5B0,
    0x7DC218EC, 0x4DA1B746, 0x42F0FFFF,
];

/// Every payload, with its transmitted bits by clauses 5.3.3.3 and 5.4.3.
fn codebook(a: usize, e: usize) -> Vec<(Vec<u8>, Vec<u8>)> {
    let word = |number: usize| {
        let payload: Vec<u8> = (0..a).map(|bit| (number >> bit & 1) as u8).collect();
        let coded =
            payload.iter().zip(BASIS).fold(0, |sum, (&bit, basis)| sum ^ (u32::from(bit) * basis));
        (payload, (0..e).map(|at| (coded >> (at % 32) & 1) as u8).collect())
    };
    (0..1 << a).map(word).collect()
}

fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    top + terms.map(|term| (term - top).exp()).sum::<f64>().ln()
}

#[track_caller]
fn assert_near(got: f64, expected: f64) {
    assert!(
        got == expected || (got - expected).abs() < 1e-8 * (1.0 + expected.abs()),
        "{got}, not {expected}"
    );
}

#[test]
fn the_code_has_its_known_distances() {
    for (a, distance) in (3..=11).zip([16, 16, 16, 16, 12, 12, 12, 12, 10]) {
        let weights = codebook(a, 32).into_iter().skip(1).map(|(_, sent)| sent.iter().sum::<u8>());
        assert_eq!(weights.min(), Some(distance));
    }
}

#[test]
fn every_output_is_that_of_exhaustive_decoding() {
    const L: usize = 16;
    let (mut link, mut decoder) = (Link::new(51), decoder(Precision::I8, L));
    for (a, e) in (3..=11).flat_map(|a| [a, 20, 32, 33, 100].map(|e| (a, e))) {
        let (uci, book) = (Transmission::uci(a, e).unwrap(), codebook(a, e));
        let (payloads, sent): (Vec<_>, Vec<_>) = book.iter().cloned().unzip();
        assert_eq!(encode(uci, &payloads.concat()), sent.concat());
        // At the last level, probabilities underflow.
        for ebn0 in [-3.0, 3.0, 24.0] {
            let llrs: Vec<f64> =
                link.frames(uci, 1, esn0(uci, ebn0)).llrs.iter().map(|&llr| llr.into()).collect();
            let (mut message, mut codeword, mut list) = (vec![2; a], vec![2; e], vec![2; L * a]);
            let [
                mut app,
                mut extrinsic,
                mut message_llrs,
                mut metrics,
                mut p_error,
                mut bound,
                mut unvisited,
            ] = [e, e, a, L, 1, 1, 1].map(|len| vec![f64::NAN; len]);
            let outputs = (Outputs::new().messages(&mut message).codewords(&mut codeword))
                .app(&mut app)
                .extrinsic(&mut extrinsic)
                .message_llrs(&mut message_llrs)
                .p_error(&mut p_error)
                .p_error_bound(&mut bound)
                .list_messages(&mut list)
                .list_metrics(&mut metrics)
                .ln_unvisited(&mut unvisited);
            decoder.decode(uci, &llrs, outputs).unwrap();

            let metric = |sent: &[u8]| {
                sent.iter().zip(&llrs).map(|(&bit, llr)| f64::from(bit) * llr).sum::<f64>()
            };
            let mut ranked: Vec<_> =
                book.iter().map(|(payload, sent)| (metric(sent), payload, sent)).collect();
            ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
            let best = ranked[0].0;
            let from = |rank: usize| ln_sum(ranked.iter().skip(rank).map(|word| best - word.0));
            let metric_of =
                |payload: &[u8]| ranked.iter().find(|word| word.1 == payload).unwrap().0;
            assert!(
                &codeword == ranked[0].2
                    && encode(uci, &message) == codeword
                    && list.starts_with(&message)
            );
            assert_near(p_error[0].max(1e-300).ln(), (from(1) - from(0)).max(1e-300f64.ln()));
            assert_eq!(bound, p_error);
            assert_near(unvisited[0], from(L));
            for (path, payload) in list.chunks(a).enumerate() {
                assert_near(
                    metrics[path],
                    ranked.get(path).map_or(f64::INFINITY, |word| word.0 - best),
                );
                assert_near(metric_of(payload), ranked.get(path).map_or(0.0, |word| word.0));
            }
            for (at, &llr) in message_llrs.iter().chain(&app).enumerate() {
                let bit =
                    |payload: &[u8], sent: &[u8]| if at < a { payload[at] } else { sent[at - a] };
                let side = |value| {
                    ln_sum(
                        ranked
                            .iter()
                            .filter(move |word| bit(word.1, word.2) == value)
                            .map(|word| -word.0),
                    )
                };
                assert_near(llr, side(0) - side(1));
            }
            (0..e).for_each(|at| assert_near(extrinsic[at], app[at] - llrs[at]));
        }
    }
}

#[test]
fn a_slot_mixes_short_and_polar_codes_in_every_decoder() {
    let mut link = Link::new(52);
    let sizes = [(3, 8192), (12, 64), (11, 24), (5, 32), (11, 40)]
        .map(|(a, e)| Transmission::uci(a, e).unwrap());
    let sizes = [&sizes[..], &[sizes[2].recovered()]].concat();
    let frames: Vec<_> = sizes.iter().map(|&uci| link.frames(uci, 150, esn0(uci, 10.0))).collect();
    for algorithm in [Algorithm::SoFscl, Algorithm::SoAdaptive] {
        let mut decoder =
            Decoder::new(&options(Precision::I16, 8).algorithm(algorithm).threads(3)).unwrap();
        decoder.prepare(&sizes).unwrap();
        let mut all: Vec<_> = sizes
            .iter()
            .zip(&frames)
            .map(|(&uci, sent)| Decoded::blank(uci, sent.llrs.len()))
            .collect();
        let entries = sizes.iter().zip(&frames).zip(&mut all);
        let mut entries: Vec<_> =
            entries.map(|((&uci, sent), got)| Entry::new(uci, &sent.llrs, got.outputs())).collect();
        assert_eq!(decoder.decode_slot(&mut entries), 0);
        for ((&uci, sent), got) in sizes.iter().zip(&frames).zip(&all) {
            assert!(
                got.payloads == sent.payloads && *got == decode(&mut decoder, uci, &sent.llrs),
                "{uci:?}"
            );
        }
    }
    let (uci, mut packed) = (sizes[4], [0; 2]);
    let llrs: Vec<i8> = encode(uci, &[1, 0, 0, 0, 0, 0, 1, 1, 0, 1, 1])
        .iter()
        .map(|&bit| 8 * bit as i8 - 4)
        .collect();
    let mut sc =
        Decoder::new(&options(Precision::I8, 1).algorithm(Algorithm::Sc).positive_is_one(true))
            .unwrap();
    sc.decode(uci, &llrs, Outputs::new().packed_messages(&mut packed)).unwrap();
    assert_eq!(packed, [0x83, 0x60]);
    assert!(
        uci.crc().bits() == 0 && uci.n() == 32 && Encoder::new(uci).unwrap().codes().is_empty()
    );
}

#[test]
fn silence_fails_and_certainty_saturates() {
    let (uci, mut decoder) = (Transmission::uci(6, 64).unwrap(), decoder(Precision::F32, 4));
    let got = decode(&mut decoder, uci, &[[0.0; 64], [f32::NEG_INFINITY; 64]].concat());
    assert_eq!((got.crc_ok, got.p_error), (vec![false, true], vec![1.0, 0.0]));
    assert_eq!(got.app, [[0.0; 64], [-softpolar::APP_LIMIT as f32; 64]].concat());
}

#[test]
fn an_unknown_scale_changes_only_the_scale_of_the_output() {
    let uci = Transmission::uci(8, 48).unwrap();
    let frames = Link::new(53).frames(uci, 2000, esn0(uci, 1.0));
    let mut decoder = Decoder::new(&options(Precision::F32, 4).unknown_scale(true)).unwrap();
    let [weak, strong] = [1.0 / 64.0, 64.0].map(|gain| {
        decode(&mut decoder, uci, &Vec::from_iter(frames.llrs.iter().map(|llr| gain * llr)))
    });
    assert!(
        weak.p_error == strong.p_error
            && weak.app.iter().zip(&strong.app).all(|(a, b)| 4096.0 * a == *b)
    );
    let errors = weak.wrong(&frames.payloads).iter().filter(|&&wrong| wrong).count() as f64;
    let expected: f64 = weak.p_error.iter().sum();
    assert!((0.5..2.0).contains(&(expected / errors)), "{expected} for {errors} errors");
}
