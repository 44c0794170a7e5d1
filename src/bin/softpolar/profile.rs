//! `softpolar profile`: where the time of decoding goes.

use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Map, json};
use softpolar::scheme::Scheme;
use softpolar::{Decoder, IteratedCode, IteratedDecoder, Llr, Outputs, Precision, Profile};

use crate::args::{CodeArgs, DecoderArgs, SchemeArgs, TimingArgs};
use crate::console::print;
use crate::noisy::NoisyFrames;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    timing: TimingArgs,
    #[command(flatten)]
    code: CodeArgs,
    #[command(flatten)]
    decoder: DecoderArgs,
}

pub fn run(args: &Args) -> Result<()> {
    args.timing.check()?;
    ensure!(args.decoder.threads.is_none_or(|threads| threads == 1), "profile runs on one thread");
    if args.code.iterated.is_given()
        && let Scheme::Iterated(code) = args.code.scheme()?
    {
        return run_iterated(args, &code);
    }
    let mut decoder = Decoder::new(&args.code.build()?, &args.decoder.options().threads(1))?;
    // What cannot be profiled is refused before any frames are made.
    decoder.profile::<f32>(&[], Outputs::new())?;
    let batch = decoder.batch_size() / decoder.threads();
    let mut calls = match args.decoder.precision.unwrap_or(decoder.precision()) {
        Precision::I16 => measure::<i16>(args, &mut decoder, batch),
        Precision::I8 => measure::<i8>(args, &mut decoder, batch),
        _ => measure::<f32>(args, &mut decoder, batch),
    }?;

    // Medians keep out the calls that the system interrupted.
    let mut median = |seconds: &dyn Fn(&Profile) -> f64| {
        calls.sort_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        1e6 * seconds(&calls[calls.len() / 2]) / batch as f64
    };
    let names = Profile::default().parts().map(|(name, _)| name).collect::<Vec<_>>();
    let part =
        |index: usize| move |call: &Profile| call.parts().nth(index).map_or(0.0, |part| part.1);
    let parts: Vec<_> =
        (0..).zip(names).map(|(index, name)| (name, median(&part(index)))).collect();
    let (total, floor) = (parts.iter().map(|(_, us)| us).sum::<f64>(), median(&Profile::floor));
    if args.timing.json {
        let parts: Map<_, _> = parts.iter().map(|&(name, us)| (name.into(), us.into())).collect();
        return print(json!({
            "isa": decoder.isa().name(), "frames_per_s": 1e6 / total, "frame_us": total,
            "parts_us": parts, "floor_us": floor, "ratio_to_floor": total / floor,
        }));
    }
    let row = |name: &str, us: f64| {
        print(format_args!("{name:<16}{us:>10.3}{:>7.1}%{:>16.0}", 100.0 * us / total, 1e6 / us))
    };
    print(format_args!(
        "{:<16}{:>10}{:>8}{:>16}",
        decoder.isa(),
        "µs a frame",
        "share",
        "frames/s alone"
    ))?;
    for (name, us) in parts.into_iter().filter(|&(_, us)| us > 0.0) {
        row(name, us)?;
    }
    row("total", total)?;
    row("floor", floor)?;
    print(format_args!(
        "Decoding takes {:.2} times the floor, its f and g operations alone.",
        total / floor
    ))
}

fn measure<T: Llr>(args: &Args, decoder: &mut Decoder, batch: usize) -> Result<Vec<Profile>> {
    let (code, soft) = (decoder.code().clone(), decoder.algorithm().has_app());
    let (n, k, frames) = (code.n(), code.k(), 1024usize.next_multiple_of(batch));
    let noisy = NoisyFrames::<T>::new(
        &Scheme::Plain(code),
        args.timing.ebn0,
        frames,
        args.decoder.unit::<T>(),
    )?;
    let (mut messages, mut crc_ok) = (vec![0; batch * k], vec![false; batch]);
    let mut app = vec![T::default(); if soft { batch * n } else { 0 }];
    let (start, mut calls) = (Instant::now(), Vec::new());
    for llrs in noisy.llrs.chunks(batch * n).cycle().take(1 << 16) {
        let outputs = Outputs::new().messages(&mut messages).crc_ok(&mut crc_ok);
        calls.push(decoder.profile(llrs, if soft { outputs.app(&mut app) } else { outputs })?);
        if start.elapsed().as_secs_f64() >= args.timing.seconds.unwrap_or(1.0) {
            break;
        }
    }
    Ok(calls)
}

/// An iterated decoder has two parts: its components, and the rest.
fn run_iterated(args: &Args, code: &IteratedCode) -> Result<()> {
    let mut decoder = IteratedDecoder::new(code, &args.decoder.options().threads(1))?;
    let mut calls = match args.decoder.precision.unwrap_or(decoder.precision()) {
        Precision::I16 => measure_iterated::<i16>(args, &mut decoder),
        Precision::I8 => measure_iterated::<i8>(args, &mut decoder),
        _ => measure_iterated::<f32>(args, &mut decoder),
    }?;
    let [components, rest] = [0, 1].map(|part| {
        calls.sort_by(|a, b| a[part].total_cmp(&b[part]));
        1e6 * calls[calls.len() / 2][part]
    });
    let (isa, total) = (decoder.isa(), components + rest);
    if args.timing.json {
        return print(json!({
            "isa": isa.name(), "frames_per_s": 1e6 / total, "frame_us": total,
            "parts_us": {"components": components, "rest": rest},
        }));
    }
    print(format_args!("{isa:<16}{:>10}{:>8}", "µs a frame", "share"))?;
    let rows = [("components", components), ("rest", rest), ("total", total)];
    rows.into_iter().try_for_each(|(name, us)| {
        print(format_args!("{name:<16}{us:>10.3}{:>7.1}%", 100.0 * us / total))
    })
}

/// For each call, the seconds of the two parts for a block. All calls take the same blocks.
fn measure_iterated<T: Llr>(args: &Args, decoder: &mut IteratedDecoder) -> Result<Vec<[f64; 2]>> {
    let (scheme, unit) = (Scheme::Iterated(decoder.code().clone()), args.decoder.unit::<T>());
    let blocks = (1usize << 18).div_ceil(scheme.frame_len());
    let noisy = NoisyFrames::<T>::new(&scheme, args.timing.ebn0, blocks, unit)?;
    let (mut messages, mut app) = (noisy.messages.clone(), noisy.llrs.clone());
    let (start, mut calls) = (Instant::now(), Vec::new());
    while calls.is_empty() || start.elapsed().as_secs_f64() < args.timing.seconds.unwrap_or(1.0) {
        let outputs = Outputs::new().messages(&mut messages).app(&mut app);
        calls.push(decoder.profile(&noisy.llrs, outputs)?.map(|seconds| seconds / blocks as f64));
    }
    Ok(calls)
}
