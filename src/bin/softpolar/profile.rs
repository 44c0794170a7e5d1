//! `softpolar profile`: where the time of decoding goes.

use std::time::Instant;

use anyhow::{Result, ensure};
use serde_json::{Map, json};
use softpolar::scheme::Scheme;
use softpolar::{Decoder, Llr, Outputs, Precision, Profile};

use crate::args::{CodeArgs, DecoderArgs, TimingArgs};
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
    let mut decoder = Decoder::new(&args.code.build()?, &args.decoder.options().threads(1))?;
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
