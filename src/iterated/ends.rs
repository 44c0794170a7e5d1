//! The two ends of the decoder: the caller's LLRs on their way in, and the soft output on its way out.
//!
//! Integers of the decoder's own type only change their scale. All else goes by way of nats in `f32`.

use bytemuck::{cast_slice, cast_slice_mut};
use softpolar_kernels::{Backend, Ratio, vectorised};

use super::layer::gather;
use super::value::Value;
use crate::call::llr::{APP_LIMIT, Convention, LLR_LIMIT, Llr, Llrs, LlrsMut, with_slice, within};
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::choices::Arithmetic;
use crate::engine::strength::{Census, Demand, LANES};

/// Under max-log, a block keeps its scale unless that is off by more than these factors.
const HARMLESS: std::ops::RangeInclusive<f32> = 0.5..=2.0;

/// Its vectors are in the order of the frame.
pub struct Ends<T> {
    backend: Backend,
    settings: Settings,
    demand: Demand,
    /// The latest block in the decoder's type, and its steps to what the caller calls a nat.
    received: Vec<T>,
    gain: f32,
    /// The same as it was given, in nats, once that is needed.
    given: Vec<f32>,
    has_given: bool,
    nats: Vec<f32>,
    steps: Vec<T>,
}

impl<T: Value> Ends<T> {
    /// For blocks of `n` bits with `k` message bits.
    pub fn new(backend: Backend, settings: &Settings, (n, k): (usize, usize)) -> Self {
        Self {
            backend,
            settings: *settings,
            demand: Demand::of_sizes(k, 0, n, &settings.tuning),
            received: vec![T::default(); n],
            gain: 1.0,
            given: vec![0.0; n],
            has_given: false,
            nats: vec![0.0; n],
            steps: vec![T::default(); n],
        }
    }

    /// Brings a block into the decoder's type and scale.
    pub fn take(&mut self, llrs: Llrs<'_>) -> &[T] {
        let factor = with_slice!(Llrs, llrs, llrs => self.factor(llrs));
        let gain = factor * T::scale(self.settings.arithmetic);
        (self.gain, self.has_given) = (gain, false);
        if let Some(ratio) = self.ratio(llrs.size(), gain / self.unit()) {
            ratio.clipped(T::CLIP as u16).multiply(own(llrs), &mut self.received);
            return &self.received;
        }
        with_slice!(Llrs, llrs, llrs => self.read(llrs));
        let pairs = self.received.iter_mut().zip(&self.given);
        let least = if T::IS_INTEGER { 1.0 } else { 0.0 };
        vectorised!(self.backend, {
            for (value, &nats) in pairs {
                let magnitude =
                    if nats == 0.0 { 0.0 } else { within(nats.abs() * gain, least, T::CLIP) };
                *value = T::from_bounded(magnitude.copysign(nats));
            }
        });
        &self.received
    }

    /// Writes the soft `outputs` of the block that came as `llrs`, from its `extrinsic` LLRs. The bits of
    /// the message are at these `places`.
    pub fn give(&mut self, llrs: Llrs<'_>, extrinsic: &[T], places: &[u32], outputs: Outputs<'_>) {
        let (backend, convention, back) =
            (self.backend, self.settings.convention, self.unit() / self.gain);
        if let Some(output) = outputs.extrinsic {
            match self.ratio(output.size(), back) {
                Some(ratio) => ratio.multiply(extrinsic, own_mut(output)),
                None => {
                    self.extrinsic_in_nats(extrinsic);
                    write(backend, &self.nats, convention, output);
                }
            }
        }
        let (mut app, mut message_llrs) = (outputs.app, outputs.message_llrs);
        let is_own = |output: &mut LlrsMut<'_>| output.size() == llrs.size();
        if let Some(ratio) = self.ratio(llrs.size(), back) {
            if let Some(output) = app.take_if(is_own) {
                self.app_in_steps(ratio, own(llrs), extrinsic);
                own_mut(output).copy_from_slice(&self.steps);
            }
            if let Some(output) = message_llrs.take_if(is_own) {
                self.app_in_steps(ratio, own(llrs), extrinsic);
                gather(&self.steps, places, own_mut(output));
            }
        }
        if app.is_none() && message_llrs.is_none() {
            return;
        } else if !self.has_given {
            with_slice!(Llrs, llrs, llrs => self.read(llrs));
        }
        self.app_in_nats(extrinsic);
        app.into_iter().for_each(|app| write(backend, &self.nats, convention, app));
        if let Some(output) = message_llrs {
            gather(&self.nats, places, &mut self.given);
            write(backend, &self.given, convention, output);
        }
    }

    /// What the caller writes in `T` for one nat in favour of bit 0.
    fn unit(&self) -> f32 {
        self.settings.convention.unit::<T>() as f32
    }

    /// The multiplication by a `factor`, if the caller's values of this `size` are the decoder's integers.
    fn ratio(&self, size: usize, factor: f32) -> Option<Ratio<T>> {
        Ratio::new(self.backend, factor).filter(|_| size == size_of::<T>())
    }

