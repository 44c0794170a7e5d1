//! `softpolar plot`: several result files in one picture.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use softpolar::sim::Results;

use super::report::{Drawing, plot_path, warn};
use crate::io::curve::{self, Curve};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Result files, or tables of text such as AFF3CT's results; a curve each
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The picture to write
    #[arg(id = "plot", long = "out", value_name = "FILE.svg", value_parser = plot_path)]
    out: PathBuf,
    #[command(flatten)]
    drawing: Drawing,
    /// The title [default: the settings that the curves share]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
    /// A curve's label; repeat it in the order of the files [default: the settings that differ]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
}

pub fn run(args: &Args) -> Result<()> {
    let (labels, files) = (args.label.len(), args.files.len());
    ensure!(labels <= files, "there are more labels ({labels}) than files ({files})");
    let (mut runs, mut tables) = (Vec::new(), Vec::new());
    for (index, file) in args.files.iter().enumerate() {
        match curve::is_table(file) {
            true => tables.push((args.label.get(index), file)),
            false => runs.push((args.label.get(index), Results::load(file)?)),
        }
    }
    let metric = args.drawing.metric(runs.iter().map(|(_, run)| run))?;
    let mut plot = args.drawing.plot(metric);
    if let Some(title) = &args.title {
        plot = plot.title(title);
    }
    for (label, run) in &runs {
        warn(run);
        plot = match label {
            Some(label) => plot.labelled_curve(*label, run),
            None => plot.curve(run),
        };
    }
    // A table with several axes gives the one that the other curves have.
    let read =
        tables.iter().map(|(_, file)| curve::read(file, metric)).collect::<Result<Vec<_>>>()?;
    let sole_axes =
        read.iter().filter(|curves| curves.len() == 1).filter_map(|curves| curves[0].axis);
    let wanted =
        args.drawing.axis.or(runs.iter().map(|(_, run)| run.axis()).chain(sole_axes).next());
    for ((label, file), mut curves) in tables.into_iter().zip(read) {
        let chosen = curves.iter().position(|curve| curve.axis == wanted).unwrap_or(0);
        let Curve { axis, points } = curves.swap_remove(chosen);
        let label = label
            .cloned()
            .unwrap_or_else(|| file.file_stem().unwrap_or_default().to_string_lossy().into());
        plot = match axis {
            Some(axis) => plot.points_on(axis, label, points),
            None => plot.points(label, points),
        };
    }
    Ok(plot.save(&args.out)?)
}
