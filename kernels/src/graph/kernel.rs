//! Running a schedule on the frames of a vector.

use super::arena::Arena;
use super::program::Program;
use super::{guide, iterative};
use crate::lane::element::Element;
use crate::lane::limits::padded;

/// An order in which messages are passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// Iterations of belief propagation.
    Bp(usize),
    /// Iterations of soft cancellation.
    Scan(usize),
    /// The extrinsic LLRs of `Scan(1)`, with less work and memory, and without those of u.
    Guide,
}

/// Runs a schedule on a vector of frames at a time.
pub struct GraphKernel<E> {
    program: Program,
    iterations: usize,
    arena: Box<dyn Arena<E>>,
    len: usize,
    extrinsic: Vec<E>,
    u: Vec<E>,
}

impl<E: Element> GraphKernel<E> {
    /// `arena` makes the given number of rows.
    pub(crate) fn with_arena(
        frozen: &[bool],
        schedule: Schedule,
        arena: impl FnOnce(usize) -> Box<dyn Arena<E>>,
    ) -> Self {
        let (program, iterations) = match schedule {
            Schedule::Bp(iterations) => (iterative::bp(frozen), iterations),
            Schedule::Scan(iterations) => (iterative::scan(frozen), iterations),
            Schedule::Guide => (guide::program(frozen), 1),
        };
        // The input comes last, so that its padding overwrites nothing.
        let len = padded::<E>(frozen.len());
        let arena = arena(program.input + len);
        let extrinsic = vec![E::default(); arena.frames() * len];
        let u = if program.u.is_some() { extrinsic.clone() } else { Vec::new() };
        Self { program, iterations, arena, len, extrinsic, u }
    }

    /// The frames in a vector.
    pub fn frames(&self) -> usize {
        self.extrinsic.len() / self.len
    }

    /// Decodes from one to `frames()` frames. Each has [`padded`] length.
    pub fn run(&mut self, frames: &[&[E]]) {
        self.arena.load(frames, self.program.input);
        self.arena.run(&self.program.setup);
        for _ in 0..self.iterations {
            self.arena.run(&self.program.iteration);
        }
        self.arena.unload(self.program.extrinsic, &mut self.extrinsic);
        if let Some(u) = self.program.u {
            self.arena.unload(u, &mut self.u);
        }
    }

    /// What the code says about each bit of a frame's codeword, padded.
    pub fn extrinsic(&self, frame: usize) -> &[E] {
        &self.extrinsic[frame * self.len..][..self.len]
    }

    /// What the channel says about each bit of a frame's u, padded.
    pub fn u(&self, frame: usize) -> &[E] {
        &self.u[frame * self.len..][..self.len]
    }
}
