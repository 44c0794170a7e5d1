//! The flags that choose how results are shown.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use softpolar::sim::{Metric, Plot, Results};

use crate::args::one_of;
use crate::{note, print};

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
    /// What --plot shows
    #[arg(long, default_value_t, requires = "plot", ignore_case = true)]
    #[arg(value_parser = one_of(Metric::ALL, Metric::name))]
    metric: Metric,
    /// Also draw the normal approximation of the best frame error rate for the code's N and K
    #[arg(long, requires = "plot")]
    normal_approximation: bool,
}

impl Report {
    fn plot(&self, results: &Results) -> Plot {
        Plot::new(self.metric).normal_approximation(self.normal_approximation).curve(results)
    }

    /// Finds out before a long run whether its plot can be drawn.
    pub fn check(&self, results: &Results) -> Result<()> {
        if self.plot.is_some() {
            self.plot(results).to_svg()?;
        }
        Ok(())
    }

    /// Prints and plots; neither is lost when the other fails.
    pub fn write(&self, results: &Results) -> Result<()> {
        warn(results);
        let printed = match self {
            Self { json: true, .. } => print(results.to_json()),
            Self { csv: true, .. } => print(results.to_csv().trim_end()),
            _ => print(results),
        };
        if let Some(path) = &self.plot {
            self.plot(results).save(path)?;
        }
        printed
    }
}

pub fn warn(results: &Results) {
    if let Some(warning) = results.warning() {
        note(format_args!("warning: {warning}"));
    }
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
