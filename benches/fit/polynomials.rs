//! The minimax polynomials of the `f32` kernels, by Lawson's reweighted least squares.

use std::f64::consts::LN_2;

use softpolar_kernels::tuning::{DECAY_SERIES, FRACTION_SERIES, LOG_RATIO_SERIES};

const POINTS: usize = 2000;
const ROUNDS: usize = 3000;

/// At one point, the error is the sum of `terms` times the coefficients, less `target`.
struct Sample {
    terms: Vec<f64>,
    target: f64,
}

impl Sample {
    fn error(&self, coefficients: &[f64]) -> f64 {
        let sum: f64 = self.terms.iter().zip(coefficients).map(|(term, c)| term * c).sum();
        (sum - self.target).abs()
    }
}

pub fn print() {
    // The last coefficient of each stays exact, for the sake of small arguments.
    fit("DECAY_SERIES", &DECAY_SERIES[..4], -LN_2 / 2.0, LN_2 / 2.0, |x| Sample {
        terms: [5, 4, 3, 2].map(|power| x.powi(power) * x.exp()).into(),
        target: ((-x).exp_m1() + x) * x.exp(),
    });
    fit("FRACTION_SERIES", &FRACTION_SERIES[..1], 1e-3, 0.5, |r| {
        let c = r / (r * LN_2 / 2.0).tanh();
        let slope = 2.0 * r / (c * c - r * r);
        Sample { terms: vec![slope * r * r], target: slope * (c - 2.0 / LN_2) }
    });
    fit("LOG_RATIO_SERIES", &LOG_RATIO_SERIES[..3], 0.0, 1.0 / 3.0, |z| Sample {
        terms: [7, 5, 3].map(|power| z.powi(power)).into(),
        target: 2.0 * (z.atanh() - z),
    });
}

fn fit(name: &str, in_use: &[f32], low: f64, high: f64, sample: fn(f64) -> Sample) {
    let point = |index: usize| low + (high - low) * index as f64 / (POINTS - 1) as f64;
    let samples: Vec<Sample> = (0..POINTS).map(point).map(sample).collect();
    let (mut weights, mut best) = (vec![1.0; POINTS], Vec::new());
    for _ in 0..ROUNDS {
        best = least_squares(&samples, &weights);
        weights.iter_mut().zip(&samples).for_each(|(weight, at)| *weight *= at.error(&best));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
    }
    println!("{name}: the largest error");
    for (coefficients, mark) in
        [(in_use.iter().map(|&c| c.into()).collect(), "in use"), (best, "best")]
    {
        let error = samples.iter().map(|at| at.error(&coefficients)).fold(0.0, f64::max);
        println!("  {coefficients:.8?}  {error:.3e}  {mark}");
    }
}

/// Solves the normal equations, which are positive definite and so need no pivoting.
fn least_squares(samples: &[Sample], weights: &[f64]) -> Vec<f64> {
    let count = samples[0].terms.len();
    let mut rows = vec![vec![0.0; count + 1]; count];
    for (Sample { terms, target }, weight) in samples.iter().zip(weights) {
        for (row, term) in rows.iter_mut().zip(terms) {
            let others = terms.iter().chain([target]);
            row.iter_mut().zip(others).for_each(|(sum, other)| *sum += weight * term * other);
        }
    }
    for column in 0..count {
        let pivot: Vec<f64> =
            rows[column].iter().map(|value| value / rows[column][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
        rows[column] = pivot;
    }
    rows.iter().map(|row| row[count]).collect()
}
