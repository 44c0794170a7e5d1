//! BP and SCAN, one frame to a lane.

use softpolar_kernels::{Backend, GraphKernel, Schedule, vectorised};

use crate::call::options::Settings;
use crate::code::polar::Code;
use crate::engine::simd::call::{Call, side_by_side};
use crate::engine::simd::intake::{Intake, Ticket};
use crate::engine::simd::kernel_llr::KernelLlr;
use crate::engine::simd::outlet::Outlet;

pub struct Graph<E>(pub GraphKernel<E>);

impl<E: KernelLlr> Graph<E> {
    /// Dynamic frozen bits count as unknown.
    pub fn new(backend: Backend, code: &Code, settings: &Settings, schedule: Schedule) -> Self {
        let mut frozen = code.frozen().to_vec();
        code.constraints().iter().for_each(|&(target, _)| frozen[target] = false);
        Self(E::graph_kernel(backend, settings.rule(), &frozen, schedule))
    }

    pub fn frames(&self) -> usize {
        self.0.frames()
    }

    /// Decodes and finishes the frames of `queue`.
    pub fn run(
        &mut self,
        queue: &[Ticket],
        intake: &Intake<E>,
        outlet: &mut Outlet<E>,
        call: &mut Call<'_>,
    ) {
        let (values, code) = (intake.values(call), &call.tables.code);
        side_by_side(queue.iter().map(&values), |frames| self.0.run(frames));
        for (slot, ticket) in queue.iter().enumerate() {
            let (input, extrinsic, u) = (values(ticket), self.0.extrinsic(slot), self.0.u(slot));
            let (index, span) = (ticket.index, call.span(ticket.index));
            let app = |position: usize| input[position].to_f32() + extrinsic[position].to_f32();
            let decided =
                |at: usize| if code.is_systematic() { app(at) } else { u[at].to_f32() } < 0.0;
            let payload = code.payload_positions().iter().map(|&at| u8::from(decided(at as usize)));
            outlet.delivery.messages(&mut call.outputs, index..index + 1, code.k(), |message| {
                message.iter_mut().zip(payload.clone()).for_each(|(output, bit)| *output = bit);
            });
            if let Some(flags) = &mut call.outputs.crc_ok {
                let terms =
                    payload.zip(code.crc_columns()).map(|(bit, column)| u32::from(bit) * column);
                flags[index] =
                    call.frames.passing(index).passes(terms.fold(0, |sum, term| sum ^ term));
            }
            let place = intake.place(call, ticket);
            if let Some(all) = &mut call.outputs.codewords {
                outlet.delivery.codewords(place, &mut all[span], |bits| {
                    bits.iter_mut()
                        .enumerate()
                        .for_each(|(at, bit)| *bit = u8::from(app(at) < 0.0));
                });
            }
            outlet.write_llrs(ticket, intake, call, |soft, frame, buffers| {
                soft.write(frame, buffers, |apps, extrinsics| {
                    let outputs = apps.iter_mut().zip(extrinsics);
                    vectorised!({
                        for ((app, own), (input, found)) in outputs.zip(input.iter().zip(extrinsic))
                        {
                            *app = E::from_f32(input.to_f32() + found.to_f32());
                            *own = E::from_f32(found.to_f32());
                        }
                    });
                });
            });
        }
    }
}
