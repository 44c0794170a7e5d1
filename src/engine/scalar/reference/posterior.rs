//! The LLRs of code bits and message bits, from a list and its unvisited mass.

use std::f64::consts::LN_2;

use softpolar_kernels::MOST_PATHS;

use super::list::ListDecoder;
use super::math::{ln_add, penalty};
use super::word::{self, Bit};
use crate::code::crc::Crc;

/// The codewords that the soft output counts.
#[derive(Clone, Copy)]
pub struct Counted {
    /// The syndrome of the paths that count, unless all do.
    pub syndrome: Option<u32>,
    /// The metric of the best of them.
    pub best: f64,
    /// The unvisited codewords have e to this power times that path's probability.
    pub ln_unvisited: f64,
}

impl ListDecoder {
    /// All codewords or, given a `crc_mask` under which a path passes, those that pass.
    pub fn counted(&self, crc_mask: Option<u32>) -> Counted {
        let passing = crc_mask.and_then(|mask| self.passing(mask).next());
        let crc_bits = passing.and(self.code.crc()).map_or(0, Crc::bits);
        let best = passing.or(self.paths().next()).map_or(0.0, |(path_metric, _)| path_metric);
        let ln_unvisited = self.ln_unvisited + best - crc_bits as f64 * LN_2;
        Counted { syndrome: passing.and(crc_mask), best, ln_unvisited }
    }

    /// Turns `llrs`, which the bits of the unvisited codewords follow, into the APP LLRs.
    pub fn app(&self, counted: Counted, llrs: &mut [f64]) {
        self.posterior(counted, llrs, |word, index| word[index].c);
    }

    /// The unvisited codewords say nothing about u, and follow `input` in a systematic code.
    pub fn message_llrs(&self, counted: Counted, input: &[f64], llrs: &mut [f64]) {
        let (positions, systematic) = (self.code.payload_positions(), self.code.is_systematic());
        for (llr, &position) in llrs.iter_mut().zip(positions) {
            *llr = if systematic { input[position as usize] } else { 0.0 };
        }
        self.posterior(counted, llrs, |word, index| {
            word[positions[index] as usize].payload(systematic)
        });
    }

    fn posterior(&self, counted: Counted, llrs: &mut [f64], bit: impl Fn(&[Bit], usize) -> u8) {
        let mut counts = [false; MOST_PATHS];
        for (counts, (_, word)) in counts.iter_mut().zip(self.paths()) {
            *counts = counted.syndrome.is_none_or(|mask| word::syndrome(&self.code, word) == mask);
        }
        for (index, llr) in llrs.iter_mut().enumerate() {
            let mut mass = [*llr, -*llr].map(|llr| counted.ln_unvisited - penalty(llr));
            for ((path_metric, word), _) in self.paths().zip(&counts).filter(|(_, counts)| **counts)
            {
                let side = &mut mass[usize::from(bit(word, index))];
                *side = ln_add(*side, counted.best - path_metric);
            }
            *llr = mass[0] - mass[1];
        }
    }
}
