//! Compares `softpolar bench` with AFF3CT on one core:
//!
//!     cargo bench --bench peer -- PATH_TO_AFF3CT [--only TEXT] [--isa NAME] [--svg FILE]
//!
//! The speed of a machine drifts, so the two programs take turns, and each rate is a median.

mod aff3ct;
mod report;
mod work;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use serde_json::Value;

use crate::aff3ct::Peer;
use crate::report::Comparison;
use crate::work::{TASKS, Task};

const ROUNDS: u64 = 3;

#[derive(Parser)]
#[command(name = "cargo bench --bench peer --")]
struct Args {
    /// The AFF3CT program, version 3
    aff3ct: Option<PathBuf>,
    /// Only the rows whose name holds this text; `scaling` names the last two figures
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// The length of one run
    #[arg(long, value_name = "S", default_value_t = 1.0)]
    seconds: f64,
    /// Write a bar chart of the ratios
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Give softpolar the plain code. The fast decoders of AFF3CT take systematic codes only
    #[arg(long)]
    plain: bool,
    /// The back end of softpolar. Choose the one that AFF3CT was built for
    #[arg(long, default_value = "auto")]
    isa: String,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

/// What one run measured, or several together.
#[derive(Clone, Copy)]
struct Run {
    frames_per_s: f64,
    frames: u64,
    errors: u64,
}

impl Run {
    /// The median rate, and the sum of the counts.
    fn pooled(runs: &[Self]) -> Self {
        let mut rates: Vec<_> = runs.iter().map(|run| run.frames_per_s).collect();
        rates.sort_by(f64::total_cmp);
        let sum = |count: fn(&Self) -> u64| runs.iter().map(count).sum();
        let (frames, errors) = (sum(|run| run.frames), sum(|run| run.errors));
        Self { frames_per_s: rates[rates.len() / 2], frames, errors }
    }

    fn fer(self) -> f64 {
        self.errors as f64 / self.frames as f64
    }
}

fn main() -> Result<()> {
    let benching = std::env::args().any(|argument| argument == "--bench");
    let args = benching.then(Args::parse);
    let Some((args, program)) = args.as_ref().and_then(|args| Some((args, args.aff3ct.as_ref()?)))
    else {
        eprintln!(
            "peer: nothing to compare with; run `cargo bench --bench peer -- PATH_TO_AFF3CT`"
        );
        return Ok(());
    };
    ensure!((0.01..=3600.0).contains(&args.seconds), "--seconds must be from 0.01 to 3600");

    let mut comparisons = Vec::new();
    for task in TASKS {
        comparisons.extend(compare(task, program, args)?);
    }
    let with_scaling = ["", "scaling"].contains(&args.only.as_str());
    ensure!(with_scaling || !comparisons.is_empty(), "no row's name holds {:?}", args.only);
    if !comparisons.is_empty() {
        println!("{}", report::table(&comparisons));
    }
    if with_scaling {
        scaling(args.seconds)?;
    }
    if let Some(path) = &args.svg {
        std::fs::write(path, report::chart(&comparisons))
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

/// The standard output of a program that must succeed.
fn output(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot run {:?}", command.get_program()))?;
    let errors = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{command:?} ended with {}: {}", output.status, errors.trim());
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

fn softpolar(line: &str) -> Result<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_softpolar"));
    Ok(serde_json::from_str(&output(command.args(line.split_whitespace()).arg("--json"))?)?)
}

fn bench(flags: &str) -> Result<Run> {
    let result = softpolar(&format!("bench {flags}"))?;
    let number = |key| result[key].as_f64().with_context(|| format!("bench gave no {key}"));
    let (frames, errors) = (number("frames")? as u64, number("frame_errors")? as u64);
    Ok(Run { frames_per_s: number("frames_per_s")?, frames, errors })
}

/// Measures the chosen rows of a task.
fn compare(task: &'static Task, program: &Path, args: &Args) -> Result<Vec<Comparison>> {
    let rows: Vec<_> = task.rows.iter().filter(|row| row.name.contains(&args.only)).collect();
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    eprintln!("{}: trying the variants of AFF3CT", rows[0].name);
    let code = softpolar(&format!("inspect {}", task.code_flags()))?;
    let mut peer = Peer::new(program, task, &code, args.seconds)?;

    let systematic = if args.plain { "" } else { "--systematic" };
    let Task { ebn0, list, .. } = task;
    let shared = format!(
        "{} {systematic} --ebn0 {ebn0} --list {list} --threads 1 --isa {}",
        task.code_flags(),
        args.isa
    );
    let mut ours = vec![Vec::new(); rows.len()];
    for round in 1..=ROUNDS {
        peer.run_finalists(round)?;
        for (row, runs) in rows.iter().zip(&mut ours) {
            runs.push(bench(&format!("{shared} {} --seconds {}", row.flags, args.seconds))?);
        }
    }
    let (variant, theirs) = peer.best()?;
    eprintln!("  chosen: {variant}");

    let mut comparisons = Vec::new();
    for (row, runs) in rows.into_iter().zip(ours) {
        // The timed runs all decode the same few frames, so errors are counted on more of them.
        let frames_per_s = Run::pooled(&runs).frames_per_s;
        let frames = ((frames_per_s * 2.0 * args.seconds) as usize)
            .clamp(1024, (1 << 28) / task.frame_len());
        let counted = bench(&format!("{shared} {} --seconds 0 --frames {frames}", row.flags))?;
        let ours = Run { frames_per_s, ..counted };
        comparisons.push(Comparison { row, ours, theirs, variant: variant.clone() });
    }
    Ok(comparisons)
}

fn scaling(seconds: f64) -> Result<()> {
    let work =
        format!("--crc crc11 --construction ga:2 --precision i8 --list 4 --seconds {seconds}");
    let settings = [(1024, 1), (1024, 2), (16384, 1)];
    let mut runs = settings.map(|_| Vec::new());
    for _ in 0..ROUNDS {
        for ((n, threads), runs) in settings.into_iter().zip(&mut runs) {
            runs.push(bench(&format!("{work} --n {n} --k {} --threads {threads}", n / 2))?);
        }
    }
    let [one, two, long] = runs.map(|runs| Run::pooled(&runs).frames_per_s);
    let growth = (one * 1024.0 * 10.0) / (long * 16384.0 * 14.0);
    println!("| Scaling of so-fscl, i8, L = 4, rate 1/2 | Ratio |\n|---|--:|");
    println!("| Two threads over one, N = 1,024 | {:.2}× |", two / one);
    println!("| Time for each N·log N, N = 16,384 over 1,024 | {growth:.2}× |");
    Ok(())
}
