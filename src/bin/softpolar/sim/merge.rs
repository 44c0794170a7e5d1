//! `softpolar merge`: the shards of a simulation, joined.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use softpolar::sim::Results;

use super::report::{Report, lock, result_path};
use crate::console::note;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// Result files with the same settings; a single one is just shown
    #[arg(required = true, value_name = "FILE.json")]
    files: Vec<PathBuf>,
    /// Save the merged results
    #[arg(long, value_name = "FILE.json", value_parser = result_path)]
    out: Option<PathBuf>,
    #[command(flatten)]
    report: Report,
}

pub fn run(args: &Args) -> Result<()> {
    let blank = Results::load(&args.files[0])?.simulation()?.start()?;
    let mut merged = blank.clone();
    for file in &args.files {
        let part = Results::load(file)?;
        merged.merge(&part).with_context(|| format!("cannot merge {}", file.display()))?;
    }
    args.report.check(&merged)?;
    if let Some(out) = &args.out {
        let _lock = lock(out)?;
        check_replaceable(out, blank, &merged)
            .with_context(|| format!("{} exists, and is left as it is", out.display()))?;
        merged.save(out)?;
    }
    if !merged.is_complete() {
        note("warning: frames are missing; merge more shards, or finish the run with `sim --out`");
    }
    args.report.write(&merged, 0)
}

/// Counts can have taken days, so only an earlier state of the same simulation is replaced.
fn check_replaceable(path: &Path, mut old: Results, new: &Results) -> Result<()> {
    if path.metadata().is_ok_and(|file| file.len() > 0) {
        old.merge(&Results::load(path)?)?;
        ensure!(old.progress() <= new.progress(), "it has come further than these files");
    }
    Ok(())
}
