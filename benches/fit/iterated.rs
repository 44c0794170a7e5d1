//! The codes on which the default α is fitted.

use softpolar::sim::Simulation;
use softpolar::{Arithmetic, Code, Construction, DecoderOptions, IteratedCode, Precision, Tuning};

const LISTS: [usize; 3] = [2, 8, 32];

fn bch(n: usize, k: usize) -> Code {
    Code::builder(n, k).construction(Construction::Bch).build().expect("a BCH code")
}

/// The geometric mean of the block error rates of three squares and a GLDPC code, with each list at a
/// point of its waterfall.
pub fn block_errors(tuning: Tuning, arithmetic: Arithmetic) -> f64 {
    let square = |n, k| IteratedCode::product(&bch(n, k), &bch(n, k));
    // That of `examples/gldpc.rs`: the rows of a square, and its diagonals.
    let check = |index: usize| match index {
        ..32 => Vec::from_iter(32 * index..32 * index + 32),
        _ => Vec::from_iter((0..32).map(|row| 32 * row + (index + row) % 32)),
    };
    let gldpc = IteratedCode::tanner(&bch(32, 26), &Vec::from_iter((0..64).map(check)));
    let codes = [
        (square(32, 26), [2.0; 3], 1000),
        (gldpc, [2.1; 3], 1000),
        (square(64, 57), [2.6, 2.55, 2.55], 300),
        (square(128, 113), [3.3, 2.75, 2.55], 60),
    ];
    let options =
        DecoderOptions::new().precision(Precision::I8).arithmetic(arithmetic).tuning(tuning);
    let mut logarithms = Vec::new();
    for (code, points, blocks) in codes {
        let code = code.expect("a valid code");
        for (list, ebn0) in LISTS.into_iter().zip(points) {
            let simulation = Simulation::iterated(&code, &options.clone().list_size(list));
            let results = simulation.ebn0([ebn0]).frames(blocks).run().expect("valid settings");
            // One more error keeps a point without any from deciding the whole.
            logarithms.push(((results.points()[0].frame_errors + 1) as f64 / blocks as f64).ln());
        }
    }
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}
