//! What a plot shows: which numbers of which results, under which labels.

use std::collections::BTreeSet;
use std::path::Path;

use super::bound::normal_approximation;
use super::chart::{Chart, Curve, Mark};
use super::ticks::at_steps;
use crate::error::{Error as CodecError, parse_by_name};
use crate::named::named_enum;
use crate::phrases::frozen_set;
use crate::scheme::Scheme;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::link::modulation::Modulation;
use crate::sim::output::replace;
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
    given: Vec<(String, Vec<(f64, f64)>)>,
    bound: bool,
}

impl Plot {
    /// A plot with no curves yet.
    pub fn new(metric: Metric) -> Self {
        Self { metric, title: None, curves: Vec::new(), given: Vec::new(), bound: false }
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

    /// Adds a curve from elsewhere, such as a paper's: pairs of Eb/N0 or probability, and the metric.
    pub fn points(
        mut self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.given.push((label.into(), points.into_iter().collect()));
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
        let is_awgn = specs().all(|spec| {
            matches!(spec.link, Link::Awgn | Link::Product)
                && matches!(spec.modulation, Modulation::Bpsk | Modulation::Qpsk)
        });
        if self.metric != Metric::Fer || !is_awgn {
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

    /// The phrases of each curve. Those of its frozen set and its seed count only where they differ.
    fn phrases(&self) -> Vec<Vec<String>> {
        let runs = || self.curves.iter().map(|(_, run)| run);
        let mut all: Vec<_> = runs().map(|run| run.spec.phrases()).collect();
        let set = |run: &Results| match run.spec.code.build() {
            Ok(Scheme::Plain(code)) => Some(frozen_set(&code, run.construction)),
            _ => None,
        };
        let sets: Vec<_> = runs().map(set).collect();
        if sets.iter().flatten().collect::<BTreeSet<_>>().len() > 1 {
            all.iter_mut().zip(sets).for_each(|(phrases, set)| _ = phrases.splice(1..1, set));
        }
        let seeded: Vec<_> = all.iter().cloned().zip(runs().map(|run| run.spec.seed)).collect();
        for (phrases, (own, seed)) in all.iter_mut().zip(&seeded) {
            if seeded.iter().any(|other| other.0 == *own && other.1 != *seed) {
                phrases.push(format!("seed {seed}"));
            }
        }
        all
    }

    /// What is to be drawn. It serves the bindings, and is no stable interface.
    #[doc(hidden)]
    pub fn chart(&self) -> Result<Chart> {
        let phrases = self.phrases();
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
        for (label, points) in &self.given {
            curves.push(Curve {
                label: label.clone(),
                marks: self.metric.given(label, points)?,
                measured: true,
            });
        }
        let discrete = self.curves.iter().filter(|(_, run)| run.spec.link.is_discrete()).count();
        let x_label = match discrete {
            _ if self.metric == Metric::Calibration => "Predicted p_error",
            0 => "Eb/N0 (dB)",
            _ if discrete == self.curves.len() => "Probability",
            _ => {
                return Err(Error::Invalid(
                    "curves against Eb/N0 and against a probability cannot share a plot".into(),
                ));
            }
        };
        let ticks = at_steps(curves.iter().flat_map(|curve| &curve.marks).map(|mark| mark.x));
        if self.bound {
            curves.extend(self.bounds(&curves)?);
        }
        let (title, diagonal) = (
            self.title.clone().unwrap_or_else(|| common.join(", ")),
            self.metric == Metric::Calibration,
        );
        Ok(Chart { title, x_label, y_label: self.metric.axis_label(), ticks, diagonal, curves })
    }

    /// The text of the SVG file. It is an error if a decoder lacks the metric.
    pub fn to_svg(&self) -> Result<String> {
        self.chart()?.to_svg()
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

    fn given(self, label: &str, points: &[(f64, f64)]) -> Result<Vec<Mark>> {
        let is_drawn = |&(x, y): &(f64, f64)| (-1e3..=1e3).contains(&x) && (0.0..=1e9).contains(&y);
        if let Some((x, y)) = points
            .iter()
            .find(|point| !is_drawn(point) || self == Self::Calibration && point.0 <= 0.0)
        {
            return Err(Error::Invalid(format!(
                "the curve {label:?} has the point ({x}, {y}), which no plot of {self} holds"
            )));
        }
        let mark = |&(x, y): &(f64, f64)| Mark {
            x: if self == Self::Calibration { x.log10().min(0.0) } else { x },
            y,
            interval: [y; 2],
        };
        let mut marks: Vec<_> = points.iter().filter(|point| point.1 > 0.0).map(mark).collect();
        marks.sort_by(|a, b| a.x.total_cmp(&b.x));
        Ok(marks)
    }

    fn marks(self, results: &Results) -> Result<Vec<Mark>> {
        let algorithm = results.spec.decoder.algorithm;
        let lacks = |output| Err(CodecError::MissingOutput { algorithm, output }.into());
        let against_ebn0 = |read: fn(&Point) -> Option<Estimate>| {
            let mark = |point| read(&point).map(|(y, interval)| Mark { x: point.x(), y, interval });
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
