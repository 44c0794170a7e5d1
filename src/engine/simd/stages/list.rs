//! List decoding at one size, and whether a frame needs a larger one.

use softpolar_kernels::{Backend, ListKernel, Lists, MOST_FRAMES, Masses};

use crate::call::llr::{Llrs, with_slice};
use crate::call::options::Settings;
use crate::call::profile::Part;
use crate::choices::{Isa, Stop};
use crate::engine::budget::promise;
use crate::engine::simd::call::{Call, side_by_side};
use crate::engine::simd::intake::{Intake, Ticket};
use crate::engine::simd::kernel_llr::KernelLlr;
use crate::engine::simd::outlet::doubt::{chosen, outside};
use crate::engine::tables::Tables;

/// A kernel, and the stamp of the tables that it follows.
type Stamped<E> = (ListKernel<E>, u64);

pub struct ListStage<E> {
    kernel: Stamped<E>,
    /// The same on narrower vectors, if those hold a frame.
    narrow: Option<Stamped<E>>,
    /// Whether frames come in their order, so that the next ones can be fetched ahead.
    is_first: bool,
    /// The largest list has none.
    growth: Option<Growth>,
    scales: [f32; MOST_FRAMES],
}

/// When a list must grow: if no path passes or, under a rule to `stop` by, if doubt remains.
#[derive(Clone, Copy)]
pub struct Growth {
    stop: Option<Stop>,
    tolerance: f64,
}

impl<E: KernelLlr> ListStage<E> {
    pub fn new(backend: Backend, tables: &Tables, settings: &Settings, list: usize) -> Self {
        let new =
            |backend| (E::list_kernel(backend, settings.rule(), tables.tree(), list), tables.stamp);
        let narrow = settings.narrow.and_then(Isa::backend);
        let narrow = narrow.filter(|narrow| list * E::SIZE <= narrow.vector_bytes());
        let (kernel, narrow) = match E::twin_kernel(backend, settings.rule(), tables.tree(), list) {
            Some(twin) => ((twin, tables.stamp), Some(backend)),
            None => (new(backend), narrow),
        };
        let growth = Growth { stop: settings.stop, tolerance: settings.tolerance };
        Self {
            kernel,
            narrow: narrow.map(new),
            is_first: settings.list_sizes().next() == Some(list),
            growth: (list < settings.list_size).then_some(growth),
            scales: [0.0; _],
        }
    }

    pub fn size(&self) -> usize {
        self.kernel.0.lists().size()
    }

    pub fn frames(&self) -> usize {
        self.kernel.0.frames()
    }

    /// Decodes the frames of `queue`, and unloads what the outputs need.
    pub fn run(
        &mut self,
        queue: &[Ticket],
        intake: &Intake<E>,
        call: &mut Call<'_>,
    ) -> (&Lists<E>, Option<Growth>) {
        let narrow = self.narrow.as_mut().filter(|narrow| queue.len() <= narrow.0.frames());
        let (kernel, stamp) = narrow.unwrap_or(&mut self.kernel);
        if std::mem::replace(stamp, call.tables.stamp) != call.tables.stamp {
            kernel.follow(call.tables.tree());
        }
        let (stop, scales) =
            (self.growth.and_then(|growth| growth.stop), &mut self.scales[..queue.len()]);
        let promises = self.growth.is_some() && call.frames.round.is_some();
        let masses = (stop.is_some() || promises || call.outputs.wants_soft()).then(|| {
            scales.iter_mut().zip(queue).for_each(|(scale, ticket)| *scale = ticket.scale);
            Masses { scales, lost: stop == Some(Stop::Bound) || call.outputs.wants_bound() }
        });
        let ahead = if self.is_first { following(queue, call) } else { &[] };
        side_by_side(queue.iter().map(intake.values(call)), |frames| {
            call.clock.lap(Part::Input);
            kernel.walk(frames, masses, ahead);
            call.clock.lap_walk(kernel, frames, masses);
        });
        let Call { tables, outputs, clock, .. } = call;
        if outputs.wants_llrs() || outputs.codewords.is_some() || outputs.list_codewords.is_some() {
            kernel.unload_codewords();
            clock.lap(Part::Transposition);
        }
        kernel.find_syndromes(&tables.crc);
        clock.lap(Part::Crc);
        if outputs.wants_messages()
            || outputs.list_messages.is_some()
            || outputs.message_llrs.is_some()
        {
            kernel.unload_payloads();
            clock.lap(Part::Transposition);
        }
        (kernel.lists(), self.growth)
    }
}

/// The bytes of as many frames again, after the last one in `queue`.
#[inline]
fn following<'a>(queue: &[Ticket], call: &Call<'a>) -> &'a [u8] {
    let (llrs, start) =
        (call.frames.llrs, queue.last().map_or(0, |last| call.span(last.index).end));
    let range = start..llrs.len().min(start + queue.len() * call.tables.frame_len());
    with_slice!(Llrs, llrs, values => bytemuck::cast_slice(&values[range]))
}

impl Growth {
    /// A bit for each frame of `queue` whose list must grow.
    pub fn doubtful<E: KernelLlr>(
        self,
        lists: &Lists<E>,
        queue: &[Ticket],
        call: &Call<'_>,
    ) -> u64 {
        let tolerated =
            || call.frames.passing.ln_tolerated(self.tolerance, call.tables.crc_bits()) as f32;
        let stop = self.stop.map(|rule| (rule, tolerated()));
        queue.iter().enumerate().fold(0, |all, (slot, ticket)| {
            let done = chosen(lists, slot, call.frames.passing(ticket.index)).is_some_and(|path| {
                let doubt =
                    |rule| lists.list(slot).metrics[path].cost() - outside(lists, slot, rule);
                stop.is_none_or(|(rule, tolerated)| doubt(rule) <= tolerated * ticket.scale)
            });
            all | u64::from(!done) << slot
        })
    }

    /// What a larger list promises for the frame in `slot`, which is doubtful.
    pub fn promise<E: KernelLlr>(
        self,
        lists: &Lists<E>,
        slot: usize,
        ticket: &Ticket,
        call: &Call<'_>,
    ) -> f32 {
        let path = chosen(lists, slot, call.frames.passing(ticket.index));
        let outside = outside(lists, slot, self.stop.unwrap_or(Stop::Estimate));
        let doubt = lists.list(slot).metrics[path.unwrap_or(0)].cost() - outside;
        promise(doubt / ticket.scale, path.is_some(), call.tables.crc_bits())
    }
}
