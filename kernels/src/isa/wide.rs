//! Several registers as one vector: for frames whose paths need more lanes than a register has, and
//! to give the CPU independent work.

use softpolar_macros::reused;

use super::simd::{CHUNK, IOTA, Simd, binary_operations, constant, permute_by_chunks};

/// A back end with `R` times the lanes of `S`. `R` is a power of two. If the registers are `APART`,
/// each has frames of its own: bytes are counted and permuted within it.
#[derive(Clone, Copy, Debug)]
pub struct Wide<S, const R: usize, const APART: bool = false>(pub S);

/// Applies an operation to every register. The arguments after the `;` are not vectors.
macro_rules! each {
    ($name:ident($($vector:ident),* $(; $scalar:ident: $type:ty)?)) => {
        #[reused(self.0)]
        fn $name(self, $($vector: Self::V,)* $($scalar: $type)?) -> Self::V {
            let mut result = self.zero();
            let mut register = 0;
            while register < R {
                result[register] = self.0.$name($($vector[register],)* $($scalar)?);
                register += 1;
            }
            result
        }
    };
}

macro_rules! binary {
    ($($name:ident)*) => { $(each!($name(a, b));)* };
}

impl<S: Simd, const R: usize, const APART: bool> Simd for Wide<S, R, APART> {
    type V = [S::V; R];
    type Native = S::Native;

    #[inline(always)]
    fn native(self) -> S::Native {
        self.0.native()
    }

    #[inline(always)]
    fn kernel<T>(self, work: impl FnOnce() -> T) -> T {
        self.0.kernel(work)
    }

    #[inline(always)]
    fn reused<T>(self, work: impl FnOnce() -> T) -> T {
        if const { Self::MANY_REGISTERS } { work() } else { self.0.reused(work) }
    }

    binary_operations!(binary);
    each!(splat8(; value: u8));
    each!(splat16(; value: u16));
    each!(splat32(; value: u32));
    each!(splat_chunk(; chunk: &[u8; CHUNK]));
    each!(zeroing(indices));
    each!(opaque(a));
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

    #[inline(always)]
    fn load_chunk(self, bytes: &[u8]) -> Self::V {
        // With several users, the compiler would load the chunk and repeat it in two steps.
        [self.0.opaque(self.0.load_chunk(bytes)); R]
    }

    #[inline(always)]
    fn swap_chunks(self, a: Self::V, distance: usize) -> Self::V {
        let (mut result, chunks) = (a, S::BYTES / CHUNK);
        for register in 0..R {
            result[register] =
                self.0.swap_chunks(a[(register ^ (distance / chunks)) % R], distance % chunks);
        }
        result
    }

    #[inline(always)]
    fn iota(self) -> Self::V {
        if const { APART } { [self.0.iota(); R] } else { const { constant(&IOTA) } }
    }

    #[inline(always)]
    fn load_permuted(self, a: &Self::V, mut source: Self::V, size: usize) -> Self::V {
        if const { !APART } {
            return self.permute(*a, source, size);
        }
        for register in 0..R {
            source[register] = self.0.load_permuted(&a[register], source[register], size);
        }
        source
    }

    #[inline(always)]
    fn permute(self, a: Self::V, mut source: Self::V, size: usize) -> Self::V {
        if const { APART } {
            for register in 0..R {
                source[register] = self.0.permute(a[register], source[register], size);
            }
            return source;
        }
        match self.0.permute_several(a, source, size) {
            Some(moved) => moved,
            None => permute_by_chunks(self, a, source),
        }
    }

    #[reused(self.0)]
    fn any(self, mask: Self::V) -> bool {
        let mut all = mask[0];
        for &register in &mask[1..] {
            all = self.0.or(all, register);
        }
        self.0.any(all)
    }
}
