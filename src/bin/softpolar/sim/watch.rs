//! Running a simulation with a progress bar, regular saving, and a clean stop on Ctrl-C.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};
use softpolar::sim::{Axis, Results, Simulation};

use super::report::lock;
use crate::console::note;
use crate::signals::{INTERRUPTED_STATUS, on_signal};

const SAVE_EVERY: Duration = Duration::from_secs(1);
const BAR_STEPS: u64 = 1000;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Watch {
    style: ProgressStyle,
}

impl Watch {
    /// Takes over Ctrl-C, which a process can do only once. A second Ctrl-C ends it at once.
    pub fn new() -> Result<Self> {
        on_signal(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED_STATUS);
            }
        });
        let style =
            ProgressStyle::with_template("{bar:24} {percent:>3}% {elapsed}{prefix} {wide_msg}")?;
        Ok(Self { style })
    }

    /// Carries on from `file` if it exists, or else from `results`, until the end or an interrupt.
    /// `on_progress` may print. It comes after each save, so a kill loses no printed row.
    pub fn run(
        &self,
        simulation: &Simulation,
        mut results: Results,
        file: Option<&Path>,
        mut on_progress: impl FnMut(&Results),
    ) -> Result<Results> {
        let _lock = file.map(lock).transpose()?;
        if let Some(file) = file {
            let refusal =
                || format!("cannot carry on from {}, which is left as it is", file.display());
            results = results.resume(file).with_context(refusal)?;
        }
        let save = |results: &Results| file.map_or(Ok(()), |file| results.save(file));
        let bar = ProgressBar::new(BAR_STEPS).with_style(self.style.clone());
        let (mut next_save, mut saved) = (Instant::now(), Ok(()));
        let ran = simulation.clone().with_extent_of(&results).advance(&mut results, |results| {
            show(&bar, results);
            let now = Instant::now();
            if file.is_none() || now >= next_save {
                saved = save(results);
                // On a slow disk, saving takes no more than a twentieth of the time.
                next_save = now + SAVE_EVERY.max(20 * now.elapsed());
                bar.suspend(|| on_progress(results));
            }
            let stop = saved.is_err() || INTERRUPTED.load(Ordering::Relaxed);
            if stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        bar.finish_and_clear();
        ran?;
        if let Err(cause) = saved.and_then(|()| save(&results)) {
            note(&results);
            return Err(cause).context("cannot save the counts above");
        }
        Ok(results)
    }
}

fn show(bar: &ProgressBar, results: &Results) {
    if bar.is_hidden() {
        return;
    }
    if let Some(left) = results.seconds_left() {
        // Points of few errors take far longer than the others, so the bar shows time.
        let spent: f64 = results.seconds().iter().sum();
        bar.set_position((spent / (spent + left).max(1e-9) * BAR_STEPS as f64) as u64);
        bar.set_prefix(format!(
            ", {:#} left",
            HumanDuration(Duration::from_secs_f64(left.min(1e12)))
        ));
    }
    if let Some(target) = results.target() {
        let frames: u64 = results.points().iter().map(|point| point.frames).sum();
        let found = target.ebn0.map_or("searching".into(), |ebn0| format!("near {ebn0:.2} dB"));
        bar.set_message(format!("{found} after {frames} frames"));
    } else if let Some(point) = results.points().iter().find(|point| !point.complete) {
        let place = match (point.probability, point.esn0) {
            (Some(p), _) => format!("p = {p}"),
            (_, Some(esn0)) if results.axis() == Axis::Esn0 => format!("{esn0} dB"),
            _ => format!("{} dB", point.ebn0),
        };
        bar.set_message(format!(
            "{place}: {} errors in {} frames",
            point.frame_errors, point.frames
        ));
    }
}

/// Ends the process if the run was interrupted, so that a script does not take it for finished.
pub fn exit_if_unfinished(results: &Results, saved_in: Option<&Path>) {
    if !results.is_complete() {
        match saved_in {
            Some(path) => {
                note(format_args!(
                    "interrupted; the same command carries on from {}",
                    path.display()
                ));
            }
            None => note("interrupted; with --out, a run can be carried on later"),
        }
        std::process::exit(INTERRUPTED_STATUS);
    }
}
