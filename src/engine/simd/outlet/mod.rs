//! From a finished frame to the caller's buffers, once, in the caller's type, layout and packing.

pub mod doubt;
pub mod soft;

use std::f32::consts::LN_2;

use softpolar_kernels::{Backend, Gather, List, Lists, MOST_FRAMES, SoftOutputs, SoftRun};

use self::doubt::{chosen, outside, p_error, passing_paths};
use self::soft::{Frame, SoftWriter};
use super::call::{Call, side_by_side};
use super::intake::{Intake, Ticket};
use super::kept::Kept;
use super::kernel_llr::KernelLlr;
use crate::call::buffer::Buffer;
use crate::call::options::Settings;
use crate::call::outputs::part;
use crate::choices::{Arithmetic, Stop};
use crate::engine::delivery::{Delivery, SoftBuffers};
use crate::engine::layout::is_plain;
use crate::engine::tables::Tables;

pub struct Outlet<E> {
    /// The paths that the caller's buffers have room for.
    paths: usize,
    /// The nats by which W counts less in the APP than in `p_error`.
    discount: f32,
    /// What unpacks a whole codeword.
    pub codeword: Gather,
    pub delivery: Delivery,
    soft: SoftWriter<E>,
    /// For CRC-aware output: the paths that pass.
    passing: Option<Box<Kept<E>>>,
    /// The caller's frame in the order of the mother code.
    original: Buffer,
}

impl<E: KernelLlr> Outlet<E> {
    /// For vectors of up to so many `frames`.
    pub fn new(backend: Backend, tables: &Tables, settings: &Settings, frames: usize) -> Self {
        let (n, max_log) = (tables.code.n(), settings.arithmetic == Arithmetic::MaxLog);
        Self {
            paths: settings.list_size,
            discount: if max_log { settings.tuning.max_log_discount } else { 0.0 },
            codeword: Gather::all(backend, n),
            delivery: Delivery::new(tables, frames),
            soft: SoftWriter::new(backend, n, settings),
            passing: (settings.crc_aware && tables.crc_bits() > 0)
                .then(|| Box::new(Kept::new(n, settings.list_size))),
            original: Buffer::new(n),
        }
    }

    /// Writes the flag, the message and the codeword of the chosen path of each frame in `queue`.
    pub fn write_chosen(
        &mut self,
        lists: &Lists<E>,
        queue: &[Ticket],
        intake: &Intake<E>,
        call: &mut Call<'_>,
    ) {
        let (tables, mut paths, mut failed) = (call.tables, [0; MOST_FRAMES], 0u64);
        for (slot, ticket) in if tables.crc_bits() > 0 { queue } else { &[] }.iter().enumerate() {
            match chosen(lists, slot, call.frames.passing(ticket.index)) {
                Some(path) => paths[slot] = path as u8,
                None => failed |= 1 << slot,
            }
        }
        // Neighbours are gathered together, unless each has a place of its own.
        let (plain, mut first) =
            (is_plain(tables, &call.frames) || call.outputs.codewords.is_none(), 0);
        // Frames keep their order, so the ends of the queue tell whether it is all one run.
        let is_one_run = plain && queue[queue.len() - 1].index - queue[0].index < queue.len();
        let (whole, rest) = if is_one_run { (Some(queue), &[][..]) } else { (None, queue) };
        for run in whole.into_iter().chain(rest.chunk_by(|a, b| plain && a.index + 1 == b.index)) {
            let (frames, place) =
                (run[0].index..run[0].index + run.len(), intake.place(call, &run[0]));
            let slots = (first..first + run.len())
                .zip(&paths[first..])
                .map(|(slot, &path)| (slot, usize::from(path)));
            first += run.len();
            for (ok, (slot, _)) in part(&mut call.outputs.crc_ok, frames.clone(), 1)
                .unwrap_or_default()
                .iter_mut()
                .zip(slots.clone())
            {
                *ok = failed >> slot & 1 == 0;
            }
            part(&mut call.outputs.list_sizes, frames.clone(), 1)
                .unwrap_or_default()
                .fill(lists.size() as u16);
            self.delivery.messages(&mut call.outputs, frames.clone(), tables.code.k(), |bits| {
                let payloads = slots.clone().map(|(slot, path)| lists.payload(slot, path));
                side_by_side(payloads, |packed| tables.message.run(packed, bits));
            });
            if let Some(output) = part(&mut call.outputs.codewords, frames, tables.frame_len()) {
                self.delivery.codewords(place, output, |bits| {
                    let codewords = slots.map(|(slot, path)| lists.list(slot).codeword(path));
                    side_by_side(codewords, |packed| self.codeword.run(packed, bits));
                });
            }
        }
    }

