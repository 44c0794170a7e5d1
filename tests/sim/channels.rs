//! Modulations and channels against their closed forms, and the codes that are made for them.

use softpolar::nr::Transmission;
use softpolar::sim::{Link, Modulation, Simulation};
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, Crc, DecoderOptions, Dynamic, Precision,
    RateMatching, SoftOutput,
};

use crate::published::assert_same_rate;
use crate::{assert_binomial, assert_refused, normal_tail, only_point, small_simulation};

fn uncoded() -> Simulation {
    let code = Code::builder(256, 256).systematic(true).build().unwrap();
    Simulation::new(&code, &DecoderOptions::new().algorithm(Algorithm::Sc)).frames(2000)
}

/// The bit error rate of Gray-mapped square QAM (Cho and Yoon, 2002). `tail` takes x to the mean of
/// Q(√(2x)) over the fading.
fn qam_errors(bits: u32, ebn0: f64, tail: fn(f64) -> f64) -> f64 {
    let (axis, levels) = (bits / 2, 1 << (bits / 2));
    let least = 1.5 * f64::from(bits) * 10f64.powf(ebn0 / 10.0) / f64::from(levels * levels - 1);
    let term = |bit: u32, i: i32| {
        let sign = 1 - 2 * ((i << bit) / levels % 2);
        let weight = (1 << bit) - ((i << bit) + levels / 2) / levels;
        f64::from(2 * sign * weight) * tail(f64::from(2 * i + 1).powi(2) * least)
    };
    let terms =
        (0..axis).flat_map(|bit| (0..levels - (levels >> (bit + 1))).map(move |i| term(bit, i)));
    terms.sum::<f64>() / f64::from(levels) / f64::from(axis)
}

#[test]
fn uncoded_symbols_match_their_closed_forms() {
    let awgn: fn(f64) -> f64 = |x| normal_tail((2.0 * x).sqrt());
    let rayleigh: fn(f64) -> f64 = |x| (1.0 - (x / (1.0 + x)).sqrt()) / 2.0;
    for (&modulation, bits) in Modulation::ALL.iter().zip([2, 2, 4, 6, 8]) {
        for (link, tail, ebn0) in [(Link::Awgn, awgn, -1.0), (Link::Rayleigh, rayleigh, 6.0)] {
            let ebn0 = ebn0 + 1.75 * f64::from(bits);
            let point = only_point(uncoded().link(link).modulation(modulation), ebn0);
            let ratio = point.ber / qam_errors(bits, ebn0, tail);
            // In a deep fade the best decision on a bit is a little better than the nearest symbol's.
            assert!((0.95..1.03).contains(&ratio), "{modulation} on {link}: {ratio}");
        }
    }
}

#[test]
fn uncoded_bits_match_their_probability() {
    let twice = Simulation::new(&Code::new(2, 1).unwrap(), &DecoderOptions::new()).frames(50_000);
    let point = |simulation: Simulation, link, p| {
        simulation.link(link).probability([p]).run().unwrap().points().remove(0)
    };
    for p in [0.001, 0.05, 0.4] {
        assert_binomial(point(uncoded(), Link::Bsc, p).bit_errors, 256 * 2000, p);
        assert_binomial(point(twice.clone(), Link::Bsc, p).frame_errors, 50_000, p);
        // An erased bit is guessed.
        assert_binomial(point(twice.clone(), Link::Bec, p).frame_errors, 50_000, p * p / 2.0);
    }
}

#[test]
fn qam_on_fading_gains_from_rounds_and_from_guidance() {
    let code = Code::builder(512, 256).crc(Crc::CRC11).build().unwrap();
    for (soft, rate) in [(SoftOutput::Paper, 0.054), (SoftOutput::Guided, 0.038)] {
        let simulation = Simulation::new(&code, &DecoderOptions::new().soft(soft));
        let faded = simulation.link(Link::Rayleigh).modulation(Modulation::Qam16).frames(8000);
        assert_same_rate(&only_point(faded, 6.5), rate * 10_000.0, 10_000.0);
    }
}

#[test]
fn any_length_comes_close_to_5g_and_is_calibrated() {
    let options = DecoderOptions::new().precision(Precision::I16).arithmetic(Arithmetic::LogMap);
    for (n, k, mode) in [
        (300, 120, RateMatching::Puncture),
        (300, 120, RateMatching::Shorten),
        (200, 50, RateMatching::Puncture),
        (700, 350, RateMatching::Shorten),
    ] {
        let code = Code::builder(n, k).crc(Crc::CRC11).rate_matching(mode).build().unwrap();
        let ours = only_point(Simulation::new(&code, &options).frames(8000), 1.8);
        let nr = Simulation::nr(Transmission::uci(k, n).unwrap(), &options).frames(8000);
        let theirs = only_point(nr, 1.5);
        assert!(ours.fer < theirs.fer, "({n},{k}) {mode}: {} against {}", ours.fer, theirs.fer);

        let code = Code::builder(n, k).rate_matching(mode).dynamic(Dynamic::Full);
        let point = only_point(Simulation::new(&code.build().unwrap(), &options).frames(8000), 1.5);
        let predicted: f64 =
            point.calibration.iter().map(|bin| bin.p_error * bin.frames as f64).sum();
        let ratio = predicted / point.frame_errors as f64;
        assert!((0.8..1.2).contains(&ratio), "({n},{k}) {mode}: {ratio}");
    }
}

#[test]
fn a_long_code_needs_the_construction_of_its_channel() {
    let options = DecoderOptions::new().algorithm(Algorithm::Sc);
    for (link, p, k, own) in [
        (Link::Bsc, 0.11, 26_000, Construction::Symmetric(0.11)),
        (Link::Bec, 0.5, 28_000, Construction::Erasure(0.5)),
    ] {
        let errors = |construction| {
            let code = Code::builder(65_536, k).construction(construction).build().unwrap();
            let simulation = Simulation::new(&code, &options).link(link).probability([p]);
            simulation.frames(32).run().unwrap().points()[0].frame_errors
        };
        assert_eq!(errors(own), 0, "{link}");
        assert!(errors(Construction::PolarisationWeight) > 6, "{link}");
    }
}

#[test]
fn settings_of_another_link_are_refused() {
    let bsc = || small_simulation().link(Link::Bsc).ebn0([]);
    assert_refused(small_simulation().link(Link::Bec).start(), "probabilit");
    assert_refused(small_simulation().probability([0.1]).start(), "probabilit");
    assert_refused(bsc().probability([1.5]).start(), "1.5");
    assert_refused(bsc().probability([f64::NAN]).start(), "NaN");
    assert_refused(bsc().probability([0.1]).modulation(Modulation::Qpsk).start(), "modulation");
}
