//! `bench --sweep`: every list size, precision, back end and call size that the flags leave open.

use std::path::Path;

use anyhow::Result;
use serde_json::json;
use softpolar::sim::chart::{Chart, Curve, Mark, Scales};
use softpolar::{Algorithm, Arithmetic, Isa, Precision};

use super::cpu;
use super::measure::Trial;
use crate::args::DecoderArgs;
use crate::console::print;

const LISTS: [usize; 6] = [1, 2, 4, 8, 16, 32];

/// `None` is the decoder's own batch size.
const BATCHES: [Option<usize>; 3] = [Some(1), Some(8), None];

const MODES: [(Precision, Arithmetic); 5] = [
    (Precision::I8, Arithmetic::LogMap),
    (Precision::I8, Arithmetic::MaxLog),
    (Precision::I16, Arithmetic::LogMap),
    (Precision::I16, Arithmetic::MaxLog),
    (Precision::F32, Arithmetic::LogMap),
];

/// The decoders that `given` allows. The default decoder brings `sc` along.
fn decoders(given: &DecoderArgs) -> Vec<DecoderArgs> {
    let mut isas = vec![given.isa];
    if given.isa == Isa::Auto {
        isas = Isa::ALL
            .iter()
            .copied()
            .filter(|&isa| isa != Isa::Auto && isa.is_available())
            .collect();
    }
    let mut modes = MODES.to_vec();
    modes.retain(|&(precision, _)| {
        given.decoder.has_simd() && given.precision.unwrap_or(precision) == precision
    });
    modes.retain(|&(_, arithmetic)| given.arithmetic.unwrap_or(arithmetic) == arithmetic);
    let mut modes: Vec<_> = modes.into_iter().map(|mode| (Some(mode.0), Some(mode.1))).collect();
    if modes.is_empty() {
        (modes, isas) = (vec![(given.precision, given.arithmetic)], vec![given.isa]);
    }
    let mut lists = vec![(given.decoder, given.list)];
    if given.list.is_none() && (given.decoder.has_list() || given.decoder == Algorithm::Adaptive) {
        let sc = DecoderArgs { decoder: Algorithm::Sc, ..given.clone() };
        let brings = given.decoder == Algorithm::default()
            && softpolar::nr::Decoder::new(&sc.options().threads(1)).is_ok();
        lists = brings.then_some((Algorithm::Sc, None)).into_iter().collect();
        lists.extend(LISTS.map(|list| (given.decoder, Some(list))));
    }
    let (threads, mut all) = (given.threads.or(given.cores.is_empty().then_some(1)), Vec::new());
    for isa in isas {
        for &(precision, arithmetic) in &modes {
            for &(decoder, list) in &lists {
                all.push(DecoderArgs {
                    decoder,
                    list,
                    precision,
                    arithmetic,
                    isa,
                    threads,
                    ..given.clone()
                });
            }
        }
    }
    all
}

/// Times `trial` with each of those decoders. The rows of the table appear as they are measured.
pub fn run(trial: Trial<'_>, batch: Option<usize>, json: bool, plot: Option<&Path>) -> Result<()> {
    let (cpu, scheme, drawn) = (cpu::name(), trial.scheme, trial.flags.decoder);
    let work = format!("({},{}) at {} dB", scheme.frame_len(), scheme.message_len(), trial.ebn0);
    let batches = if batch.is_some() { &[batch][..] } else { &BATCHES };
    let chart = |batch: &Option<usize>| Chart {
        title: match batch {
            Some(1) => format!("{cpu}: {drawn}, {work}, one frame a call"),
            Some(frames) => format!("{cpu}: {drawn}, {work}, {frames} frames a call"),
            None => format!("{cpu}: {drawn}, {work}, full batches"),
        },
        x_label: "List size",
        y_label: "Frames a second",
        ticks: trial
            .flags
            .list
            .map_or(LISTS.to_vec(), |list| vec![list])
            .iter()
            .map(|list| (f64::from(list.max(&1).ilog2()), list.to_string()))
            .collect(),
        scales: Scales::LogY,
        curves: Vec::new(),
    };
    let (mut charts, mut rows) = (batches.iter().map(chart).collect::<Vec<_>>(), Vec::new());
    for flags in &decoders(trial.flags) {
        let mut decoder = scheme.receiver(&flags.options())?;
        let (isa, list, precision) = (decoder.isa(), decoder.list_size(), decoder.precision());
        let (name, arithmetic) = (flags.decoder.name(), flags.arithmetic().name());
        if rows.is_empty() && !json {
            print(format_args!(
                "cpu   {cpu}, threads: {}\nwork  {work}\n\n\
                 isa       precision    decoder        L  batch    frames/s     p50 µs     p99 µs       FER",
                decoder.threads()
            ))?;
        }
        for (batch, chart) in batches.iter().zip(&mut charts) {
            let trial =
                Trial { flags, batch: batch.unwrap_or(decoder.batch_size(scheme)), ..trial };
            let result = trial.run(&mut decoder)?;
            let (speed, [p50, p99]) = (result.frames_per_s, result.latency);
            if !json {
                print(format_args!(
                    "{:9} {:3} {arithmetic:8} {name:11} {list:4} {:6} {speed:11.0} {p50:10.1} {p99:10.1} {:9.2e}",
                    isa.name(),
                    precision.name(),
                    trial.batch,
                    result.fer()
                ))?;
            }
            rows.push(trial.json(&decoder, &result));
            if flags.decoder == drawn {
                add_mark(chart, format!("{isa}, {precision} {arithmetic}"), list, speed);
            }
        }
    }
    if json {
        print(json!({"cpu": cpu, "rows": rows}))?;
    }
    Ok(plot.map_or(Ok(()), |path| Chart::save_all(&charts, path))?)
}

fn add_mark(chart: &mut Chart, label: String, list: usize, y: f64) {
    let mark = Mark { x: f64::from(list.ilog2()), y, interval: [y; 2] };
    match chart.curves.last_mut().filter(|curve| curve.label == label) {
        Some(curve) => curve.marks.push(mark),
        None => chart.curves.push(Curve { label, marks: vec![mark], measured: true }),
    }
}
