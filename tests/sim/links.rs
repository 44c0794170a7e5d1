//! The links against theory, and the settings that they refuse.

use softpolar::nr::{Encoder, Transmission};
use softpolar::sim::{Link, Simulation, sweep};
use softpolar::{Algorithm, Code, Crc, DecoderOptions, Dynamic, Precision};

use crate::{
    assert_binomial, assert_refused, normal_tail, only_point, small_code, small_simulation,
};

fn plain(n: usize, k: usize) -> Simulation {
    Simulation::new(&Code::new(n, k).unwrap(), &DecoderOptions::new())
}

#[test]
fn repetition_gains_nothing_over_uncoded_bpsk() {
    let uncoded = normal_tail((2.0 * 10f64.powf(0.2)).sqrt());
    for link in [Link::Awgn, Link::Product] {
        let point = only_point(plain(4, 1).link(link).frames(40_000), 2.0);
        assert_binomial(point.frame_errors, point.frames, uncoded);
        assert_eq!((point.ber, point.app_ber), (point.fer, Some(point.fer)));
        assert!(point.fer_interval[0] < point.fer && point.fer < point.fer_interval[1]);
    }
}

#[test]
fn the_log_loss_of_an_exact_app_is_one_less_the_capacity() {
    // BPSK carries half a bit at Es/N0 = -2.823 dB, and repetition makes that Eb/N0.
    let point = only_point(plain(8, 1).frames(40_000), -2.823);
    assert!((point.log_loss.unwrap() - 0.5).abs() < 0.015, "{point:?}");
}

#[test]
fn intervals_cover_the_truth_nineteen_times_in_twenty() {
    let truth = normal_tail(2f64.sqrt());
    let options = DecoderOptions::new().list_size(2).threads(1);
    let simulation = Simulation::new(&Code::new(4, 1).unwrap(), &options).frames(300);
    let covers = |[low, high]: [f64; 2]| u64::from((low..high).contains(&truth));
    let (mut frames, mut bits) = (0, 0);
    for seed in 0..400 {
        let point = only_point(simulation.clone().seed(seed), 0.0);
        frames += covers(point.fer_interval);
        // All four code bits are wrong together, which a plain binomial interval would miss.
        bits += covers(point.app_ber_interval.unwrap());
    }
    assert_binomial(frames, 400, 0.95);
    assert_binomial(bits, 400, 0.95);
}

#[test]
fn an_exact_p_error_is_calibrated_in_every_bin() {
    let options = DecoderOptions::new().algorithm(Algorithm::Map);
    let point =
        only_point(Simulation::new(&Code::new(8, 4).unwrap(), &options).frames(30_000), 1.0);
    assert_eq!(point.calibration.iter().map(|bin| bin.frames).sum::<u64>(), point.frames);
    assert_eq!(point.calibration.iter().map(|bin| bin.errors).sum::<u64>(), point.frame_errors);
    for bin in point.calibration.iter().filter(|bin| bin.p_error > 1e-3) {
        assert_binomial(bin.errors, bin.frames, bin.p_error);
    }
}

#[test]
fn every_decoder_is_right_on_a_clean_link_and_finite_on_a_hopeless_one() {
    let codes = [
        Code::builder(16, 5).crc(Crc::CRC6).build(),
        Code::builder(16, 7).crc(Crc::CRC6).systematic(true).build(),
    ];
    for (code, &link) in
        codes.iter().flat_map(|code| Link::ALL.iter().map(move |link| (code, link)))
    {
        for &algorithm in Algorithm::ALL.iter().filter(|a| a.has_app() || link != Link::Product) {
            let options = DecoderOptions::new().algorithm(algorithm).threads(1);
            let simulation = Simulation::new(code.as_ref().unwrap(), &options).link(link).frames(5);
            let simulation = match link {
                Link::Bsc => simulation.probability([0.5, 1e-9, 0.0]),
                Link::Bec => simulation.probability([1.0, 1e-9, 0.0]),
                _ => simulation.ebn0([-100.0, 25.0, 100.0]),
            };
            let points = simulation.run().unwrap().points();
            assert!(points[0].frame_errors >= 3, "{algorithm} on {link}");
            assert_eq!(points[0].log_loss.map(f64::is_finite), algorithm.has_app().then_some(true));
            for clean in &points[1..] {
                assert_eq!(clean.bit_errors, 0, "{algorithm} on {link}");
                assert!(clean.log_loss.is_none_or(|loss| loss < 0.1), "{algorithm} on {link}");
            }
        }
    }
}

