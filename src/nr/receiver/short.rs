//! UCI of 3 to 11 bits. Its code has at most 2,048 words, so every output is exact.

use softpolar_kernels::vectorised;

use crate::call::llr::{APP_LIMIT, LLR_LIMIT, Llrs};
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::call::packed::pack;
use crate::engine::strength::Demand;
use crate::nr::stages::short_block::{LEN, PAYLOADS, SUMS, spread};

const MOST_BITS: usize = *PAYLOADS.end();

/// The logarithm of a probability of 0.
const NEVER: f64 = f64::NEG_INFINITY;

/// A sum of probabilities below this may have lost terms to underflow.
const TINY: f64 = 1e-280;

/// A worker's tables. Their index is a payload, with its first bit lowest.
pub(super) struct ShortDecoder {
    /// ln(P(payload) / P(best payload)).
    likelihoods: Vec<f64>,
    /// Here the index picks some payload bits. Its entry has the probability that their sum is 0, and
    /// that it is 1.
    sides: Vec<[f64; 2]>,
    ranking: Vec<u16>,
}

/// ln(e^a + e^b).
fn ln_add(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low > high - 40.0 { high + (low - high).exp().ln_1p() } else { high }
}

/// The Walsh-Hadamard transform, with `butterfly` for its sum and difference.
#[inline(always)]
fn transform<T: Copy>(values: &mut [T], butterfly: impl Fn(T, T) -> (T, T)) {
    for half in (0..values.len().ilog2()).map(|level| 1 << level) {
        for (low, high) in values.chunks_exact_mut(2 * half).map(|pair| pair.split_at_mut(half)) {
            low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = butterfly(*a, *b));
        }
    }
}

/// Turns `[probability, none]` for each payload into [`sides`](ShortDecoder::sides). It only ever
/// adds, so that a tiny probability stays exact beside a large one.
#[inline(always)]
fn find_sides(sides: &mut [[f64; 2]], add: impl Fn(f64, f64) -> f64) {
    transform(sides, |a, b| {
        ([add(a[0], b[0]), add(a[1], b[1])], [add(a[0], b[1]), add(a[1], b[0])])
    });
}

impl ShortDecoder {
    pub fn new() -> Self {
        let words = 1 << MOST_BITS;
        Self {
            likelihoods: vec![0.0; words],
            sides: vec![[0.0; 2]; words],
            ranking: vec![0; words],
        }
    }

    /// Decodes frames of this `shape`, which hold no NaN.
    pub fn decode(&mut self, settings: &Settings, shape: Shape, llrs: Llrs, mut outputs: Outputs) {
        for start in (0..llrs.len()).step_by(shape.n) {
            let llrs = llrs.slice(start..start + shape.n);
            self.frame(settings, shape.k, llrs, outputs.split_off(1, shape));
        }
    }

    fn frame(&mut self, settings: &Settings, a: usize, llrs: Llrs, mut outputs: Outputs) {
        let (convention, e) = (settings.convention, llrs.len());
        // Each lap through the codeword, with its LLRs in nats.
        let laps = || {
            (0..e).step_by(LEN).map(|start| {
                let (lap, mut nats) = (start..e.min(start + LEN), [0.0; LEN]);
                convention.read(llrs.slice(lap.clone()), &mut nats);
                (lap, nats)
            })
        };
        let add = |sums: [f64; LEN], (_, nats): (_, [f64; LEN])| {
            std::array::from_fn(|at| sums[at] + nats[at])
        };
        let sums = laps().fold([0.0; LEN], add).map(|sum| sum.clamp(-LLR_LIMIT, LLR_LIMIT));
        let strength = convention.unknown_scale.then(|| {
            Demand::of_sizes(a, 0, LEN, &settings.tuning).measure(&sums, LLR_LIMIT as f32)
        });
        let factor = strength.flatten().map_or(1.0, |strength| f64::from(strength.factor));
        let best = self.weigh(a, sums.map(|sum| (sum * factor).clamp(-LLR_LIMIT, LLR_LIMIT)));

        // There is no CRC, so a frame fails only if it has too few LLRs to tell its bits.
        let is_live = sums.iter().filter(|&&sum| sum != 0.0).count() >= a;
        outputs.crc_ok.iter_mut().for_each(|flag| flag[0] = is_live);
        let message = &bits(best)[..a];
        outputs.messages.iter_mut().for_each(|all| all.copy_from_slice(message));
        outputs.packed_messages.iter_mut().for_each(|all| pack(message, 0, all));
        outputs.codewords.iter_mut().for_each(|all| spread(best, all));
        outputs.list_sizes.iter_mut().for_each(|size| size[0] = settings.list_size as u16);
        if outputs.wants_list() || outputs.ln_unvisited.is_some() {
            self.write_list(a, settings.list_size, &mut outputs);
        }
        if !outputs.wants_soft() {
            return;
        }

        let others = self.find_probabilities(a, best);
        let p_error = if is_live { others / (1.0 + others) } else { 1.0 };
        outputs.p_error.iter_mut().chain(&mut outputs.p_error_bound).for_each(|p| p[0] = p_error);
        if !outputs.wants_llrs() && outputs.message_llrs.is_none() {
            return;
        }
        let posterior = self.posterior(a).map(|llr| (llr / factor).clamp(-APP_LIMIT, APP_LIMIT));
        let (app, message_llrs) = posterior.split_at(LEN);
        outputs.message_llrs.take().into_iter().for_each(|all| convention.write(message_llrs, all));
        for (lap, own) in laps() {
            let extrinsic: [f64; LEN] = std::array::from_fn(|at| app[at] - own[at]);
            for (nats, output) in [(app, &mut outputs.app), (&extrinsic, &mut outputs.extrinsic)] {
                output.iter_mut().for_each(|all| convention.write(nats, all.slice(lap.clone())));
            }
        }
    }

