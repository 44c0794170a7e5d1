//! Codes whose frozen sets are far from polar. On them, a wrong path often passes every frozen bit.

use softpolar::{Code, Construction};

pub fn reed_muller(n: usize, k: usize) -> Code {
    Code::builder(n, k).construction(Construction::ReedMuller).build().unwrap()
}

pub fn pac(n: usize, k: usize) -> Code {
    Code::builder(n, k).construction(Construction::ReedMuller).pac(0o133).build().unwrap()
}

/// The extended BCH code that corrects so many `errors`, over the field of this primitive
/// `polynomial`. Column x belongs to the element x.
pub fn extended_bch(polynomial: usize, errors: usize) -> Code {
    let (bits, n) = (polynomial.ilog2(), 1 << polynomial.ilog2());
    let times = |a: usize, b: usize| {
        (0..bits).rev().fold(0, |sum: usize, bit| {
            (sum << 1) ^ ((sum >> (bits - 1)) * polynomial) ^ ((b >> bit & 1) * a)
        })
    };
    let mut rows: Vec<Vec<usize>> = vec![(0..n).collect()];
    for exponent in (1..2 * errors).step_by(2) {
        let power = |x: usize| (0..exponent).fold(1, |product, _| times(product, x));
        rows.extend((0..bits).map(|bit| (0..n).filter(|&x| power(x) >> bit & 1 == 1).collect()));
    }
    Code::builder(n, Code::dimension(n, &rows).unwrap()).parity_check(rows).build().unwrap()
}
