//! Messages that are a linear function of the codeword, and no part of it or of its transform.
//!
//! Such are those of a generator matrix that is not systematic, and those of a code that is decoded
//! in another order than it was encoded in. The engine finds codewords, and this reads them.

use softpolar_kernels::{MOST_PATHS, vectorised};

use super::delivery::Delivery;
use super::interface::Engine;
use super::scalar::frames::factor;
use super::tables::Tables;
use crate::call::frames::{Frames, Passing};
use crate::call::llr::{APP_LIMIT, Llrs, with_slice};
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::call::profile::Profile;
use crate::code::generator::Word;
use crate::code::matrix::{Matrix, ones};
use crate::code::packed::pack;

struct Reading {
    engine: Box<dyn Engine>,
    settings: Settings,
    /// For each message bit, the bits of a frame whose XOR it is.
    matrix: Matrix,
    delivery: Delivery,
    /// What the engine says about one group of frames.
    codewords: Vec<u8>,
    lists: Lists,
    /// The messages of one list, and their LLRs.
    messages: Vec<u8>,
    llrs: Vec<f64>,
}

#[derive(Default)]
struct Lists {
    codewords: Vec<u8>,
    metrics: Vec<f64>,
    syndromes: Vec<u32>,
    ln_unvisited: Vec<f64>,
}

/// The `engine` itself, unless the code of the `tables` has such messages.
pub fn with_reading(
    engine: Box<dyn Engine>,
    tables: &Tables,
    settings: &Settings,
) -> Box<dyn Engine> {
    let Some(generator) = tables.code.generator().filter(|own| own.positions().is_none()) else {
        return engine;
    };
    let (n, k, frames) = (tables.frame_len(), tables.code.k(), engine.group());
    let mut places: Vec<usize> = (0..tables.code.n()).collect();
    for (place, &source) in tables.layout.iter().flat_map(|own| &own.sources).enumerate() {
        places[source as usize] = place;
    }
    let rows = generator.reading.rows().take(k);
    Box::new(Reading {
        engine,
        settings: *settings,
        matrix: Matrix::of(n, rows.map(|row| ones(row).map(|index| places[index]))),
        delivery: Delivery::new(tables, frames),
        codewords: vec![0; frames * n],
        lists: Lists::default(),
        messages: vec![0; settings.list_size * k],
        llrs: vec![0.0; k],
    })
}

impl Engine for Reading {
    fn group(&self) -> usize {
        self.engine.group()
    }

    fn decode(
        &mut self,
        tables: &Tables,
        frames: Frames<'_>,
        mut outputs: Outputs<'_>,
        mut profile: Option<&mut Profile>,
    ) {
        if !outputs.wants_messages()
            && outputs.list_messages.is_none()
            && outputs.message_llrs.is_none()
        {
            return self.engine.decode(tables, frames, outputs, profile);
        }
        let shape =
            Shape { n: tables.frame_len(), k: self.llrs.len(), list: self.settings.list_size };
        let all = frames.llrs.len() / shape.n;
        for first in (0..all).step_by(self.group()) {
            let count = self.group().min(all - first);
            let frames = frames.part(first..first + count, shape.n, tables.code.frozen_len());
            let outputs = outputs.split_off(count, shape);
            self.decode_group(tables, frames, outputs, profile.as_deref_mut());
        }
    }
}

