//! Guided soft output: frames whose unvisited mass matters wait here, with their lists, until
//! they fill a vector for the SCAN pass.

use softpolar_kernels::{Backend, Gather, GraphKernel, List, Schedule, padded, vectorised};

use super::graph::graph_kernel;
use super::input::Input;
use super::kept::Kept;
use super::kernel_llr::KernelLlr;
use super::soft::SoftWriter;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::tuning::{GUIDED_FROM, Tuning};
use crate::choices::Arithmetic;
use crate::code::polar::Code;

pub struct Guided<E> {
    backend: Backend,
    input: Input<E>,
    kernel: GraphKernel<E>,
    /// The indices of the frames in the call, and their lists.
    waiting: Vec<usize>,
    lists: Vec<Kept<E>>,
    exact: bool,
    tuning: Tuning,
    best: Vec<u8>,
    guide: Vec<E>,
}

impl<E: KernelLlr> Guided<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings) -> Self {
        let (kernel, n) = (graph_kernel(backend, code, settings, Schedule::Guide), code.n());
        let frames = kernel.frames();
        Self {
            backend,
            input: Input::new(backend, code, settings, frames),
            kernel,
            waiting: Vec::with_capacity(frames),
            lists: (0..frames).map(|_| Kept::new(n, settings.list_size)).collect(),
            exact: settings.arithmetic == Arithmetic::LogMap,
            tuning: settings.tuning,
            best: vec![0; n],
            guide: vec![E::default(); padded::<E>(n)],
        }
    }

    /// The frames in a vector of the pass.
    pub fn frames(&self) -> usize {
        self.kernel.frames()
    }

    pub fn is_full(&self) -> bool {
        self.waiting.len() == self.frames()
    }

    /// Keeps frame `index` for `flush`, unless its unvisited mass is too small to matter.
    pub fn accept(&mut self, index: usize, list: &List<'_, E>, scale: f32) -> bool {
        if list.unvisited > -(GUIDED_FROM as f32) * scale {
            return false;
        }
        let unvisited = list.unvisited.max(-(self.tuning.ln_guided_cap() as f32) * scale);
        self.lists[self.waiting.len()].fill(&List { unvisited, ..*list }, 0..list.metrics.len());
        self.waiting.push(index);
        true
    }

    /// Writes the soft output of the waiting frames. `unpack` gathers a whole codeword.
    pub fn flush(
        &mut self,
        llrs: Llrs<'_>,
        unpack: &Gather,
        soft: &mut SoftWriter<E>,
        outputs: &mut Outputs<'_>,
    ) {
        if self.waiting.is_empty() {
            return;
        }
        self.input.take(llrs, self.waiting.drain(..));
        self.input.with_values(llrs, |frames| self.kernel.run(frames));
        for (slot, list) in self.lists[..self.input.len()].iter().enumerate() {
            let (frame, list) = (self.input.frame(llrs, slot), list.list());
            let (share, lean) = if self.exact {
                (1.0, 0.0)
            } else {
                (self.tuning.min_sum_share, self.tuning.max_log_lean * frame.scale)
            };
            unpack.run(&[list.codeword(0)], &mut self.best);
            let terms = frame.values.iter().zip(self.kernel.extrinsic(slot)).zip(&self.best);
            let guide = &mut self.guide[..];
            vectorised!(self.backend, {
                for (guide, ((input, extrinsic), &bit)) in guide.iter_mut().zip(terms) {
                    let lean = if bit == 0 { lean } else { -lean };
                    *guide = E::from_f32(input.to_f32() + share * extrinsic.to_f32() + lean);
                }
            });
            soft.write_list(frame, &list, &self.guide, outputs);
        }
    }
}
