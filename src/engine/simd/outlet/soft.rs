//! APP and extrinsic LLRs, from the kernels' type and scale to the caller's.

use std::ops::Range;

use softpolar_kernels::{Backend, List, Ratio, Rule, SoftFrame, padded, vectorised};

use crate::call::llr::{APP_LIMIT, Convention, LLR_LIMIT, Llr, Llrs, LlrsMut, with_slice, within};
use crate::call::options::Settings;
use crate::code::polar::Code;
use crate::engine::delivery::SoftBuffers;
use crate::engine::simd::intake::Ticket;
use crate::engine::simd::kernel_llr::KernelLlr;

/// One frame, in the order of the mother code.
#[derive(Clone, Copy)]
pub struct Frame<'a, E> {
    pub ticket: &'a Ticket,
    /// As the caller gave it.
    pub original: Llrs<'a>,
    /// As the kernels see it, padded.
    pub values: &'a [E],
    /// The runs of bits that its code fixes.
    pub fixed: &'a [Range<usize>],
}

/// Writes the soft output of one frame after another.
pub struct SoftWriter<E> {
    backend: Backend,
    rule: Rule,
    convention: Convention,
    app: Vec<E>,
    extrinsic: Vec<E>,
    zeros: Vec<E>,
    /// The last gain, and what undoes it where the caller has the kernels' integers.
    ratio: (f32, Option<Ratio<E>>),
    /// The caller's input, clamped, in nats, and whether that is still an earlier frame's.
    input: Vec<f32>,
    is_stale: bool,
}

impl<E: KernelLlr> SoftWriter<E> {
    pub fn new(backend: Backend, n: usize, settings: &Settings) -> Self {
        Self {
            backend,
            rule: settings.rule(),
            convention: settings.convention,
            ratio: (0.0, None),
            zeros: vec![E::default(); padded::<E>(n)],
            app: vec![E::default(); padded::<E>(n)],
            extrinsic: vec![E::default(); padded::<E>(n)],
            input: vec![0.0; n],
            is_stale: true,
        }
    }

    /// Writes the LLRs of the message to `output`, from the list of a frame's `payloads`. The
    /// unvisited codewords say nothing about u, and follow the input in a systematic code.
    pub fn write_message(
        &mut self,
        code: &Code,
        payloads: &List<'_, E>,
        input: &[E],
        gain: f32,
        output: LlrsMut<'_>,
    ) {
        let guide = if code.is_systematic() { input } else { &self.zeros };
        let app = Some(&mut self.extrinsic[..]);
        E::posterior(
            self.backend,
            self.rule,
            payloads,
            SoftFrame { input: guide, guide, app, extrinsic: None },
        );
        with_slice!(LlrsMut, output, output => self.gather(code, gain, output));
    }

    fn gather<T: Llr>(&self, code: &Code, gain: f32, output: &mut [T]) {
        let (unit, limit) = (self.convention.unit::<T>() as f32, APP_LIMIT as f32);
        for (output, &position) in output.iter_mut().zip(code.payload_positions()) {
            let nats = self.extrinsic[position as usize].to_f32() / gain;
            *output = T::from_f32(within(nats, -limit, limit) * unit);
        }
    }

    /// From a function that fills whichever of an APP and an extrinsic buffer it is given.
    #[inline(always)]
    pub fn write(
        &mut self,
        frame: Frame<'_, E>,
        [mut app, mut extrinsic]: SoftBuffers<'_>,
        compute: impl FnOnce(Option<&mut [E]>, Option<&mut [E]>),
    ) {
        // A buffer in the kernels' own type and scale needs no conversion.
        let is_direct =
            |buffer: &mut LlrsMut<'_>| frame.ticket.unchanged && E::own_mut(buffer).is_some();
        let (mut direct_app, mut direct_extrinsic) =
            (app.take_if(is_direct), extrinsic.take_if(is_direct));
        let own_app = direct_app.as_mut().and_then(E::own_mut);
        let own_extrinsic = direct_extrinsic.as_mut().and_then(E::own_mut);
        if app.is_none() && extrinsic.is_none() {
            return compute(own_app, own_extrinsic);
        }
        compute(own_app.or(app.is_some().then_some(&mut self.app)), Some(&mut self.extrinsic));
        self.is_stale = true;
        own_extrinsic.into_iter().for_each(|output| output.copy_from_slice(&self.extrinsic));
        app.into_iter().for_each(|output| self.restore(frame, true, output));
        extrinsic.into_iter().for_each(|output| self.restore(frame, false, output));
    }

