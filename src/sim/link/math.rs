//! Elementary functions that vectorise and give the same bits on every CPU.
//!
//! They use only IEEE 754's basic operations, and no fused multiply-add. The system's `ln` and
//! `exp` promise neither.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

/// Adding this to a number below 2^22 rounds it to an integer, held in the low bits of the sum.
pub const ROUNDER: f32 = 12_582_912.0;

/// The smaller of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The larger of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `value`, negated where `bit` is 1.
#[inline(always)]
pub fn flip(value: f32, bit: u32) -> f32 {
    f32::from_bits(value.to_bits() ^ (bit << 31))
}

/// Evaluates a polynomial whose coefficients start with the highest power.
#[inline(always)]
fn horner<const TERMS: usize>(x: f32, coefficients: [f32; TERMS]) -> f32 {
    let mut sum = coefficients[0];
    for coefficient in &coefficients[1..] {
        sum = sum * x + coefficient;
    }
    sum
}

/// The logarithm of a positive normal number.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let exponent = (x.to_bits().wrapping_sub(FRAC_1_SQRT_2.to_bits()) as i32) >> 23;
    let near_one = f32::from_bits(x.to_bits().wrapping_sub((exponent << 23) as u32));
    let s = (near_one - 1.0) / (near_one + 1.0);
    exponent as f32 * LN_2 + s * horner(s * s, [2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0])
}

/// ln(1 + x) for x from 0 to 1.
#[inline(always)]
pub fn ln_1p(x: f32) -> f32 {
    let s = x / (2.0 + x);
    s * horner(s * s, [2.0 / 9.0, 2.0 / 7.0, 2.0 / 5.0, 2.0 / 3.0, 2.0])
}

/// exp(-|x|), but no less than exp(-40), so that squares stay clear of slow subnormal numbers.
#[inline(always)]
pub fn decay(x: f32) -> f32 {
    let x = min(x.abs(), 40.0);
    let halvings = x * LOG2_E + ROUNDER;
    let rest = (halvings - ROUNDER) * LN_2 - x;
    // In pairs of terms, since a long chain of dependent operations is what limits the speed.
    let square = rest * rest;
    let pairs = [1.0 / 24.0 + rest * (1.0 / 120.0), 0.5 + rest * (1.0 / 6.0), 1.0 + rest];
    let power = horner(square, pairs);
    f32::from_bits(power.to_bits().wrapping_sub(halvings.to_bits() << 23))
}

/// The sine and the cosine of an angle within ±π/4.
#[inline(always)]
pub fn sin_cos(angle: f32) -> (f32, f32) {
    let square = angle * angle;
    let sin = angle * horner(square, [-1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0]);
    (sin, horner(square, [1.0 / 40320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn functions_match_the_standard_library() {
        let close = |ours: f32, exact: f64| {
            assert!((f64::from(ours) - exact).abs() <= 6e-6 * exact.abs(), "{ours} for {exact}");
        };
        for step in 0..=4000 {
            let x = step as f32 / 4000.0;
            let (small, angle) = ((-23.0 * x).exp(), (2.0 * x - 1.0) * std::f32::consts::FRAC_PI_4);
            close(ln(small), f64::from(small).ln());
            close(ln(1.0 / small), f64::from(1.0 / small).ln());
            close(ln_1p(small), f64::from(small).ln_1p());
            close(decay(40.0 * x), f64::from(-40.0 * x).exp());
            close(sin_cos(angle).0, f64::from(angle).sin());
            close(sin_cos(angle).1, f64::from(angle).cos());
        }
    }
}