    /// The true nats in what the caller calls one.
    ///
    /// That is 1, unless the caller does not know the scale, or max-log needs none and this one would
    /// round or saturate too much.
    fn factor<U: Llr>(&self, frame: &[U]) -> f32 {
        let (Settings { convention, arithmetic, .. }, demand) = (&self.settings, self.demand);
        let (unit, certain) = (convention.unit::<U>().abs() as f32, convention.certain::<U>());
        let is_harmless = || {
            let stride = (frame.len() / (8 * LANES)).max(1);
            let mean = Census::sample(frame, stride, certain).mean();
            HARMLESS.contains(&(mean / unit / demand.typical(demand.rate())))
        };
        if !convention.unknown_scale && (*arithmetic == Arithmetic::LogMap || is_harmless()) {
            return 1.0;
        }
        demand.measure(frame, certain).map_or(1.0, |strength| (strength.factor * unit).min(1e30))
    }

    /// Fills `given`.
    fn read<U: Llr>(&mut self, frame: &[U]) {
        let step = (self.settings.convention.unit::<U>() as f32).recip();
        let (pairs, limit) = (self.given.iter_mut().zip(frame), LLR_LIMIT as f32);
        vectorised!(self.backend, {
            for (nats, value) in pairs {
                *nats = within(value.to_f32() * step, -limit, limit);
            }
        });
        self.has_given = true;
    }

    fn extrinsic_in_nats(&mut self, extrinsic: &[T]) {
        let (step, limit) = (self.gain.recip(), APP_LIMIT as f32);
        let pairs = self.nats.iter_mut().zip(extrinsic);
        vectorised!(self.backend, {
            for (nats, value) in pairs {
                *nats = within(value.to_f32() * step, -limit, limit);
            }
        });
    }

    /// The APP adds the caller's input, which is neither rounded nor clipped, so that a certain bit
    /// stays certain. Where that sum would contradict the decision, the decoder's own input serves.
    fn app_in_nats(&mut self, extrinsic: &[T]) {
        let (step, limit) = (self.gain.recip(), APP_LIMIT as f32);
        let rows = self.nats.iter_mut().zip(&self.given).zip(self.received.iter().zip(extrinsic));
        vectorised!(self.backend, {
            for ((nats, given), (received, extrinsic)) in rows {
                let (extrinsic, received) = (extrinsic.to_f32(), received.to_f32());
                let (own, exact) = ((received + extrinsic) * step, given + extrinsic * step);
                let agree = (own < 0.0) == (exact < 0.0);
                *nats = within(if agree { exact } else { own }, -limit, limit);
            }
        });
    }

    /// The same in integers, into `steps`. The `ratio` leads to the scale of the `given` input.
    fn app_in_steps(&mut self, ratio: Ratio<T>, given: &[T], extrinsic: &[T]) {
        let (app, received, zero) = (&mut self.steps[..], &self.received[..], T::default());
        ratio.multiply(extrinsic, app);
        let rows = app.iter_mut().zip(given).zip(received.iter().zip(extrinsic));
        let is_turned = self.settings.convention.positive_is_one;
        let is_contradicted = vectorised!(self.backend, {
            let mut any = false;
            for ((app, &given), (&received, &extrinsic)) in rows {
                *app = app.sum(given);
                let own = received.sum(extrinsic);
                let (ones, zeros) =
                    if is_turned { (own > zero, own < zero) } else { (own < zero, own > zero) };
                any |= ((*app < zero) != ones) | ((*app > zero) != zeros);
            }
            any
        });
        if is_contradicted {
            let back = self.settings.convention.unit::<T>() as f32 / self.gain;
            for (app, (&received, &extrinsic)) in app.iter_mut().zip(received.iter().zip(extrinsic))
            {
                let own = received.sum(extrinsic).to_f32() * back;
                let own =
                    T::from_f32(if own == 0.0 { 0.0 } else { own.abs().max(1.0).copysign(own) });
                if (*app).partial_cmp(&zero) != own.partial_cmp(&zero) {
                    *app = own;
                }
            }
        }
    }
}

/// The `llrs`, which are known to be of the type `T`.
fn own<T: Value>(llrs: Llrs<'_>) -> &[T] {
    with_slice!(Llrs, llrs, llrs => cast_slice(llrs))
}

fn own_mut<T: Value>(llrs: LlrsMut<'_>) -> &mut [T] {
    with_slice!(LlrsMut, llrs, llrs => cast_slice_mut(llrs))
}

/// Fills `output` with the first `nats`, in the caller's type and sign.
fn write(backend: Backend, nats: &[f32], convention: Convention, output: LlrsMut<'_>) {
    fn typed<T: Llr>(backend: Backend, nats: &[f32], convention: Convention, output: &mut [T]) {
        let unit = convention.unit::<T>() as f32;
        vectorised!(backend, {
            for (output, nats) in output.iter_mut().zip(nats) {
                *output = T::from_f32(nats * unit);
            }
        });
    }
    with_slice!(LlrsMut, output, output => typed(backend, nats, convention, output));
}
