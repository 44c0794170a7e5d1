//! Which unvisited mass and which APP go with each arithmetic.

use super::along::masses::{Weigh, Weigher};
use super::app::frame::{SoftFrame, SoftRun};
use super::app::{float, integer, short};
use super::lists::List;
use super::unvisited::accumulator::Unvisited;
use super::unvisited::float::InFloats;
use super::unvisited::log_map::Logarithmic;
use super::unvisited::max_log::MaxLog;
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::log_map::LogMap;

/// An element with its soft output.
pub trait Soft: Element {
    /// The accumulator of the unvisited mass.
    type Unvisited<S: Simd, const L: usize>: Unvisited<S, Self, L>;

    /// The APP and extrinsic LLRs of a frame.
    fn app<S: Simd>(s: S, list: &List<'_, Self::Value>, frame: &mut SoftFrame<'_, Self::Value>);

    /// The same for a `run` of frames, if they gain from going together. Returns whether they did.
    fn apps<S: Simd>(_: S, _run: &mut SoftRun<'_, Self::Value>) -> bool {
        false
    }

    /// What finds the masses of one frame of `n` bits from its leaves, if anything does.
    fn weigher<S: Simd>(_: S, _n: usize) -> Option<Box<dyn Weigh<Self::Value>>> {
        None
    }
}

/// The memory that an accumulator needs within a node.
pub type Scratch<S, E, const L: usize> =
    <<E as Soft>::Unvisited<S, L> as Unvisited<S, E, L>>::Scratch;

impl Soft for f32 {
    type Unvisited<S: Simd, const L: usize> = InFloats<S, L>;

    fn app<S: Simd>(s: S, list: &List<'_, Self>, frame: &mut SoftFrame<'_, Self>) {
        float::posterior(Wide::<S, 2>(s), list, frame);
    }
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Soft for $type {
            type Unvisited<S: Simd, const L: usize> = MaxLog<S, Self, L>;

            fn app<S: Simd>(s: S, list: &List<'_, Self>, frame: &mut SoftFrame<'_, Self>) {
                integer::posterior::<_, Self>(s, list, frame);
            }
        }

        impl Soft for LogMap<$type> {
            type Unvisited<S: Simd, const L: usize> = Logarithmic<S, Self, L>;

            fn app<S: Simd>(s: S, list: &List<'_, $type>, frame: &mut SoftFrame<'_, $type>) {
                integer::posterior::<_, Self>(s, list, frame);
            }

            fn apps<S: Simd>(s: S, run: &mut SoftRun<'_, $type>) -> bool {
                short::posteriors::<_, Self>(s, run)
            }

            fn weigher<S: Simd>(s: S, n: usize) -> Option<Box<dyn Weigh<$type>>> {
                Some(Box::new(Weigher::new(s, n)))
            }
        }
    )*};
}
integers!(i16, i8);
