//! The quantities that a plot shows, and where each comes from.

use std::collections::BTreeSet;

use super::chart::Mark;
use crate::error::{Error as CodecError, parse_by_name};
use crate::named::named_enum;
use crate::sim::axis::Axis;
use crate::sim::error::{Error, Result};
use crate::sim::run::point::{Point, wilson};
use crate::sim::run::results::Results;
use crate::sim::run::tally::Tally;

named_enum! {
    /// The quantity that a [`Plot`](crate::sim::Plot) shows.
    Metric {
        /// The frame error rate at each point.
        #[default]
        Fer = "fer",
        /// The error rate of the message bits at each point.
        Ber = "ber",
        /// The error rate of the signs of the APP LLRs at each point.
        AppBer = "app-ber",
        /// The log-loss of the APP LLRs at each point.
        LogLoss = "log-loss",
        /// The share of accepted frames that were wrong against their `p_error`, over all points.
        Calibration = "calibration",
        /// The Eb/N0 that each [search](crate::sim::Simulation::target_fer) has found, against the K of its code.
        Target = "target",
    }
}
parse_by_name!(Metric, "metric");

/// A value and its interval.
type Estimate = (f64, [f64; 2]);

impl Metric {
    /// [`Target`](Self::Target) for searches with several message lengths, and else [`Fer`](Self::Fer).
    pub fn suited_to<'a>(runs: impl IntoIterator<Item = &'a Results>) -> Self {
        let length = |run: &Results| run.spec.target_fer.map(|_| run.spec.frame_bits()[0]);
        let lengths: Option<BTreeSet<_>> = runs.into_iter().map(length).collect();
        if lengths.is_some_and(|lengths| lengths.len() > 1) { Self::Target } else { Self::Fer }
    }

    /// That of y, in a plot whose points are given on `axis`.
    pub(super) fn label(self, axis: Axis) -> &'static str {
        match self {
            Self::Fer => "Frame error rate",
            Self::Ber => "Bit error rate",
            Self::AppBer => "Error rate of the APP signs",
            Self::LogLoss => "Log-loss (bits)",
            Self::Calibration => "Measured error rate",
            Self::Target => axis.label(),
        }
    }

    /// The marks of a curve from elsewhere.
    pub(super) fn given(self, label: &str, points: &[(f64, f64)]) -> Result<Vec<Mark>> {
        let is_drawn = |&(x, y): &(f64, f64)| match self {
            Self::Target => (1.0..=1e9).contains(&x) && y.abs() <= 1e3,
            Self::Calibration => x > 0.0 && x <= 1e3 && (0.0..=1.0).contains(&y),
            Self::LogLoss => x.abs() <= 1e3 && (0.0..=1e9).contains(&y),
            _ => x.abs() <= 1e3 && (0.0..=1.0).contains(&y),
        };
        if let Some((x, y)) = points.iter().find(|point| !is_drawn(point)) {
            let hint = if (1.0..=100.0).contains(y) {
                "; a column in per cent needs a % in its header"
            } else {
                ""
            };
            return Err(Error::Invalid(format!(
                "the curve {label:?} has the point ({x}, {y}), which no plot of {self} holds{hint}"
            )));
        }
        let mark = |&(x, y): &(f64, f64)| Mark {
            x: if self == Self::Calibration { x.log10().min(0.0) } else { x },
            y,
            interval: [y; 2],
        };
        Ok(self.drawn(points.iter().map(mark)))
    }

    /// The marks of a run, at the places of its points on `axis`.
    pub(super) fn marks(self, results: &Results, axis: Axis) -> Result<Vec<Mark>> {
        let algorithm = results.spec.decoder.algorithm;
        let lacks = |output| Err(CodecError::MissingOutput { algorithm, output }.into());
        let along = |read| along(results, axis, read);
        Ok(self.drawn(match self {
            Self::AppBer | Self::LogLoss if !algorithm.has_app() => return lacks("app"),
            Self::Calibration if !algorithm.has_p_error() => return lacks("p_error"),
            Self::Fer => along(|point| Some((point.fer, point.fer_interval))),
            Self::Ber => along(|point| Some((point.ber, point.ber_interval))),
            Self::AppBer => along(|point| point.app_ber.zip(point.app_ber_interval)),
            Self::LogLoss => along(|point| point.log_loss.map(|loss| (loss, [loss; 2]))),
            Self::Calibration => calibration(results),
            Self::Target => target(results, axis).into_iter().collect(),
        }))
    }

    /// In the order of x, and without what a logarithmic scale cannot show.
    pub(super) fn drawn(self, marks: impl IntoIterator<Item = Mark>) -> Vec<Mark> {
        let is_drawn = |mark: &Mark| mark.y > 0.0 || self == Self::Target;
        let mut marks: Vec<_> = marks.into_iter().filter(is_drawn).collect();
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        marks
    }
}

fn along(results: &Results, axis: Axis, read: fn(&Point) -> Option<Estimate>) -> Vec<Mark> {
    let mark = |point: &Point| {
        point.on(axis).zip(read(point)).map(|(x, (y, interval))| Mark { x, y, interval })
    };
    results.points().iter().filter_map(mark).collect()
}

/// The share of the frames that are ML errors: no decoder's error rate is lower.
pub(super) fn ml_bound(results: &Results, axis: Axis) -> Result<Vec<Mark>> {
    if results.points().iter().all(|point| point.ml_errors.is_none()) {
        let cause = match results.spec.counts_ml_errors() {
            true => "its counts go back to a file of version 1 or 2",
            false => "its link does not tell them",
        };
        return Err(Error::Invalid(format!(
            "the run \"{}\" has no ML errors: {cause}",
            results.description()
        )));
    }
    Ok(Metric::Fer.drawn(along(results, axis, |point| {
        let (errors, frames) = (point.ml_errors? as f64, point.frames as f64);
        Some((errors / frames.max(1.0), wilson(errors, frames)))
    })))
}

/// What a search has found, if anything, at the K of its code.
fn target(results: &Results, axis: Axis) -> Option<Mark> {
    let target = results.target()?;
    let gain = if axis == Axis::Esn0 { results.spec.symbol_gain() } else { 0.0 };
    let [k, _] = results.spec.frame_bits();
    let mark = |(ebn0, interval): (f64, [f64; 2])| Mark {
        x: k as f64,
        y: ebn0 + gain,
        interval: interval.map(|end| end + gain),
    };
    target.ebn0.zip(target.ebn0_interval).map(mark)
}

/// The marks have the logarithm of the prediction as their x.
fn calibration(results: &Results) -> Vec<Mark> {
    let mut total = Tally::default();
    results.ledgers.iter().for_each(|ledger| total.add(&ledger.total()));
    let marks = total.bins.values().map(|bin| Mark {
        x: bin.p_error().max(1e-12).log10(),
        y: bin.errors as f64 / bin.frames as f64,
        interval: wilson(bin.errors as f64, bin.frames as f64),
    });
    marks.collect()
}
