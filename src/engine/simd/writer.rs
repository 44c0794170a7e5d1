//! Messages, flags, probabilities and lists, from the kernels' lists to the caller's buffers.

use std::f64::consts::LN_2;
use std::ops::Range;

use softpolar_kernels::{Gather, List, Lists, MOST_FRAMES};

use super::input::FEW_FRAMES;
use super::kernel_llr::KernelLlr;
use crate::call::outputs::{Outputs, Shape, part};
use crate::choices::Stop;

/// Writes all outputs but the LLRs.
pub struct Writer<'a> {
    pub shape: Shape,
    pub crc_bits: usize,
    pub message: &'a Gather,
    /// What unpacks a whole codeword.
    pub codeword: &'a Gather,
}

impl Writer<'_> {
    /// Writes the chosen paths of the frames in `slots` as the call's frames from `first` on.
    pub fn write_chosen<E: KernelLlr>(
        &self,
        lists: &Lists<E>,
        slots: Range<usize>,
        first: usize,
        outputs: &mut Outputs<'_>,
    ) {
        let (count, mut chosen, mut failed) = (slots.len(), [0; MOST_FRAMES], 0u64);
        if self.crc_bits > 0 {
            for (index, (chosen, slot)) in chosen.iter_mut().zip(slots.clone()).enumerate() {
                match lists.first_passing(slot, outputs.mask(first + index)) {
                    Some(path) => *chosen = path as u8,
                    None => failed |= 1 << slot,
                }
            }
        }
        if let Some(flags) = part(&mut outputs.crc_ok, first..first + count, 1) {
            flags
                .iter_mut()
                .zip(slots.clone())
                .for_each(|(ok, slot)| *ok = failed >> slot & 1 == 0);
        }
        let packed: &mut [&[u8]] = if count <= FEW_FRAMES {
            &mut [&[][..]; FEW_FRAMES]
        } else {
            &mut [&[][..]; MOST_FRAMES]
        };
        let paths = slots.zip(chosen.iter().map(|&path| usize::from(path)));
        if let Some(messages) = part(&mut outputs.messages, first..first + count, self.shape.k) {
            for (packed, (slot, path)) in packed.iter_mut().zip(paths.clone()) {
                *packed = lists.payload(slot, path);
            }
            self.message.run(&packed[..count], messages);
        }
        if let Some(codewords) = part(&mut outputs.codewords, first..first + count, self.shape.n) {
            for (packed, (slot, path)) in packed.iter_mut().zip(paths) {
                *packed = lists.list(slot).codeword(path);
            }
            self.codeword.run(&packed[..count], codewords);
        }
    }

    /// Writes what depends on the whole list. Each of the `frames` is a slot, its index in the
    /// call, and the steps to a nat of its metrics.
    pub fn write_lists<E: KernelLlr>(
        &self,
        lists: &Lists<E>,
        frames: impl Iterator<Item = (usize, usize, f32)> + Clone,
        outputs: &mut Outputs<'_>,
    ) {
        let (Shape { n, k, list: size }, distinct) = (self.shape, lists.distinct);
        if let Some(p_error) = outputs.p_error.take() {
            for (slot, index, scale) in frames.clone() {
                p_error[index] =
                    self.p_error(lists, slot, Stop::Estimate, outputs.mask(index), scale);
            }
            outputs.p_error = Some(p_error);
        }
        if let Some(bound) = outputs.p_error_bound.take() {
            for (slot, index, scale) in frames.clone() {
                bound[index] = self.p_error(lists, slot, Stop::Bound, outputs.mask(index), scale);
            }
            outputs.p_error_bound = Some(bound);
        }
        if let Some(ln_bound) = &mut outputs.ln_bound {
            for (slot, index, scale) in frames.clone() {
                ln_bound[index] = -nats(outside(lists, slot, Stop::Bound), scale);
            }
        }
        if let Some(ln_unvisited) = &mut outputs.ln_unvisited {
            for (slot, index, scale) in frames.clone() {
                ln_unvisited[index] = -nats(lists.unvisited[slot], scale);
            }
        }
        if let Some(all) = &mut outputs.list_metrics {
            for (slot, index, scale) in frames.clone() {
                let metrics = lists.list(slot).metrics;
                for (path, output) in all[index * size..][..size].iter_mut().enumerate() {
                    *output = metrics.get(path).map_or(f64::INFINITY, |pm| nats(pm.cost(), scale));
                }
            }
        }
        if let Some(all) = &mut outputs.list_syndromes {
            for (slot, index, _) in frames.clone() {
                for (path, output) in all[index * size..][..size].iter_mut().enumerate() {
                    *output = if path < distinct { lists.syndrome(slot, path) } else { 0 };
                }
            }
        }
        let bits = |all: &mut [u8],
                    gather: &Gather,
                    len: usize,
                    of: fn(&Lists<E>, usize) -> List<'_, E>| {
            for (slot, index, _) in frames.clone() {
                let (filled, rest) =
                    all[index * size * len..][..size * len].split_at_mut(distinct * len);
                for (path, output) in filled.chunks_exact_mut(len).enumerate() {
                    gather.run(&[of(lists, slot).codeword(path)], output);
                }
                rest.fill(0);
            }
        };
        if let Some(all) = &mut outputs.list_messages {
            bits(all, self.message, k, Lists::of_payloads);
        }
        if let Some(all) = &mut outputs.list_codewords {
            bits(all, self.codeword, n, Lists::list);
        }
    }

    fn p_error<E: KernelLlr>(
        &self,
        lists: &Lists<E>,
        slot: usize,
        rule: Stop,
        mask: u32,
        scale: f32,
    ) -> f64 {
        let (list, passes) = (lists.list(slot), |&path: &usize| lists.syndrome(slot, path) == mask);
        let mut passing =
            (0..lists.distinct).filter(passes).map(|path| nats(list.metrics[path].cost(), scale));
        passing.next().map_or(1.0, |chosen| {
            let unvisited = nats(outside(lists, slot, rule), scale) + self.crc_bits as f64 * LN_2;
            let others: f64 = passing.chain([unvisited]).map(|other| (chosen - other).exp()).sum();
            1.0 / (1.0 + 1.0 / others)
        })
    }
}

/// The metric of the mass outside a list: W for the estimate, and for the bound the larger of W and U.
pub fn outside<E>(lists: &Lists<E>, slot: usize, rule: Stop) -> f32 {
    match rule {
        Stop::Estimate => lists.unvisited[slot],
        Stop::Bound => lists.unvisited[slot].min(lists.lost[slot]),
    }
}

fn nats(cost: f32, scale: f32) -> f64 {
    f64::from(cost) / f64::from(scale)
}
