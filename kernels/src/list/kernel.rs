//! Decoding the frames of a vector, and timing it.

use std::time::Instant;

use super::along::walker::SHORTEST;
use super::convolution::Convolution;
use super::dynamic::Constraints;
use super::few::{Alone, Few};
use super::lists::Lists;
use super::steps::{Entry, LARGEST_TILE, SHORT_LEVEL, Step, fill_steps, join_short, load_children};
use super::syndrome::SyndromeTables;
use super::tiles::Tiles;
use super::tree::{Kind, Tree};
use super::unvisited::accumulator::Masses;
use super::upper::UpperLevels;
use super::walk::{Shape, Subtree, Walk};
use crate::lane::element::Element;
use crate::lane::limits::{LONGEST_IN_LANES, WIDEST_REGISTER, long_frames};

/// The seconds that the parts of a walk took.
#[derive(Clone, Copy, Debug, Default)]
pub struct WalkTimes {
    pub loading: f64,
    pub f_and_g: f64,
    pub merges: f64,
    pub rate0: f64,
    pub repetition: f64,
    pub rate1: f64,
    pub spc: f64,
    /// The subtrees of 16 bits that plain SC decodes in one piece.
    pub short_subtrees: f64,
}

/// Decodes a vector of frames at a time: `walk`, then whichever of `unload_codewords`,
/// `find_syndromes` and `unload_payloads` are needed, in this order.
pub struct ListKernel<E> {
    steps: Vec<Step>,
    /// Fewer steps that serve when no unvisited mass is wanted, if `shortens`. They are made on first use.
    hard_steps: Vec<Step>,
    shortens: bool,
    constraints: Constraints,
    exact: bool,
    systematic: bool,
    convolution: Option<Convolution>,
    walker: Box<dyn Walk<E>>,
    few: Option<Few<E>>,
    /// For a long code, whose tiles the walker then takes.
    tiles: Option<Tiles<E>>,
    /// How many frames the last walk decoded without leaving their words in the walker.
    alone: usize,
    lists: Lists<E>,
}

impl<E: Element> ListKernel<E> {
    pub(crate) fn with_walker(
        tree: Tree<'_>,
        list: usize,
        exact: bool,
        walker: impl FnOnce(Shape) -> Box<dyn Walk<E>>,
        along: impl FnOnce(usize) -> Alone<E>,
        upper: impl FnOnce(&[usize]) -> Box<dyn UpperLevels<E>>,
    ) -> Self {
        let n: usize = tree.leaves.iter().map(|leaf| leaf.len).sum();
        let room = if tree.general { n / 2 } else { 0 };
        let mut steps = Vec::with_capacity(room);
        fill_steps(&mut steps, tree.leaves, list, E::LARGEST_NODE);
        let top =
            steps.iter().map(|step| 1 << step.top).max().filter(|_| !tree.general).unwrap_or(n);
        let shape = Shape { n, list, top, dynamic: tree.general || !tree.constraints.is_empty() };
        let is_long = n > LONGEST_IN_LANES;
        assert!(!(is_long && shape.dynamic), "a long code with dynamic frozen bits");
        let walker = walker(if is_long {
            Shape { n: LARGEST_TILE, top: LARGEST_TILE, ..shape }
        } else {
            shape
        });
        let frames = if is_long { long_frames(list, walker.frames()) } else { walker.frames() };
        let tiles = is_long.then(|| Tiles::new((n, frames, list), &*walker, upper));
        // Even the one frame of a long code is decoded sooner alone, unless it needs the masses.
        let few = (list == 1 && n >= SHORTEST).then(|| Few::new(along(n), n, frames.max(2), room));
        let count = steps.len();
        let mut kernel = Self {
            steps,
            hard_steps: Vec::with_capacity(if list == 1 { room.max(count) } else { 0 }),
            shortens: false,
            constraints: Constraints::with_room(room),
            exact,
            systematic: tree.systematic,
            convolution: tree.taps.map(Convolution::new),
            lists: Lists::new(n, frames, list),
            walker,
            few,
            tiles,
            alone: 0,
        };
        kernel.follow(tree);
        kernel
    }

    /// Takes on the leaves and the constraints of `tree`, without allocating if it is `general`.
    /// Otherwise the tree must be the one that the kernel was made for.
    pub fn follow(&mut self, tree: Tree<'_>) {
        let (steps, list) = (&mut self.steps, self.lists.size());
        fill_steps(steps, tree.leaves, list, E::LARGEST_NODE);
        self.constraints.fill(tree.constraints, steps);
        let n = steps.last().map_or(0, |step| step.bits().end);
        let plain = self.constraints.is_empty() && tree.taps.is_none();
        if let Some(few) = &mut self.few {
            few.follow(if plain { steps } else { &[] });
        }
        self.hard_steps.clear();
        // One path in integers is quick enough for the cache and the walk itself to set the pace.
        let quick = list == 1 && !E::FLOAT && n / 2 * E::SIZE >= WIDEST_REGISTER;
        if quick {
            load_children(steps, n);
        }
        self.shortens = quick && plain && !self.exact;
    }

    /// Makes the `hard_steps`, and returns whether there are any.
    fn shorten(&mut self) -> bool {
        if self.shortens && self.hard_steps.is_empty() {
            self.hard_steps.extend(join_short(&self.steps, SHORT_LEVEL));
        }
        self.shortens
    }

    /// The frames in a vector.
    pub fn frames(&self) -> usize {
        self.lists.unvisited.len()
    }

