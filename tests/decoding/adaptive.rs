//! The growing lists, and `sc`, in terms of the fixed ones.

use softpolar::{
    Algorithm, Code, Construction, Crc, Decoder, Dynamic, Precision, SoftOutput, Stop,
};

use crate::invariants::decode_checked;
use crate::oracle::rng;
use crate::support::{Frame, LIST_SIZES, Sent, decode, engines, modes, options};

#[test]
fn adaptive_gives_the_result_of_the_smallest_list_that_passes() {
    let plain = Code::builder(128, 53).crc(Crc::CRC11);
    for builder in [plain.clone(), plain.clone().systematic(true), plain.dynamic(Dynamic::Full)] {
        let code = builder.build().unwrap();
        let llrs = Sent::new(&mut rng(50), &code, 1.0, 150).llrs;
        for (precision, isa) in engines(Precision::ALL) {
            let options = |algorithm, list| options(precision, list).algorithm(algorithm).isa(isa);
            let fixed =
                LIST_SIZES.map(|list| decode(&code, &options(Algorithm::Fscl, list), &llrs));
            let passing = fixed.each_ref().map(|frames| frames.iter().filter(|f| f.crc_ok).count());
            assert!(passing.is_sorted_by(|a, b| a < b) && passing[5] < 150, "{passing:?}");
            for (algorithm, stages) in [
                (Algorithm::Sc, 1),
                (Algorithm::Adaptive, 1),
                (Algorithm::Adaptive, 3),
                (Algorithm::Adaptive, 6),
            ] {
                let options = options(algorithm, LIST_SIZES[stages - 1]);
                for (index, got) in decode_checked(&code, &options, &llrs).iter().enumerate() {
                    let first = fixed[..stages].iter().find(|frames| frames[index].crc_ok);
                    let expected = &first.unwrap_or(&fixed[stages - 1])[index];
                    assert!(
                        got.codeword == expected.codeword,
                        "frame {index}: {code:?}, {options:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn adaptive_needs_a_crc() {
    for &precision in Precision::ALL {
        let options = options(precision, 8).algorithm(Algorithm::Adaptive);
        let error = Decoder::new(&Code::new(64, 32).unwrap(), &options).unwrap_err();
        assert!(error.to_string().contains("needs a code with a CRC"), "{error}");
    }
}

#[test]
fn so_adaptive_gives_all_outputs_of_the_first_list_that_leaves_no_doubt() {
    let pac = Code::builder(64, 32).construction(Construction::ReedMuller).pac(0o133);
    for (builder, crc_bits) in [(pac, 0), (Code::builder(64, 26).crc(Crc::CRC6), 6)] {
        let code = builder.build().unwrap();
        let llrs = Sent::new(&mut rng(51), &code, 2.5, 60).llrs;
        let rules =
            [(Stop::Estimate, 1e-4, &[1, 4, 32, 64][..]), (Stop::Bound, 1e-2, &[1, 2, 8, 32, 64])];
        for (mode, (stop, tolerance, sizes)) in
            modes(64).into_iter().flat_map(|mode| rules.map(|rule| (mode.clone(), rule)))
        {
            let mode = mode.soft(SoftOutput::Guided);
            let fixed: Vec<_> = sizes
                .iter()
                .map(|&list| decode(&code, &mode.clone().list_size(list), &llrs))
                .collect();
            let growing = decode_checked(
                &code,
                &mode.clone().algorithm(Algorithm::SoAdaptive).stop(stop).tolerance(tolerance),
                &llrs,
            );
            let is_done = |frame: &&Frame| {
                let chosen = frame
                    .list_codewords
                    .chunks(64)
                    .position(|word| word == frame.codeword)
                    .unwrap();
                let mut doubt = (frame.ln_unvisited.unwrap() + frame.list_metrics[chosen]).exp()
                    / f64::from(1 << crc_bits);
                if stop == Stop::Bound {
                    // The odds of the two differ by what the bound adds to W.
                    let odds = |p: Option<f64>| p.unwrap() / (1.0 - p.unwrap());
                    doubt += odds(frame.p_error_bound) - odds(frame.p_error);
                }
                frame.crc_ok && doubt <= tolerance
            };
            for (index, got) in growing.iter().enumerate() {
                let expected = fixed
                    .iter()
                    .map(|frames| &frames[index])
                    .find(is_done)
                    .unwrap_or(&fixed[sizes.len() - 1][index]);
                let outputs = |frame: &Frame| {
                    (
                        frame.list_size,
                        frame.message.clone(),
                        frame.app.clone(),
                        frame.p_error,
                        frame.p_error_bound,
                    )
                };
                assert!(outputs(got) == outputs(expected), "frame {index}: {code:?}, {mode:?}");
                assert!(got.list_messages.starts_with(&expected.list_messages));
            }
            assert!(
                sizes[1..]
                    .iter()
                    .all(|&size| growing.iter().any(|frame| usize::from(frame.list_size) == size)),
                "{stop}: {code:?}, {mode:?}"
            );
        }
    }
}

#[test]
fn so_adaptive_keeps_the_error_rate_of_its_largest_list_and_is_calibrated() {
    let pac = Code::builder(128, 64).construction(Construction::ReedMuller).pac(0o133);
    for (builder, ebn0) in [(pac, 2.0), (Code::builder(64, 16).crc(Crc::CRC6), 2.5)] {
        let code = builder.build().unwrap();
        let sent = Sent::new(&mut rng(52), &code, ebn0, 5000);
        for mode in &modes(32)[1..] {
            let frames = decode(&code, &mode.clone().algorithm(Algorithm::SoAdaptive), &sent.llrs);
            let pairs = || frames.iter().zip(sent.messages.chunks(code.k()));
            let wrong = pairs().filter(|(got, sent)| got.message != *sent).count() as f64;
            let predicted: f64 = frames.iter().filter_map(|frame| frame.p_error).sum();
            assert!(
                wrong <= 1.07 * sent.errors(&code, mode, &sent.llrs) as f64,
                "{wrong}: {mode:?}"
            );
            assert!((0.6..1.6).contains(&(predicted / wrong)), "{predicted} for {wrong}: {mode:?}");
        }
    }
}

#[test]
fn a_tolerance_is_a_probability_and_like_a_rule_needs_so_adaptive() {
    let (code, plain) = (Code::new(64, 32).unwrap(), options(Precision::I8, 8));
    let refusal = |options| Decoder::new(&code, &options).unwrap_err().to_string();
    assert!(refusal(plain.clone().tolerance(0.1)).contains("is for so-adaptive"));
    assert!(refusal(plain.clone().stop(Stop::Bound)).contains("is for so-adaptive"));
    for tolerance in [-0.1, 1.5, f64::NAN] {
        assert!(
            refusal(plain.clone().algorithm(Algorithm::SoAdaptive).tolerance(tolerance))
                .contains("from 0 to 1")
        );
    }
}
