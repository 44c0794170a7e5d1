//! `softpolar bench`: the speed of the public decoding call.

mod cpu;
mod measure;
mod sweep;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use softpolar::scheme::Scheme;
use softpolar::{Code, Crc};

use self::measure::Trial;
use crate::args::{CodeOrChannelArgs, DecoderArgs, SchemeArgs, TimingArgs};
use crate::console::print;
use crate::sim::report::plot_path;

/// With fewer different frames, the branch predictor and the cache flatter the decoder.
const MIN_FRAMES: usize = 1024;
/// Fewer do, if they hold so many LLRs.
const ENOUGH_LLRS: usize = 1 << 26;
const MAX_LLRS: usize = 1 << 28;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    timing: TimingArgs,
    /// Frames in a call [default: enough to keep every thread's vectors full]
    #[arg(long, value_name = "FRAMES")]
    batch: Option<usize>,
    /// Different frames to cycle through, at least 1024 up to N = 65536; each is decoded, however long it takes
    /// [default: 8192 at N = 1024, as far as time allows]
    #[arg(long)]
    frames: Option<usize>,
    /// Time every list size up to 32, precision, back end and call size that no flag fixes, on one
    /// thread and for 0.05 s each. Without a code, it takes (1024,512) with CRC-11
    #[arg(long)]
    sweep: bool,
    /// Also draw the sweep
    #[arg(long, value_name = "FILE.svg", value_parser = plot_path, requires = "sweep")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    scheme: CodeOrChannelArgs,
    #[command(flatten)]
    decoder: DecoderArgs,
}

pub fn run(args: &Args) -> Result<()> {
    args.timing.check()?;
    let scheme =
        &if args.sweep && !args.scheme.code.is_given() && args.scheme.channel.channel.is_none() {
            Scheme::Plain(Code::builder(1024, 512).crc(Crc::CRC11).build()?)
        } else {
            args.scheme.scheme()?
        };
    let (n, k, ebn0) = (scheme.frame_len(), scheme.message_len(), args.timing.ebn0);
    let (most, batch) = (MAX_LLRS / n, args.batch.unwrap_or(1));
    ensure!((1..=most).contains(&batch), "--batch must be from 1 to {most}, not {batch}");
    let usual = if args.sweep { 1 << 20 } else { 1 << 23 };
    let fewest = MIN_FRAMES.min(ENOUGH_LLRS / n);
    let frames = args.frames.unwrap_or((usual / n).clamp(fewest, 16384));
    ensure!(
        (fewest..=most).contains(&frames),
        "--frames must be from {fewest} to {most}, not {frames}"
    );
    let (seconds, least_frames) = if args.sweep { (0.05, 1) } else { (1.0, fewest) };
    let (seconds, least_frames) =
        (args.timing.seconds.unwrap_or(seconds), args.frames.unwrap_or(least_frames));
    let trial = Trial { scheme, flags: &args.decoder, ebn0, seconds, batch, frames, least_frames };
    if args.sweep {
        return sweep::run(trial, args.batch, args.timing.json, args.plot.as_deref());
    }

    let mut decoder = scheme.receiver(&args.decoder.options())?;
    let batch = args.batch.unwrap_or(decoder.batch_size(scheme).min(most));
    let trial = Trial { batch, ..trial };
    let result = trial.run(&mut decoder)?;
    if args.timing.json {
        return print(trial.json(&decoder, &result));
    }
    let (algorithm, list, precision) =
        (args.decoder.decoder, decoder.list_size(), decoder.precision());
    let (isa, threads, arithmetic) = (decoder.isa(), decoder.threads(), args.decoder.arithmetic());
    let (speed, [p50, p99], fer) = (result.frames_per_s, result.latency, result.fer());
    let (info_mbps, frame_us) = (speed * k as f64 / 1e6, 1e6 / speed);
    print(format_args!(
        "work     ({n},{k}) at {ebn0} dB; {algorithm}, L = {list}, {precision}, {arithmetic}\n\
         machine  {isa}, threads: {threads}\n\
         speed    {speed:.0} frames/s, {info_mbps:.2} Mb/s, {frame_us:.3} µs a frame\n\
         latency  p50 {p50:.1} µs, p99 {p99:.1} µs for a call with a batch of {batch}\n\
         errors   FER {fer:.2e}: {} of {} different frames",
        result.errors, result.checked
    ))
}
