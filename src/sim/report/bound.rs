//! The normal approximation of the best frame error rate, for BPSK on AWGN.

use std::f64::consts::{LN_2, PI};

/// About the least error rate of any code with `k` message bits in `n`, at `ebn0` dB:
/// Q((n·C - k + log2(n)/2) / sqrt(n·V)), with the capacity C and the dispersion V in bits.
pub fn normal_approximation(n: usize, k: usize, ebn0: f64) -> f64 {
    let (n, k) = (n as f64, k as f64);
    let mean = 4.0 * k / n * 10f64.powf(ebn0 / 10.0);
    // The trapezoid rule is very exact under a Gaussian weight.
    let moment = |power: i32| -> f64 {
        let term = |step: i32| {
            let z = f64::from(step) / 32.0;
            let llr = mean + (2.0 * mean).sqrt() * z;
            let lost = ((-llr).max(0.0) + (-llr.abs()).exp().ln_1p()) / LN_2;
            lost.powi(power) * (-z * z / 2.0).exp() / (2.0 * PI).sqrt() / 32.0
        };
        (-400..=400).map(term).sum()
    };
    let (lost, square) = (moment(1), moment(2));
    let z = (n * (1.0 - lost) - k + n.log2() / 2.0) / (n * (square - lost * lost)).sqrt();
    libm::erfc(z / 2f64.sqrt()) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_the_known_values_for_128_and_64() {
        for (ebn0, expected) in [(2.0, 6.9e-3), (2.5, 9.0e-4), (3.0, 6.2e-5)] {
            let got = normal_approximation(128, 64, ebn0);
            assert!((got / expected - 1.0).abs() < 0.015, "{got} at {ebn0} dB");
        }
    }
}
