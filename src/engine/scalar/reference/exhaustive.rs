//! The exact APP, from every codeword. Like the list decoders, it uses the CRC only to choose the
//! message and for `p_error`, unless it is CRC-aware.

use super::math::{NEVER, hard, ln_add, share_of_others};
use super::word::{self, Bit};
use crate::call::frames::Passing;
use crate::call::outputs::Outputs;
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// The most message and CRC bits.
const MAX_BITS: usize = 24;
/// All codewords together hold at most 2 to this power bits, which takes seconds a frame.
const MAX_LOG2_WORK: usize = 30;
/// A codeword this many nats behind the best is near the underflow of f64.
const FAR: f64 = 600.0;

pub struct Exhaustive {
    codebook: Codebook,
    chosen: Vec<Bit>,
    crc_aware: bool,
    pub message_llrs: Vec<f64>,
    /// For each code bit, then each message bit, and each of its values, the probability relative to the best codeword:
    /// plain for the codewords near it, and as a logarithm for those `FAR` behind.
    near: Vec<[f64; 2]>,
    far: Vec<[f64; 2]>,
}

struct Codebook {
    code: Code,
    /// A generator matrix, with the syndrome of each row.
    rows: Vec<(Vec<Bit>, u32)>,
    word: Vec<Bit>,
}

impl Codebook {
    /// Visits every codeword with its metric and syndrome, in Gray-code order from all zeros.
    fn visit(&mut self, llrs: &[f64], mut visitor: impl FnMut(usize, &[Bit], f64, u32)) {
        self.word.fill(Bit::default());
        let mut syndrome = 0;
        for number in 0..1usize << self.rows.len() {
            if let Some((row, row_syndrome)) = self.rows.get(number.trailing_zeros() as usize) {
                for (bit, other) in self.word.iter_mut().zip(row) {
                    *bit = Bit { u: bit.u ^ other.u, c: bit.c ^ other.c };
                }
                syndrome ^= row_syndrome;
            }
            let terms = self.word.iter().zip(llrs);
            let metric = terms.map(|(bit, &llr)| f64::from(bit.c ^ hard(llr)) * llr.abs()).sum();
            visitor(number, &self.word, metric, syndrome);
        }
    }
}

impl Exhaustive {
    pub fn new(code: &Code, crc_aware: bool) -> Result<Self> {
        let (n, bits) = (code.n(), code.payload_positions().len());
        let max = MAX_BITS.min(MAX_LOG2_WORK - n.ilog2() as usize);
        if bits > max {
            let (what, reason) = ("K plus the CRC length", "the map decoder tries every codeword");
            return Err(Error::OutOfRange { what, value: bits, min: 1, max, reason });
        }
        let zeros = vec![Bit::default(); n];
        let row = |position: usize| {
            let mut row = zeros.clone();
            row[position].u = 1;
            word::encode(code, &mut row);
            let syndrome = word::syndrome(code, &row);
            (row, syndrome)
        };
        let rows = (0..n).filter(|&index| !code.frozen()[index]).map(row).collect();
        let codebook = Codebook { code: code.clone(), rows, word: zeros.clone() };
        Ok(Self {
            codebook,
            chosen: zeros,
            crc_aware,
            message_llrs: vec![0.0; code.k()],
            near: vec![[0.0; 2]; n + code.k()],
            far: vec![[NEVER; 2]; n + code.k()],
        })
    }

    /// Writes one frame's outputs, and its APP LLRs to `app`.
    pub fn run(
        &mut self,
        llrs: &[f64],
        passing: Passing<'_>,
        outputs: &mut Outputs<'_>,
        app: &mut [f64],
    ) {
        // The rank is whether a codeword fails the CRC, then its metric.
        let (mut best, mut chosen_rank, mut chosen) = (f64::INFINITY, (true, f64::INFINITY), 0);
        self.codebook.visit(llrs, |number, word, metric, syndrome| {
            best = best.min(metric);
            if (!passing.passes(syndrome), metric) < chosen_rank {
                (chosen_rank, chosen) = ((!passing.passes(syndrome), metric), number);
                self.chosen.copy_from_slice(word);
            }
        });
        word::write_chosen(&self.codebook.code, &self.chosen, passing, outputs);
        if !outputs.wants_soft() {
            return;
        }

        self.near.fill([0.0; 2]);
        self.far.fill([NEVER; 2]);
        let (mut others, code) = (NEVER, self.codebook.code.clone());
        let only_passing = self.crc_aware && !chosen_rank.0;
        best = if only_passing { chosen_rank.1 } else { best };
        self.codebook.visit(llrs, |number, word, metric, syndrome| {
            if passing.passes(syndrome) && number != chosen {
                others = ln_add(others, -metric);
            }
            if only_passing && !passing.passes(syndrome) {
                return;
            }
            let sides =
                word.iter().map(|bit| bit.c).chain(word::message(&code, word)).map(usize::from);
            if metric - best < FAR {
                let probability = (best - metric).exp();
                self.near.iter_mut().zip(sides).for_each(|(mass, side)| mass[side] += probability);
            } else {
                for (mass, side) in self.far.iter_mut().zip(sides) {
                    mass[side] = ln_add(mass[side], best - metric);
                }
            }
        });
        for ((app, near), far) in
            app.iter_mut().chain(&mut self.message_llrs).zip(&self.near).zip(&self.far)
        {
            *app = ln_add(near[0].ln(), far[0]) - ln_add(near[1].ln(), far[1]);
        }
        // It is exact, and so its own bound.
        for p_error in [&mut outputs.p_error, &mut outputs.p_error_bound].into_iter().flatten() {
            p_error[0] = share_of_others(-chosen_rank.1, others);
        }
    }
}
