//! From the caller's frame to the kernels' values, once: layout, sign, gain and clipping.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use softpolar_kernels::{Backend, Ratio, padded, vectorised};

use super::call::Call;
use super::gain::{Fit, Gain};
use super::kernel_llr::KernelLlr;
use crate::call::buffer::Buffer;
use crate::call::llr::{LLR_LIMIT, Llr, Llrs, with_slice, within};
use crate::call::options::Settings;
use crate::engine::layout::{Offsets, Place, is_plain};
use crate::engine::tables::Tables;

/// A frame on its way through the stages.
#[derive(Clone, Copy)]
pub struct Ticket {
    /// Its index in the call.
    pub index: usize,
    /// Where the intake keeps its values, unless the kernels read them in the caller's buffer.
    store: Option<u16>,
    /// Whether the values are the caller's own numbers.
    pub unchanged: bool,
    /// Their steps to a nat.
    pub scale: f32,
    /// Their steps to what the caller calls a nat. That is another number at an unknown scale.
    pub gain: f32,
    /// The magnitude from which they may be clipped, or too large for an extrinsic to outweigh.
    pub strong: u16,
}

pub struct Intake<E> {
    backend: Backend,
    settings: Settings,
    /// Whether it leaves the frames that `E` cannot hold to a wider type.
    refuses: bool,
    /// For the tables with this stamp.
    gain: (Gain, u64),
    /// The stores, and those that no frame has.
    values: Vec<E>,
    offsets: Offsets,
    free: Vec<u16>,
    mother: Buffer,
}

/// How the numbers of the caller's type are read.
#[derive(Clone, Copy)]
struct Reading {
    /// One nat in favour of bit 0.
    unit: f32,
    /// The magnitude from which a bit is certain.
    certain: f32,
    /// The gain of a usual frame.
    usual: f32,
    /// Whether the kernels could take them as they are.
    fits: bool,
}

impl Reading {
    #[inline(always)]
    fn ticket<E: KernelLlr>(
        self,
        index: usize,
        store: Option<u16>,
        fit: Fit,
        unchanged: bool,
    ) -> Ticket {
        let gain = fit.gain * self.unit.abs();
        let strong = (fit.range.min(0.5) * E::CERTAIN.to_f32()) as u16;
        Ticket { index, store, unchanged, scale: fit.scale.unwrap_or(gain), gain, strong }
    }

    /// Whether integers of the kernels' type are their values already.
    #[inline(always)]
    fn keeps<E: KernelLlr>(self, fit: Fit) -> bool {
        E::IS_INTEGER && self.unit > 0.0 && fit.changes_nothing()
    }

    /// Whether a frame that `fits` needs no clamping.
    #[inline(always)]
    fn is_moderate<T: Llr>(self, frame: &[T]) -> bool {
        let largest = |largest: u32, llr: &T| llr.to_f32().abs().to_bits().max(largest);
        T::IS_INTEGER || frame.iter().fold(0, largest) <= self.certain.to_bits()
    }
}

impl<E: KernelLlr> Intake<E> {
    /// For up to so many `frames` on their way at once.
    pub fn new(
        backend: Backend,
        tables: &Tables,
        settings: &Settings,
        frames: usize,
        refuses: bool,
    ) -> Self {
        Self {
            backend,
            settings: *settings,
            refuses,
            gain: (Gain::new::<E>(backend, tables.demand, settings), tables.stamp),
            values: vec![E::default(); frames * padded::<E>(tables.code.n())],
            offsets: Offsets::new(tables, frames),
            free: (0..frames as u16).rev().collect(),
            mother: Buffer::new(tables.code.n()),
        }
    }

    /// Adds up to 64 `frames` to a `queue`. Returns a bit for each that it refuses.
    pub fn take(&mut self, call: &Call<'_>, frames: Range<usize>, queue: &mut Vec<Ticket>) -> u64 {
        if self.gain.1 != call.tables.stamp {
            self.gain = (
                Gain::new::<E>(self.backend, call.tables.demand, &self.settings),
                call.tables.stamp,
            );
        }
        with_slice!(Llrs, call.frames.llrs, llrs => self.take_typed(call, llrs, frames, queue))
    }

    fn take_typed<T: Llr + Pod>(
        &mut self,
        call: &Call<'_>,
        llrs: &[T],
        frames: Range<usize>,
        queue: &mut Vec<Ticket>,
    ) -> u64 {
        let (code, convention, scale) =
            (&call.tables.code, self.settings.convention, self.gain.0.scale);
        let (own, unit) = (E::own(T::erase(llrs)).is_some(), convention.unit::<T>() as f32);
        // Under max-log, integers of the kernels' own type keep their scale.
        let usual = if own && scale == E::DEFAULT_SCALE as f32 { 1.0 } else { scale / unit.abs() };
        let fits =
            own && unit > 0.0 && code.n() == padded::<E>(code.n()) && code.fixed().is_empty();
        let reading = Reading { unit, certain: convention.certain::<T>(), usual, fits };
        let (fit, len) = (self.gain.0.plain(usual), call.tables.frame_len());
        let plain = is_plain(call.tables, &call.frames) && code.fixed().is_empty();
        let stays = plain && fits && fit.changes_nothing();
        // What a usual frame needs is worked out once for all.
        let ratio = Scaling::new::<E>(reading, fit).ratio::<E>(self.backend);
        let ratio = ratio.filter(|_| plain && own && !reading.keeps::<E>(fit));
        let (ticket, stride) = (reading.ticket::<E>(0, None, fit, stays), padded::<E>(code.n()));
        vectorised!(self.backend, {
            let (mut refused, mut usual_ones) = (0, 0);
            if stays || ratio.is_some() {
                let all = (&llrs[frames.start * len..frames.end * len], frames.len());
                usual_ones = self.gain.0.accepts(all, len, reading.certain, usual);
            }
            for (bit, index) in frames.enumerate() {
                let frame = &llrs[index * len..][..len];
                if usual_ones >> bit & 1 == 1 && reading.is_moderate(frame) {
                    let store = ratio.as_ref().map(|ratio| {
                        let store = self.free.pop().expect("a store for each place in the queues");
                        let values = &mut self.values[usize::from(store) * stride..][..len];
                        ratio.multiply(cast_slice(frame), values);
                        store
                    });
                    queue.push(Ticket { index, store, ..ticket });
                } else if let Some(ticket) = self.convert(call, index, frame, reading) {
                    queue.push(ticket);
                } else {
                    refused |= 1 << bit;
                }
            }
            refused
        })
    }

