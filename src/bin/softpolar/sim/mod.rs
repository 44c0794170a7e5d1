//! `softpolar sim`, and the commands that work on its result files.

mod figures;
pub mod merge;
pub mod paper;
pub mod plot;
pub mod report;
mod watch;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use softpolar::sim::{Link, Modulation, Simulation, sweep};

use self::report::Report;
use self::watch::Watch;
use crate::args::{CodeOrChannelArgs, DecoderArgs, SchemeArgs, one_of};

#[derive(clap::Args)]
#[group(skip)]
#[command(group = clap::ArgGroup::new("points").required(true))]
pub struct Args {
    /// What lies between the encoder and the decoder
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Link::ALL, Link::name))]
    link: Link,
    /// The modulation of awgn and rayleigh
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Modulation::ALL, Modulation::name))]
    modulation: Modulation,
    /// Eb/N0 in dB: one value, FIRST:STEP:LAST, or several of these with commas between them
    #[arg(long, value_name = "DB[:STEP:DB]", allow_hyphen_values = true, group = "points")]
    ebn0: Option<String>,
    /// Instead: Es/N0 in dB, for each symbol sent, in the same forms
    #[arg(long, value_name = "DB[,DB...]", allow_hyphen_values = true, group = "points")]
    esn0: Option<String>,
    /// Instead: search for the Eb/N0 of this frame error rate, as accurately as one point with --errors
    /// would know it. --frames then limits the whole search
    #[arg(
        long,
        value_name = "P",
        allow_negative_numbers = true,
        group = "points",
        conflicts_with = "shard"
    )]
    target_fer: Option<f64>,
    /// Instead, for bsc and bec: the probability of an error or an erasure, in the same forms
    #[arg(long, value_name = "P[,P...]", allow_hyphen_values = true, group = "points")]
    probability: Option<String>,
    /// End a point after this many frames [default: 1e7]
    #[arg(long, value_name = "MAX", value_parser = parse_count)]
    frames: Option<u64>,
    /// End a point at this many frame errors [default: 100, or no limit with --frames]
    #[arg(long, value_name = "MAX", value_parser = parse_count)]
    errors: Option<u64>,
    /// The seed of messages, noise, fading and the interleaver
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Run only part I, from 1 to N, of the range of frames; `merge` joins the parts
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u64, u64)>,
    /// Keep the results in this file while running, and carry on from it if it exists, with more
    /// points or higher limits too
    #[arg(long, value_name = "FILE.json", value_parser = report::result_path)]
    out: Option<PathBuf>,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    code: CodeOrChannelArgs,
    #[command(flatten)]
    decoder: DecoderArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let scheme = args.code.scheme()?;
    args.decoder.warn_of_losses(&scheme);
    let simulation = Simulation::of(scheme, &args.decoder.options());
    let mut simulation = simulation.link(args.link).modulation(args.modulation).seed(args.seed);
    if let Some(points) = &args.ebn0 {
        simulation = simulation.ebn0(parse_points(points, "--ebn0")?);
    }
    if let Some(points) = &args.esn0 {
        simulation = simulation.esn0(parse_points(points, "--esn0")?);
    }
    if let Some(fer) = args.target_fer {
        simulation = simulation.target_fer(fer);
    }
    if let Some(points) = &args.probability {
        simulation = simulation.probability(parse_points(points, "--probability")?);
    }
    if let Some(frames) = args.frames {
        simulation = simulation.frames(frames);
    }
    if let Some(errors) = args.errors {
        simulation = simulation.errors(errors);
    }
    let mut results = simulation.start()?;
    if let Some((number, count)) = args.shard {
        results = results.shard(number, count)?;
    }
    args.report.check(&results)?;
    // A row that cannot be printed must not end the run. Its error comes at the end.
    let (mut printed, mut streamed) = (0, Ok(()));
    let results = Watch::new()?.run(&simulation, results, args.out.as_deref(), |results| {
        if streamed.is_ok() {
            streamed = args.report.stream(results, &mut printed);
        }
    })?;
    args.report.write(&results, printed).and(streamed)?;
    watch::exit_if_unfinished(&results, args.out.as_deref());
    Ok(())
}

fn parse_points(text: &str, flag: &'static str) -> Result<Vec<f64>> {
    let mut points = Vec::new();
    for range in text.split(',') {
        if range.trim().is_empty() {
            bail!("{flag}: the range is empty; give a value or FIRST:STEP:LAST");
        }
        let number = |part: &str| {
            part.trim().parse().ok().with_context(|| format!("{flag}: {part:?} is not a number"))
        };
        match range.split(':').map(number).collect::<Result<Vec<f64>>>()?[..] {
            [only] if flag == "--probability" => points.push(only),
            [only] => points.extend(sweep(only, 1.0, only).context(flag)?),
            [first, step, last] => points.extend(sweep(first, step, last).context(flag)?),
            _ => bail!("{flag} takes a value or FIRST:STEP:LAST, not {range:?}"),
        }
    }
    Ok(points)
}

/// Reads a whole number, also as in `1e6`.
fn parse_count(text: &str) -> Result<u64> {
    let whole = |count: &f64| count.fract() == 0.0 && (0.0..1e19).contains(count);
    let scientific = || text.parse().ok().filter(whole).map(|count| count as u64);
    text.parse().ok().or_else(scientific).context("expected a whole number, such as 500 or 1e6")
}

fn parse_shard(text: &str) -> Result<(u64, u64)> {
    let numbers = text.split_once('/').and_then(|(i, n)| i.parse().ok().zip(n.parse().ok()));
    numbers.context("expected I/N, such as 1/4")
}