impl Reading {
    fn decode_group(
        &mut self,
        tables: &Tables,
        frames: Frames<'_>,
        mut outputs: Outputs<'_>,
        profile: Option<&mut Profile>,
    ) {
        let (n, k, list) = (tables.frame_len(), self.llrs.len(), self.settings.list_size);
        let (count, has_list) = (frames.llrs.len() / n, self.settings.algorithm.has_list());
        // The exhaustive decoder has no list, and knows the true message itself.
        let mut message_llrs = outputs.message_llrs.take_if(|_| has_list);
        let (list_messages, is_soft) = (outputs.list_messages.take(), message_llrs.is_some());
        let mut messages = Outputs {
            messages: outputs.messages.take(),
            packed_messages: outputs.packed_messages.take(),
            ..Outputs::new()
        };
        let mut inner = outputs.reborrow();
        inner.codewords.get_or_insert(&mut self.codewords[..count * n]);
        let Lists { codewords, metrics, syndromes, ln_unvisited } = &mut self.lists;
        if is_soft || list_messages.is_some() {
            lend(&mut inner.list_codewords, codewords, count * list * n);
        }
        if is_soft {
            lend(&mut inner.list_metrics, metrics, count * list);
            lend(&mut inner.list_syndromes, syndromes, count * list);
            lend(&mut inner.ln_unvisited, ln_unvisited, count);
        }
        self.engine.decode(tables, frames, inner.reborrow(), profile);

        let (chosen, listed) = (given(&inner.codewords), given(&inner.list_codewords));
        self.delivery.messages(&mut messages, 0..count, k, |bits| read(&self.matrix, chosen, bits));
        list_messages.into_iter().for_each(|bits| read(&self.matrix, listed, bits));
        let Some(output) = &mut message_llrs else { return };
        for frame in 0..count {
            let paths = frame * list..(frame + 1) * list;
            read(&self.matrix, &listed[paths.start * n..paths.end * n], &mut self.messages);
            let mut list = List {
                metrics: &given(&inner.list_metrics)[paths.clone()],
                counts: [true; MOST_PATHS],
                ln_unvisited: given(&inner.ln_unvisited)[frame],
            };
            if self.settings.crc_aware {
                let syndromes = &given(&inner.list_syndromes)[paths];
                list.keep_passing(syndromes, frames.passing(frame), tables.crc_bits());
            }
            let (input, convention) =
                (frames.llrs.slice(frame * n..(frame + 1) * n), self.settings.convention);
            let factor = with_slice!(Llrs, input, input => factor(tables, convention, input));
            for (bit, llr) in self.llrs.iter_mut().enumerate() {
                let values = self.messages[bit..].iter().step_by(k).copied();
                *llr = (list.llr(values) / factor).clamp(-APP_LIMIT, APP_LIMIT);
            }
            convention.write(&self.llrs, output.slice(frame * k..(frame + 1) * k));
        }
    }
}

/// Asks for an `output` of `len` values that the caller does not want. The first time, that allocates.
fn lend<'a, T: Clone + Default>(output: &mut Option<&'a mut [T]>, own: &'a mut Vec<T>, len: usize) {
    if output.is_none() {
        own.resize(own.len().max(len), T::default());
        *output = Some(&mut own[..len]);
    }
}

fn given<'a, T>(output: &'a Option<&mut [T]>) -> &'a [T] {
    output.as_deref().unwrap_or_default()
}

fn read(matrix: &Matrix, codewords: &[u8], messages: &mut [u8]) {
    let (n, k, mut word): (_, _, Word) = (matrix.columns(), matrix.len(), [0; _]);
    vectorised!({
        for (codeword, message) in codewords.chunks_exact(n).zip(messages.chunks_exact_mut(k)) {
            pack(codeword, &mut word);
            matrix.products(&word, message);
        }
    });
}

/// The probabilities of one frame's paths, and of the codewords outside its list.
struct List<'a> {
    metrics: &'a [f64],
    counts: [bool; MOST_PATHS],
    ln_unvisited: f64,
}

impl List<'_> {
    /// Leaves out the paths that fail the CRC, and as much of the rest as would, unless all fail.
    fn keep_passing(&mut self, syndromes: &[u32], passing: Passing<'_>, crc_bits: usize) {
        let paths = syndromes.iter().zip(self.metrics);
        let passes =
            paths.map(|(&syndrome, metric)| passing.passes(syndrome) && metric.is_finite());
        if passes.clone().any(|passes| passes) {
            self.counts.iter_mut().zip(passes).for_each(|(counts, passes)| *counts = passes);
            self.ln_unvisited -= crc_bits as f64 * std::f64::consts::LN_2;
        }
    }

    /// The LLR of a bit with these `values` on the paths. Outside the list, both are equally likely.
    fn llr(&self, values: impl Iterator<Item = u8> + Clone) -> f64 {
        let paths = values.zip(self.metrics.iter().zip(&self.counts));
        let [zero, one] = [0, 1].map(|side| {
            let own = paths.clone().filter(|&(value, (_, &counts))| value == side && counts);
            let terms = own.map(|(_, (metric, _))| -metric);
            let terms = terms.chain([self.ln_unvisited - std::f64::consts::LN_2]);
            let largest = terms.clone().fold(f64::MIN, f64::max);
            largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln()
        });
        zero - one
    }
}