    /// Fills the `likelihoods` from the `llrs` of a codeword, and returns the best payload.
    fn weigh(&mut self, a: usize, llrs: [f64; LEN]) -> u16 {
        let all = &mut self.likelihoods[..1 << a];
        all.fill(0.0);
        SUMS.iter().zip(llrs).for_each(|(&sum, llr)| all[usize::from(sum) % (1 << a)] += llr / 2.0);
        vectorised!({
            transform(all, |a, b| (a + b, a - b));
            let top = all.iter().fold(NEVER, |top, &own| if own > top { own } else { top });
            all.iter_mut().for_each(|likelihood| *likelihood -= top);
            all.iter().take_while(|&&likelihood| likelihood < 0.0).count() as u16
        })
    }

    /// Starts the `sides`, and returns the probability of all payloads but the `best`, over its own.
    fn find_probabilities(&mut self, a: usize, best: u16) -> f64 {
        let sides = &mut self.sides[..1 << a];
        sides.iter_mut().zip(&self.likelihoods).for_each(|(side, own)| *side = [own.exp(), 0.0]);
        let (before, rest) = sides.split_at(best.into());
        before.iter().chain(&rest[1..]).map(|side| side[0]).sum()
    }

    /// Completes the `sides`, and returns the LLRs of the code bits and then of the payload bits.
    fn posterior(&mut self, a: usize) -> [f64; LEN + MOST_BITS] {
        let picks: [usize; LEN + MOST_BITS] = std::array::from_fn(|at| {
            SUMS.get(at)
                .map_or_else(|| 1 << (at - LEN).min(a - 1), |&sum| usize::from(sum) % (1 << a))
        });
        let sides = &mut self.sides[..1 << a];
        let plain = &mut *sides;
        vectorised!(find_sides(plain, |a, b| a + b));
        if picks.iter().all(|&pick| sides[pick][0].min(sides[pick][1]) > TINY) {
            return picks.map(|pick| (sides[pick][0] / sides[pick][1]).ln());
        }
        // A strong frame is done again in logarithms.
        sides.iter_mut().zip(&self.likelihoods).for_each(|(side, &own)| *side = [own, NEVER]);
        find_sides(sides, ln_add);
        picks.map(|pick| sides[pick][0] - sides[pick][1])
    }

    /// The list holds the `len` best payloads.
    fn write_list(&mut self, a: usize, len: usize, outputs: &mut Outputs) {
        let (ranking, likelihood) =
            (&mut self.ranking[..1 << a], |payload: &u16| self.likelihoods[usize::from(*payload)]);
        ranking.iter_mut().zip(0..).for_each(|(place, payload)| *place = payload);
        ranking.sort_unstable_by(|a, b| likelihood(b).total_cmp(&likelihood(a)).then(a.cmp(b)));
        let (list, rest) = ranking.split_at(len.min(1 << a));
        for path in 0..len {
            let message = &bits(list.get(path).map_or(0, |&payload| payload))[..a];
            outputs
                .list_messages
                .iter_mut()
                .for_each(|all| all[path * a..][..a].copy_from_slice(message));
            let metric = 0.0 - list.get(path).map_or(NEVER, likelihood);
            outputs.list_metrics.iter_mut().for_each(|all| all[path] = metric);
        }
        if let Some(unvisited) = &mut outputs.ln_unvisited {
            unvisited[0] = rest.iter().map(likelihood).fold(NEVER, ln_add);
        }
    }
}

fn bits(payload: u16) -> [u8; MOST_BITS] {
    std::array::from_fn(|bit| (payload >> bit & 1) as u8)
}
