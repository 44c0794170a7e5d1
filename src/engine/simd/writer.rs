//! Messages, flags, probabilities and lists, from the kernels' lists to the caller's buffers.

use std::f64::consts::LN_2;
use std::ops::Range;

use softpolar_kernels::{Gather, Lists, MOST_FRAMES};

use super::input::FEW_FRAMES;
use super::kernel_llr::KernelLlr;
use crate::call::outputs::{Outputs, Shape, part};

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
    /// Returns a bit for each slot, set if its frame fails the CRC.
    pub fn write_chosen<E: KernelLlr>(
        &self,
        lists: &Lists<E>,
        slots: Range<usize>,
        first: usize,
        outputs: &mut Outputs<'_>,
    ) -> u64 {
        let (count, mut chosen, mut failed) = (slots.len(), [0; MOST_FRAMES], 0);
        for (index, slot) in slots.clone().enumerate() {
            let passing = lists.first_passing(slot, outputs.mask(first + index));
            chosen[index] = passing.unwrap_or(0) as u8;
            failed |= u64::from(passing.is_none()) << slot;
            if let Some(flags) = &mut outputs.crc_ok {
                flags[first + index] = passing.is_some();
            }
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
        failed
    }

    /// Writes what depends on the whole list. The metrics have `scale` steps to a nat.
    pub fn write_list<E: KernelLlr>(
        &self,
        lists: &Lists<E>,
        slot: usize,
        index: usize,
        scale: f32,
        outputs: &mut Outputs<'_>,
    ) {
        let (list, Shape { n, k, list: size }) = (lists.list(slot), self.shape);
        let mask = outputs.mask(index);
        let nats = |cost: f32| f64::from(cost) / f64::from(scale);
        if let Some(p_error) = &mut outputs.p_error {
            let passes = |&path: &usize| lists.syndrome(slot, path) == mask;
            let mut passing =
                (0..lists.distinct).filter(passes).map(|path| nats(list.metrics[path].cost()));
            p_error[index] = passing.next().map_or(1.0, |chosen| {
                let unvisited = nats(list.unvisited) + self.crc_bits as f64 * LN_2;
                let others: f64 =
                    passing.chain([unvisited]).map(|other| (chosen - other).exp()).sum();
                1.0 / (1.0 + 1.0 / others)
            });
        }
        if let Some(ln_unvisited) = &mut outputs.ln_unvisited {
            ln_unvisited[index] = -nats(list.unvisited);
        }
        let paths = if outputs.wants_list() { size } else { 0 };
        for path in 0..paths {
            let (entry, metric) = (index * size + path, list.metrics.get(path));
            let filled = metric.map_or(0, |_| path);
            let gather = |gather: &Gather, packed: &[u8], output: Option<&mut [u8]>| match output {
                Some(output) if metric.is_some() => gather.run(&[packed], output),
                Some(output) => output.fill(0),
                None => {}
            };
            gather(
                self.message,
                lists.payload(slot, filled),
                part(&mut outputs.list_messages, entry..entry + 1, k),
            );
            gather(
                self.codeword,
                list.codeword(filled),
                part(&mut outputs.list_codewords, entry..entry + 1, n),
            );
            if let Some(metrics) = &mut outputs.list_metrics {
                metrics[entry] = metric.map_or(f64::INFINITY, |metric| nats(metric.cost()));
            }
            if let Some(syndromes) = &mut outputs.list_syndromes {
                syndromes[entry] = metric.map_or(0, |_| lists.syndrome(slot, path));
            }
        }
    }
}
