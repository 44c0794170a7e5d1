//! From the caller's frame to the kernels' values, once: layout, sign, gain and clipping.

use std::ops::Range;

use bytemuck::{Pod, cast_slice};
use softpolar_kernels::{Backend, Ratio, padded, vectorised};

use super::call::Call;
use super::gain::{Fit, Gain};
use super::kernel_llr::KernelLlr;
use super::scaling::{Reading, Scaling};
use crate::call::buffer::Buffer;
use crate::call::llr::{LLR_LIMIT, Llr, Llrs, with_slice};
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
    plan: Plan<E>,
    /// The stores, and those that no frame has.
    values: Vec<E>,
    offsets: Offsets,
    free: Vec<u16>,
    mother: Buffer,
}

/// What is the same for all frames of a call, and mostly for the next call too.
struct Plan<E> {
    /// The stamp of the tables, the size of the caller's type, and whether the frames are plain.
    key: (u64, usize, bool),
    gain: Gain,
    reading: Reading,
    /// The ticket of a usual frame, and its way into the kernels.
    ticket: Ticket,
    way: Way<E>,
}

enum Way<E> {
    Stay,
    Copy,
    Multiply(Ratio<E>),
    /// As any other frame.
    Convert,
}

impl Ticket {
    #[inline(always)]
    fn new<E: KernelLlr>(reading: Reading, fit: Fit, unchanged: bool) -> Self {
        let gain = fit.gain * reading.unit.abs();
        let strong = (fit.range.min(0.5) * E::CERTAIN.to_f32()) as u16;
        Self { index: 0, store: None, unchanged, scale: fit.scale.unwrap_or(gain), gain, strong }
    }

    /// Whether it comes so many `frames` after `earlier`, and was taken in the same way.
    #[inline(always)]
    pub fn follows(&self, earlier: &Self, frames: usize) -> bool {
        let way = |ticket: &Self| {
            (ticket.unchanged, ticket.strong, ticket.scale.to_bits(), ticket.gain.to_bits())
        };
        self.index == earlier.index + frames && way(self) == way(earlier)
    }
}

