//! `softpolar paper`: the results of the SO-FSCL paper, and ours beside them.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use softpolar::sim::output::replace;
use softpolar::sim::{Metric, Plot, Point, Results};
use softpolar::{Code, Construction};

use super::figures::{Figure, figures};
use super::watch::{Watch, exit_if_unfinished};
use crate::console::print;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The folder for plots, tables and result files; a run carries on from what it finds there
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// A factor on every limit of frames and errors; 1 takes under ten minutes of one core
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0, allow_negative_numbers = true)]
    effort: f64,
    /// Make only the figures with these names, with commas between them
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    only: Vec<String>,
    /// The seed of messages, noise, fading and the interleaver
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Worker threads [default: every core that the process may use]
    #[arg(long, value_name = "T")]
    threads: Option<usize>,
}

const TIME_STEPS: &str = "time-steps";

pub fn run(args: &Args) -> Result<()> {
    let Args { out, effort, only, .. } = args;
    ensure!((1e-6..=1e6).contains(effort), "--effort must be from 1e-6 to 1e6, not {effort}");
    let figures = figures()?;
    let names: Vec<_> = [TIME_STEPS].into_iter().chain(figures.iter().map(|f| f.name)).collect();
    for name in only {
        let known = names.join(", ");
        ensure!(names.contains(&name.as_str()), "unknown figure {name:?}; choose from {known}");
    }
    let wanted = |name: &str| only.is_empty() || only.iter().any(|wanted| wanted == name);
    let publish = |name: &str, table: String| {
        let path = out.join(format!("{name}.md"));
        replace(&path, &table)?;
        print(format_args!("{name}\n\n{table}"))
    };

    fs::create_dir_all(out.join("runs"))
        .with_context(|| format!("cannot use {}", out.display()))?;
    if wanted(TIME_STEPS) {
        publish(TIME_STEPS, time_steps()?)?;
    }
    let watch = Watch::new()?;
    for figure in figures.iter().filter(|figure| wanted(figure.name)) {
        let runs = simulate(args, &watch, figure)?;
        for &metric in figure.metrics {
            let name = match figure.metrics {
                [_] => figure.name.into(),
                _ => format!("{}-{metric}", figure.name),
            };
            let mut plot = Plot::new(metric).title(&figure.title);
            for (curve, results) in figure.curves.iter().zip(&runs) {
                plot = plot.labelled_curve(&curve.label, results);
            }
            plot.save(out.join(format!("{name}.svg")))?;
            publish(&name, table(figure, metric, &runs)?)?;
        }
    }
    Ok(())
}

fn simulate(args: &Args, watch: &Watch, figure: &Figure) -> Result<Vec<Results>> {
    let scaled = |limit: u64| (limit as f64 * args.effort).ceil() as u64;
    let mut runs = Vec::new();
    for curve in &figure.curves {
        let mut simulation = (curve.simulation.clone().ebn0(figure.ebn0.clone()).seed(args.seed))
            .frames(scaled(curve.frames))
            .errors(scaled(figure.errors));
        if let Some(threads) = args.threads {
            simulation = simulation.threads(threads);
        }
        let words = curve.label.split(|c: char| !c.is_ascii_alphanumeric());
        let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
        let file = args.out.join(format!("runs/{}-{}.json", figure.name, name.to_lowercase()));
        let results = watch.run(&simulation, simulation.start()?, Some(&file), |_| {})?;
        exit_if_unfinished(&results, Some(&args.out));
        runs.push(results);
    }
    Ok(runs)
}

/// Table II of the paper.
fn time_steps() -> Result<String> {
    let mut table = String::from("| Code | Order | SO-SCL | FSCL | SO-FSCL | Saved |\n");
    table += "|---|---|---|---|---|---|\n";
    for construction in [Construction::PolarisationWeight, Construction::Nr] {
        for (n, k) in [(256, 85), (512, 256), (1024, 512)] {
            let steps =
                Code::builder(n, k).construction(construction).build()?.plan().time_steps(4);
            let (slow, hard, soft) = (steps.so_scl, steps.fscl, steps.so_fscl);
            let saved = 100.0 * (1.0 - soft as f64 / slow as f64);
            writeln!(
                table,
                "| ({n},{k}) | {construction} | {slow} | {hard} | {soft} | {saved:.1}% |"
            )?;
        }
    }
    Ok(table)
}

/// The numbers behind a plot: a row for each curve, and a column for each Eb/N0.
fn table(figure: &Figure, metric: Metric, runs: &[Results]) -> Result<String> {
    let heads: String = figure.ebn0.iter().map(|ebn0| format!(" {ebn0} dB |")).collect();
    let mut table = format!("| |{heads}\n|---|{}\n", "---|".repeat(figure.ebn0.len()));
    for (curve, results) in figure.curves.iter().zip(runs) {
        let cells: Vec<_> = results.points().iter().map(|at| cell(metric, at)).collect();
        writeln!(table, "| {} | {} |", curve.label, cells.join(" | "))?;
    }
    Ok(table)
}

fn cell(metric: Metric, point: &Point) -> String {
    if metric == Metric::Calibration {
        let predicted: f64 =
            point.calibration.iter().map(|bin| bin.p_error * bin.frames as f64).sum();
        return format!("{} wrong, {predicted:.0} predicted", point.undetected_errors);
    }
    if let (Metric::LogLoss, Some(loss)) = (metric, point.log_loss) {
        return format!("{loss:.2e}");
    }
    let app = point.app_ber.zip(point.app_ber_interval).filter(|_| metric == Metric::AppBer);
    match app.unwrap_or((point.fer, point.fer_interval)) {
        (0.0, [_, high]) => format!("< {high:.1e}"),
        (rate, [low, high]) => format!("{rate:.2e} ±{:.0}%", 50.0 * (high - low) / rate),
    }
}
