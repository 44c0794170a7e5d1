//! Message passing on the factor graph of the polar transform, with the exact f.
//!
//! Level 0 is u, and the top level is the codeword. Between `level + 1` and `level`, a butterfly
//! joins positions i and i + 2^level: above it stand (x ^ y, y), below it (x, y).

use std::ops::Range;

use super::reference::math::{f, signed};
use super::reference::word::Bit;
use crate::code::polar::Code;

pub struct Graph {
    /// For each level, the messages that travel from the channel towards u.
    down: Vec<Vec<f64>>,
    /// For each level, the messages that travel from u towards the channel. Level 0 is the prior.
    up: Vec<Vec<f64>>,
    /// Infinity for a static frozen bit. A dynamic one counts as unknown, like an information bit.
    prior: Vec<f64>,
}

/// The message to x, or to x ^ y, of a butterfly. `through` is the pair of messages that enters on
/// the far side, and `against` the pair that enters on the near side.
fn first(through: (f64, f64), against: (f64, f64)) -> f64 {
    f(through.0, through.1 + against.1)
}

/// The message to y.
fn second(through: (f64, f64), against: (f64, f64)) -> f64 {
    f(through.0, against.0) + through.1
}

impl Graph {
    pub fn new(code: &Code) -> Self {
        let certainty = |&frozen: &bool| if frozen { f64::INFINITY } else { 0.0 };
        let mut prior: Vec<f64> = code.frozen().iter().map(certainty).collect();
        code.constraints().iter().for_each(|(target, _)| prior[*target] = 0.0);
        let levels = vec![vec![0.0; code.n()]; code.n().ilog2() as usize + 1];
        Self { down: levels.clone(), up: levels, prior }
    }

    fn top(&self) -> usize {
        self.down.len() - 1
    }

    /// Starts a frame. Only the frozen bits speak yet: each position that they alone fix is
    /// certain, and every other upward message is zero.
    pub fn start(&mut self, llrs: &[f64]) {
        let top = self.top();
        self.down.iter_mut().for_each(|level| level.fill(0.0));
        self.down[top].copy_from_slice(llrs);
        self.up[0].copy_from_slice(&self.prior);
        for level in 0..top {
            let (below, above) = self.up.split_at_mut(level + 1);
            for (index, message) in above[0].iter_mut().enumerate() {
                *message = below[level][index].min(below[level][index | 1 << level]);
            }
        }
    }

    /// One iteration of soft cancellation: the order of SC decoding, with soft partial sums.
    pub fn scan(&mut self) {
        self.scan_subtree(self.top(), 0);
    }

    fn scan_subtree(&mut self, level: usize, start: usize) {
        let Some(level) = level.checked_sub(1) else { return };
        let middle = start + (1 << level);
        self.send_down(level, start..middle, 0, first);
        self.scan_subtree(level, start);
        self.send_down(level, start..middle, 1 << level, second);
        self.scan_subtree(level, middle);
        self.send_up(level, start..middle);
    }

    /// One iteration of belief propagation: whole levels from the channel down to u, and back up.
    pub fn round_trip(&mut self) {
        self.sweep_down();
        self.sweep_up();
    }

    /// The first halves of the subtrees above `level`.
    fn blocks(&self, level: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        (0..self.prior.len()).step_by(2 << level).map(move |start| start..start + (1 << level))
    }

    fn sweep_down(&mut self) {
        for level in (0..self.top()).rev() {
            for block in self.blocks(level) {
                self.send_down(level, block.clone(), 0, first);
                self.send_down(level, block, 1 << level, second);
            }
        }
    }

    fn sweep_up(&mut self) {
        for level in 0..self.top() {
            self.blocks(level).for_each(|block| self.send_up(level, block));
        }
    }

    /// Starts a frame from a decoded `path`. The downward messages are the LLRs that successive
    /// cancellation saw along it, and the upward ones come from one sweep against those.
    pub fn start_along(&mut self, llrs: &[f64], path: &[Bit]) {
        let top = self.top();
        self.down[top].copy_from_slice(llrs);
        self.up[top].iter_mut().zip(path).for_each(|(up, bit)| *up = signed(f64::INFINITY, bit.c));
        for level in (0..top).rev() {
            for block in self.blocks(level) {
                // The partial sums below a butterfly follow from those above it.
                for (x, y) in block.clone().zip(block.end..) {
                    self.up[level][x] = f(self.up[level + 1][x], self.up[level + 1][y]);
                    self.up[level][y] = self.up[level + 1][y];
                }
                self.send_down(level, block.clone(), 0, |through, _| f(through.0, through.1));
                self.send_down(level, block, 1 << level, second);
            }
        }
        self.up[0].copy_from_slice(&self.prior);
        self.sweep_up();
    }

    /// Sends one message down from each of the butterflies whose first position is in `block`.
    fn send_down(
        &mut self,
        level: usize,
        block: Range<usize>,
        offset: usize,
        rule: impl Fn((f64, f64), (f64, f64)) -> f64,
    ) {
        for index in block {
            let pair = |messages: &[f64]| (messages[index], messages[index + (1 << level)]);
            self.down[level][index + offset] =
                rule(pair(&self.down[level + 1]), pair(&self.up[level]));
        }
    }

    /// Sends both messages up from those butterflies.
    fn send_up(&mut self, level: usize, block: Range<usize>) {
        for index in block {
            let pair = |messages: &[f64]| (messages[index], messages[index + (1 << level)]);
            let (through, against) = (pair(&self.up[level]), pair(&self.down[level + 1]));
            self.up[level + 1][index] = first(through, against);
            self.up[level + 1][index + (1 << level)] = second(through, against);
        }
    }

    /// What the channel says about each bit of u. For an information bit it is the posterior.
    pub fn u_llrs(&self) -> &[f64] {
        &self.down[0]
    }

    /// Writes the posterior of each code bit.
    pub fn posterior(&self, app: &mut [f64]) {
        let messages = self.down[self.top()].iter().zip(&self.up[self.top()]);
        app.iter_mut().zip(messages).for_each(|(app, (down, up))| *app = down + up);
    }
}