    /// Brings the APP or the extrinsic to the type and the scale of `output`.
    #[inline(always)]
    fn restore(&mut self, frame: Frame<'_, E>, is_app: bool, mut output: LlrsMut<'_>) {
        let Ticket { gain, strong, .. } = *frame.ticket;
        if self.ratio.0 != gain {
            let plain = self.convention.certain::<E>() >= E::CERTAIN.to_f32();
            let ratio = Ratio::new(self.backend, self.convention.unit::<E>() as f32 / gain);
            self.ratio = (gain, ratio.filter(|_| plain));
        }
        match (
            self.ratio.1.filter(|_| frame.fixed.is_empty()),
            E::own(frame.original),
            E::own_mut(&mut output),
        ) {
            (Some(ratio), Some(original), Some(output)) if is_app => {
                ratio.restore(
                    [&self.app, &self.extrinsic, frame.values],
                    original,
                    strong as u16,
                    output,
                );
            }
            (Some(ratio), Some(_), Some(output)) => ratio.multiply(&self.extrinsic, output),
            _ => with_slice!(LlrsMut, output, output => self.convert(frame, is_app, output)),
        }
    }

    fn read<T: Llr>(&mut self, input: &[T]) {
        let (nats, limit) = (1.0 / self.convention.unit::<T>() as f32, LLR_LIMIT as f32);
        let output = &mut self.input[..];
        vectorised!(self.backend, {
            for (output, value) in output.iter_mut().zip(input) {
                *output = within(value.to_f32() * nats, -limit, limit);
            }
        });
    }

    /// The APP is the extrinsic plus the caller's input, which rounding and saturation have not
    /// touched, so that a certain bit stays certain. But a saturated extrinsic might not outweigh a
    /// strong input, so where such is overruled the kernels' own APP serves.
    #[inline(never)]
    fn convert<T: Llr>(&mut self, frame: Frame<'_, E>, is_app: bool, output: &mut [T]) {
        if std::mem::replace(&mut self.is_stale, false) {
            with_slice!(Llrs, frame.original, input => self.read(input));
        }
        let (unit, nats) = (self.convention.unit::<T>() as f32, 1.0 / frame.ticket.gain);
        let (limit, share) = (APP_LIMIT as f32, if is_app { 1.0 } else { 0.0 });
        let rows = self.extrinsic.iter().zip(&self.input).zip(self.app.iter().zip(frame.values));
        let (all, strong) = (&mut *output, frame.ticket.strong);
        vectorised!(self.backend, {
            for (output, ((extrinsic, &input), (app, seen))) in all.iter_mut().zip(rows) {
                let (added, left) = (share * input, (1.0 - share) * input);
                let opposed = (app.to_f32() < 0.0) != (input < 0.0);
                let overruled = is_app & opposed & (seen.to_f32().abs() >= strong);
                let sum =
                    if overruled { app.to_f32() * nats } else { extrinsic.to_f32() * nats + added };
                *output = T::from_f32(within(sum, -limit - left, limit - left) * unit);
            }
        });
        for position in frame.fixed.iter().cloned().flatten() {
            output[position] = T::from_f32((limit - (1.0 - share) * self.input[position]) * unit);
        }
    }
}