impl<E: KernelLlr> Plan<E> {
    #[inline(never)]
    fn new<T: Llr>(backend: Backend, settings: &Settings, tables: &Tables, plain: bool) -> Self {
        let (code, convention) = (&tables.code, settings.convention);
        let gain = Gain::new::<E>(backend, tables.demand, settings);
        let (own, unit) = (E::own(T::erase(&[])).is_some(), convention.unit::<T>() as f32);
        // Under max-log, integers of the kernels' own type keep their scale.
        let usual = if own && gain.scale == E::DEFAULT_SCALE as f32 {
            1.0
        } else {
            gain.scale / unit.abs()
        };
        let fits =
            own && unit > 0.0 && code.n() == padded::<E>(code.n()) && code.fixed().is_empty();
        let reading = Reading { unit, certain: convention.certain::<T>(), usual, fits };
        let fit = gain.plain(usual);
        let way = match Scaling::new::<E>(reading, fit).ratio(backend) {
            _ if !(own && plain && code.fixed().is_empty()) => Way::Convert,
            _ if fits && fit.changes_nothing() => Way::Stay,
            _ if reading.keeps::<E>(fit) => Way::Copy,
            ratio => ratio.map_or(Way::Convert, Way::Multiply),
        };
        let ticket = Ticket::new::<E>(reading, fit, matches!(way, Way::Stay));
        Self { key: (tables.stamp, size_of::<T>(), plain), gain, reading, ticket, way }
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
            plan: Plan::new::<E>(backend, settings, tables, true),
            values: vec![E::default(); frames * padded::<E>(tables.code.n())],
            offsets: Offsets::new(tables, frames),
            free: (0..frames as u16).rev().collect(),
            mother: Buffer::new(tables.code.n()),
        }
    }

    /// Adds up to 64 `frames` to a `queue`. Returns a bit for each that it refuses.
    pub fn take(&mut self, call: &Call<'_>, frames: Range<usize>, queue: &mut Vec<Ticket>) -> u64 {
        with_slice!(Llrs, call.frames.llrs, llrs => self.take_typed(call, llrs, frames, queue))
    }

    fn take_typed<T: Llr + Pod>(
        &mut self,
        call: &Call<'_>,
        llrs: &[T],
        frames: Range<usize>,
        queue: &mut Vec<Ticket>,
    ) -> u64 {
        let (plain, len) = (is_plain(call.tables, &call.frames), call.tables.frame_len());
        if self.plan.key != (call.tables.stamp, size_of::<T>(), plain) {
            self.plan = Plan::new::<T>(self.backend, &self.settings, call.tables, plain);
        }
        vectorised!(self.backend, {
            let (mut refused, mut usual, reading) = (0, 0, self.plan.reading);
            if !matches!(self.plan.way, Way::Convert) {
                let all = (&llrs[frames.start * len..frames.end * len], frames.len());
                usual = self.plan.gain.accepts(all, len, reading.certain, reading.usual);
            }
            let frame = |index: usize| &llrs[index * len..][..len];
            if !T::IS_INTEGER && usual != 0 {
                for (bit, index) in frames.clone().enumerate() {
                    usual &= !(u64::from(!reading.is_moderate(frame(index))) << bit);
                }
            }
            let mut index = frames.start;
            while index < frames.end {
                let bit = index - frames.start;
                let end = frames.end.min(index + (usual >> bit).trailing_ones() as usize);
                if index < end {
                    let run = cast_slice(&llrs[index * len..end * len]);
                    self.take_usual(run, len, index..end, queue);
                } else if let Some(ticket) = self.convert(call, index, frame(index)) {
                    queue.push(ticket);
                } else {
                    refused |= 1 << bit;
                }
                index = end.max(index + 1);
            }
            refused
        })
    }

    /// Brings usual `frames` of `len` LLRs into stores, unless they can stay where they are.
    #[inline(always)]
    fn take_usual(
        &mut self,
        llrs: &[E],
        len: usize,
        frames: Range<usize>,
        queue: &mut Vec<Ticket>,
    ) {
        let ticket = self.plan.ticket;
        if let Way::Stay = self.plan.way {
            return queue.extend(frames.map(|index| Ticket { index, ..ticket }));
        }
        let left = self
            .free
            .len()
            .checked_sub(frames.len())
            .expect("a store for each place in the queues");
        let (stores, stride) = (&self.free[left..], padded::<E>(len));
        match &self.plan.way {
            Way::Multiply(ratio) => {
                ratio.multiply_frames(llrs, len, &mut self.values, (stores, stride))
            }
            _ => {
                for (index, &store) in stores.iter().enumerate() {
                    self.values[usize::from(store) * stride..][..len]
                        .copy_from_slice(&llrs[index * len..][..len]);
                }
            }
        }
        queue.extend(frames.zip(stores).map(|(index, &store)| Ticket {
            index,
            store: Some(store),
            ..ticket
        }));
        self.free.truncate(left);
    }

    /// Brings any frame into a store, unless it refuses it.
    #[inline(always)]
    fn convert<T: Llr + Pod>(
        &mut self,
        call: &Call<'_>,
        index: usize,
        frame: &[T],
    ) -> Option<Ticket> {
        let reading = self.plan.reading;
        let (Reading { certain, usual, fits, .. }, code) = (reading, &call.tables.code);
        let store = usize::from(*self.free.last().expect("a store for each place in the queues"));
        self.offsets.keep(call.tables, &call.frames, index, store);
        let place = self.offsets.place(call.tables, &call.frames, store);
        let mother = place.to_mother(T::erase(frame), &mut self.mother);
        let (frame, gain) =
            (with_slice!(Llrs, mother, mother => cast_slice::<_, T>(mother)), &self.plan.gain);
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
        Some(Ticket { index, store: self.free.pop(), ..Ticket::new::<E>(reading, fit, unchanged) })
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
    pub fn values<'a>(
        &'a self,
        call: &Call<'a>,
    ) -> impl Fn(&Ticket) -> &'a [E] + Copy + use<'a, E> {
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
