//! Every integer mode beside `f32`, on the same frames, from the waterfall to far above it.

use std::fmt::Write;

use softpolar::Arithmetic::{LogMap, MaxLog};
use softpolar::Precision::{F32, I8, I16};
use softpolar::{Arithmetic, Code, DecoderOptions, Precision};

use crate::channels::Channel;
use crate::scores::{Scores, waterfall};

pub const MODES: [(Precision, Arithmetic); 5] =
    [(F32, LogMap), (I16, LogMap), (I8, LogMap), (I16, MaxLog), (I8, MaxLog)];

/// The points in the waterfall, by the error rate of `f32`, and the others, in dB above the last.
const WATERFALL: [f64; 2] = [0.2, 0.02];
const ABOVE: [f64; 4] = [1.5, 3.0, 6.0, 12.0];

/// Whether `values` sum to more than `factor` times `others`, by three standard errors.
fn exceeds(values: &[f64], factor: f64, others: &[f64]) -> bool {
    let gaps = || values.iter().zip(others).map(|(value, other)| value - factor * other);
    let (sum, squares) = (gaps().sum::<f64>(), gaps().map(|gap| gap * gap).sum::<f64>());
    sum > 3.0 * (squares - sum * sum / values.len() as f64).sqrt()
}

/// Runs one code on one channel. Returns a line for each point, and the limits that were broken.
pub fn check(
    code: &Code,
    options: &DecoderOptions,
    channel: Channel,
    frames: usize,
) -> (String, Vec<String>) {
    let waterfall =
        WATERFALL.map(|rate| waterfall(code, options, channel, (frames / 16).max(20), rate));
    let (mut table, mut faults, mut below) = (String::new(), Vec::new(), None::<Scores>);
    for db in waterfall.into_iter().chain(ABOVE.map(|above| waterfall[1] + above)) {
        let (sent, soft) = (channel.send(code, db, frames, 1), waterfall.contains(&db));
        let scores = MODES.map(|(precision, arithmetic)| {
            let options = options.clone().precision(precision).arithmetic(arithmetic);
            Scores::new(code, &options, &sent, soft && arithmetic == LogMap)
        });
        let point = format!("({},{}) {channel:?} {db:.2} dB", code.n(), code.k());
        write!(table, "{point:<32}").unwrap();
        scores.iter().for_each(|mode| write!(table, "{:>7}", mode.errors()).unwrap());
        let mut require = |holds: bool, mode: usize, what: &str| {
            faults.extend((!holds).then(|| format!("{point}, {:?}: {what}", MODES[mode])));
        };
        for narrow in [2, 4] {
            let close = !exceeds(&scores[narrow].0[0], 1.35, &scores[narrow - 1].0[0]);
            require(close, narrow, "over 1.35 times the errors of i16");
        }
        // A mode with a floor cannot keep up with f32 on the next worse channel.
        for (mode, below) in
            (1..MODES.len()).filter_map(|mode| Some((mode, below.as_ref().filter(|_| !soft)?)))
        {
            require(!exceeds(&scores[mode].0[0], 1.0, &below.0[0]), mode, "a floor");
        }
        for (mode, limit) in [(1, 0.06), (2, 0.12)].into_iter().filter(|_| soft) {
            let pairs = scores[mode].0.iter().zip(&scores[0].0);
            table.push_str("  ");
            for ((got, exact), what) in pairs.zip(["errors", "log-loss", "p_error"]) {
                let ratio = got.iter().sum::<f64>() / exact.iter().sum::<f64>();
                write!(table, "{ratio:>6.2}").unwrap();
                let off =
                    exceeds(got, 1.0 + limit, exact) || exceeds(exact, 1.0 / (1.0 - limit), got);
                require(!off, mode, &format!("{ratio:.2} times the {what} of f32"));
            }
        }
        table.push('\n');
        below = scores.into_iter().next();
    }
    (table, faults)
}
