//! What a plot shows: which numbers of which results, under which labels.

use std::collections::BTreeSet;
use std::path::Path;

use super::bound::normal_approximation;
use super::chart::{Chart, Curve, Mark, Scales};
use super::metric::{Metric, ml_bound};
use super::ticks::at_steps;
use super::{against_k, labels};
use crate::sim::axis::Axis;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::link::modulation::Modulation;
use crate::sim::output::replace;
use crate::sim::run::results::Results;
use crate::sim::run::spec::Spec;

/// An SVG plot of one or more results, with 95% intervals. Rates have a logarithmic scale, so a
/// point with no errors is left out.
#[derive(Clone, Debug)]
#[must_use]
pub struct Plot {
    metric: Metric,
    title: Option<String>,
    curves: Vec<(Option<String>, Results)>,
    given: Vec<Given>,
    axis: Option<Axis>,
    bound: bool,
    ml_bound: bool,
}

/// A curve from elsewhere.
#[derive(Clone, Debug)]
struct Given {
    label: String,
    /// Unless it is known, it is taken to be that of the plot.
    axis: Option<Axis>,
    points: Vec<(f64, f64)>,
}

impl Plot {
    /// A plot with no curves yet.
    pub fn new(metric: Metric) -> Self {
        Self {
            metric,
            title: None,
            curves: Vec::new(),
            given: Vec::new(),
            axis: None,
            bound: false,
            ml_bound: false,
        }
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

    /// Adds a curve with a label of your own. Against K, the runs with one label form one curve.
    pub fn labelled_curve(mut self, label: impl Into<String>, results: &Results) -> Self {
        self.curves.push((Some(label.into()), results.clone()));
        self
    }

    /// Adds a curve from elsewhere, such as a paper's: pairs of a place on the plot's axis, or of K,
    /// and the metric.
    pub fn points(
        mut self,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.given.push(Given {
            label: label.into(),
            axis: None,
            points: points.into_iter().collect(),
        });
        self
    }

    /// The same for points that are known to be on `axis`. A plot with another axis is refused.
    pub fn points_on(
        mut self,
        axis: Axis,
        label: impl Into<String>,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.given.push(Given {
            label: label.into(),
            axis: Some(axis),
            points: points.into_iter().collect(),
        });
        self
    }

    /// The axis of the points. Runs are converted between Eb/N0 and Es/N0, and points on
    /// [`Axis::Snr`] are taken to mean it. The default is the one that all curves have.
    pub fn axis(self, axis: Axis) -> Self {
        Self { axis: Some(axis), ..self }
    }

    /// Whether to draw beside each run's frame error rate that of its
    /// [`ml_errors`](crate::sim::Point::ml_errors), which no larger list can go below.
    pub fn ml_bound(self, ml_bound: bool) -> Self {
        Self { ml_bound, ..self }
    }

    /// Whether to draw, for each N and K among the curves, the normal approximation of the best
    /// frame error rate that any code has with BPSK on AWGN.
    pub fn normal_approximation(self, bound: bool) -> Self {
        Self { bound, ..self }
    }

    /// One curve for each size, over the range of the measured `curves`.
    fn bounds(&self, curves: &[Curve], axis: Axis) -> Result<Vec<Curve>> {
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
        let gain = |spec: &Spec| if axis == Axis::Esn0 { spec.symbol_gain() } else { 0.0 };
        let sizes: BTreeSet<_> =
            specs().map(|spec| (spec.frame_bits(), gain(spec).to_bits())).collect();
        let bound = |([k, n], gain): ([usize; 2], u64)| {
            let mark = |step: u32| {
                let x = first + (last - first) * f64::from(step) / 100.0;
                let y = normal_approximation(n, k, x - f64::from_bits(gain));
                (first <= last && y >= floor).then_some(Mark { x, y, interval: [y; 2] })
            };
            let marks = (0..=100).filter_map(mark).collect();
            Curve { label: format!("Normal approximation ({n},{k})"), marks, measured: false }
        };
        Ok(sizes.into_iter().map(bound).collect())
    }

    /// The axis that was asked for, or else that of the first curve, if every curve can be on it.
    fn shared_axis(&self) -> Result<Axis> {
        let runs = self.curves.iter().map(|(_, run)| (run.axis(), true));
        let given = self
            .given
            .iter()
            .filter_map(|curve| Some((curve.axis?, curve.axis == Some(Axis::Snr))));
        let mut all = runs.chain(given).filter(|_| self.metric != Metric::Calibration).peekable();
        let axis = self.axis.or(all.peek().map(|&(first, _)| first)).unwrap_or_default();
        let is_ratio = |axis| matches!(axis, Axis::Ebn0 | Axis::Esn0);
        let Some((other, adapts)) = all.find(|&(own, adapts)| {
            own != axis && !(adapts && own != Axis::Probability && self.axis.is_some_and(is_ratio))
        }) else {
            return Ok(axis);
        };
        let advice = match (axis, other) {
            (Axis::Probability, _) | (_, Axis::Probability) => "",
            (Axis::Snr, _) | (_, Axis::Snr) => {
                "; if the SNR is Eb/N0 or Es/N0, give that as the axis"
            }
            _ if adapts || !self.curves.is_empty() => {
                "; give the axis, and results are converted to it"
            }
            _ => "",
        };
        let [axis, other] = [axis, other].map(Axis::symbol);
        Err(Error::Invalid(format!(
            "curves against {axis} and against {other} cannot share a plot{advice}"
        )))
    }

    /// The curves of the runs, and the phrases that all of those share.
    fn measured(&self, axis: Axis) -> Result<(Vec<Curve>, Vec<String>)> {
        if self.ml_bound && self.metric != Metric::Fer {
            return Err(Error::Invalid("the ML bound is for fer".into()));
        }
        let (is_against_k, mut curves) = (self.metric == Metric::Target, Vec::<Curve>::new());
        let runs: Vec<_> = self.curves.iter().map(|(_, run)| run).collect();
        let mut phrases =
            if is_against_k { against_k::phrases(&runs) } else { labels::phrases(&runs) };
        let common = labels::take_common(&mut phrases);
        for (index, ((label, run), mut own)) in self.curves.iter().zip(phrases).enumerate() {
            own.extend(own.is_empty().then(|| run.spec.decoder.algorithm.to_string()));
            let mut label = label.clone().unwrap_or_else(|| own.join(", "));
            let marks = self.metric.marks(run, axis)?;
            if is_against_k && marks.is_empty() {
                label += &format!(": no Eb/N0 found at K={}", run.spec.frame_bits()[0]);
            }
            match curves.iter_mut().find(|curve| curve.label == label) {
                Some(curve) if is_against_k => {
                    curve.marks = self.metric.drawn(curve.marks.drain(..).chain(marks));
                    continue;
                }
                Some(_) => label += &format!(" ({})", index + 1),
                None => {}
            }
            let bound_label = format!("ML bound, {label}");
            curves.push(Curve { label, marks, measured: true });
            if self.ml_bound {
                curves.push(Curve {
                    label: bound_label,
                    marks: ml_bound(run, axis)?,
                    measured: true,
                });
            }
        }
        Ok((curves, common))
    }

    /// What is to be drawn. It serves the bindings, and is no stable interface.
    #[doc(hidden)]
    pub fn chart(&self) -> Result<Chart> {
        let axis = self.shared_axis()?;
        let (mut curves, common) = self.measured(axis)?;
        for Given { label, points, .. } in &self.given {
            let marks = self.metric.given(label, points)?;
            curves.push(Curve { label: label.clone(), marks, measured: true });
        }
        let ticks = at_steps(curves.iter().flat_map(|curve| &curve.marks).map(|mark| mark.x));
        if self.bound {
            curves.extend(self.bounds(&curves, axis)?);
        }
        let (x_label, scales) = match self.metric {
            Metric::Calibration => ("Predicted p_error", Scales::Diagonal),
            Metric::Target => ("Message bits K", Scales::Linear),
            _ => (axis.label(), Scales::LogY),
        };
        let title = self.title.clone().unwrap_or_else(|| common.join(", "));
        Ok(Chart { title, x_label, y_label: self.metric.label(axis), ticks, scales, curves })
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
