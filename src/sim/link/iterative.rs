//! The batch of an iterative receiver: a frame that is done gives its place to a new one, so that
//! the decoder's vectors stay full.

use super::channel::Conditions;
use super::score::Outcome;
use super::trial::Trial;
use crate::sim::error::Result;

/// A link whose receiver works on a frame in several steps.
pub trait Iterative: Send {
    /// All that is kept of a frame between steps.
    type Frame: Send;

    /// The number of frames that fills the decoder's vectors.
    fn group(&self) -> usize;

    /// As many blank frames as a batch holds.
    fn batch(&self) -> Vec<Self::Frame>;

    /// Makes `frame` the one with this `index`, as it reaches the receiver.
    fn send(&mut self, conditions: &Conditions, index: u64, frame: &mut Self::Frame) -> Result<()>;

    /// Decodes all `frames` together, once.
    fn decode(&mut self, frames: &[Self::Frame]) -> Result<()>;

    /// Takes in what the last decoding made of the `frame` in this `slot`. Returns its outcome if
    /// it is done.
    fn review(&mut self, slot: usize, frame: &mut Self::Frame) -> Result<Option<Outcome>>;
}

pub struct Batch<L: Iterative> {
    link: L,
    frames: Vec<L::Frame>,
    /// For each slot in use, which are the first ones, where its outcome goes.
    places: Vec<usize>,
}

impl<L: Iterative> Batch<L> {
    pub fn new(link: L) -> Self {
        Self { frames: link.batch(), link, places: Vec::new() }
    }
}

impl<L: Iterative> Trial for Batch<L> {
    fn group(&self) -> usize {
        self.link.group()
    }

    fn run(&mut self, conditions: &Conditions, first: u64, outcomes: &mut [Outcome]) -> Result<()> {
        let Self { link, frames, places } = self;
        let mut waiting = 0..outcomes.len();
        loop {
            for (frame, place) in frames[places.len()..].iter_mut().zip(&mut waiting) {
                link.send(conditions, first + place as u64, frame)?;
                places.push(place);
            }
            if places.is_empty() {
                return Ok(());
            }
            link.decode(&frames[..places.len()])?;
            // Backwards, so that only frames that are already reviewed change their slot.
            for slot in (0..places.len()).rev() {
                if let Some(outcome) = link.review(slot, &mut frames[slot])? {
                    outcomes[places.swap_remove(slot)] = outcome;
                    frames.swap(slot, places.len());
                }
            }
        }
    }
}
