//! A code as checked, plain data.

use std::ops::Range;
use std::sync::Arc;

use softpolar_kernels::keep_fixed;

use super::crc::Crc;
use super::generator::Generator;
use super::plan::Plan;

/// All that tells one code from another. [`Code`](super::polar::Code) explains the fields.
#[derive(Clone)]
pub struct Definition {
    pub k: usize,
    pub crc: Option<Crc>,
    pub systematic: bool,
    pub frozen: Vec<bool>,
    pub shortened: Vec<bool>,
    pub fixed: Vec<Range<usize>>,
    pub constraints: Vec<(usize, Vec<usize>)>,
    pub taps: Option<u64>,
    pub payload_positions: Vec<u32>,
    pub crc_columns: Vec<u32>,
    /// Whether the constraints came from the rule of [`LAGS`](super::dynamic::LAGS), which is
    /// quicker to encode. It makes no other code.
    pub follows_lags: bool,
    /// What encodes the code, if the polar transform does not.
    pub generator: Option<Arc<Generator>>,
    pub plan: Plan,
}

impl Definition {
    /// No code yet, but room for one of `n` bits in so many `nodes`.
    pub fn with_room(n: usize, nodes: usize) -> Self {
        Self {
            k: 0,
            crc: None,
            systematic: false,
            frozen: Vec::with_capacity(n),
            shortened: Vec::with_capacity(n),
            fixed: Vec::with_capacity(nodes / 4),
            constraints: Vec::with_capacity(nodes.min(4)),
            taps: None,
            payload_positions: Vec::with_capacity(n),
            crc_columns: Vec::with_capacity(n),
            follows_lags: false,
            generator: None,
            plan: Plan::with_room(nodes),
        }
    }

    /// Derives `shortened`, `fixed` and the plan from the frozen bits and the constraints. A chain
    /// itself gives the decoder the bits that are `unsent` as certain.
    pub fn complete(&mut self, unsent: &[bool]) {
        let Self { frozen, shortened, fixed, constraints, plan, .. } = self;
        shortened.clone_from(frozen);
        constraints.iter().for_each(|&(target, _)| shortened[target] = false);
        keep_fixed(shortened);
        plan.fill(frozen, shortened);
        fixed.clear();
        if shortened.last() == Some(&false) || shortened == unsent {
            return;
        }
        for index in
            (0..frozen.len()).filter(|&index| shortened[index] && unsent.get(index) != Some(&true))
        {
            match fixed.last_mut() {
                Some(run) if run.end == index => run.end += 1,
                _ => fixed.push(index..index + 1),
            }
        }
    }
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        (self.k, self.crc, self.systematic, self.taps)
            == (other.k, other.crc, other.systematic, other.taps)
            && (&self.frozen, &self.fixed) == (&other.frozen, &other.fixed)
            && self.constraints == other.constraints
            && self.payload_positions == other.payload_positions
            && self.generator == other.generator
    }
}
