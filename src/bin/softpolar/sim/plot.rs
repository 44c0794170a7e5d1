//! `softpolar plot`: several result files in one picture.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use softpolar::sim::{Metric, Plot, Results};

use super::report::{plot_path, warn};
use crate::args::one_of;
use crate::io::curve;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Result files, or tables (.csv, .tsv, .txt, .dat) with columns for Eb/N0 and the metric; a curve each
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The picture to write
    #[arg(long, value_name = "FILE.svg", value_parser = plot_path)]
    out: PathBuf,
    /// What to show
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(Metric::ALL, Metric::name))]
    metric: Metric,
    /// Also draw the normal approximation of the best frame error rate for the code's N and K
    #[arg(long)]
    normal_approximation: bool,
    /// The title [default: the settings that the curves share]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// A curve's label; repeat it in the order of the files [default: the settings that differ]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
}

/// A result file is JSON, whatever its name.
fn is_table(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    let mut start = Vec::new();
    ["csv", "tsv", "txt", "dat"].iter().any(|known| extension == *known)
        && File::open(path).and_then(|file| file.take(16).read_to_end(&mut start)).is_ok()
        && !start.contains(&b'{')
}

pub fn run(args: &Args) -> Result<()> {
    let (labels, files) = (args.label.len(), args.files.len());
    ensure!(labels <= files, "there are more labels ({labels}) than files ({files})");
    let mut plot = Plot::new(args.metric).normal_approximation(args.normal_approximation);
    if let Some(title) = &args.title {
        plot = plot.title(title);
    }
    for (index, file) in args.files.iter().enumerate() {
        if is_table(file) {
            let name = file.file_stem().unwrap_or_default().to_string_lossy();
            plot = plot.points(
                args.label.get(index).map_or(&*name, String::as_str),
                curve::read(file, args.metric)?,
            );
            continue;
        }
        let results = Results::load(file)?;
        warn(&results);
        plot = match args.label.get(index) {
            Some(label) => plot.labelled_curve(label, &results),
            None => plot.curve(&results),
        };
    }
    Ok(plot.save(&args.out)?)
}
