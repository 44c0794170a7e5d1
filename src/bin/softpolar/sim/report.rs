//! The flags that choose how results are shown.

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use softpolar::sim::{Axis, FileLock, Metric, Plot, Results};

use crate::args::one_of;
use crate::console::{note, print};

#[derive(clap::Args)]
pub struct Report {
    /// Print a result file in place of the table
    #[arg(long)]
    json: bool,
    /// Print CSV in place of the table
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Also draw the curve
    #[arg(long, value_name = "FILE.svg", value_parser = plot_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    drawing: Drawing,
}

/// The flags that choose what a plot shows.
#[derive(clap::Args)]
#[group(requires = "plot")]
pub struct Drawing {
    /// What the plot shows [default: fer; target for searches with several K]
    #[arg(long, ignore_case = true, value_parser = one_of(Metric::ALL, Metric::name))]
    metric: Option<Metric>,
    /// The axis of the points; results are converted between ebn0 and esn0 [default: the curves' own]
    #[arg(long, ignore_case = true, value_parser = one_of(Axis::ALL, Axis::name))]
    pub axis: Option<Axis>,
    /// Also draw the normal approximation of the best frame error rate for the code's N and K
    #[arg(long)]
    normal_approximation: bool,
    /// Also draw the rate of ML errors, which no larger list can go below
    #[arg(long)]
    ml_bound: bool,
}

impl Drawing {
    pub fn metric<'a>(
        &self,
        runs: impl IntoIterator<Item = &'a Results> + Clone,
    ) -> Result<Metric> {
        ensure!(
            self.metric != Some(Metric::Target)
                || runs.clone().into_iter().all(|run| run.target().is_some()),
            "--metric target draws what --target-fer finds, but a run is no search"
        );
        Ok(self.metric.unwrap_or_else(|| Metric::suited_to(runs)))
    }

    /// A plot with no curves yet.
    pub fn plot(&self, metric: Metric) -> Plot {
        let plot = Plot::new(metric)
            .normal_approximation(self.normal_approximation)
            .ml_bound(self.ml_bound);
        self.axis.into_iter().fold(plot, Plot::axis)
    }
}

impl Report {
    fn plot(&self, results: &Results) -> Result<Plot> {
        Ok(self.drawing.plot(self.drawing.metric([results])?).curve(results))
    }

    /// Finds out before a long run whether its plot can be drawn.
    pub fn check(&self, results: &Results) -> Result<()> {
        if self.plot.is_some() {
            self.plot(results)?.to_svg()?;
        }
        Ok(())
    }

    /// Prints the rows of a table that are final and new. The `printed` lines are out already.
    pub fn stream(&self, results: &Results, printed: &mut usize) -> Result<()> {
        let complete = results.points().iter().take_while(|point| point.complete).count();
        let heading = if self.csv { 1 } else { 2 };
        if self.json || complete == 0 || heading + complete <= *printed {
            return Ok(());
        }
        self.print_lines(
            results,
            std::mem::replace(printed, heading + complete)..heading + complete,
        )
    }

    fn print_lines(&self, results: &Results, lines: Range<usize>) -> Result<()> {
        let text = match self {
            Self { json: true, .. } => results.to_json(),
            Self { csv: true, .. } => results.to_csv(),
            _ => results.to_string(),
        };
        text.lines().take(lines.end).skip(lines.start).try_for_each(print)
    }

    /// Prints all but the `printed` lines, and plots; neither is lost when the other fails.
    pub fn write(&self, results: &Results, printed: usize) -> Result<()> {
        warn(results);
        let printed = self.print_lines(results, printed..usize::MAX);
        if self.csv && results.target().is_some() {
            // The rows of CSV have no place for what the search found.
            results.to_string().lines().last().inspect(|found| note(found));
        }
        if let Some(path) = &self.plot {
            self.plot(results)?.save(path)?;
        }
        printed
    }
}

pub fn warn(results: &Results) {
    if let Some(warning) = results.warning() {
        note(format_args!("warning: {warning}"));
    }
}

/// Takes the sole right to write a result file, or says why it cannot be had.
pub fn lock(path: &Path) -> Result<FileLock> {
    let lock = FileLock::new(path)?;
    lock.warning().inspect(|warning| note(format_args!("warning: {warning}")));
    Ok(lock)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

pub fn plot_path(text: &str) -> Result<PathBuf> {
    let path = output_path(text)?;
    ensure!(has_extension(&path, "svg"), "plots are SVG, so the name must end in .svg");
    Ok(path)
}

pub fn result_path(text: &str) -> Result<PathBuf> {
    let path = output_path(text)?;
    ensure!(
        text != "-" && !has_extension(&path, "csv") && !has_extension(&path, "svg"),
        "a result file is JSON; --json and --csv print to standard output, and --plot draws"
    );
    Ok(path)
}

fn output_path(text: &str) -> Result<PathBuf> {
    let path = PathBuf::from(text);
    if let Some(folder) = path.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        ensure!(folder.is_dir(), "there is no folder {}", folder.display());
    }
    ensure!(!path.is_dir(), "that is a folder");
    Ok(path)
}
