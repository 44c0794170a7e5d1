//! Sums over frames. All are integers, so they add up the same in any order.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::sim::link::score::Outcome;

/// The fixed-point sums count this many units to one.
pub const UNIT: f64 = (1u64 << 40) as f64;

/// The upper ends of the bins of `p_error`, about half a decade apart.
const BIN_ENDS: [f64; 13] =
    [1e-6, 3e-6, 1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 0.6];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub frames: u64,
    pub frame_errors: u64,
    pub undetected_errors: u64,
    /// The frame errors that were tested for being ML errors: files before version 3 tested none.
    #[serde(default)]
    pub tested_errors: u64,
    #[serde(default)]
    pub ml_errors: u64,
    pub rounds: u64,
    pub bit_errors: Moments,
    pub app_errors: Moments,
    /// In fixed point.
    pub log_loss: u128,
    /// The accepted frames, by the bin of their `p_error`.
    pub bins: BTreeMap<usize, Bin>,
}

/// The sum of a count over frames, and of its square.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Moments {
    pub sum: u64,
    pub squares: u128,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bin {
    pub frames: u64,
    pub errors: u64,
    /// The sum of `p_error`, in fixed point.
    pub predicted: u128,
}

/// Adds fields, saturating so that no number in a file can cause an overflow.
macro_rules! add_fields {
    ($total:expr, $part:expr, $($field:ident),*) => {{
        let (total, part) = (&mut $total, &$part);
        $(total.$field = total.$field.saturating_add(part.$field);)*
    }};
}

impl Moments {
    fn of(count: u32) -> Self {
        Self { sum: count.into(), squares: u128::from(count).pow(2) }
    }
}

impl Bin {
    /// The mean prediction.
    pub fn p_error(&self) -> f64 {
        self.predicted as f64 / UNIT / self.frames as f64
    }
}

impl Tally {
    pub fn count(&mut self, outcome: &Outcome) {
        let fixed = |value: f64| (value * UNIT + 0.5) as u128;
        let errors = u64::from(outcome.bit_errors > 0);
        self.add(&Self {
            frames: 1,
            frame_errors: errors,
            undetected_errors: if outcome.accepted { errors } else { 0 },
            tested_errors: errors,
            ml_errors: outcome.is_ml_error.into(),
            rounds: outcome.rounds.into(),
            bit_errors: Moments::of(outcome.bit_errors),
            app_errors: Moments::of(outcome.soft.errors),
            log_loss: fixed(outcome.soft.loss),
            bins: BTreeMap::new(),
        });
        if let Some(p_error) = outcome.p_error.filter(|_| outcome.accepted) {
            let index = BIN_ENDS.partition_point(|&end| end <= p_error);
            self.add_bin(index, &Bin { frames: 1, errors, predicted: fixed(p_error) });
        }
    }

    pub fn add(&mut self, other: &Self) {
        add_fields!(*self, other, frames, frame_errors, undetected_errors, rounds, log_loss);
        add_fields!(*self, other, tested_errors, ml_errors);
        add_fields!(self.bit_errors, other.bit_errors, sum, squares);
        add_fields!(self.app_errors, other.app_errors, sum, squares);
        for (&index, bin) in &other.bins {
            self.add_bin(index, bin);
        }
    }

    fn add_bin(&mut self, index: usize, bin: &Bin) {
        add_fields!(*self.bins.entry(index).or_default(), bin, frames, errors, predicted);
    }

    /// Whether frames could have given these counts.
    pub fn is_possible(&self) -> bool {
        self.frames > 0
            && [self.ml_errors, self.tested_errors, self.frame_errors, self.frames].is_sorted()
            && self.bins.values().all(|bin| bin.frames > 0 && bin.errors <= bin.frames)
    }
}
