//! BP and SCAN, one frame to a lane.

use softpolar_kernels::{Backend, GraphKernel, Schedule};

use super::input::Input;
use super::kernel_llr::KernelLlr;
use super::soft::SoftWriter;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, part};
use crate::code::polar::Code;
use crate::engine::interface::Engine;

/// The kernel for `code`. Dynamic frozen bits count as unknown.
pub fn graph_kernel<E: KernelLlr>(
    backend: Backend,
    code: &Code,
    settings: &Settings,
    schedule: Schedule,
) -> GraphKernel<E> {
    let mut frozen = code.frozen().to_vec();
    code.constraints().iter().for_each(|&(target, _)| frozen[target] = false);
    E::graph_kernel(backend, settings.rule(), &frozen, schedule)
}

pub struct GraphEngine<E> {
    code: Code,
    input: Input<E>,
    kernel: GraphKernel<E>,
    soft: SoftWriter<E>,
}

impl<E: KernelLlr> GraphEngine<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings, schedule: Schedule) -> Self {
        let kernel = graph_kernel(backend, code, settings, schedule);
        let input = Input::new(backend, code, settings, kernel.frames());
        let soft = SoftWriter::new(backend, code.n(), settings);
        Self { code: code.clone(), input, kernel, soft }
    }

    fn write(&mut self, llrs: Llrs<'_>, slot: usize, outputs: &mut Outputs<'_>) {
        let (code, frame) = (&self.code, self.input.frame(llrs, slot));
        let (extrinsic, u) = (self.kernel.extrinsic(slot), self.kernel.u(slot));
        let app = |position: usize| frame.values[position].to_f32() + extrinsic[position].to_f32();
        let payload =
            code.payload_positions().iter().map(|&position| position as usize).map(|position| {
                u8::from(
                    if code.is_systematic() { app(position) } else { u[position].to_f32() } < 0.0,
                )
            });
        let mask = outputs.mask(frame.index);
        let place = frame.index..frame.index + 1;
        if let Some(message) = part(&mut outputs.messages, place.clone(), code.k()) {
            message.iter_mut().zip(payload.clone()).for_each(|(output, bit)| *output = bit);
        }
        if let Some(flags) = &mut outputs.crc_ok {
            let terms =
                payload.zip(code.crc_columns()).map(|(bit, column)| u32::from(bit) * column);
            flags[frame.index] = terms.fold(0, |sum, term| sum ^ term) == mask;
        }
        if let Some(codeword) = part(&mut outputs.codewords, place, code.n()) {
            let bits = codeword.iter_mut().enumerate();
            bits.for_each(|(position, bit)| *bit = u8::from(app(position) < 0.0));
        }
        if outputs.wants_llrs() {
            self.soft.write(frame, outputs, |app_output, extrinsic_output| {
                for (position, llr) in app_output.into_iter().flatten().enumerate() {
                    *llr = E::from_f32(app(position));
                }
                for (output, llr) in extrinsic_output.into_iter().flatten().zip(extrinsic) {
                    *output = E::from_f32(llr.to_f32());
                }
            });
        }
    }
}

impl<E: KernelLlr> Engine for GraphEngine<E> {
    fn group(&self) -> usize {
        self.kernel.frames()
    }

    fn decode(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>) {
        let frames = llrs.len() / self.code.n();
        for first in (0..frames).step_by(self.group()) {
            self.input.take(llrs, first..frames.min(first + self.group()));
            self.input.with_values(llrs, |frames| self.kernel.run(frames));
            (0..self.input.len()).for_each(|slot| self.write(llrs, slot, &mut outputs));
        }
    }
}
