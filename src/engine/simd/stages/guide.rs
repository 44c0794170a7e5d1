//! Guided soft output: a SCAN pass for the frames whose unvisited mass matters.

use softpolar_kernels::{Backend, GraphKernel, List, Schedule, padded, vectorised};

use super::graph::Graph;
use crate::call::options::Settings;
use crate::call::tuning::{GUIDED_FROM, Tuning};
use crate::choices::Arithmetic;
use crate::code::polar::Code;
use crate::engine::simd::call::{Call, side_by_side};
use crate::engine::simd::intake::{Intake, Ticket};
use crate::engine::simd::kept::Kept;
use crate::engine::simd::kernel_llr::KernelLlr;
use crate::engine::simd::outlet::Outlet;

pub struct Guide<E> {
    backend: Backend,
    kernel: GraphKernel<E>,
    /// The list of each frame in the queue.
    lists: Vec<Kept<E>>,
    exact: bool,
    tuning: Tuning,
    best: Vec<u8>,
    guide: Vec<E>,
}

impl<E: KernelLlr> Guide<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings) -> Self {
        let (Graph(kernel), n) = (Graph::new(backend, code, settings, Schedule::Guide), code.n());
        Self {
            backend,
            lists: (0..kernel.frames()).map(|_| Kept::new(n, settings.list_size)).collect(),
            kernel,
            exact: settings.arithmetic == Arithmetic::LogMap,
            tuning: settings.tuning,
            best: vec![0; n],
            guide: vec![E::default(); padded::<E>(n)],
        }
    }

    pub fn frames(&self) -> usize {
        self.kernel.frames()
    }

    /// Keeps a `list` for a `slot` of the queue, unless its unvisited mass is too small to matter.
    pub fn keeps(&mut self, slot: usize, list: &List<'_, E>, ticket: &Ticket) -> bool {
        if list.unvisited > -(GUIDED_FROM as f32) * ticket.scale {
            return false;
        }
        let unvisited = list.unvisited.max(-(self.tuning.ln_guided_cap() as f32) * ticket.scale);
        self.lists[slot].fill(&List { unvisited, ..*list }, 0..list.metrics.len());
        true
    }

    /// Writes the LLRs of the frames of `queue`.
    pub fn run(
        &mut self,
        queue: &[Ticket],
        intake: &Intake<E>,
        outlet: &mut Outlet<E>,
        call: &mut Call<'_>,
    ) {
        let values = intake.values(call);
        side_by_side(queue.iter().map(&values), |frames| self.kernel.run(frames));
        for (slot, (ticket, kept)) in queue.iter().zip(&self.lists).enumerate() {
            let (input, list) = (values(ticket), kept.list());
            let (share, lean) = if self.exact {
                (1.0, 0.0)
            } else {
                (self.tuning.min_sum_share, self.tuning.max_log_lean * ticket.scale)
            };
            outlet.codeword.run(&[list.codeword(0)], &mut self.best);
            let terms = input.iter().zip(self.kernel.extrinsic(slot)).zip(&self.best);
            let guide = &mut self.guide[..];
            vectorised!(self.backend, {
                for (guide, ((input, extrinsic), &bit)) in guide.iter_mut().zip(terms) {
                    let lean = if bit == 0 { lean } else { -lean };
                    *guide = E::from_f32(input.to_f32() + share * extrinsic.to_f32() + lean);
                }
            });
            outlet.write_app(&list, Some(&self.guide), ticket, intake, call);
        }
    }
}
