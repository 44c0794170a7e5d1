//! The way of a frame. Each stage has a queue, and runs when that fills a vector. It finishes a frame
//! or forwards it: to a larger list, or to guidance.

use std::ops::Range;

use softpolar_kernels::{Backend, LONGEST_IN_LANES, List};

use super::call::Call;
use super::clock::Clock;
use super::intake::{Intake, Ticket};
use super::kernel_llr::KernelLlr;
use super::outlet::Outlet;
use super::stages::graph::Graph;
use super::stages::guide::Guide;
use super::stages::list::ListStage;
use crate::call::frames::Frames;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::profile::{Part, Profile};
use crate::choices::SoftOutput;
use crate::engine::interface::Engine;
use crate::engine::tables::Tables;

pub struct Pipeline<E> {
    intake: Intake<E>,
    stages: Vec<Stage<E>>,
    outlet: Outlet<E>,
    /// For the frames that 8 bits cannot hold.
    wider: Option<Wider>,
}

/// That of a long code is large and seldom needed, so it is built for the first such frame.
struct Wider {
    pipeline: Option<Box<Pipeline<i16>>>,
    backend: Backend,
    settings: Settings,
}

impl Wider {
    fn get(&mut self, tables: &Tables) -> &mut Pipeline<i16> {
        let new = || Box::new(Pipeline::new(self.backend, tables, &self.settings));
        self.pipeline.get_or_insert_with(new)
    }
}

struct Stage<E> {
    work: Work<E>,
    /// The frames in a vector, and those that wait.
    frames: usize,
    queue: Vec<Ticket>,
}

enum Work<E> {
    List(Box<ListStage<E>>),
    Guide(Box<Guide<E>>),
    Graph(Box<Graph<E>>),
}

impl<E: KernelLlr> Stage<E> {
    fn new(work: Work<E>) -> Self {
        let frames = match &work {
            Work::List(list) => list.frames(),
            Work::Guide(guide) => guide.frames(),
            Work::Graph(graph) => graph.frames(),
        };
        Self { work, frames, queue: Vec::with_capacity(frames) }
    }
}

impl<E: KernelLlr> Pipeline<E> {
    pub fn new(backend: Backend, tables: &Tables, settings: &Settings) -> Self {
        let list = |size| Work::List(Box::new(ListStage::new(backend, tables, settings, size)));
        let mut works: Vec<Work<E>> = match settings.schedule() {
            Some(schedule) => {
                vec![Work::Graph(Box::new(Graph::new(backend, &tables.code, settings, schedule)))]
            }
            None => settings.list_sizes().map(list).collect(),
        };
        if settings.soft == SoftOutput::Guided {
            works.push(Work::Guide(Box::new(Guide::new(backend, &tables.code, settings))));
        }
        let stages: Vec<Stage<E>> = works.into_iter().map(Stage::new).collect();
        let wider = (E::SIZE == 1 && settings.schedule().is_none()).then(|| {
            let settings = Settings { narrow: None, ..*settings };
            let mut wider = Wider { pipeline: None, backend, settings };
            if tables.code.n() <= LONGEST_IN_LANES {
                wider.get(tables);
            }
            wider
        });
        let waiting = stages.iter().map(|stage| stage.frames).sum();
        Self {
            intake: Intake::new(backend, tables, settings, waiting, wider.is_some()),
            outlet: Outlet::new(backend, tables, settings, stages[0].frames),
            stages,
            wider,
        }
    }

    /// Takes in `frames` at the first stage, or at that of the call's round.
    fn admit(&mut self, mut frames: Range<usize>, call: &mut Call<'_>) {
        let size = call.frames.round.map(|round| round.list);
        let has_size =
            |stage: &Stage<E>| matches!(&stage.work, Work::List(list) if Some(list.size()) == size);
        let stage = size.and_then(|_| self.stages.iter().position(has_size)).unwrap_or(0);
        while !frames.is_empty() {
            let room = self.stages[stage].frames - self.stages[stage].queue.len();
            let end = frames.end.min(frames.start + room);
            self.queue(stage, frames.start..end, call);
            frames.start = end;
        }
    }

    /// Takes in `frames` at a `stage` that has room for them.
    fn queue(&mut self, stage: usize, frames: Range<usize>, call: &mut Call<'_>) {
        let first = &mut self.stages[stage];
        let refused = self.intake.take(call, frames.clone(), &mut first.queue);
        if first.queue.len() == first.frames {
            run(&mut self.stages[stage..], &mut self.intake, &mut self.outlet, call);
        }
        if let Some(wider) = &mut self.wider {
            for frame in slots(refused).map(|slot| frames.start + slot) {
                wider.get(call.tables).admit(frame..frame + 1, call);
            }
        }
    }

    /// Finishes all frames that still wait.
    fn drain(&mut self, call: &mut Call<'_>) {
        for stage in 0..self.stages.len() {
            if !self.stages[stage].queue.is_empty() {
                run(&mut self.stages[stage..], &mut self.intake, &mut self.outlet, call);
            }
        }
        self.wider
            .iter_mut()
            .flat_map(|wider| &mut wider.pipeline)
            .for_each(|wider| wider.drain(call));
    }
}

