//! SO-FSCL, FSCL and SC, a vector of frames at a time.

use softpolar_kernels::{Backend, ListKernel};

use super::clock::{Clock, NoClock, Stopwatch};
use super::guided::Guided;
use super::input::Input;
use super::kernel_llr::KernelLlr;
use super::soft::SoftWriter;
use super::writer::Writer;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::profile::{Part, Profile};
use crate::choices::SoftOutput;
use crate::code::polar::Code;
use crate::engine::interface::Engine;
use crate::engine::tree::DecodingTree;

/// Decodes the frames of `input`, and unloads what `outputs` needs. Meanwhile the bytes `ahead`
/// are fetched into the cache.
pub fn run<E: KernelLlr>(
    kernel: &mut ListKernel<E>,
    input: &Input<E>,
    llrs: Llrs<'_>,
    ahead: &[u8],
    outputs: &Outputs<'_>,
    clock: &mut impl Clock,
) {
    let scales = outputs.wants_soft().then_some(input.scales());
    input.with_values(llrs, |frames| {
        clock.lap(Part::Input);
        kernel.walk(frames, scales, ahead);
        clock.lap_walk(kernel, frames, scales);
    });
    if outputs.wants_llrs() || outputs.codewords.is_some() || outputs.list_codewords.is_some() {
        kernel.unload_codewords();
        clock.lap(Part::Transposition);
    }
    kernel.find_syndromes();
    clock.lap(Part::Crc);
    if outputs.messages.is_some() || outputs.list_messages.is_some() {
        kernel.unload_payloads();
        clock.lap(Part::Transposition);
    }
}

pub struct ListEngine<E> {
    n: usize,
    input: Input<E>,
    kernel: ListKernel<E>,
    writer: Writer,
    soft: SoftWriter<E>,
    guided: Option<Guided<E>>,
    discount: f32,
}

impl<E: KernelLlr> ListEngine<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings) -> Self {
        let tree = DecodingTree::new(code);
        let kernel = E::list_kernel(backend, tree.view(), settings.list_size, settings.tuning.knee);
        Self {
            n: code.n(),
            input: Input::new(backend, code, settings, kernel.frames()),
            kernel,
            writer: Writer::new(backend, code, settings.list_size),
            soft: SoftWriter::new(backend, code.n(), settings.convention),
            discount: settings.tuning.max_log_discount,
            guided: (settings.soft == SoftOutput::Guided)
                .then(|| Guided::new(backend, code, settings)),
        }
    }

    fn decode_timed(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>, clock: &mut impl Clock) {
        let (frames, group) = (llrs.len() / self.n, self.kernel.frames());
        for first in (0..frames).step_by(group) {
            let count = group.min(frames - first);
            self.input.take(llrs, first..first + count);
            run(&mut self.kernel, &self.input, llrs, self.input.following(llrs), &outputs, clock);
            self.writer.write_chosen(self.kernel.lists(), 0..count, first, &mut outputs);
            clock.lap(Part::Messages);
            if outputs.wants_list() || outputs.wants_soft() {
                (0..count).for_each(|slot| self.write_soft(llrs, slot, &mut outputs));
                clock.lap(Part::SoftOutput);
            }
        }
        if let Some(guided) = &mut self.guided {
            guided.flush(llrs, self.writer.codeword(), &mut self.soft, &mut outputs);
            clock.lap(Part::SoftOutput);
        }
    }

    /// Writes all of a frame's lists that depend on more than its chosen path.
    fn write_soft(&mut self, llrs: Llrs<'_>, slot: usize, outputs: &mut Outputs<'_>) {
        let (lists, frame) = (self.kernel.lists(), self.input.frame(llrs, slot));
        self.writer.write_list(lists, slot, frame.index, frame.scale, outputs);
        if !outputs.wants_llrs() {
            return;
        }
        let mut list = lists.list(slot);
        if let Some(guided) = &mut self.guided
            && guided.accept(frame.index, &list, frame.scale)
        {
            if guided.is_full() {
                guided.flush(llrs, self.writer.codeword(), &mut self.soft, outputs);
            }
        } else {
            list.unvisited += if E::EXACT { 0.0 } else { self.discount * frame.scale };
            self.soft.write_list(frame, &list, frame.values, outputs);
        }
    }
}

impl<E: KernelLlr> Engine for ListEngine<E> {
    fn group(&self) -> usize {
        // Only some frames need guidance, so it takes several vectors of them to fill its own.
        self.guided.as_ref().map_or(self.kernel.frames(), |guided| 4 * guided.frames())
    }

    fn decode(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) {
        self.decode_timed(llrs, outputs, &mut NoClock);
    }

    fn profile(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) -> Option<Profile> {
        let mut stopwatch = Stopwatch::start();
        self.decode_timed(llrs, outputs, &mut stopwatch);
        Some(stopwatch.profile)
    }
}
