//! What each constant is chosen to make small.

use softpolar::Arithmetic::{LogMap, MaxLog};
use softpolar::Precision::{I8, I16};
use softpolar::sim::{Link, Point, Simulation};
use softpolar::{Algorithm, Code, Crc, DecoderOptions, Dynamic, Precision, SoftOutput, Tuning};

use crate::iterated::block_errors;
use crate::link::neighbours;
use crate::scales::{LOW, MIDDLE, at_unknown_scale, loss};

pub struct Sweep {
    pub name: &'static str,
    pub objective: &'static str,
    pub values: &'static [f64],
    pub set: fn(&mut Tuning, f64),
    pub measure: fn(Tuning) -> f64,
}

const CALIBRATION: &str = "the RMS of ln(summed p_error / undetected errors) on AWGN";
const MIMO: &str = "the block error rate of guided output on the MIMO link";
const UNKNOWN: &str = "the log-loss at an unknown scale over that at the true one";
const RANGE: &str = "the worst errors over those of i16 at the true scale; a wider range is faster";
const ITERATED: &str = "the geometric mean of the block error rates of product and GLDPC codes";
const RIVAL: &str = "the log-loss of (512,256) at 2 dB with two paths";

pub const SWEEPS: &[Sweep] = &[
    Sweep {
        name: "knee.nats",
        objective: CALIBRATION,
        values: &[2.1, 2.4, 2.7, 3.0, 3.3],
        set: |tuning, value| tuning.knee.nats = value as f32,
        measure: |tuning| miscalibration(tuning, I16),
    },
    Sweep {
        name: "knee.compensation",
        objective: CALIBRATION,
        values: &[0.0, 2.0, 4.0, 6.0, 8.0],
        set: |tuning, value| tuning.knee.compensation = value as f32,
        measure: |tuning| miscalibration(tuning, I8),
    },
    Sweep {
        name: "max_log_discount",
        objective: "the geometric mean of the log-loss on AWGN",
        values: &[0.0, 1.5, 2.5, 3.5, 5.0],
        set: |tuning, value| tuning.max_log_discount = value as f32,
        measure: |tuning| mean(on_awgn(tuning, I16), |at| log_loss(at).ln()).exp(),
    },
    Sweep {
        name: "guided_cap",
        objective: MIMO,
        values: &[0.3, 1.0, 3.0, 10.0, 100.0],
        set: |tuning, value| tuning.guided_cap = value as f32,
        measure: |tuning| on_mimo(tuning, at(Precision::F32)),
    },
    Sweep {
        name: "min_sum_share",
        objective: MIMO,
        values: &[0.25, 0.4, 0.5, 0.65, 1.0],
        set: |tuning, value| tuning.min_sum_share = value as f32,
        measure: |tuning| on_mimo(tuning, at(I16)),
    },
    Sweep {
        name: "max_log_lean",
        objective: MIMO,
        values: &[0.0, 0.35, 0.7, 1.0, 1.5],
        set: |tuning, value| tuning.max_log_lean = value as f32,
        measure: |tuning| on_mimo(tuning, at(I16)),
    },
    Sweep {
        name: "working_point",
        objective: UNKNOWN,
        values: &[3.5, 4.0, 4.5, 5.0, 6.0],
        set: |tuning, value| tuning.working_point = value as f32,
        measure: |tuning| at_unknown_scale(tuning),
    },
    Sweep {
        name: "full_capacity",
        objective: UNKNOWN,
        values: &[2.5, 3.5, 4.3, 5.0, 6.0],
        set: |tuning, value| tuning.full_capacity = value as f32,
        measure: |tuning| at_unknown_scale(tuning),
    },
    Sweep {
        name: "least_magnitude",
        objective: RANGE,
        values: &[0.2, 0.35, 0.55, 0.8],
        set: |tuning, value| tuning.least_magnitude = value as f32,
        measure: |tuning| loss(tuning, I8, MaxLog, &MIDDLE, &[0.25, 0.4, 0.6]),
    },
    Sweep {
        name: "headroom_i8",
        objective: RANGE,
        values: &[1.2, 1.8, 2.5, 4.0],
        set: |tuning, value| tuning.headroom_i8 = value as f32,
        measure: |tuning| loss(tuning, I8, MaxLog, &MIDDLE, &[1.7, 2.4, 3.9]),
    },
    Sweep {
        name: "headroom_i16",
        objective: RANGE,
        values: &[4.0, 16.0, 64.0, 256.0],
        set: |tuning, value| tuning.headroom_i16 = value as f32,
        measure: |tuning| loss(tuning, I16, MaxLog, &LOW, &[15.0, 60.0, 250.0]),
    },
    Sweep {
        name: "least_ideal",
        objective: RANGE,
        values: &[0.6, 0.9, 1.25, 1.8, 2.5],
        set: |tuning, value| tuning.least_ideal = value as f32,
        measure: |tuning| loss(tuning, I8, MaxLog, &LOW, &[1.0]),
    },
    Sweep {
        name: "least_rate_max_log",
        objective: RANGE,
        values: &[0.0, 0.02, 0.055, 0.1],
        set: |tuning, value| tuning.least_rate_max_log = value as f32,
        measure: |tuning| loss(tuning, I8, MaxLog, &LOW, &[1.0]),
    },
    Sweep {
        name: "least_rate_log_map",
        objective: RANGE,
        values: &[0.0, 0.003, 0.006, 0.01, 0.02],
        set: |tuning, value| tuning.least_rate_log_map = value as f32,
        measure: |tuning| loss(tuning, I8, LogMap, &[LOW, MIDDLE].concat(), &[1.0]),
    },
    Sweep {
        name: "safe_round",
        objective: "the block error rate of so-adaptive on the MIMO link; a larger value is faster",
        values: &[0.001, 0.01, 0.1, 0.5],
        set: |tuning, value| tuning.safe_round = value,
        measure: |tuning| on_mimo(tuning, at(I8).algorithm(Algorithm::SoAdaptive).list_size(32)),
    },
    Sweep {
        name: "foreign_lead",
        objective: "at 3 dB, the larger of a neighbour's DCIs passed over 1.5% and own refused over 0.1%",
        values: &[4.0, 4.5, 5.0, 5.5, 6.0, 7.0],
        set: |tuning, value| tuning.foreign_lead = value,
        measure: |tuning| {
            let [passed, refused] =
                neighbours(&at(I8).list_size(8).tuning(tuning), 432, 3.0, 1.0, 200_000);
            (passed / 0.015).max(refused / 0.001)
        },
    },
    Sweep {
        name: "uncontested",
        objective: RIVAL,
        values: &[4.5, 5.5, 6.5, 7.5, 9.0],
        set: |tuning, value| tuning.uncontested = value as f32,
        measure: |tuning| rival(tuning, Algorithm::Pyndiah),
    },
    Sweep {
        name: "g_scan_share",
        objective: RIVAL,
        values: &[0.4, 0.5, 0.6, 0.7, 1.0],
        set: |tuning, value| tuning.g_scan_share = value,
        measure: |tuning| rival(tuning, Algorithm::GScan),
    },
    Sweep {
        name: "alpha_start",
        objective: ITERATED,
        values: &[0.45, 0.5, 0.55],
        set: |tuning, value| tuning.alpha_start = value,
        measure: |tuning| block_errors(tuning, LogMap),
    },
    Sweep {
        name: "alpha_step",
        objective: ITERATED,
        values: &[0.04, 0.07, 0.1],
        set: |tuning, value| tuning.alpha_step = value,
        measure: |tuning| block_errors(tuning, LogMap),
    },
    Sweep {
        name: "alpha_lead",
        objective: "the geometric mean of those block error rates; a larger lead takes fewer rounds",
        values: &[0.0, 0.3, 0.45],
        set: |tuning, value| tuning.alpha_lead = value,
        measure: |tuning| block_errors(tuning, LogMap),
    },
    Sweep {
        name: "max_log_alpha_start",
        objective: ITERATED,
        values: &[0.37, 0.42, 0.47],
        set: |tuning, value| tuning.max_log_alpha_start = value,
        measure: |tuning| block_errors(tuning, MaxLog),
    },
    Sweep {
        name: "max_log_alpha_step",
        objective: ITERATED,
        values: &[0.02, 0.04, 0.06],
        set: |tuning, value| tuning.max_log_alpha_step = value,
        measure: |tuning| block_errors(tuning, MaxLog),
    },
];

