//! The way back: from the soft output of a codeword to that of the transmitted bits.

use softpolar_kernels::vectorised;

use super::recovery::{Block, clamped};
use super::scratch::Stages;
use crate::call::llr::{APP_LIMIT, Convention, Llr, Llrs, LlrsMut, Sample, with_slice};
use crate::call::outputs::Outputs;
use crate::nr::stages::chain::SCRATCH_LEN;
use crate::nr::stages::tile::Tiled;

impl Block<'_> {
    /// The copies of a bit share its APP, but each has its own extrinsic: the APP less that copy.
    /// For this the APP is taken in floats, where it does not saturate with the input.
    pub fn subtracts(self, outputs: &Outputs<'_>) -> bool {
        self.chain.repeats() && outputs.extrinsic.is_some()
    }

    /// Writes this block's part of the APP and the extrinsic in `outputs`, from the engine's in `stages`.
    pub fn spread(self, llrs: Llrs<'_>, stages: &mut Stages, outputs: &mut Outputs<'_>) {
        if self.subtracts(outputs) {
            return self.subtract(llrs, stages, outputs);
        }
        let (n, frames) = (self.chain.matching.n, llrs.len() / self.e);
        let pairs =
            [(&mut stages.app, &mut outputs.app), (&mut stages.extrinsic, &mut outputs.extrinsic)];
        for (coded, sent) in pairs {
            let Some(sent) = sent else { continue };
            with_slice!(LlrsMut, sent, sent => {
                self.select(coded.first((self.first + frames) * n), stages.scratch.first(SCRATCH_LEN), sent)
            });
        }
    }

    /// Writes this block's part of `sent`, from the `coded` values of a batch.
    pub fn select<T: Tiled>(self, coded: &[T], scratch: &mut [T], sent: &mut [T]) {
        let (chain, range) = (self.chain, self.chain.sent_range(self.index));
        let frames = coded
            .chunks_exact(chain.matching.n)
            .skip(self.first)
            .zip(sent.chunks_exact_mut(self.e));
        vectorised!({
            for (codeword, frame) in frames {
                chain.spread(codeword, scratch, &mut frame[range.clone()]);
            }
        });
    }

    fn subtract(self, llrs: Llrs<'_>, stages: &mut Stages, outputs: &mut Outputs<'_>) {
        let (chain, convention) = (self.chain, self.convention);
        let (n, block) = (chain.matching.n, chain.sent_range(self.index));
        let (scratch, soft) = (stages.scratch.first(SCRATCH_LEN), stages.sent.first(block.len()));
        let apps = stages.app.first::<f32>((self.first + llrs.len() / self.e) * n);
        for (frame, app) in apps.chunks_exact(n).skip(self.first).enumerate() {
            let range = frame * self.e + block.start..frame * self.e + block.end;
            let write = |soft: &[f32], output: &mut Option<LlrsMut<'_>>| {
                if let Some(output) = output {
                    with_slice!(LlrsMut, output, all => convert(soft, convention, &mut all[range.clone()]));
                }
            };
            chain.spread(app, scratch, soft);
            write(soft, &mut outputs.app);
            with_slice!(Llrs, llrs, all => take_off(&all[range.clone()], convention, soft));
            write(soft, &mut outputs.extrinsic);
        }
    }
}

fn take_off<T: Llr>(own: &[T], convention: Convention, soft: &mut [f32]) {
    let nats = clamped(convention);
    vectorised!(soft.iter_mut().zip(own).for_each(|(soft, &own)| *soft -= nats(own)));
}

fn convert<T: Llr>(nats: &[f32], convention: Convention, output: &mut [T]) {
    let scale = convention.unit::<T>().abs() as f32;
    vectorised!({
        output.iter_mut().zip(nats).for_each(|(to, nat)| *to = Sample::from_f32(nat * scale))
    });
}

/// Writes the outputs of the bit `at`, which the standard fixes to 0.
pub(super) fn known_zero(at: usize, llrs: Llrs, convention: Convention, outputs: &mut Outputs) {
    let mut own = [0.0];
    convention.read(llrs.slice(at..at + 1), &mut own);
    for (output, nats) in
        [(&mut outputs.app, APP_LIMIT), (&mut outputs.extrinsic, APP_LIMIT - own[0])]
    {
        if let Some(output) = output {
            convention.write(&[nats], output.slice(at..at + 1));
        }
    }
    if let Some(codewords) = &mut outputs.codewords {
        codewords[at] = 0;
    }
}
