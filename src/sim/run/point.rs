//! Error rates with their confidence intervals.

use serde::Serialize;

use super::ledger::Ledger;
use super::spec::Spec;
use super::tally::{Moments, UNIT};
use crate::sim::axis::Axis;

/// A normal variable lies within this many standard deviations with probability 0.95.
pub const Z: f64 = 1.959_963_984_540_054;

/// What has been counted at one point. Intervals are at 95% confidence. Rates are 0 while there
/// are no frames.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// Eb/N0 in dB; 0 where there is a `probability` instead.
    pub ebn0: f64,
    /// Es/N0 in dB, for each symbol that is sent, unless there is a `probability`.
    pub esn0: Option<f64>,
    /// That of an error or an erasure, on the links whose points are such.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub probability: Option<f64>,
    /// Frames counted.
    pub frames: u64,
    /// Frames with a wrong message bit.
    pub frame_errors: u64,
    /// The frame error rate.
    pub fer: f64,
    /// Wilson's interval for the frame error rate.
    pub fer_interval: [f64; 2],
    /// Wrong message bits.
    pub bit_errors: u64,
    /// The error rate of the message bits.
    pub ber: f64,
    /// An interval for `ber` that allows for errors coming in bursts.
    pub ber_interval: [f64; 2],
    /// The error rate of the signs of the code bits' APP LLRs, for a soft decoder.
    pub app_ber: Option<f64>,
    /// An interval for `app_ber` that allows for errors coming in bursts.
    pub app_ber_interval: Option<[f64; 2]>,
    /// The mean of log2(1 + exp(-(1-2c)·APP)) over the code bits, for a soft decoder.
    pub log_loss: Option<f64>,
    /// Wrong frames that the receiver accepted. Without a CRC, a plain code accepts every frame.
    pub undetected_errors: u64,
    /// The undetected errors whose codeword is likelier than the one sent, so that a maximum-likelihood
    /// decoder fails too, and so would any larger list. `None` on the links that do not tell, and
    /// where the counts go back to a file of version 1 or 2.
    pub ml_errors: Option<u64>,
    /// The mean number of rounds for a frame.
    pub mean_rounds: f64,
    /// The accepted frames, grouped by `p_error` in ascending order, if the decoder estimates it.
    pub calibration: Vec<CalibrationBin>,
    /// Whether this run has nothing left to do here. A search may come back until it ends.
    pub complete: bool,
}

/// Accepted frames with a similar `p_error`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CalibrationBin {
    /// Their mean `p_error`.
    pub p_error: f64,
    /// Their number.
    pub frames: u64,
    /// How many were wrong.
    pub errors: u64,
}

impl Point {
    /// Its place on an `axis`, if it has one.
    pub(crate) fn on(&self, axis: Axis) -> Option<f64> {
        match axis {
            Axis::Ebn0 => self.esn0.and(Some(self.ebn0)),
            Axis::Esn0 => self.esn0,
            Axis::Probability => self.probability,
            Axis::Snr => None,
        }
    }

    pub(crate) fn new(spec: &Spec, value: f64, ledger: &Ledger) -> Self {
        let counts = ledger.total();
        let frames = counts.frames.max(1) as f64;
        let [message_bits, code_bits] = spec.frame_bits().map(|bits| bits as f64);
        let soft = spec.decoder.algorithm.has_app();
        let bins = counts.bins.values().map(|bin| CalibrationBin {
            p_error: bin.p_error(),
            frames: bin.frames,
            errors: bin.errors,
        });
        Self {
            ebn0: spec.decibels(value).map_or(0.0, |[ebn0, _]| ebn0),
            esn0: spec.decibels(value).map(|[_, esn0]| esn0),
            probability: spec.link.is_discrete().then_some(value),
            frames: counts.frames,
            frame_errors: counts.frame_errors,
            fer: counts.frame_errors as f64 / frames,
            fer_interval: wilson(counts.frame_errors as f64, counts.frames as f64),
            bit_errors: counts.bit_errors.sum,
            ber: counts.bit_errors.sum as f64 / frames / message_bits,
            ber_interval: bursty(counts.bit_errors, counts.frames, message_bits),
            app_ber: soft.then(|| counts.app_errors.sum as f64 / frames / code_bits),
            app_ber_interval: soft.then(|| bursty(counts.app_errors, counts.frames, code_bits)),
            log_loss: soft.then(|| counts.log_loss as f64 / UNIT / frames / code_bits),
            undetected_errors: counts.undetected_errors,
            ml_errors: (spec.counts_ml_errors() && counts.tested_errors == counts.frame_errors)
                .then_some(counts.ml_errors),
            mean_rounds: counts.rounds as f64 / frames,
            calibration: bins.collect(),
            complete: ledger.missing(spec.point_errors()).is_empty(),
        }
    }
}

/// Wilson's score interval for a probability.
pub(crate) fn wilson(errors: f64, trials: f64) -> [f64; 2] {
    let spread = Z * (errors * (trials - errors) / trials.max(1.0) + Z * Z / 4.0).sqrt();
    let end = |spread: f64| (errors + Z * Z / 2.0 + spread) / (trials + Z * Z);
    [if errors > 0.0 { end(-spread) } else { 0.0 }, if errors < trials { end(spread) } else { 1.0 }]
}

/// Wilson's interval for a bit error rate, with a burst of errors as one trial: the burst size
/// squares/sum gives the count the variance that was observed. With no errors to go by, a burst
/// could be a whole frame.
fn bursty(errors: Moments, frames: u64, bits: f64) -> [f64; 2] {
    let (sum, trials) = (errors.sum as f64, frames as f64 * bits);
    let burst = if errors.sum == 0 { bits } else { (errors.squares as f64 / sum).max(1.0) };
    wilson(sum.min(trials) / burst, trials / burst)
}
