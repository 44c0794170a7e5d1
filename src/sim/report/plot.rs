//! What a plot shows: which numbers of which results, under which labels.

use std::collections::BTreeSet;
use std::path::Path;

use super::bound::normal_approximation;
use super::chart::{Axis, Chart, Curve, Mark};
use crate::error::{Error as CodecError, parse_by_name};
use crate::named::named_enum;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::run::file::replace;
use crate::sim::run::point::{Point, wilson};
use crate::sim::run::results::Results;
use crate::sim::run::tally::Tally;

named_enum! {
    /// The quantity that a [`Plot`] shows.
    Metric {
        /// The frame error rate against Eb/N0.
        #[default]
        Fer = "fer",
        /// The error rate of the message bits against Eb/N0.
        Ber = "ber",
        /// The error rate of the signs of the APP LLRs against Eb/N0.
        AppBer = "app-ber",
        /// The log-loss of the APP LLRs against Eb/N0.
        LogLoss = "log-loss",
        /// The share of accepted frames that were wrong against their `p_error`, over all points.
        Calibration = "calibration",
    }
}
parse_by_name!(Metric, "metric");

/// An SVG plot of one or more results on a logarithmic scale, with 95% intervals. A point with no
/// errors is left out.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    metric: Metric,
    title: Option<String>,
    curves: Vec<(Option<String>, Results)>,
    bound: bool,
}

impl Plot {
    /// A plot with no curves yet.
    pub fn new(metric: Metric) -> Self {
        Self { metric, title: None, curves: Vec::new(), bound: false }
    }

    /// The title. The default is what the settings of all curves have in common.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    /// Adds a curve, labelled with the settings that tell it from the others.
    pub fn curve(mut self, results: &Results) -> Self {
        self.curves.push((None, results.clone()));
        self
    }

    /// Adds a curve with a label of your own.
    pub fn labelled_curve(mut self, label: impl Into<String>, results: &Results) -> Self {
        self.curves.push((Some(label.into()), results.clone()));
        self
    }

    /// Whether to draw, for each N and K among the curves, the normal approximation of the best
    /// frame error rate that any code has with BPSK on AWGN.
    pub fn normal_approximation(self, bound: bool) -> Self {
        Self { bound, ..self }
    }

    /// One curve for each size, over the range of the measured `curves`.
    fn bounds(&self, curves: &[Curve]) -> Result<Vec<Curve>> {
        let specs = || self.curves.iter().map(|(_, results)| &results.spec);
        if self.metric != Metric::Fer || specs().any(|spec| spec.link == Link::Mimo2x2) {
            return Err(Error::Invalid(
                "the normal approximation is for fer, with BPSK on AWGN".into(),
            ));
        }
        let marks = || curves.iter().flat_map(|curve| &curve.marks);
        let (first, last) = marks()
            .fold((f64::MAX, f64::MIN), |(low, high), mark| (low.min(mark.x), high.max(mark.x)));
        let floor = 10f64.powf(marks().fold(1.0, |low, mark| mark.y.min(low)).log10().floor());
        let sizes: BTreeSet<[usize; 2]> = specs().map(|spec| spec.frame_bits()).collect();
        let bound = |[k, n]: [usize; 2]| {
            let mark = |step: u32| {
                let x = first + (last - first) * f64::from(step) / 100.0;
                let y = normal_approximation(n, k, x);
                (first <= last && y >= floor).then_some(Mark { x, y, interval: [y; 2] })
            };
            let marks = (0..=100).filter_map(mark).collect();
            Curve { label: format!("Normal approximation ({n},{k})"), marks, measured: false }
        };
        Ok(sizes.into_iter().map(bound).collect())
    }

    /// The text of the SVG file. It is an error if a decoder lacks the metric.
    pub fn to_svg(&self) -> Result<String> {
        let phrases: Vec<_> = self.curves.iter().map(|(_, run)| run.spec.phrases()).collect();
        let mut common = phrases.first().cloned().unwrap_or_default();
        common.retain(|phrase| phrases.iter().all(|phrases| phrases.contains(phrase)));

        let mut curves = Vec::new();
        for (index, ((label, results), mut own)) in self.curves.iter().zip(phrases).enumerate() {
            own.retain(|phrase| !common.contains(phrase));
            if own.is_empty() {
                own.push(results.spec.decoder.algorithm.to_string());
            }
            let mut label = label.clone().unwrap_or_else(|| own.join(", "));
            if curves.iter().any(|curve: &Curve| curve.label == label) {
                label += &format!(" ({})", index + 1);
            }
            curves.push(Curve { label, marks: self.metric.marks(results)?, measured: true });
        }
        if self.bound {
            curves.extend(self.bounds(&curves)?);
        }
        let calibration = self.metric == Metric::Calibration;
        let chart = Chart {
            title: self.title.clone().unwrap_or_else(|| common.join(", ")),
            x_label: if calibration { "Predicted p_error" } else { "Eb/N0 (dB)" },
            y_label: self.metric.axis_label(),
            x_axis: if calibration { Axis::Prediction } else { Axis::Plain },
            curves,
        };
        chart.to_svg()
    }

    /// Writes the SVG file, atomically.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        replace(path.as_ref(), &self.to_svg()?)
    }
}

/// A value and its interval.
type Estimate = (f64, [f64; 2]);

impl Metric {
    fn axis_label(self) -> &'static str {
        match self {
            Self::Fer => "Frame error rate",
            Self::Ber => "Bit error rate",
            Self::AppBer => "Error rate of the APP signs",
            Self::LogLoss => "Log-loss (bits)",
            Self::Calibration => "Measured error rate",
        }
    }

    fn marks(self, results: &Results) -> Result<Vec<Mark>> {
        let algorithm = results.spec.decoder.algorithm;
        let lacks = |output| Err(CodecError::MissingOutput { algorithm, output }.into());
        let against_ebn0 = |read: fn(&Point) -> Option<Estimate>| {
            let mark =
                |point| read(&point).map(|(y, interval)| Mark { x: point.ebn0, y, interval });
            results.points().into_iter().filter_map(mark).collect()
        };
        let mut marks: Vec<Mark> = match self {
            Self::AppBer | Self::LogLoss if !algorithm.has_app() => return lacks("app"),
            Self::Calibration if !algorithm.has_p_error() => return lacks("p_error"),
            Self::Fer => against_ebn0(|point| Some((point.fer, point.fer_interval))),
            Self::Ber => against_ebn0(|point| Some((point.ber, point.ber_interval))),
            Self::AppBer => against_ebn0(|point| point.app_ber.zip(point.app_ber_interval)),
            Self::LogLoss => against_ebn0(|point| point.log_loss.map(|loss| (loss, [loss; 2]))),
            Self::Calibration => calibration(results),
        };
        marks.retain(|mark| mark.y > 0.0);
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        Ok(marks)
    }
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
