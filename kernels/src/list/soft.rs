//! Which unvisited mass and which APP go with each arithmetic.

use super::app::{self, SoftFrame};
use super::lists::List;
use super::unvisited::accumulator::Unvisited;
use super::unvisited::float::InFloats;
use super::unvisited::log_map::Logarithmic;
use super::unvisited::max_log::MaxLog;
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::limits::WIDEST_REGISTER;
use crate::lane::log_map::LogMap;

/// An element with its soft output.
pub trait Soft: Element {
    /// The accumulator of the unvisited mass.
    type Unvisited<S: Simd, const L: usize>: Unvisited<S, Self, L>;

    /// The APP and extrinsic LLRs of a frame.
    fn app<S: Simd>(s: S, list: &List<'_, Self::Value>, frame: SoftFrame<'_, Self::Value>);
}

/// The memory that an accumulator needs within a node.
pub type Scratch<S, E, const L: usize> =
    <<E as Soft>::Unvisited<S, L> as Unvisited<S, E, L>>::Scratch;

impl Soft for f32 {
    type Unvisited<S: Simd, const L: usize> = InFloats<S, L>;

    fn app<S: Simd>(s: S, list: &List<'_, Self>, frame: SoftFrame<'_, Self>) {
        app::float(Wide::<S, 2>(s), list, frame);
    }
}

macro_rules! integers {
    ($($element:ty: $accumulator:ident),*) => {$(
        impl Soft for $element {
            type Unvisited<S: Simd, const L: usize> = $accumulator<S, Self, L>;

            fn app<S: Simd>(s: S, list: &List<'_, Self::Value>, frame: SoftFrame<'_, Self::Value>) {
                // Two registers share the work on each path's address, where a frame has that many.
                if const { S::BYTES < WIDEST_REGISTER } {
                    app::integer::<_, Self>(Wide::<S, 2>(s), list, frame);
                } else {
                    app::integer::<_, Self>(s, list, frame);
                }
            }
        }
    )*};
}
integers!(i16: MaxLog, i8: MaxLog, LogMap<i16>: Logarithmic, LogMap<i8>: Logarithmic);
