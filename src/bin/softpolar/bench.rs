//! `softpolar bench`: the speed of the public decoding call.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::json;
use softpolar::scheme::{Receiver, Scheme};
use softpolar::{Llr, Outputs, Precision};

use crate::args::{CodeOrChannelArgs, DecoderArgs, SchemeArgs, TimingArgs};
use crate::noisy::NoisyFrames;
use crate::print;

/// With fewer different frames, the branch predictor and the cache flatter the decoder.
const MIN_FRAMES: usize = 1024;
const MAX_LLRS: usize = 1 << 28;
/// The latency percentiles come from this many calls at most, the latest.
const MAX_SAMPLES: usize = 1 << 20;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    timing: TimingArgs,
    /// Frames in a call [default: enough to keep every thread's vectors full]
    #[arg(long, value_name = "FRAMES")]
    batch: Option<usize>,
    /// Different frames to cycle through, at least 1024; each is decoded, however long it takes
    /// [default: 8192 at N = 1024, as far as time allows]
    #[arg(long)]
    frames: Option<usize>,
    #[command(flatten)]
    scheme: CodeOrChannelArgs,
    #[command(flatten)]
    decoder: DecoderArgs,
}

#[derive(Default)]
struct Measurement {
    calls: usize,
    busy: Duration,
    latencies: Vec<Duration>,
    /// The different frames that were decoded, and those of them that came out wrong.
    checked: usize,
    errors: usize,
}

pub fn run(args: &Args) -> Result<()> {
    args.timing.check()?;
    let scheme = args.scheme.scheme()?;
    let mut decoder = scheme.receiver(&args.decoder.options())?;
    let n = scheme.frame_len();

    let most = MAX_LLRS / n;
    let batch = args.batch.unwrap_or(scheme.full_batch(decoder.threads()).min(most));
    ensure!((1..=most).contains(&batch), "--batch must be from 1 to {most}, not {batch}");
    let frames = args.frames.unwrap_or(((1 << 23) / n).clamp(MIN_FRAMES, 16384));
    ensure!(
        (MIN_FRAMES..=most).contains(&frames),
        "--frames must be from {MIN_FRAMES} to {most}, not {frames}"
    );
    let frames = frames.next_multiple_of(batch);

    let measurement = match decoder.precision() {
        Precision::F64 => measure::<f64>(args, &scheme, &mut decoder, batch, frames),
        Precision::I16 => measure::<i16>(args, &scheme, &mut decoder, batch, frames),
        Precision::I8 => measure::<i8>(args, &scheme, &mut decoder, batch, frames),
        _ => measure::<f32>(args, &scheme, &mut decoder, batch, frames),
    }?;
    report(args, &scheme, &decoder, batch, measurement)
}

fn measure<T: Llr>(
    args: &Args,
    scheme: &Scheme,
    decoder: &mut Receiver,
    batch: usize,
    frames: usize,
) -> Result<Measurement> {
    let (n, k, soft) = (scheme.frame_len(), scheme.message_len(), args.decoder.decoder.has_app());
    let unit = args.decoder.unit::<T>();
    let noisy = NoisyFrames::<T>::new(scheme, args.timing.ebn0, frames, unit)?;
    let batches = || noisy.llrs.chunks(batch * n).zip(noisy.messages.chunks(batch * k)).cycle();

    let (mut messages, mut crc_ok) = (vec![0; batch * k], vec![false; batch]);
    let mut app = vec![T::default(); if soft { batch * n } else { 0 }];
    let mut timed_call = |llrs: &[T], messages: &mut [u8]| {
        let outputs = Outputs::new().messages(messages).crc_ok(&mut crc_ok);
        let outputs = if soft { outputs.app(&mut app) } else { outputs };
        let start = Instant::now();
        decoder.decode(scheme, llrs, outputs).map(|()| start.elapsed())
    };

    let duration = Duration::from_secs_f64(args.timing.seconds);
    let warm_up = Instant::now();
    for (llrs, _) in batches() {
        timed_call(llrs, &mut messages)?;
        if warm_up.elapsed() >= (duration / 10).min(Duration::from_millis(200)) {
            break;
        }
    }

    let mut result = Measurement::default();
    for (llrs, sent) in batches() {
        let latency = timed_call(llrs, &mut messages)?;
        match result.latencies.get_mut(result.calls % MAX_SAMPLES) {
            Some(oldest) => *oldest = latency,
            None => result.latencies.push(latency),
        }
        result.calls += 1;
        result.busy += latency;
        if result.checked < frames {
            result.checked += batch;
            result.errors += sent.chunks(k).zip(messages.chunks(k)).filter(|(a, b)| a != b).count();
        }
        if result.busy >= duration && result.checked >= args.frames.unwrap_or(MIN_FRAMES) {
            break;
        }
    }
    Ok(result)
}

fn report(
    args: &Args,
    scheme: &Scheme,
    decoder: &Receiver,
    batch: usize,
    measurement: Measurement,
) -> Result<()> {
    let Measurement { calls, busy, mut latencies, checked, errors } = measurement;
    let (n, k) = (scheme.frame_len(), scheme.message_len());
    let (algorithm, list, precision) =
        (args.decoder.decoder, decoder.list_size(), decoder.precision());
    let (isa, threads, ebn0) = (decoder.isa(), decoder.threads(), args.timing.ebn0);
    let frames_per_s = (calls * batch) as f64 / busy.as_secs_f64();
    let info_mbps = frames_per_s * k as f64 / 1e6;
    let fer = errors as f64 / checked as f64;
    latencies.sort_unstable();
    let [p50, p99] = [50, 99].map(|percent| {
        latencies[(latencies.len() * percent).div_ceil(100) - 1].as_nanos() as f64 / 1e3
    });
    if args.timing.json {
        return print(json!({
            "n": n, "k": k, "ebn0": ebn0,
            "decoder": algorithm.name(), "list": list, "precision": precision.name(),
            "isa": isa.name(), "threads": threads,
            "batch": batch, "calls": calls, "seconds": busy.as_secs_f64(),
            "frames_per_s": frames_per_s, "info_mbps": info_mbps,
            "frames": checked, "frame_errors": errors, "fer": fer,
            "latency_us": {"p50": p50, "p99": p99},
        }));
    }
    let frame_us = 1e6 / frames_per_s;
    print(format_args!(
        "work     ({n},{k}) at {ebn0} dB; {algorithm}, L = {list}, {precision}\n\
         machine  {isa}, threads: {threads}\n\
         speed    {frames_per_s:.0} frames/s, {info_mbps:.2} Mb/s, {frame_us:.3} µs a frame\n\
         latency  p50 {p50:.1} µs, p99 {p99:.1} µs for a call with a batch of {batch}\n\
         errors   FER {fer:.2e}: {errors} of {checked} different frames"
    ))
}
