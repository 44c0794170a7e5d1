//! Lists of one element type and growing size. Frames wait at each until they fill a vector.

use std::ops::Range;

use softpolar_kernels::{Backend, ListKernel, Lists, MOST_FRAMES, Masses};

use super::clock::Clock;
use super::input::Input;
use super::kernel_llr::KernelLlr;
use super::posterior::Posterior;
use super::writer::{Writer, outside};
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::profile::Part;
use crate::choices::{Isa, Stop};
use crate::code::polar::Code;
use crate::engine::tables::Tables;

/// What all stages of a call share.
pub struct Call<'a, 'b> {
    pub llrs: Llrs<'a>,
    pub outputs: Outputs<'b>,
    pub tables: &'a Tables,
    pub writer: Writer<'a>,
    pub clock: Clock<'a>,
}

/// Something, and the stamp of the tables that it follows.
type Stamped<T> = (T, u64);

/// One list size, and the frames that wait for it.
struct Stage<E> {
    kernel: Stamped<ListKernel<E>>,
    /// The same on narrower vectors, if those hold a frame.
    narrow: Option<Stamped<ListKernel<E>>>,
    waiting: Vec<usize>,
}

pub struct Cascade<E> {
    settings: Settings,
    input: Input<E>,
    stamp: u64,
    stages: Vec<Stage<E>>,
    posterior: Posterior<E>,
}

impl<E: KernelLlr> Cascade<E> {
    /// With `refusing`, it leaves the frames that `E` cannot hold to the caller.
    pub fn new(backend: Backend, tables: &Tables, settings: &Settings, refusing: bool) -> Self {
        let stage = |list| {
            let new = |backend| {
                (E::list_kernel(backend, settings.rule(), tables.tree(), list), tables.stamp)
            };
            let kernel = new(backend);
            let narrow = settings
                .narrow
                .and_then(Isa::backend)
                .filter(|narrow| list * E::SIZE <= narrow.vector_bytes());
            Stage {
                waiting: Vec::with_capacity(kernel.0.frames()),
                kernel,
                narrow: narrow.map(new),
            }
        };
        let (code, stages): (&Code, Vec<Stage<E>>) =
            (&tables.code, settings.list_sizes().map(stage).collect());
        let frames = stages.iter().map(|stage| stage.kernel.0.frames()).fold(1, usize::max);
        let input = Input::new(backend, code, settings, frames);
        let input = if refusing { input.refusing() } else { input };
        let posterior = Posterior::new(backend, code, settings);
        Self { settings: *settings, input, stamp: tables.stamp, stages, posterior }
    }

    /// The frames in a vector of the first stage.
    pub fn frames(&self) -> usize {
        self.stages[0].kernel.0.frames()
    }

    /// The frames that keep all vectors full. Only some go on to a later stage or need guidance,
    /// so those take several vectors of the first to fill their own.
    pub fn group(&self) -> usize {
        let guided = self.posterior.guided_frames().map_or(0, |frames| 4 * frames);
        guided.max(if self.stages.len() > 1 { 8 } else { 1 } * self.frames())
    }

    /// Decodes up to a vector of consecutive `frames`, and returns those that it refuses.
    pub fn decode(&mut self, frames: Range<usize>, call: &mut Call<'_, '_>) -> &mut Vec<usize> {
        self.stages[0].waiting.extend(frames);
        self.flush(0, call);
        &mut self.input.refused
    }

    /// Queues a frame for a stage, and decodes the queue once it fills a vector.
    pub fn push(&mut self, stage: usize, frame: usize, call: &mut Call<'_, '_>) {
        let Stage { kernel, waiting, .. } = &mut self.stages[stage];
        waiting.push(frame);
        if waiting.len() == kernel.0.frames() {
            self.flush(stage, call);
        }
    }

    /// Decodes all that still waits.
    pub fn finish(&mut self, call: &mut Call<'_, '_>) {
        (0..self.stages.len()).for_each(|stage| self.flush(stage, call));
        if self.posterior.guided_frames().is_some() {
            self.posterior.flush(call.llrs, call.writer.codeword, &mut call.outputs);
            call.clock.lap(Part::SoftOutput);
        }
    }

