//! Vectors of hundreds of lanes, for the largest lists.
//!
//! Such a vector lives in memory, and each operation is a call to a loop over registers. The back
//! end is chosen inside that call, so a kernel on these vectors is compiled once for all.

use std::any::Any;

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use crate::isa::backend::{Backend, dispatch};
use crate::isa::portable::Portable;
use crate::isa::simd::{CHUNK, Simd, binary_operations};

/// The bytes in a block.
pub const BLOCK: usize = 256;

/// Whole registers of any back end.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Block([u8; BLOCK]);

// SAFETY: a block is bytes without padding, since its size is a multiple of its alignment.
unsafe impl Zeroable for Block {}
// SAFETY: as above.
unsafe impl Pod for Block {}

/// Stands in for a back end, with a vector of `B` blocks.
#[derive(Clone, Copy, Debug)]
pub struct Long<const B: usize>(pub Backend);

/// The back end under `s`, whose vectors are long. A hot loop does better to run there.
#[inline]
pub fn registers_of<S: Simd>(s: S) -> Backend {
    let s: &dyn Any = &s;
    let long = s.downcast_ref().map(|&Long::<1>(backend)| backend);
    let long = long.or(s.downcast_ref().map(|&Long::<2>(backend)| backend));
    long.or(s.downcast_ref().map(|&Long::<4>(backend)| backend)).expect("a long vector")
}

/// `operation` of the registers at the same place in each of the `inputs`.
#[inline(always)]
fn each_register<S: Simd, const B: usize, const N: usize>(
    inputs: [&[Block; B]; N],
    operation: impl Fn([S::V; N]) -> S::V,
) -> [Block; B] {
    let mut output = [Block::zeroed(); B];
    for (register, output) in cast_slice_mut(&mut output).iter_mut().enumerate() {
        let mut operands = [Zeroable::zeroed(); N];
        for (operand, input) in operands.iter_mut().zip(inputs) {
            *operand = cast_slice(input)[register];
        }
        *output = operation(operands);
    }
    output
}

/// Implements an operation that acts on each register alone. The arguments after the `;` are not
/// vectors.
macro_rules! each {
    ($name:ident($($vector:ident),* $(; $scalar:ident: $type:ty)?)) => {
        #[inline(always)]
        fn $name(self, $($vector: Self::V,)* $($scalar: $type)?) -> Self::V {
            #[kernel(s)]
            fn on<S: Simd, const B: usize>(s: S, $($vector: &[Block; B],)* $($scalar: $type)?) -> [Block; B] {
                each_register::<S, B, _>([$($vector),*], #[inline(always)] |[$($vector),*]| s.$name($($vector,)* $($scalar)?))
            }
            // By value, a call would copy each vector.
            #[inline(never)]
            fn call<const B: usize>(backend: Backend, $($vector: &[Block; B],)* $($scalar: $type)?) -> [Block; B] {
                dispatch!(backend, s => on(s, $($vector,)* $($scalar)?))
            }
            call(self.0, $(&$vector,)* $($scalar)?)
        }
    };
}

#[inline(never)]
fn baseline<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
#[inline(never)]
#[target_feature(enable = "avx2,fma,popcnt")]
fn with_wide_registers<T>(work: impl FnOnce() -> T) -> T {
    work()
}

macro_rules! binary {
    ($($name:ident)*) => { $(each!($name(a, b));)* };
}

impl<const B: usize> Simd for Long<B> {
    type V = [Block; B];
    type Native = Portable;

    #[inline(always)]
    fn native(self) -> Portable {
        Portable::detect()
    }

    /// Such a function does little but copy vectors, which wider registers do without a call. Each
    /// form is a function of its own, so that only the one that runs takes room on the stack.
    #[inline(always)]
    fn kernel<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self.0.as_avx2().is_some() {
            // SAFETY: the token proves that the CPU has the features.
            return unsafe { with_wide_registers(work) };
        }
        baseline(work)
    }

    #[inline(always)]
    fn reused<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn apart<T>(self, work: impl FnOnce() -> T) -> T {
        self.kernel(work)
    }

    binary_operations!(binary);
    each!(splat8(; value: u8));
    each!(splat16(; value: u16));
    each!(splat32(; value: u32));
    each!(splat_chunk(; chunk: &[u8; CHUNK]));
    each!(zeroing(indices));
    each!(select(mask, set, clear));
    each!(select_top(control, set, clear));
    each!(with_signs8(value, a, b));
    each!(with_signs16(value, a, b));
    each!(abs8(a));
    each!(abs16(a));
    each!(shl16(a; count: u32));
    each!(shr16(a; count: u32));
    each!(shl32(a; count: u32));
    each!(shr32(a; count: u32));
    each!(i32_to_f32(a));
    each!(mul_add_f32(a, b, c));

    #[inline(never)]
    fn swap_chunks(self, a: Self::V, distance: usize) -> Self::V {
        let (mut result, chunks) = (a, cast_slice::<_, [u8; CHUNK]>(&a));
        for (index, chunk) in cast_slice_mut(&mut result).iter_mut().enumerate() {
            *chunk = chunks[(index ^ distance) % chunks.len()];
        }
        result
    }

    #[inline(always)]
    fn any(self, mask: Self::V) -> bool {
        cast_slice::<_, u64>(&mask).iter().fold(0, |all, word| all | word) != 0
    }
}
