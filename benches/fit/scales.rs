//! What the constants of the gain are measured by.

use softpolar::{Arithmetic, Code, Crc, DecoderOptions, Precision, Tuning};

use crate::channels::{Channel, Frames};
use crate::scores::{Scores, waterfall};

/// N and K.
pub const LOW: [(usize, usize); 3] = [(256, 8), (1024, 64), (4096, 48)];
pub const MIDDLE: [(usize, usize); 3] = [(128, 40), (1024, 256), (1024, 850)];

/// Each code with frames of each channel, in its waterfall.
fn cases(codes: &[(usize, usize)]) -> impl Iterator<Item = (Code, Frames)> {
    codes.iter().flat_map(|&(n, k)| {
        let code = Code::builder(n, k).crc(Crc::CRC11).build().expect("a valid code");
        Channel::ALL.map(|channel| {
            let db = waterfall(&code, &DecoderOptions::new(), channel, 100, 0.1);
            (code.clone(), channel.send(&code, db, (1 << 22) / n, 1))
        })
    })
}

/// The most errors of a mode on input times one of the `factors`, over those of `i16` on true LLRs.
pub fn loss(
    tuning: Tuning,
    precision: Precision,
    arithmetic: Arithmetic,
    codes: &[(usize, usize)],
    factors: &[f32],
) -> f64 {
    let wide = DecoderOptions::new().precision(Precision::I16).arithmetic(arithmetic);
    let (options, mut worst) = (wide.clone().precision(precision).tuning(tuning), 0f64);
    for (code, mut sent) in cases(codes) {
        let (usual, llrs) = (Scores::new(&code, &wide, &sent, false).errors(), sent.llrs);
        for factor in factors {
            sent.llrs = llrs.iter().map(|llr| llr * factor).collect();
            worst = worst.max(Scores::new(&code, &options, &sent, false).errors() / usual);
        }
    }
    worst
}

/// The geometric mean of the ratios.
pub fn at_unknown_scale(tuning: Tuning) -> f64 {
    let ratio = |(code, sent): (Code, Frames)| {
        let [unknown, known] = [true, false].map(|unknown| {
            let options = DecoderOptions::new().tuning(tuning).unknown_scale(unknown);
            Scores::new(&code, &options, &sent, true).0[1].iter().sum::<f64>()
        });
        (unknown / known).ln()
    };
    let ratios: Vec<f64> = cases(&[LOW, MIDDLE].concat()).map(ratio).collect();
    (ratios.iter().sum::<f64>() / ratios.len() as f64).exp()
}