    /// Brings a frame into a store, unless it refuses it.
    #[inline(always)]
    fn convert<T: Llr + Pod>(
        &mut self,
        call: &Call<'_>,
        index: usize,
        frame: &[T],
        reading: Reading,
    ) -> Option<Ticket> {
        let (Reading { certain, usual, fits, .. }, code) = (reading, &call.tables.code);
        let store = usize::from(*self.free.last().expect("a store for each place in the queues"));
        self.offsets.keep(call.tables, &call.frames, index, store);
        let place = self.offsets.place(call.tables, &call.frames, store);
        let mother = place.to_mother(T::erase(frame), &mut self.mother);
        let (frame, gain) =
            (with_slice!(Llrs, mother, mother => cast_slice::<_, T>(mother)), &self.gain.0);
        let accepted = gain.accepts((frame, 1), frame.len(), certain, usual) & 1 == 1;
        let fit = if accepted { gain.plain(usual) } else { gain.choose(frame, certain, usual) };
        if fit.cramped && self.refuses {
            return None;
        }
        let unchanged = fits && fit.changes_nothing() && reading.is_moderate(frame);
        let values = &mut self.values[store * padded::<E>(code.n())..][..code.n()];
        match E::own(mother) {
            Some(own) if unchanged || reading.keeps::<E>(fit) => values.copy_from_slice(own),
            _ => Scaling::new::<E>(reading, fit).apply(self.backend, frame, values),
        }
        let certain = E::from_f32(if E::IS_INTEGER { f32::MAX } else { LLR_LIMIT as f32 });
        code.fixed().iter().for_each(|run| values[run.clone()].fill(certain));
        Some(reading.ticket::<E>(index, self.free.pop(), fit, unchanged))
    }

    /// Frees the stores of the frames in `queue`, but for those with a bit in `unfinished`.
    #[inline]
    pub fn release(&mut self, queue: &[Ticket], unfinished: u64) {
        if self.free.len() < self.free.capacity() {
            let finished = queue.iter().enumerate().filter(|(slot, _)| unfinished >> slot & 1 == 0);
            self.free.extend(finished.filter_map(|(_, ticket)| ticket.store));
        }
    }

    /// The values of each frame as the kernels see them, padded.
    #[inline(always)]
    pub fn values<'a>(&'a self, call: &Call<'a>) -> impl Fn(&Ticket) -> &'a [E] + use<'a, E> {
        let (len, own) =
            (padded::<E>(call.tables.code.n()), E::own(call.frames.llrs).unwrap_or_default());
        move |ticket| match ticket.store {
            Some(store) => &self.values[usize::from(store) * len..][..len],
            None => &own[ticket.index * len..][..len],
        }
    }

    #[inline]
    pub fn place<'a>(&'a self, call: &Call<'a>, ticket: &Ticket) -> Place<'a> {
        self.offsets.place(call.tables, &call.frames, ticket.store.map_or(0, usize::from))
    }
}

/// A factor, and the magnitudes between which its products are kept. Only 0 becomes 0.
#[derive(Clone, Copy)]
struct Scaling {
    factor: f32,
    least: f32,
    most: f32,
}

impl Scaling {
    #[inline(always)]
    fn new<E: KernelLlr>(reading: Reading, fit: Fit) -> Self {
        let (least, most) = if E::IS_INTEGER {
            (1.0, E::CERTAIN.to_f32() * fit.range)
        } else {
            (f32::MIN_POSITIVE, LLR_LIMIT as f32)
        };
        let most = most.min(reading.certain * fit.gain).max(least);
        Self { factor: fit.gain.copysign(reading.unit), least, most }
    }

    #[inline(always)]
    fn ratio<E: KernelLlr>(self, backend: Backend) -> Option<Ratio<E>> {
        Ratio::new(backend, self.factor).map(|ratio| ratio.clipped(self.most as u16))
    }

    #[inline(always)]
    fn apply<T: Llr, E: KernelLlr>(self, backend: Backend, frame: &[T], output: &mut [E]) {
        if let Some((own, ratio)) = E::own(T::erase(frame)).zip(self.ratio(backend)) {
            return ratio.multiply(own, output);
        }
        let Self { factor, least, most } = self;
        let (gain, sign) = (factor.abs(), factor.signum());
        vectorised!(backend, {
            for (output, value) in output.iter_mut().zip(frame) {
                let value = value.to_f32();
                let magnitude =
                    if value == 0.0 { 0.0 } else { within(value.abs() * gain, least, most) };
                *output = E::from_bounded(magnitude.copysign(value * sign));
            }
        });
    }
}