    /// Writes all but the LLRs of what depends on the whole list, for the frames in some slots.
    pub fn write_lists<'a>(
        &mut self,
        lists: &Lists<E>,
        frames: impl Iterator<Item = (usize, &'a Ticket)> + Clone,
        intake: &Intake<E>,
        call: &mut Call<'_>,
    ) {
        let (tables, size, distinct) = (call.tables, self.paths, lists.distinct);
        let nats = |cost: f32, ticket: &Ticket| f64::from(cost) / f64::from(ticket.scale);
        let metric =
            |slot, path: usize, ticket| nats(lists.list(slot).metrics[path].cost(), ticket);
        let outputs = &mut call.outputs;
        for (rule, doubts, masses) in [
            (Stop::Estimate, &mut outputs.p_error, &mut outputs.ln_unvisited),
            (Stop::Bound, &mut outputs.p_error_bound, &mut outputs.ln_bound),
        ] {
            each(doubts, frames.clone(), 1, |slot, ticket, doubt| {
                let paths = passing_paths(lists, slot, call.frames.passing(ticket.index));
                let metrics = paths.map(|path| metric(slot, path, ticket));
                doubt[0] =
                    p_error(metrics, nats(outside(lists, slot, rule), ticket), tables.crc_bits());
            });
            each(masses, frames.clone(), 1, |slot, ticket, mass| {
                mass[0] = -nats(outside(lists, slot, rule), ticket)
            });
        }
        each(&mut outputs.list_metrics, frames.clone(), size, |slot, ticket, metrics| {
            metrics.fill(f64::INFINITY);
            (0..distinct).for_each(|path| metrics[path] = metric(slot, path, ticket));
        });
        each(&mut outputs.list_syndromes, frames.clone(), size, |slot, _, syndromes| {
            syndromes.fill(0);
            (0..distinct).for_each(|path| syndromes[path] = lists.syndrome(slot, path));
        });
        let unpack = |gather: &Gather, list: List<'_, E>, path: usize, bits: &mut [u8]| {
            if path < distinct { gather.run(&[list.codeword(path)], bits) } else { bits.fill(0) }
        };
        let (k, len) = (tables.code.k(), tables.frame_len());
        each(&mut outputs.list_messages, frames.clone(), size * k, |slot, _, messages| {
            for (path, bits) in messages.chunks_exact_mut(k).enumerate() {
                unpack(&tables.message, lists.of_payloads(slot), path, bits);
            }
        });
        let mut codewords = outputs.list_codewords.take();
        each(&mut codewords, frames, size * len, |slot, ticket, codewords| {
            for (path, output) in codewords.chunks_exact_mut(len).enumerate() {
                let fill = |bits: &mut [u8]| unpack(&self.codeword, lists.list(slot), path, bits);
                self.delivery.codewords(intake.place(call, ticket), output, fill);
            }
        });
        call.outputs.list_codewords = codewords;
    }

    /// Of the frames in `queue` with a bit in `left`, writes all LLRs of those that need nothing but the
    /// kernel, as most do, and returns their bits. It is `write_posterior` for a run of frames at a time.
    pub fn write_plain_posteriors(
        &mut self,
        lists: &Lists<E>,
        queue: &[Ticket],
        mut left: u64,
        intake: &Intake<E>,
        call: &mut Call<'_>,
    ) -> u64 {
        let (values, code) = (intake.values(call), &call.tables.code);
        let (outputs, n) = (&mut call.outputs, code.n());
        let is_simple = is_plain(call.tables, &call.frames) && code.fixed().is_empty();
        let [mut app, mut extrinsic] = [&mut outputs.app, &mut outputs.extrinsic]
            .map(|all| all.as_mut().map(|all| all.slice(0..all.len())));
        let (apps, extrinsics) = (E::take_own(&mut app), E::take_own(&mut extrinsic));
        let others = app.is_some() || extrinsic.is_some() || outputs.message_llrs.is_some();
        let original =
            E::own(call.frames.llrs).filter(|_| is_simple && !others && self.passing.is_none());
        let Some(original) = original else { return 0 };
        let (mut all, mut written) =
            (SoftOutputs { app: apps, extrinsic: extrinsics, caller: None }, 0);
        while left != 0 {
            let first = left.trailing_zeros() as usize;
            let (ticket, wanted) = (&queue[first], (left >> first).trailing_ones() as usize);
            let follows = |&count: &usize| queue[first + count].follows(ticket, count);
            let count = 1 + (1..wanted).take_while(follows).count();
            let (slots, span) =
                (u64::MAX >> (64 - count) << first, ticket.index * n..(ticket.index + count) * n);
            left &= !slots;
            let (backend, rule, discount) =
                (self.soft.backend, self.soft.rule, self.discount * ticket.scale);
            let Some(caller) = self.soft.caller(ticket, &original[span.clone()]) else { continue };
            let outputs = SoftOutputs { caller, ..all.part(span) };
            let inputs = queue[first..first + count].iter().map(values);
            side_by_side(inputs, |inputs| {
                let run = SoftRun { n, lists, first, discount, inputs, outputs };
                E::posteriors(backend, rule, run);
            });
            written |= slots;
        }
        written
    }

    /// Writes the LLRs of the message of the frame in `slot`, and those of its code bits unless
    /// `guides` takes the list for that. Returns whether it did.
    #[inline(always)]
    pub fn write_posterior(
        &mut self,
        lists: &Lists<E>,
        slot: usize,
        ticket: &Ticket,
        intake: &Intake<E>,
        call: &mut Call<'_>,
        guides: impl FnOnce(&List<'_, E>) -> bool,
    ) -> bool {
        let (code, passing) = (&call.tables.code, call.frames.passing(ticket.index));
        // A CRC-aware output counts the paths that pass, if any do, and as much of W as would.
        let mut kept = self.passing.take_if(|_| chosen(lists, slot, passing).is_some());
        let thinning = call.tables.crc_bits() as f32 * LN_2 * ticket.scale;
        let keep = |kept: &mut Option<Box<Kept<E>>>, list: List<'_, E>| {
            let thinned = List { unvisited: list.unvisited + thinning, ..list };
            kept.iter_mut()
                .for_each(|kept| kept.fill(&thinned, passing_paths(lists, slot, passing)));
        };
        let values = intake.values(call);
        if let Some(all) = &mut call.outputs.message_llrs {
            keep(&mut kept, lists.of_payloads(slot));
            let payloads = kept.as_deref().map_or(lists.of_payloads(slot), Kept::list);
            let output = all.slice(ticket.index * code.k()..(ticket.index + 1) * code.k());
            self.soft.write_message(code, &payloads, values(ticket), ticket.gain, output);
        }
        let mut guided = false;
        if call.outputs.wants_llrs() {
            keep(&mut kept, lists.list(slot));
            let list = kept.as_deref().map_or(lists.list(slot), Kept::list);
            guided = guides(&list);
            if !guided {
                let unvisited = list.unvisited + self.discount * ticket.scale;
                self.write_app(&List { unvisited, ..list }, None, ticket, intake, call);
            }
        }
        if kept.is_some() {
            self.passing = kept;
        }
        guided
    }

    /// Writes the LLRs of a frame's `list`, whose unvisited codewords follow a `guide` or else the input.
    #[inline(always)]
    pub fn write_app(
        &mut self,
        list: &List<'_, E>,
        guide: Option<&[E]>,
        ticket: &Ticket,
        intake: &Intake<E>,
        call: &mut Call<'_>,
    ) {
        self.write_llrs(ticket, intake, call, |soft, frame, buffers| {
            soft.write_list(frame, (list, guide), buffers)
        });
    }

    /// Lets `write` fill the APP and the extrinsic of a frame, in the order of the mother code.
    #[inline(always)]
    pub fn write_llrs(
        &mut self,
        ticket: &Ticket,
        intake: &Intake<E>,
        call: &mut Call<'_>,
        write: impl FnOnce(&mut SoftWriter<E>, Frame<'_, E>, SoftBuffers<'_>),
    ) {
        if !call.outputs.wants_llrs() {
            return;
        }
        let (place, span) = (intake.place(call, ticket), call.span(ticket.index));
        let original = place.to_mother(call.frames.llrs.slice(span.clone()), &mut self.original);
        let (values, fixed) = (intake.values(call)(ticket), call.tables.code.fixed());
        let frame = Frame { ticket, original, values, fixed };
        self.delivery
            .llrs(place, &mut call.outputs, span, |buffers| write(&mut self.soft, frame, buffers));
    }
}

/// Lets `write` fill the `len` values of each of the `frames` in an `output`, if that is wanted.
#[inline(always)]
fn each<'a, T>(
    output: &mut Option<&mut [T]>,
    frames: impl Iterator<Item = (usize, &'a Ticket)>,
    len: usize,
    mut write: impl FnMut(usize, &'a Ticket, &mut [T]),
) {
    if let Some(all) = output {
        frames
            .for_each(|(slot, ticket)| write(slot, ticket, &mut all[ticket.index * len..][..len]));
    }
}