fn run(simulation: Simulation, ebn0: f64, frames: u64) -> Point {
    simulation.ebn0([ebn0]).frames(frames).run().expect("valid settings").points().remove(0)
}

fn log_loss(point: &Point) -> f64 {
    point.log_loss.expect("a soft decoder")
}

fn mean(points: Vec<Point>, value: fn(&Point) -> f64) -> f64 {
    points.iter().map(value).sum::<f64>() / points.len() as f64
}

/// Lengths from 32 to 1,024, rates from 0.1 to 0.8 and three list sizes, each in its waterfall.
fn on_awgn(tuning: Tuning, precision: Precision) -> Vec<Point> {
    let codes = [
        (32, 16, 2.0),
        (128, 40, 1.0),
        (128, 100, 3.0),
        (512, 50, 0.5),
        (512, 256, 1.5),
        (1024, 512, 1.5),
    ];
    let point = |(n, k, ebn0): (usize, usize, f64), list| {
        let code = Code::builder(n, k).dynamic(Dynamic::Partial(3)).build().expect("a valid code");
        let options = DecoderOptions::new().precision(precision).list_size(list).tuning(tuning);
        run(Simulation::new(&code, &options), ebn0, 20_000)
    };
    codes.iter().flat_map(|&code| [2, 4, 16].map(|list| point(code, list))).collect()
}

fn miscalibration(tuning: Tuning, precision: Precision) -> f64 {
    let square = |point: &Point| {
        let predicted: f64 =
            point.calibration.iter().map(|bin| bin.p_error * bin.frames as f64).sum();
        (predicted / point.undetected_errors as f64).ln().powi(2)
    };
    mean(on_awgn(tuning, precision), square).sqrt()
}

fn at(precision: Precision) -> DecoderOptions {
    DecoderOptions::new().precision(precision)
}

fn on_mimo(tuning: Tuning, options: DecoderOptions) -> f64 {
    let code = Code::builder(512, 256).crc(Crc::CRC11).build().expect("a valid code");
    let options = options.soft(SoftOutput::Guided);
    run(Simulation::new(&code, &options.tuning(tuning)).link(Link::Mimo2x2), 4.0, 50_000).fer
}

fn rival(tuning: Tuning, algorithm: Algorithm) -> f64 {
    let options = DecoderOptions::new().algorithm(algorithm).list_size(2).tuning(tuning);
    log_loss(&run(
        Simulation::new(&Code::new(512, 256).expect("a valid code"), &options),
        2.0,
        5000,
    ))
}