    fn flush(&mut self, stage: usize, call: &mut Call<'_, '_>) {
        let last = stage + 1 == self.stages.len();
        let Stage { kernel, narrow, waiting } = &mut self.stages[stage];
        if waiting.is_empty() {
            return;
        }
        let tables = call.tables;
        if std::mem::replace(&mut self.stamp, tables.stamp) != tables.stamp {
            self.input.follow(tables, &self.settings);
        }
        self.input.take(call.llrs, waiting.drain(..));
        let indices = self.input.indices();
        if indices.is_empty() {
            return;
        }
        let (kernel, stamp) =
            narrow.as_mut().filter(|narrow| indices.len() <= narrow.0.frames()).unwrap_or(kernel);
        if std::mem::replace(stamp, tables.stamp) != tables.stamp {
            kernel.follow(tables.tree());
        }
        // Only the first stage takes the frames in order.
        let ahead = if stage == 0 { self.input.following(call.llrs) } else { &[] };
        let stop = self.settings.stop.filter(|_| !last);
        run(kernel, &self.input, stop, ahead, call);

        // Every frame's path is written, in runs of neighbours; a later stage overwrites some.
        let (lists, mut slot, mut open) = (kernel.lists(), 0, 0);
        for run in indices.chunk_by(|a, b| a + 1 == *b) {
            call.writer.write_chosen(lists, slot..slot + run.len(), run[0], &mut call.outputs);
            slot += run.len();
        }
        if !last {
            let tolerated =
                call.outputs.ln_tolerated(self.settings.tolerance, call.writer.crc_bits);
            open = doubtful(lists, &self.input, stop, tolerated as f32, &call.outputs);
        }
        if let Some(sizes) = &mut call.outputs.list_sizes {
            indices.iter().for_each(|&frame| sizes[frame] = lists.size() as u16);
        }
        call.clock.lap(Part::Messages);
        let done = || (0..indices.len()).filter(|slot| open >> slot & 1 == 0);
        if call.outputs.wants_list() || call.outputs.wants_soft() {
            let frames = done().map(|slot| (slot, indices[slot], self.input.scales()[slot]));
            call.writer.write_lists(lists, frames, &mut call.outputs);
            if call.outputs.wants_llrs() || call.outputs.message_llrs.is_some() {
                for slot in done() {
                    let frame = self.input.frame(call.llrs, slot);
                    if self.posterior.write(&tables.code, lists, slot, frame, &mut call.outputs) {
                        self.posterior.flush(call.llrs, call.writer.codeword, &mut call.outputs);
                    }
                }
            }
            call.clock.lap(Part::SoftOutput);
        }
        if open != 0 {
            // The next stage takes over the input.
            let mut frames = [0; MOST_FRAMES];
            frames[..indices.len()].copy_from_slice(indices);
            while open != 0 {
                self.push(stage + 1, frames[open.trailing_zeros() as usize], call);
                open &= open - 1;
            }
        }
    }
}

/// A bit for each frame in which no path passes, or the doubt of the rule `stop` exceeds `tolerated`.
fn doubtful<E: KernelLlr>(
    lists: &Lists<E>,
    input: &Input<E>,
    stop: Option<Stop>,
    tolerated: f32,
    outputs: &Outputs<'_>,
) -> u64 {
    let mut open = 0;
    for (slot, (scale, &frame)) in input.scales().iter().zip(input.indices()).enumerate() {
        let (list, mask) = (lists.list(slot), outputs.mask(frame));
        let passes = |&path: &usize| outputs.sought.contains(lists.syndrome(slot, path) ^ mask);
        let chosen = (0..list.metrics.len()).find(passes);
        let done = chosen.is_some_and(|path| {
            stop.is_none_or(|rule| {
                list.metrics[path].cost() - outside(lists, slot, rule) <= tolerated * scale
            })
        });
        open |= u64::from(!done) << slot;
    }
    open
}

/// Decodes the frames of `input`, and unloads what the outputs need. Meanwhile the bytes `ahead`
/// are fetched into the cache.
fn run<E: KernelLlr>(
    kernel: &mut ListKernel<E>,
    input: &Input<E>,
    stop: Option<Stop>,
    ahead: &[u8],
    call: &mut Call<'_, '_>,
) {
    let Call { llrs, outputs, tables, clock, .. } = call;
    let lost = stop == Some(Stop::Bound) || outputs.wants_bound();
    let masses =
        (stop.is_some() || outputs.wants_soft()).then_some(Masses { scales: input.scales(), lost });
    input.with_values(*llrs, |frames| {
        clock.lap(Part::Input);
        kernel.walk(frames, masses, ahead);
        clock.lap_walk(kernel, frames, masses);
    });
    if outputs.wants_llrs() || outputs.codewords.is_some() || outputs.list_codewords.is_some() {
        kernel.unload_codewords();
        clock.lap(Part::Transposition);
    }
    kernel.find_syndromes(&tables.crc);
    clock.lap(Part::Crc);
    if outputs.messages.is_some()
        || outputs.list_messages.is_some()
        || outputs.message_llrs.is_some()
    {
        kernel.unload_payloads();
        clock.lap(Part::Transposition);
    }
}