impl<E: KernelLlr> Engine for Pipeline<E> {
    /// Only some frames go on to a later stage, so it takes several vectors of the first to fill its own.
    fn group(&self) -> usize {
        let needed = |stage: &Stage<E>| match stage.work {
            Work::Guide(_) => 4 * stage.frames,
            _ => 8 * self.stages[0].frames,
        };
        self.stages[1..].iter().map(needed).fold(self.stages[0].frames, usize::max)
    }

    fn decode(
        &mut self,
        tables: &Tables,
        frames: Frames<'_>,
        mut outputs: Outputs<'_>,
        profile: Option<&mut Profile>,
    ) {
        let clock = profile.map_or(Clock::IDLE, Clock::start);
        let call = &mut Call { tables, frames, outputs: outputs.reborrow(), clock };
        match frames.round.and_then(|round| round.chosen) {
            Some(chosen) => {
                for run in chosen.chunk_by(|a, b| a + 1 == *b) {
                    self.admit(run[0]..run[0] + run.len(), call);
                }
            }
            None => self.admit(0..frames.llrs.len() / tables.frame_len(), call),
        }
        self.drain(call);
    }
}

/// The places of the bits in `mask`, in ascending order.
#[inline(always)]
fn slots(mask: u64) -> impl Iterator<Item = usize> {
    let masks = std::iter::successors(Some(mask), |mask| Some(mask & mask.wrapping_sub(1)));
    masks.take_while(|&mask| mask != 0).map(|mask| mask.trailing_zeros() as usize)
}

/// Queues a frame at the first of the `stages`, and runs that if it is full.
fn forward<E: KernelLlr>(
    ticket: Ticket,
    stages: &mut [Stage<E>],
    intake: &mut Intake<E>,
    outlet: &mut Outlet<E>,
    call: &mut Call<'_>,
) {
    stages[0].queue.push(ticket);
    if stages[0].queue.len() == stages[0].frames {
        run(stages, intake, outlet, call);
    }
}

/// Runs the first of the `stages` on its queue.
fn run<E: KernelLlr>(
    stages: &mut [Stage<E>],
    intake: &mut Intake<E>,
    outlet: &mut Outlet<E>,
    call: &mut Call<'_>,
) {
    let [Stage { work, queue, .. }, later @ ..] = stages else { return };
    // A bit for each frame of the queue that goes on.
    let (mut to_larger, mut to_guidance) = (0u64, 0);
    match work {
        Work::Graph(graph) => graph.run(queue, intake, outlet, call),
        Work::Guide(guide) => guide.run(queue, intake, outlet, call),
        Work::List(list) => {
            let (lists, rule) = list.run(queue, intake, call);
            // This is quickest for all frames at once. A larger list overwrites some.
            outlet.write_chosen(lists, queue, intake, call);
            to_larger = rule.map_or(0, |rule| rule.doubtful(lists, queue, call));
            if let Some(promises) = call.outputs.promises.take() {
                // The budget decides which of them grow.
                let doubtful = std::mem::take(&mut to_larger);
                for (slot, ticket) in queue.iter().enumerate() {
                    let rule = rule.filter(|_| doubtful >> slot & 1 == 1);
                    promises[ticket.index] =
                        rule.map_or(0.0, |rule| rule.promise(lists, slot, ticket, call));
                }
                call.outputs.promises = Some(promises);
            }
            call.clock.lap(Part::Messages);
            let done = queue.iter().enumerate().filter(|(slot, _)| to_larger >> slot & 1 == 0);
            if call.outputs.wants_list() || call.outputs.wants_soft() {
                outlet.write_lists(lists, done, intake, call);
            }
            let wants_llrs = call.outputs.wants_llrs() || call.outputs.message_llrs.is_some();
            let last = later.len().saturating_sub(1);
            let mut left = if wants_llrs { !to_larger & u64::MAX >> (64 - queue.len()) } else { 0 };
            if wants_llrs && !matches!(later[last..], [Stage { work: Work::Guide(_), .. }]) {
                left &= !outlet.write_plain_posteriors(lists, queue, left, intake, call);
            }
            for slot in slots(left) {
                let ticket = &queue[slot];
                let guides = |list: &List<'_, E>| match &mut later[last..] {
                    [Stage { work: Work::Guide(guide), queue, .. }] => {
                        guide.keeps(queue.len(), list, ticket)
                    }
                    _ => false,
                };
                if outlet.write_posterior(lists, slot, ticket, intake, call, guides) {
                    to_guidance |= 1u64 << slot;
                    forward(*ticket, &mut later[last..], intake, outlet, call);
                }
            }
        }
    }
    if call.outputs.wants_list() || call.outputs.wants_soft() {
        call.clock.lap(Part::SoftOutput);
    }
    intake.release(queue, to_larger | to_guidance);
    for slot in slots(to_larger) {
        forward(queue[slot], later, intake, outlet, call);
    }
    queue.clear();
}