    /// Decodes from one to `frames()` frames, each of [`padded`](crate::padded) length.
    /// Meanwhile the bytes `ahead`, which the next frames are made of, are fetched into the cache.
    pub fn walk(&mut self, frames: &[&[E]], masses: Option<Masses<'_>>, ahead: &[u8]) {
        let few = self.few.as_mut().filter(|few| few.pays(frames.len(), masses.is_some()));
        self.alone = few.as_ref().map_or(0, |_| frames.len());
        if let Some(few) = few {
            let leaves = masses.map(|masses| (masses, &self.steps[..]));
            if let Some(reached) = few.decode(frames, leaves, &mut self.lists) {
                self.walker.begin(masses);
                self.walker.load(&reached[..frames.len()], Subtree::Leaves, &mut self.lists);
                self.walker.run(&self.steps, &self.constraints, ahead);
                self.walker.rank(&mut self.lists);
            }
            return;
        }
        self.walker.begin(masses);
        if let Some(tiles) = &mut self.tiles {
            self.alone = frames.len();
            return tiles.walk(frames, &self.steps, &mut *self.walker, &mut self.lists);
        }
        let short = masses.is_none() && self.shorten();
        for (subtree, steps) in subtrees(if short { &self.hard_steps } else { &self.steps }) {
            self.walker.load(frames, subtree, &mut self.lists);
            let (left, right) = ahead.split_at(ahead.len() / 2);
            let ahead = match subtree {
                Subtree::Root | Subtree::Leaves => ahead,
                Subtree::Left => left,
                Subtree::Right => right,
            };
            self.walker.run(steps, &self.constraints, ahead);
        }
        self.walker.rank(&mut self.lists);
    }

    pub fn unload_codewords(&mut self) {
        if self.alone == 0 {
            self.walker.unload(&mut self.lists.codewords, self.lists.stride);
        }
    }

    /// Finds the payload of every path, and its syndrome.
    pub fn find_syndromes(&mut self, crc: &SyndromeTables) {
        if let Some(tiles) = &self.tiles {
            return tiles.find_syndromes(self.alone, self.systematic, crc, &mut self.lists);
        }
        if let Some(few) = self.few.as_ref().filter(|_| self.alone > 0) {
            return few.find_syndromes(self.alone, self.systematic, crc, &mut self.lists);
        }
        if !self.systematic {
            self.walker.transform(self.convolution.as_ref());
        }
        self.walker.syndromes(crc, &mut self.lists.syndromes);
    }

    pub fn unload_payloads(&mut self) {
        if self.alone == 0 {
            self.walker.unload(&mut self.lists.payloads, self.lists.stride);
        }
    }

    pub fn lists(&self) -> &Lists<E> {
        &self.lists
    }

    /// Does the work of `walk` piece by piece, with a clock between the pieces, and returns
    /// their times less that of an empty piece.
    pub fn time_walk(&mut self, frames: &[&[E]], masses: Option<Masses<'_>>) -> WalkTimes {
        let mut times = WalkTimes::default();
        self.alone = 0;
        self.walker.begin(masses);
        let short = masses.is_none() && self.shorten();
        for (subtree, steps) in subtrees(if short { &self.hard_steps } else { &self.steps }) {
            let pieces: Vec<[Step; 3]> = steps.iter().map(Step::parts).collect();
            let start = Instant::now();
            self.walker.load(frames, subtree, &mut self.lists);
            let mut last = Instant::now();
            times.loading += (last - start).as_secs_f64();
            let mut lap = |steps: &[Step]| {
                self.walker.run(steps, &self.constraints, &[]);
                let now = Instant::now();
                (now - std::mem::replace(&mut last, now)).as_secs_f64()
            };
            for [descent, leaf, ascent] in &pieces {
                let empty = lap(&[]);
                times.f_and_g += lap(std::slice::from_ref(descent)) - empty;
                *match leaf.kind {
                    Some(Kind::Rate0) => &mut times.rate0,
                    Some(Kind::Repetition) => &mut times.repetition,
                    Some(Kind::Rate1) => &mut times.rate1,
                    Some(Kind::Spc) => &mut times.spc,
                    None => &mut times.short_subtrees,
                } += lap(std::slice::from_ref(leaf)) - empty;
                times.merges += lap(std::slice::from_ref(ascent)) - empty;
            }
        }
        self.walker.rank(&mut self.lists);
        times
    }

    /// The seconds that the f and g operations of a walk take with nothing between them.
    pub fn time_floor(&mut self, frames: &[&[E]]) -> f64 {
        let descents: Vec<Step> = self.steps.iter().map(Step::descent).collect();
        self.walker.load(frames, Subtree::Root, &mut self.lists);
        let start = Instant::now();
        self.walker.run(&descents, &self.constraints, &[]);
        start.elapsed().as_secs_f64()
    }
}

/// The subtrees that are loaded from the frames, each with its steps.
fn subtrees(steps: &[Step]) -> impl Iterator<Item = (Subtree, &[Step])> {
    let (subtree, right) = match steps {
        [first, .., last] if first.entry == Entry::Load => {
            (Subtree::Left, steps.partition_point(|step| step.bits().start < last.bits().end / 2))
        }
        _ => (Subtree::Root, steps.len()),
    };
    let (first, second) = steps.split_at(right);
    [(subtree, first), (Subtree::Right, second)].into_iter().filter(|(_, steps)| !steps.is_empty())
}
