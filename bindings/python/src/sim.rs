//! Simulations and their results.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Instant;

use pyo3::prelude::*;
use softpolar::scheme::Scheme;
use softpolar::sim::{self, FileLock, Simulation};

use crate::convert::{OrRaise, With, named, parse};
use crate::decoder::Options;
use crate::scheme::to_scheme;

#[pyclass(module = "softpolar._native")]
pub struct Results(pub sim::Results);

/// The sole right to write a result file.
#[pyclass(module = "softpolar._native")]
pub struct Lock(Option<FileLock>);

#[pymethods]
impl Lock {
    #[new]
    fn new(path: PathBuf) -> PyResult<Self> {
        FileLock::new(path).map(|lock| Self(Some(lock))).or_raise()
    }

    #[getter]
    fn warning(&self) -> Option<&str> {
        self.0.as_ref()?.warning()
    }

    fn close(&mut self) {
        self.0.take();
    }
}

#[pymethods]
impl Results {
    /// The results of a new simulation, with nothing counted.
    #[new]
    #[pyo3(signature = (scheme, options, ebn0, *, probability, modulation, link, frames, errors, seed, esn0=Vec::new(), target_fer=None))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        #[pyo3(from_py_with = to_scheme)] scheme: Scheme,
        options: &Options,
        ebn0: Vec<f64>,
        probability: Vec<f64>,
        modulation: &str,
        link: &str,
        frames: Option<u64>,
        errors: Option<u64>,
        seed: u64,
        esn0: Vec<f64>,
        target_fer: Option<f64>,
    ) -> PyResult<Self> {
        (Simulation::of(scheme, &options.0).link(named(link)?).ebn0(ebn0).seed(seed))
            .esn0(esn0)
            .probability(probability)
            .with(Simulation::target_fer, target_fer)
            .modulation(named(modulation)?)
            .with(Simulation::frames, frames)
            .with(Simulation::errors, errors)
            .start()
            .map(Self)
            .or_raise()
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        sim::Results::from_json(text).map(Self).or_raise()
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        sim::Results::load(path).map(Self).or_raise()
    }

    /// Simulates what is missing, for about `seconds`. After Ctrl-C, the counts so far are kept.
    #[pyo3(signature = (seconds, *, threads, isa, pin, cores=None))]
    fn advance(
        &mut self,
        py: Python<'_>,
        seconds: f64,
        threads: Option<usize>,
        isa: Option<&str>,
        pin: Option<bool>,
        cores: Option<Vec<usize>>,
    ) -> PyResult<()> {
        let simulation = (self.0.simulation().or_raise()?)
            .with(Simulation::threads, threads)
            .with(Simulation::isa, parse(isa)?)
            .with(Simulation::pin, pin)
            .with(Simulation::cores, cores.as_deref());
        let (start, mut signal) = (Instant::now(), Ok(()));
        let report = |_: &sim::Results| {
            signal = Python::attach(|py| py.check_signals());
            let stop = signal.is_err() || start.elapsed().as_secs_f64() > seconds;
            if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        py.detach(|| simulation.advance(&mut self.0, report)).or_raise()?;
        signal
    }

    #[getter]
    fn complete(&self) -> bool {
        self.0.is_complete()
    }

    #[getter]
    fn progress(&self) -> f64 {
        self.0.progress()
    }

    #[getter]
    fn seconds_left(&self) -> Option<f64> {
        self.0.seconds_left()
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.0.seconds().iter().sum()
    }

    #[getter]
    fn revisions(&self) -> Vec<u32> {
        self.0.revisions()
    }

    #[getter]
    fn warning(&self) -> Option<String> {
        self.0.warning()
    }

    fn shard(&self, number: u64, count: u64) -> PyResult<Self> {
        self.0.shard(number, count).map(Self).or_raise()
    }

    fn merge(&mut self, other: &Self) -> PyResult<()> {
        self.0.merge(&other.0).or_raise()
    }

    fn resume(&self, path: PathBuf) -> PyResult<Self> {
        self.0.clone().resume(path).map(Self).or_raise()
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.0.save(path).or_raise()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn to_csv(&self) -> String {
        self.0.to_csv()
    }

    fn to_table(&self) -> String {
        self.0.to_string()
    }
}
