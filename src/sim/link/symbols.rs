//! Any modulation through Gaussian noise, with or without fading.

use super::channel::Conditions;
use super::front::Front;
use super::modulation::{Modulation, demap};
use super::random::{Purpose, Stream};

/// Writes the power gains of so many symbols, from the seed and the frame.
pub type Fading = fn(u64, u64, usize, &mut Vec<f32>);

pub struct Symbols {
    modulation: Modulation,
    levels: Vec<f32>,
    fading: Option<Fading>,
    powers: Vec<f32>,
}

impl Symbols {
    pub fn new(modulation: Modulation, fading: Option<Fading>) -> Self {
        Self { modulation, levels: modulation.levels(), fading, powers: Vec::new() }
    }
}

impl Front for Symbols {
    fn bits(&self) -> usize {
        self.modulation.bits()
    }

    /// It keeps the two terms of [`demap`] for each axis.
    fn send(&mut self, conditions: &Conditions, frame: u64, bits: &[u8], received: &mut Vec<f32>) {
        let symbols = bits.len() / self.bits();
        match self.fading {
            Some(fading) => fading(conditions.seed, frame, symbols, &mut self.powers),
            None => self.powers.resize(symbols, 1.0),
        }
        let (axes, n0) =
            (symbols * self.modulation.axes(), (conditions.noise / self.bits() as f64) as f32);
        received.resize(2 * axes, 0.0);
        let (linear, square) = received.split_at_mut(axes);
        Stream::new(conditions.seed, Purpose::Noise, frame).fill_normal(linear);
        for (axis, ((linear, square), power)) in
            linear.iter_mut().zip(square).zip(self.powers.iter().cycle()).enumerate()
        {
            let value = bits[axis..]
                .iter()
                .step_by(axes)
                .rev()
                .fold(0, |value, &bit| value << 1 | usize::from(bit));
            *square = power / n0;
            *linear = 2.0 * *square * self.levels[value] + (2.0 * *square).sqrt() * *linear;
        }
    }

    fn detect(&self, received: &[f32], priors: &[f32], extrinsic: &mut [f32]) {
        demap(&self.levels, received.split_at(received.len() / 2).into(), priors, extrinsic);
    }
}
