//! From a frame's list to its output LLRs: which paths count, and what the others follow.

use std::f32::consts::LN_2;

use softpolar_kernels::{Backend, Gather, List, Lists};

use super::guided::Guided;
use super::input::Frame;
use super::kept::Kept;
use super::kernel_llr::KernelLlr;
use super::soft::SoftWriter;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::choices::{Arithmetic, SoftOutput};
use crate::code::crc::Crc;
use crate::code::polar::Code;

pub struct Posterior<E> {
    soft: SoftWriter<E>,
    guided: Option<Guided<E>>,
    /// The nats by which W counts less than in `p_error`.
    discount: f32,
    /// For CRC-aware output: the paths that pass.
    passing: Option<Kept<E>>,
}

impl<E: KernelLlr> Posterior<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings) -> Self {
        let (max_log, crc) =
            (settings.arithmetic == Arithmetic::MaxLog, code.crc().filter(|_| settings.crc_aware));
        Self {
            soft: SoftWriter::new(backend, code.n(), settings),
            guided: (settings.soft == SoftOutput::Guided)
                .then(|| Guided::new(backend, code, settings)),
            discount: if max_log { settings.tuning.max_log_discount } else { 0.0 },
            passing: crc.map(|_| Kept::new(code.n(), settings.list_size)),
        }
    }

    /// The frames in a vector of the guiding pass, if there is one.
    pub fn guided_frames(&self) -> Option<usize> {
        self.guided.as_ref().map(Guided::frames)
    }

    /// Writes the LLRs of the frame in `slot`, or keeps it for `flush`. Returns whether that is due.
    pub fn write(
        &mut self,
        code: &Code,
        lists: &Lists<E>,
        slot: usize,
        frame: Frame<'_, E>,
        outputs: &mut Outputs<'_>,
    ) -> bool {
        let (mask, discount) = (outputs.mask(frame.index), self.discount * frame.scale);
        let passes = |&path: &usize| lists.syndrome(slot, path) == mask;
        let mut passing =
            self.passing.as_mut().filter(|_| lists.first_passing(slot, mask).is_some());
        let mut counted = |list: List<'_, E>, write: &mut dyn FnMut(List<'_, E>)| match &mut passing
        {
            None => write(list),
            Some(kept) => {
                let thinning = code.crc().map_or(0, Crc::bits) as f32 * LN_2;
                let unvisited = list.unvisited + thinning * frame.scale;
                kept.fill(&List { unvisited, ..list }, (0..list.metrics.len()).filter(passes));
                write(kept.list());
            }
        };
        if let Some(all) = &mut outputs.message_llrs {
            counted(lists.of_payloads(slot), &mut |list| {
                let output = all.slice(frame.index * code.k()..(frame.index + 1) * code.k());
                self.soft.write_message(frame, code, &list, output);
            });
        }
        if outputs.wants_llrs() {
            counted(lists.list(slot), &mut |list| {
                if !self
                    .guided
                    .as_mut()
                    .is_some_and(|guided| guided.accept(frame.index, &list, frame.scale))
                {
                    let list = List { unvisited: list.unvisited + discount, ..list };
                    self.soft.write_list(frame, &list, frame.values, outputs);
                }
            });
        }
        self.guided.as_ref().is_some_and(Guided::is_full)
    }

    /// Writes the frames that wait for guidance. `unpack` gathers a whole codeword.
    pub fn flush(&mut self, llrs: Llrs<'_>, unpack: &Gather, outputs: &mut Outputs<'_>) {
        if let Some(guided) = &mut self.guided {
            guided.flush(llrs, unpack, &mut self.soft, outputs);
        }
    }
}
