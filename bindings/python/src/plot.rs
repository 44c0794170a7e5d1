//! Plots.

use std::path::PathBuf;

use pyo3::prelude::*;
use softpolar::sim;

use crate::convert::{OrRaise, With, named};
use crate::sim::Results;

#[pyclass(frozen, module = "softpolar._native")]
pub struct Plot(sim::Plot);

/// A label, whether it is measured, and each point's x, y and interval.
type Curve = (String, bool, Vec<[f64; 4]>);

#[pymethods]
impl Plot {
    #[new]
    fn new(
        curves: Vec<(Option<String>, PyRef<'_, Results>)>,
        given: Vec<(String, Vec<(f64, f64)>)>,
        metric: &str,
        title: Option<String>,
        normal_approximation: bool,
    ) -> PyResult<Self> {
        let empty = sim::Plot::new(named(metric)?)
            .with(sim::Plot::title, title)
            .normal_approximation(normal_approximation);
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

    /// The title and the labels of the axes, and the curves.
    fn chart(&self) -> PyResult<([String; 3], Vec<Curve>)> {
        let chart = self.0.chart().or_raise()?;
        let point = |mark: &sim::chart::Mark| {
            [
                if chart.diagonal { 10f64.powf(mark.x) } else { mark.x },
                mark.y,
                mark.interval[0],
                mark.interval[1],
            ]
        };
        let curves = chart.curves.iter().map(|curve| {
            (curve.label.clone(), curve.measured, curve.marks.iter().map(point).collect())
        });
        Ok(([chart.title.clone(), chart.x_label.into(), chart.y_label.into()], curves.collect()))
    }
}
