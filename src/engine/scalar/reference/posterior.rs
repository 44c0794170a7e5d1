//! The LLRs of code bits and message bits, from a list and its unvisited mass.

use std::f64::consts::LN_2;

use super::list::ListDecoder;
use super::math::{ln_add, penalty};
use super::word::{self, Bit};
use crate::call::frames::Passing;
use crate::code::crc::Crc;
use crate::code::polar::Code;

/// The codewords that the soft output counts.
#[derive(Clone, Copy)]
pub struct Counted<'a> {
    /// The test of the paths that count, unless all do.
    pub passing: Option<Passing<'a>>,
    /// The metric of the best of them.
    pub best: f64,
    /// The unvisited codewords have e to this power times that path's probability.
    pub ln_unvisited: f64,
}

impl<'a> Counted<'a> {
    /// All codewords or, given a `test` that a path passes, those that pass.
    pub fn new(list: &ListDecoder, test: Option<Passing<'a>>) -> Self {
        let passing = test.and_then(|test| list.passing(test).next());
        let crc_bits = passing.and(list.code.crc()).map_or(0, Crc::bits);
        let best = passing.or(list.paths().next()).map_or(0.0, |(path_metric, _)| path_metric);
        let ln_unvisited = list.ln_unvisited + best - crc_bits as f64 * LN_2;
        Self { passing: passing.and(test), best, ln_unvisited }
    }
}

pub struct Posterior {
    /// For each bit, the logarithm of the mass of each of its values.
    masses: Vec<[f64; 2]>,
}

impl Posterior {
    pub fn new(code: &Code) -> Self {
        Self { masses: vec![[0.0; 2]; code.n()] }
    }

    /// Turns `llrs`, which the bits of the unvisited codewords follow, into the APP LLRs.
    pub fn app(&mut self, list: &ListDecoder, counted: Counted<'_>, llrs: &mut [f64]) {
        self.sum(list, counted, llrs, |word| word.iter().map(|bit| bit.c));
    }

    /// The unvisited codewords say nothing about u, and follow `input` in a systematic code.
    pub fn message_llrs(
        &mut self,
        list: &ListDecoder,
        counted: Counted<'_>,
        input: &[f64],
        llrs: &mut [f64],
    ) {
        for (llr, &position) in llrs.iter_mut().zip(list.code.payload_positions()) {
            *llr = if list.code.is_systematic() { input[position as usize] } else { 0.0 };
        }
        self.sum(list, counted, llrs, |word| word::payload(&list.code, word));
    }

    fn sum<'a, B: Iterator<Item = u8>>(
        &mut self,
        list: &'a ListDecoder,
        counted: Counted<'_>,
        llrs: &mut [f64],
        bits: impl Fn(&'a [Bit]) -> B,
    ) {
        let masses = &mut self.masses[..llrs.len()];
        for (mass, &llr) in masses.iter_mut().zip(&*llrs) {
            *mass = [llr, -llr].map(|llr| counted.ln_unvisited - penalty(llr));
        }
        for (path_metric, word) in list.paths() {
            if counted.passing.is_none_or(|test| test.passes(word::syndrome(&list.code, word))) {
                for (mass, bit) in masses.iter_mut().zip(bits(word)) {
                    let side = &mut mass[usize::from(bit)];
                    *side = ln_add(*side, counted.best - path_metric);
                }
            }
        }
        llrs.iter_mut().zip(masses).for_each(|(llr, [zero, one])| *llr = *zero - *one);
    }
}