#[test]
fn rounds_help_and_stop_at_the_crc() {
    let mimo = |code: Code| Simulation::new(&code, &DecoderOptions::new()).link(Link::Mimo2x2);
    let checked = mimo(Code::builder(128, 64).crc(Crc::CRC11).build().unwrap()).frames(2000);
    let (once, looped) = (only_point(checked.clone().rounds(1), 4.0), only_point(checked, 4.0));
    assert!(looped.frame_errors < once.frame_errors && looped.mean_rounds < 3.0);
    assert!(looped.undetected_errors < looped.frame_errors / 4);
    assert_eq!(only_point(mimo(Code::new(16, 8).unwrap()).frames(50), 30.0).mean_rounds, 5.0);
}

#[test]
fn a_product_of_dynamic_codes_stops_at_its_first_codeword() {
    let code = Code::builder(32, 16).dynamic(Dynamic::Full).build().unwrap();
    let product = Simulation::new(&code, &DecoderOptions::new()).link(Link::Product).frames(10);
    let (clean, noisy) = (only_point(product.clone(), 12.0), only_point(product, 2.5));
    assert_eq!((clean.frame_errors, clean.mean_rounds), (0, 1.0));
    assert!(noisy.frame_errors == 0 && noisy.mean_rounds > 1.0, "{noisy:?}");
}

#[test]
fn uci_without_rate_matching_is_the_plain_code() {
    let options = DecoderOptions::new().precision(Precision::I16);
    let uci = Simulation::nr(Transmission::uci(53, 128).unwrap(), &options);
    let plain = Simulation::new(&Code::builder(128, 53).crc(Crc::CRC11).build().unwrap(), &options);
    let [uci, plain] = [uci, plain].map(|simulation| only_point(simulation.frames(3000), 1.5));
    crate::published::assert_same_rate(&uci, plain.frame_errors as f64, plain.frames as f64);
}

#[test]
fn impossible_settings_are_refused() {
    let hard = Simulation::new(&small_code(), &DecoderOptions::new().algorithm(Algorithm::Fscl));
    let bch = Simulation::nr(Transmission::bch(), &DecoderOptions::new());
    let part = Encoder::new(Transmission::bch()).unwrap().codes()[0].clone();
    for (simulation, cause) in [
        (small_simulation().frames(0), "frame limit"),
        (small_simulation().errors(0), "error limit"),
        (small_simulation().rounds(2), "decodes once"),
        (small_simulation().link(Link::Mimo2x2).rounds(0), "rounds"),
        (hard.clone().link(Link::Mimo2x2).rounds(2), "no extrinsic"),
        (hard.link(Link::Product).rounds(1), "no extrinsic"),
        (plain(2, 1).link(Link::Mimo2x2), "at least 4"),
        (plain(2048, 1).link(Link::Product), "up to 1024"),
        (bch.link(Link::Mimo2x2), "awgn"),
        (Simulation::new(&part, &DecoderOptions::new()), "simulate the transmission"),
    ] {
        assert_refused(simulation.ebn0([1.0]).start(), cause);
    }
    assert_refused(small_simulation().ebn0([]).start(), "empty");
    assert_refused(small_simulation().ebn0([f64::NAN]).start(), "NaN");
    assert_refused(small_simulation().start().unwrap().shard(0, 2), "from 1 to N");
    assert_refused(sweep(0.0, 1e-300, 1.0), "more than 1000");
    assert_eq!(sweep(1.0, -0.5, -0.2).unwrap(), [1.0, 0.5, 0.0]);
}
