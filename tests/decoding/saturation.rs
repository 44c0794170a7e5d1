//! Soft output on input that is near the limits of the integers, or beyond them.

use std::f64::consts::LN_2;

use rand::RngExt;
use softpolar::{Arithmetic, Code, Crc, Decoder, DecoderOptions, Precision};

use crate::channels::Channel;
use crate::confidence::soft_output;
use crate::families::reed_muller;
use crate::matrix::MODES;
use crate::oracle::rng;
use crate::support::{Sent, assert_close, call, decode, options, penalty, sign};

fn log_map(precision: Precision, list: usize) -> DecoderOptions {
    options(precision, list).arithmetic(Arithmetic::LogMap)
}

#[test]
fn the_extrinsic_of_a_clean_frame_is_large_at_any_strength() {
    for (code, list) in [(Code::new(128, 64), 32), (Code::new(64, 57), 256), (Code::new(16, 8), 4)]
    {
        let code = code.unwrap();
        for strength in [8.0, 12.0, 16.0, 21.0, 23.0, 30.0, 50.0, 1000.0, f32::INFINITY] {
            for (precision, arithmetic) in MODES {
                let options = options(precision, list).arithmetic(arithmetic);
                let frame = &decode(&code, &options, &vec![strength; code.n()])[0];
                let large = frame.extrinsic.iter().all(|&llr| llr >= 5.0);
                assert!(large, "{:?} at {strength}: {options:?}", frame.extrinsic);
            }
        }
    }
}

/// Each strong bit has one near rival, which also differs in another strong bit and both weak ones.
#[test]
fn a_rival_past_the_limit_counts_at_its_true_distance() {
    let code = Code::new(8, 4).unwrap();
    for (strong, weak) in [(30.0, -4.0), (20.0, -4.0), (20.0, -9.0), (15.0, 0.0)] {
        for precision in [Precision::F32, Precision::I16, Precision::I8] {
            let llrs = [strong, strong, strong, weak].repeat(2);
            let extrinsic = &decode(&code, &log_map(precision, 4), &llrs)[0].extrinsic;
            let context = format!("{strong} and {weak} in {precision}");
            assert_close(&extrinsic[..3], &[strong + 2.0 * weak; 3], 0.5, &context);
        }
    }
}

#[test]
fn the_app_agrees_with_a_decision_that_overrules_a_strong_bit() {
    let code = Code::builder(128, 64).crc(Crc::CRC11).build().unwrap();
    for (wrong, (precision, arithmetic)) in
        [20i8, 24, 30].into_iter().flat_map(|wrong| MODES.map(|mode| (wrong, mode)))
    {
        for turned in [1, -1] {
            let options = options(precision, 8).arithmetic(arithmetic).positive_is_one(turned < 0);
            let steps: Vec<i8> =
                (0..128).map(|bit| turned * 4 * if bit == 0 { -wrong } else { 12 }).collect();
            let nats: Vec<f32> = steps.iter().map(|&llr| f32::from(llr) / 4.0).collect();
            let mut decoder = Decoder::new(&code, &options).unwrap();
            for (frames, unit) in [
                (call::<f32, f32>(&mut decoder, &nats), 1.0),
                (call::<i8, i8>(&mut decoder, &steps), 4.0),
            ] {
                let app = frames[0].app[0] * f64::from(turned) / unit;
                assert!(
                    !frames[0].codeword.contains(&1) && app >= 5.0,
                    "{app} for -{wrong}: {options:?}"
                );
            }
        }
    }
}

#[test]
fn the_exit_curve_never_falls() {
    for (code, list) in [(reed_muller(64, 57), 4), (Code::new(128, 64).unwrap(), 32)] {
        for (precision, arithmetic) in MODES {
            let information = |db: i32| {
                let sent = Channel::Awgn.send(&code, db.into(), 100, 6);
                let options = options(precision, list).arithmetic(arithmetic);
                let (_, [_, extrinsic]) = soft_output(&code, &options, &sent.llrs);
                let losses = extrinsic
                    .iter()
                    .zip(&sent.codewords)
                    .map(|(&llr, &bit)| penalty(sign(bit) * f64::from(llr)));
                1.0 - losses.sum::<f64>() / LN_2 / extrinsic.len() as f64
            };
            let curve: Vec<f64> = (0..=24).step_by(2).map(information).collect();
            let rises = curve.is_sorted_by(|a, b| *b >= a - 1e-4) && curve[12] > 0.9999;
            assert!(rises, "{curve:.4?}: {precision}, {arithmetic}");
        }
    }
}

/// At that scale `i16` needs no conversion, but still its clipping.
#[test]
fn input_at_the_scale_of_the_kernels_is_clipped_like_any_other() {
    let (rng, code) = (&mut rng(70), Code::new(256, 128).unwrap());
    let sent = Sent::new(rng, &code, 3.0, 40);
    let steps =
        |&llr: &f32| (llr * if rng.random_range(0..4) == 0 { 5000.0 } else { 185.0 }) as i16;
    let llrs: Vec<i16> = sent.llrs.iter().map(steps).collect();
    let clipped: Vec<i16> = llrs.iter().map(|&llr| llr.clamp(-8191, 8191)).collect();
    let options = log_map(Precision::I16, 4).llr_scale((128.0 / std::f32::consts::LN_2).into());
    let [got, expected] = [&llrs, &clipped].map(|llrs| decode(&code, &options, llrs));
    assert!(
        llrs != clipped
            && got
                .iter()
                .map(|frame| &frame.list_metrics)
                .eq(expected.iter().map(|frame| &frame.list_metrics))
    );
}
