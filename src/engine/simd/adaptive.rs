//! SC first, then growing lists for the frames that fail the CRC.

use softpolar_kernels::{Backend, ListKernel};

use super::clock::NoClock;
use super::input::Input;
use super::kernel_llr::KernelLlr;
use super::list::run;
use super::writer::Writer;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::code::polar::Code;
use crate::engine::interface::Engine;
use crate::engine::tree::DecodingTree;

/// The vectors of SC frames in a job. The more there are, the fuller the vectors of the lists.
const VECTORS: usize = 8;

/// One list size, and the frames that wait for it.
struct Stage<E> {
    kernel: ListKernel<E>,
    waiting: Vec<usize>,
}

pub struct AdaptiveEngine<E> {
    n: usize,
    input: Input<E>,
    stages: Vec<Stage<E>>,
    writer: Writer,
}

impl<E: KernelLlr> AdaptiveEngine<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings) -> Self {
        let (tree, knee) = (DecodingTree::new(code), settings.tuning.knee);
        let kernels = (0..=settings.list_size.ilog2())
            .map(|level| E::list_kernel(backend, tree.view(), 1 << level, knee));
        let stages: Vec<Stage<E>> = kernels
            .map(|kernel| Stage { waiting: Vec::with_capacity(kernel.frames()), kernel })
            .collect();
        let input = Input::new(backend, code, settings, stages[0].kernel.frames());
        Self { n: code.n(), input, stages, writer: Writer::new(backend, code, settings.list_size) }
    }

    /// Queues a frame for a stage, and decodes the queue once it fills a vector.
    fn push(&mut self, stage: usize, frame: usize, llrs: Llrs<'_>, outputs: &mut Outputs<'_>) {
        let Stage { kernel, waiting } = &mut self.stages[stage];
        waiting.push(frame);
        if waiting.len() == kernel.frames() {
            self.flush(stage, llrs, outputs);
        }
    }

    fn flush(&mut self, stage: usize, llrs: Llrs<'_>, outputs: &mut Outputs<'_>) {
        let last = stage + 1 == self.stages.len();
        let Stage { kernel, waiting } = &mut self.stages[stage];
        if waiting.is_empty() {
            return;
        }
        self.input.take(llrs, waiting.iter().copied());
        // Only the first stage takes the frames in order.
        let ahead = if stage == 0 { self.input.following(llrs) } else { &[] };
        run(kernel, &self.input, llrs, ahead, outputs, &mut NoClock);
        let lists = kernel.lists();
        // Every frame is written, in runs of neighbours; a later stage overwrites those that fail.
        let (mut slot, mut failed) = (0, 0);
        for run in waiting.chunk_by(|a, b| a + 1 == *b) {
            failed |= self.writer.write_chosen(lists, slot..slot + run.len(), run[0], outputs);
            slot += run.len();
        }
        let mut slots = 0..;
        waiting.retain(|_| !last && slots.next().is_some_and(|slot| failed >> slot & 1 == 1));
        while let Some(frame) = self.stages[stage].waiting.pop() {
            self.push(stage + 1, frame, llrs, outputs);
        }
    }
}

impl<E: KernelLlr> Engine for AdaptiveEngine<E> {
    fn group(&self) -> usize {
        VECTORS * self.stages[0].kernel.frames()
    }

    fn decode(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>) {
        for frame in 0..llrs.len() / self.n {
            self.push(0, frame, llrs, &mut outputs);
        }
        for stage in 0..self.stages.len() {
            self.flush(stage, llrs, &mut outputs);
        }
    }
}
