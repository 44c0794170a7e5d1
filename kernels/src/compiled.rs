//! The one place at which the generic kernels become code for every back end.
//!
//! Being instantiated here, and not in the crate that uses them, they are compiled once.

use crate::graph::arena::arena;
use crate::graph::kernel::{GraphKernel, Schedule};
use crate::isa::backend::{Backend, dispatch};
use crate::isa::simd::{CHUNK, Simd};
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::lanes::SMALL;
use crate::list::app::SoftFrame;
use crate::list::kernel::ListKernel;
use crate::list::lists::List;
use crate::list::soft::Soft;
use crate::list::tree::Tree;
use crate::list::walk::{Shape, Walk};
use crate::list::walker::Walker;
use crate::tuning::Knee;

/// An element type whose kernels are compiled.
pub trait Compiled: Element {
    /// A decoder of `tree` with `list` paths, a power of two up to 32.
    fn list_kernel(backend: Backend, tree: Tree<'_>, list: usize, knee: Knee) -> ListKernel<Self>;

    /// `frozen` marks the bits of u that are known to be 0.
    fn graph_kernel(backend: Backend, frozen: &[bool], schedule: Schedule) -> GraphKernel<Self>;

    /// Fills the outputs of `frame`. They saturate in integers; in `f32` a certain bit gets about
    /// 1e30.
    fn posterior(backend: Backend, list: &List<'_, Self>, frame: SoftFrame<'_, Self>);
}

macro_rules! compile {
    ($($type:ty)*) => {$(
        impl Compiled for $type {
            #[inline(never)]
            fn list_kernel(backend: Backend, tree: Tree<'_>, list: usize, knee: Knee) -> ListKernel<Self> {
                ListKernel::with_walker(tree, list, |shape| dispatch!(backend, s => walker(s, shape, knee)))
            }

            #[inline(never)]
            fn graph_kernel(backend: Backend, frozen: &[bool], schedule: Schedule) -> GraphKernel<Self> {
                GraphKernel::with_arena(frozen, schedule, |rows| dispatch!(backend, s => arena(s, rows)))
            }

            #[inline(never)]
            fn posterior(backend: Backend, list: &List<'_, Self>, frame: SoftFrame<'_, Self>) {
                dispatch!(backend, s => Self::app(s, list, frame));
            }
        }
    )*};
}
compile!(f32 i16 i8);

fn walker<S: Simd, E: Soft>(s: S, shape: Shape, knee: Knee) -> Box<dyn Walk<E>> {
    match shape.list {
        1 => sized::<S, E, 1>(s, shape, knee),
        list if list * E::SIZE <= CHUNK => sized::<S, E, SMALL>(s, shape, knee),
        8 if const { 8 * E::SIZE > CHUNK } => sized::<S, E, 8>(s, shape, knee),
        16 if const { 16 * E::SIZE > CHUNK } => sized::<S, E, 16>(s, shape, knee),
        32 => sized::<S, E, 32>(s, shape, knee),
        list => panic!("no kernel has {list} paths"),
    }
}

/// Builds a walker on as many registers as a frame needs.
fn sized<S: Simd, E: Soft, const L: usize>(s: S, shape: Shape, knee: Knee) -> Box<dyn Walk<E>> {
    macro_rules! on_registers {
        ($($count:literal)*) => {$(
            if const { L * E::SIZE == $count * S::BYTES } {
                return Box::new(Walker::<_, E, L>::new(Wide::<S, $count>(s), shape, knee));
            }
        )*};
    }
    if const { L * E::SIZE <= S::BYTES } {
        return Box::new(Walker::<_, E, L>::new(s, shape, knee));
    }
    on_registers!(2 4 8);
    unreachable!("no vector holds {L} paths")
}
