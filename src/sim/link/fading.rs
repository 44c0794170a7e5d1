//! Rayleigh fading: a new CN(0,1) gain for each symbol.

use super::random::{Purpose, Stream};

/// Writes the power gain of each symbol of a frame. The receiver knows the gains and turns their
/// phases back, which leaves the noise as it is.
pub fn rayleigh(seed: u64, frame: u64, symbols: usize, powers: &mut Vec<f32>) {
    powers.resize(2 * symbols, 0.0);
    Stream::new(seed, Purpose::Fading, frame).fill_normal(powers);
    let (real, imaginary) = powers.split_at_mut(symbols);
    real.iter_mut().zip(imaginary).for_each(|(re, im)| *re = 0.5 * (*re * *re + *im * *im));
    powers.truncate(symbols);
}
