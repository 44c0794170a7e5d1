//! The simulator, from the library and from the command line.
#![cfg(feature = "sim")]

mod channels;
#[cfg(feature = "cli")]
mod command;
#[cfg(feature = "cli")]
mod curves;
mod determinism;
mod files;
#[path = "../common/isas.rs"]
mod isas;
mod links;
mod noise;
mod published;
mod study;

use std::ops::ControlFlow;

use softpolar::sim::{Point, Results, Simulation};
use softpolar::{Code, Crc, DecoderOptions};

fn small_code() -> Code {
    Code::builder(32, 10).crc(Crc::CRC6).build().unwrap()
}

fn small_simulation() -> Simulation {
    Simulation::new(&small_code(), &DecoderOptions::new().threads(1)).ebn0([1.0, 3.0]).frames(300)
}

fn only_point(simulation: Simulation, ebn0: f64) -> Point {
    simulation.ebn0([ebn0]).run().unwrap().points().remove(0)
}

/// Does what `results` lacks the way another process would, from its text alone.
fn finish_elsewhere(results: &Results) -> Results {
    let mut results = Results::from_json(&results.to_json()).unwrap();
    let simulation = results.simulation().unwrap().threads(1);
    simulation.advance(&mut results, |_| ControlFlow::Continue(())).unwrap();
    Results::from_json(&results.to_json()).unwrap()
}

#[track_caller]
fn assert_refused<T>(result: softpolar::sim::Result<T>, cause: &str) {
    let message = result.err().expect("this should be refused").to_string();
    assert!(message.contains(cause), "{message:?} does not name {cause:?}");
}

/// P(X > x) for a standard normal X, by Simpson's rule.
fn normal_tail(x: f64) -> f64 {
    const STEP: f64 = 1e-3;
    let density = |x: f64| (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt();
    let panel = |index| {
        let left = x + f64::from(index) * STEP;
        density(left) + 4.0 * density(left + STEP / 2.0) + density(left + STEP)
    };
    (0..20_000).map(panel).sum::<f64>() * STEP / 6.0
}

/// Checks a count against its expectation, to four standard deviations.
#[track_caller]
fn assert_binomial(count: u64, trials: u64, probability: f64) {
    let expected = trials as f64 * probability;
    let deviation = (expected * (1.0 - probability)).sqrt();
    assert!((count as f64 - expected).abs() <= 4.0 * deviation, "{count}, not {expected:.1}");
}
