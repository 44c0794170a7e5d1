//! APP and extrinsic LLRs, from the kernels' type and scale to the caller's.

use std::ops::Range;

use softpolar_kernels::{Backend, Caller, List, Ratio, Rule, SoftFrame, padded, vectorised};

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
    pub backend: Backend,
    pub rule: Rule,
    convention: Convention,
    app: Vec<E>,
    extrinsic: Vec<E>,
    zeros: Vec<E>,
    /// The last gain, and what undoes it where the caller has the kernels' integers.
    ratio: (f32, Option<Ratio<E>>),
    /// The caller's input, clamped, in nats.
    input: Vec<f32>,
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
        let input = if code.is_systematic() { input } else { &self.zeros };
        let app = Some(&mut self.extrinsic[..]);
        let frame = &mut SoftFrame { input, guide: None, app, extrinsic: None, caller: None };
        E::posterior(self.backend, self.rule, payloads, frame);
        with_slice!(LlrsMut, output, output => self.gather(code, gain, output));
    }

    fn gather<T: Llr>(&self, code: &Code, gain: f32, output: &mut [T]) {
        let (unit, limit) = (self.convention.unit::<T>() as f32, APP_LIMIT as f32);
        for (output, &position) in output.iter_mut().zip(code.payload_positions()) {
            let nats = self.extrinsic[position as usize].to_f32() / gain;
            *output = T::from_f32(within(nats, -limit, limit) * unit);
        }
    }

    /// What the kernel needs to write at the scale of the caller's `original` input, if it can reach
    /// that. It needs nothing for a frame that it took unchanged.
    #[inline(always)]
    pub fn caller<'a>(
        &'a mut self,
        ticket: &Ticket,
        original: &'a [E],
    ) -> Option<Option<Caller<'a, E>>> {
        let Ticket { gain, strong, unchanged, .. } = *ticket;
        if unchanged {
            return Some(None);
        }
        if self.ratio.0 != gain {
            let plain = self.convention.certain::<E>() >= E::CERTAIN.to_f32();
            let ratio = Ratio::new(self.backend, self.convention.unit::<E>() as f32 / gain);
            self.ratio = (gain, ratio.filter(|_| plain));
        }
        self.ratio.1.as_ref().map(|ratio| Some(Caller { ratio, input: original, strong }))
    }

    /// Writes the LLRs of a `list`, whose unvisited codewords follow a `guide` or else the input.
    pub fn write_list(
        &mut self,
        frame: Frame<'_, E>,
        (list, guide): (&List<'_, E>, Option<&[E]>),
        [mut app, mut extrinsic]: SoftBuffers<'_>,
    ) {
        let (backend, rule, input) = (self.backend, self.rule, frame.values);
        if let Some(original) = E::own(frame.original).filter(|_| frame.fixed.is_empty())
            && let Some(caller) = self.caller(frame.ticket, original)
        {
            let (app, extrinsic) = (E::take_own(&mut app), E::take_own(&mut extrinsic));
            if app.is_some() || extrinsic.is_some() {
                E::posterior(
                    backend,
                    rule,
                    list,
                    &mut SoftFrame { input, guide, app, extrinsic, caller },
                );
            }
        }
        if app.is_some() || extrinsic.is_some() {
            self.write(frame, [app, extrinsic], |app, extrinsic| {
                let (app, extrinsic) = (Some(app), Some(extrinsic));
                let frame = &mut SoftFrame { input, guide, app, extrinsic, caller: None };
                E::posterior(backend, rule, list, frame);
            });
        }
    }

    /// The same by way of floats, from a function that finds the APP and the extrinsic at the
    /// kernels' scale.
    #[inline(never)]
    pub fn write(
        &mut self,
        frame: Frame<'_, E>,
        buffers: SoftBuffers<'_>,
        compute: impl FnOnce(&mut [E], &mut [E]),
    ) {
        compute(&mut self.app, &mut self.extrinsic);
        with_slice!(Llrs, frame.original, input => self.read(input));
        for (output, is_app) in buffers.into_iter().zip([true, false]) {
            if let Some(output) = output {
                with_slice!(LlrsMut, output, output => self.convert(frame, is_app, output));
            }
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
        let (unit, nats) = (self.convention.unit::<T>() as f32, 1.0 / frame.ticket.gain);
        let (limit, share) = (APP_LIMIT as f32, if is_app { 1.0 } else { 0.0 });
        let (zero, strong) = (E::default(), f32::from(frame.ticket.strong));
        let (high, low) = (E::from_f32(strong), E::from_f32(-strong));
        let is_overruled = move |(&app, &seen): (&E, &E)| {
            (app < zero) & (seen >= high) | (app >= zero) & (seen <= low)
        };
        let (rows, all) = (self.extrinsic.iter().zip(&self.input), &mut *output);
        let decisions = self.app[..all.len()].iter().zip(frame.values);
        let checked = decisions.clone();
        let any_overruled = vectorised!(self.backend, {
            for (output, (extrinsic, &input)) in all.iter_mut().zip(rows) {
                let (sum, left) =
                    (extrinsic.to_f32() * nats + share * input, (1.0 - share) * input);
                *output = T::from_f32(within(sum, -limit - left, limit - left) * unit);
            }
            is_app && checked.fold(false, |any, pair| any | is_overruled(pair))
        });
        // That is rare.
        if any_overruled {
            for (output, (app, _)) in
                output.iter_mut().zip(decisions).filter(|(_, pair)| is_overruled(*pair))
            {
                *output = T::from_f32(within(app.to_f32() * nats, -limit, limit) * unit);
            }
        }
        for position in frame.fixed.iter().cloned().flatten() {
            output[position] = T::from_f32((limit - (1.0 - share) * self.input[position]) * unit);
        }
    }
}
