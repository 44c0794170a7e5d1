//! Which unvisited mass and which APP go with each arithmetic.

use super::app::{self, SoftFrame};
use super::lists::List;
use super::unvisited::accumulator::Unvisited;
use super::unvisited::exact::Exact;
use super::unvisited::max_log::MaxLog;
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::integer::Integer;

/// An element with its soft output.
pub trait Soft: Element {
    /// The accumulator of the unvisited mass.
    type Unvisited<S: Simd, const L: usize>: Unvisited<S, Self, L>;

    /// The APP and extrinsic LLRs of a frame.
    fn app<S: Simd>(s: S, list: &List<'_, Self>, frame: SoftFrame<'_, Self>);
}

/// The memory that an accumulator needs within a node.
pub type Scratch<S, E, const L: usize> =
    <<E as Soft>::Unvisited<S, L> as Unvisited<S, E, L>>::Scratch;

impl Soft for f32 {
    type Unvisited<S: Simd, const L: usize> = Exact<S, L>;

    fn app<S: Simd>(s: S, list: &List<'_, Self>, frame: SoftFrame<'_, Self>) {
        app::exact(Wide::<S, 2>(s), list, frame);
    }
}

impl<E: Integer> Soft for E {
    type Unvisited<S: Simd, const L: usize> = MaxLog<S, E, L>;

    fn app<S: Simd>(s: S, list: &List<'_, Self>, frame: SoftFrame<'_, Self>) {
        app::max_log(s, list, frame);
    }
}
