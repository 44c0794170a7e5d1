//! Plots.

use std::path::PathBuf;

use pyo3::prelude::*;
use softpolar::sim::{self, chart::Scales};

use crate::convert::{OrRaise, With, parse};
use crate::sim::Results;

#[pyclass(frozen, module = "softpolar._native")]
pub struct Plot(sim::Plot);

/// A label, whether it is measured, and each point's x, y and interval.
type Curve = (String, bool, Vec<[f64; 4]>);

#[pymethods]
impl Plot {
    #[new]
    #[pyo3(signature = (curves, given, *, metric=None, title=None, axis=None, normal_approximation=false, ml_bound=false))]
    fn new(
        curves: Vec<(Option<String>, PyRef<'_, Results>)>,
        given: Vec<(String, Vec<(f64, f64)>)>,
        metric: Option<&str>,
        title: Option<String>,
        axis: Option<&str>,
        normal_approximation: bool,
        ml_bound: bool,
    ) -> PyResult<Self> {
        let suited = || sim::Metric::suited_to(curves.iter().map(|(_, results)| &results.0));
        let empty = sim::Plot::new(parse(metric)?.unwrap_or_else(suited))
            .with(sim::Plot::title, title)
            .with(sim::Plot::axis, parse(axis)?)
            .normal_approximation(normal_approximation)
            .ml_bound(ml_bound);
        let plot = curves.into_iter().fold(empty, |plot, (label, results)| match label {
            Some(label) => plot.labelled_curve(label, &results.0),
            None => plot.curve(&results.0),
        });
        Ok(Self(given.into_iter().fold(plot, |plot, (label, points)| plot.points(label, points))))
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).or_raise()
    }

    fn to_svg(&self) -> PyResult<String> {
        self.0.to_svg().or_raise()
    }

    /// The title and the labels of the axes, their scales as matplotlib names them, and the curves.
    fn chart(&self) -> PyResult<([String; 3], [&'static str; 2], Vec<Curve>)> {
        let chart = self.0.chart().or_raise()?;
        let point = |mark: &sim::chart::Mark| {
            [
                if chart.scales == Scales::Diagonal { 10f64.powf(mark.x) } else { mark.x },
                mark.y,
                mark.interval[0],
                mark.interval[1],
            ]
        };
        let curves = chart.curves.iter().map(|curve| {
            (curve.label.clone(), curve.measured, curve.marks.iter().map(point).collect())
        });
        let scales = match chart.scales {
            Scales::Linear => ["linear", "linear"],
            Scales::LogY => ["linear", "log"],
            Scales::Diagonal => ["log", "log"],
        };
        Ok((
            [chart.title.clone(), chart.x_label.into(), chart.y_label.into()],
            scales,
            curves.collect(),
        ))
    }
}
