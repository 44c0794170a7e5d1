//! Growing lists under a budget.

use rand::RngExt;
use softpolar::{
    Algorithm, Arithmetic, Code, Crc, Decoder, DecoderOptions, Outputs, Precision, RateMatching,
    SoftOutput, Stop,
};

use crate::oracle::rng;
use crate::support::{Sent, assert_same, decode, modes, options};

/// Frames of which every fourth is noise as strong as a signal.
fn with_silent_users(code: &Code, frames: usize) -> Sent {
    let mut rng = rng(200);
    let mut sent = Sent::new(&mut rng, code, 2.5, frames);
    for llr in sent.llrs.chunks_mut(code.n()).step_by(4).flatten() {
        *llr *= if rng.random() { 1.0 } else { -1.0 };
    }
    sent
}

/// The size that each list reached, and whether it stopped early.
fn stops(code: &Code, options: &DecoderOptions, llrs: &[f32]) -> Vec<(u16, bool)> {
    let frames = llrs.len() / code.n();
    let (mut sizes, mut flags) = (vec![0; frames], vec![true; frames]);
    let outputs = Outputs::new().list_sizes(&mut sizes).stopped_early(&mut flags);
    Decoder::new(code, options).unwrap().decode(llrs, outputs).unwrap();
    sizes.into_iter().zip(flags).collect()
}

#[test]
fn a_budget_is_kept_and_flags_exactly_the_frames_that_it_cuts_short() {
    let code = Code::builder(128, 53).crc(Crc::CRC11).build().unwrap();
    let llrs = with_silent_users(&code, 300).llrs;
    for mode in modes(16) {
        let growing = mode.clone().algorithm(Algorithm::SoAdaptive);
        for (free, sizes) in [
            (growing.clone(), &[1, 2, 8, 16][..]),
            (growing.stop(Stop::Estimate), &[1, 4, 16]),
            (mode.algorithm(Algorithm::Adaptive), &[1, 2, 4, 8, 16]),
        ] {
            let wanted = stops(&code, &free, &llrs);
            assert!(wanted.iter().all(|&(_, stopped)| !stopped));
            for budget in [1.0, 3.5, 31.0] {
                let (options, context) =
                    (free.clone().budget(budget), format!("{free:?}, {budget}"));
                let got = stops(&code, &options, &llrs);
                let paths = |size| sizes.iter().filter(|&&own| own <= size).sum::<u16>();
                let spent: f64 = got.iter().map(|&(size, _)| f64::from(paths(size))).sum();
                assert!(spent <= 300.0 * budget, "{context}");
                for (&(size, stopped), &(wanted, _)) in got.iter().zip(&wanted) {
                    assert!(size <= wanted && stopped == (size < wanted), "{context}");
                }
                // Less than a largest list is left in each of the two windows.
                let any_stopped = got.iter().any(|&(_, stopped)| stopped);
                assert_eq!(any_stopped, budget < 31.0, "{context}");
                assert!(!any_stopped || spent > 300.0 * budget - 34.0, "{context}: {spent}");
                assert_eq!(stops(&code, &options.threads(2), &llrs), got, "{context}");
            }
        }
    }
}

#[test]
fn a_frame_has_the_outputs_of_the_list_that_it_reached() {
    let plain = Code::builder(100, 40).rate_matching(RateMatching::Shorten).crc(Crc::CRC6);
    let code = plain.bit_reversed(true).systematic(true).build().unwrap();
    let mut llrs = with_silent_users(&code, 70).llrs;
    // Bytes leave a frame so weak to 16 bits.
    llrs[100..200].iter_mut().for_each(|llr| *llr /= 50.0);
    for mode in modes(8) {
        for mode in [mode.clone().crc_aware(true), mode.soft(SoftOutput::Guided)] {
            let got =
                decode(&code, &mode.clone().algorithm(Algorithm::SoAdaptive).budget(4.0), &llrs);
            for size in [1, 2, 8] {
                let fixed = decode(&code, &mode.clone().list_size(size), &llrs);
                let pairs =
                    got.iter().zip(&fixed).filter(|(got, _)| usize::from(got.list_size) == size);
                assert!(pairs.clone().count() > 0, "{mode:?}, {size}");
                for (got, fixed) in pairs {
                    assert_eq!((&got.message, &got.app), (&fixed.message, &fixed.app), "{mode:?}");
                    assert_eq!(got.p_error_bound, fixed.p_error_bound, "{mode:?}");
                }
            }
        }
    }
    let free = options(Precision::I8, 8).algorithm(Algorithm::SoAdaptive);
    assert_same(
        &decode(&code, &free.clone().budget(1e300), &llrs),
        &decode(&code, &free, &llrs),
        "",
    );
}

#[test]
fn noise_does_not_take_the_budget_from_frames_that_can_be_saved() {
    let code = Code::builder(256, 117).crc(Crc::CRC11).build().unwrap();
    let sent = with_silent_users(&code, 2048);
    for arithmetic in [Arithmetic::LogMap, Arithmetic::MaxLog] {
        let fixed = |list| options(Precision::I8, list).arithmetic(arithmetic);
        let lost = |options: DecoderOptions| sent.errors(&code, &options, &sent.llrs) - 512;
        for algorithm in [Algorithm::SoAdaptive, Algorithm::Adaptive] {
            let (budgeted, same_cost) =
                (lost(fixed(32).algorithm(algorithm).budget(4.0)), lost(fixed(4)));
            assert!(budgeted < same_cost, "{algorithm}, {arithmetic}: {budgeted}, {same_cost}");
        }
    }
}

#[test]
fn a_budget_is_at_least_a_path_and_needs_a_growing_list() {
    let code = Code::builder(64, 26).crc(Crc::CRC6).build().unwrap();
    let refusal = |options| Decoder::new(&code, &options).unwrap_err().to_string();
    assert!(refusal(DecoderOptions::new().budget(4.0)).contains("is for so-adaptive or adaptive"));
    for paths in [0.5, -1.0, f64::NAN, f64::INFINITY] {
        let options = DecoderOptions::new().algorithm(Algorithm::Adaptive).budget(paths);
        assert!(refusal(options).contains("from 1 up"));
    }
}
