//! Input that is not at the scale of true LLRs.

use rand::RngExt;
use softpolar::{Algorithm, Code, Crc, Dynamic, Precision};

use crate::channels::Channel;
use crate::oracle::rng;
use crate::scores::{Scores, waterfall};
use crate::support::{Sent, assert_close, decode, modes, options, scaled, sign};

#[test]
fn a_codeword_without_noise_decodes_at_any_magnitude() {
    let rng = &mut rng(60);
    for builder in [
        Code::builder(1024, 921).crc(Crc::CRC11),
        Code::builder(4096, 4000),
        Code::builder(512, 256).dynamic(Dynamic::Partial(3)),
        Code::builder(256, 20),
        Code::builder(64, 64),
    ] {
        let code = builder.build().unwrap();
        let sent = Sent::new(rng, &code, 0.0, 2);
        let mut magnitudes =
            vec![1e-300, 1e-40, 1e-20, 1e-7, 1e-3, 0.05, 0.3, 0.6, 1.0, 1.5, 2.5, 40.0, 1e300];
        magnitudes.extend((0..4).map(|_| rng.random_range(0.0..3.0)));
        for (magnitude, spread) in
            magnitudes.into_iter().flat_map(|magnitude| [(magnitude, 0.0), (magnitude, 3.0)])
        {
            let mut llr = |bit| sign(bit) * magnitude * 10f64.powf(-spread * rng.random::<f64>());
            let llrs: Vec<f64> = sent.codewords.iter().map(|&bit| llr(bit)).collect();
            for options in [1, 8].into_iter().flat_map(modes) {
                let errors = sent.errors(&code, &options, &llrs);
                assert_eq!(errors, 0, "{code:?} at {magnitude:e}, spread {spread}: {options:?}");
            }
        }
    }
}

#[test]
fn a_weak_llr_among_strong_ones_keeps_its_sign() {
    let code = Code::new(4, 4).unwrap();
    for strong in [f64::INFINITY, 1000.0, 20.0] {
        for (options, weak) in
            modes(4).iter().flat_map(|options| [10.0, 1.0, 1e-9].map(|weak| (options, weak)))
        {
            let frames = decode(&code, options, &[strong, strong, strong, -weak]);
            assert_eq!(frames[0].codeword, [0, 0, 0, 1], "{strong}, {weak}: {options:?}");
        }
    }
}

#[test]
fn at_an_unknown_scale_each_frame_may_have_its_own_factor() {
    let code = Code::builder(128, 53).crc(Crc::CRC11).build().unwrap();
    let llrs = Sent::new(&mut rng(61), &code, 2.0, 30).llrs;
    // Powers of two change no rounding.
    let factors = || [1.0 / 64.0, 0.5, 1.0, 128.0].into_iter().cycle();
    let mixed: Vec<f32> =
        llrs.chunks(128).zip(factors()).flat_map(|(frame, factor)| scaled(frame, factor)).collect();
    let others = [
        options(Precision::F32, 4).algorithm(Algorithm::Scan),
        options(Precision::F64, 4).algorithm(Algorithm::SoScl),
    ];
    for options in modes(4).into_iter().chain(others).map(|options| options.unknown_scale(true)) {
        let pairs = decode(&code, &options, &mixed).into_iter().zip(decode(&code, &options, &llrs));
        for ((got, expected), factor) in pairs.zip(factors()) {
            assert_eq!(
                (&got.message, got.p_error),
                (&expected.message, expected.p_error),
                "{options:?}"
            );
            for (got, expected) in [(got.app, expected.app), (got.extrinsic, expected.extrinsic)] {
                let restored: Vec<f64> = got.iter().map(|llr| llr / f64::from(factor)).collect();
                assert_close(&restored, &expected, 1e-3, &format!("{options:?}"));
            }
        }
    }
}

#[test]
fn an_unknown_scale_costs_little_on_any_channel() {
    for (n, k) in [(256, 16), (256, 128), (256, 230)] {
        let code = Code::builder(n, k).crc(Crc::CRC11).build().unwrap();
        for channel in Channel::ALL {
            let exact = options(Precision::F32, 4);
            let mut sent =
                channel.send(&code, waterfall(&code, &exact, channel, 100, 0.1), 1000, 4);
            let usual = Scores::new(&code, &exact, &sent, false).errors();
            sent.llrs = scaled(&sent.llrs, 0.07);
            for options in &modes(4)[1..] {
                let errors =
                    Scores::new(&code, &options.clone().unknown_scale(true), &sent, false).errors();
                assert!(
                    errors <= 1.35 * usual,
                    "{errors}, not {usual}: {channel:?}, {code:?}, {options:?}"
                );
            }
        }
    }
}
