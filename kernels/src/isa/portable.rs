//! 128-bit vectors on `wide`: NEON on ARM, SSE2 on x86.

use bytemuck::must_cast as cast;
use wide::{f32x4, i8x16, i16x8, i32x4, u8x16, u16x8, u32x4, u64x2};

use super::simd::{CHUNK, Simd, entry_points};

type V = u8x16;

/// SSE2 has no unsigned 16-bit minimum or maximum, and `wide` then goes lane by lane.
const SSE2: bool = cfg!(target_arch = "x86_64");

/// The back end that every CPU has.
#[derive(Clone, Copy, Debug)]
pub struct Portable {
    /// SSE2 has no byte shuffle, but nearly every x86 CPU has the one of SSSE3.
    #[cfg(target_arch = "x86_64")]
    ssse3: bool,
}

impl Portable {
    pub fn detect() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            ssse3: is_x86_feature_detected!("ssse3"),
        }
    }

    /// As on a CPU that has nothing beyond the baseline of its architecture.
    #[cfg(feature = "stand-in")]
    pub fn baseline() -> Self {
        Self {
            #[cfg(target_arch = "x86_64")]
            ssse3: false,
        }
    }
}

// These are optimised once, and then inlined. Forced inline, each use would be optimised anew.
macro_rules! operations {
    (|$a:ident, $b:ident| $($name:ident: $type:ty = $body:expr,)*) => {$(
        #[inline]
        fn $name(self, a: u8x16, b: u8x16) -> u8x16 {
            let ($a, $b): ($type, $type) = (cast(a), cast(b));
            cast($body)
        }
    )*};
}

macro_rules! shifts {
    ($($name:ident: $type:ty = $operator:tt,)*) => {$(
        #[inline]
        fn $name(self, a: u8x16, count: u32) -> u8x16 {
            cast(cast::<_, $type>(a) $operator count)
        }
    )*};
}

impl Simd for Portable {
    type V = V;
    type Native = Self;

    #[inline(always)]
    fn native(self) -> Self {
        self
    }

    // These are in the baseline. Naming them keeps rustc from inlining `reused` unoptimised.
    entry_points! {
        #[cfg_attr(target_arch = "x86_64", target_feature(enable = "sse2"))]
        #[cfg_attr(target_arch = "aarch64", target_feature(enable = "neon"))]
    }

    #[cfg(target_arch = "x86_64")]
    super::simd::opaque!(std::arch::x86_64::__m128i, xmm_reg, "sse2");

    operations! { |a, b|
        and: u8x16 = a & b,
        or: u8x16 = a | b,
        xor: u8x16 = a ^ b,
        add8: u8x16 = a + b,
        sub8: u8x16 = a - b,
        eq8: i8x16 = a.simd_eq(b),
        gt_i8: i8x16 = a.simd_gt(b),
        min_i8: i8x16 = a.min(b),
        min_u8: u8x16 = a.min(b),
        max_i8: i8x16 = a.max(b),
        max_u8: u8x16 = a.max(b),
        adds_i8: i8x16 = a.saturating_add(b),
        adds_u8: u8x16 = a.saturating_add(b),
        subs_i8: i8x16 = a.saturating_sub(b),
        subs_u8: u8x16 = a.saturating_sub(b),
        add16: u16x8 = a + b,
        sub16: u16x8 = a - b,
        eq16: i16x8 = a.simd_eq(b),
        gt_i16: i16x8 = a.simd_gt(b),
        min_i16: i16x8 = a.min(b),
        min_u16: u16x8 = if SSE2 { a - a.saturating_sub(b) } else { a.min(b) },
        max_i16: i16x8 = a.max(b),
        max_u16: u16x8 = if SSE2 { b + a.saturating_sub(b) } else { a.max(b) },
        adds_i16: i16x8 = a.saturating_add(b),
        adds_u16: u16x8 = a.saturating_add(b),
        subs_i16: i16x8 = a.saturating_sub(b),
        subs_u16: u16x8 = a.saturating_sub(b),
        mul16: i16x8 = a * b,
        mul_high_u16: u16x8 = a.mul_keep_high(b),
        add32: i32x4 = a + b,
        sub32: i32x4 = a - b,
        eq32: i32x4 = a.simd_eq(b),
        add_f32: f32x4 = a + b,
        sub_f32: f32x4 = a - b,
        mul_f32: f32x4 = a * b,
        div_f32: f32x4 = a / b,
        min_f32: f32x4 = a.fast_min(b),
        max_f32: f32x4 = a.fast_max(b),
        lt_f32: f32x4 = a.simd_lt(b),
        zip_low8: u8x16 = a.interleave_low(b),
        zip_high8: u8x16 = a.interleave_high(b),
        zip_low16: u16x8 = a.interleave_low(b),
        zip_high16: u16x8 = a.interleave_high(b),
        zip_low32: u32x4 = a.interleave_low(b),
        zip_high32: u32x4 = a.interleave_high(b),
        zip_low64: u64x2 = a.interleave_low(b),
        zip_high64: u64x2 = a.interleave_high(b),
    }

    shifts! {
        shl16: u16x8 = <<,
        shr16: u16x8 = >>,
        shl32: u32x4 = <<,
        shr32: u32x4 = >>,
    }

    #[cfg(target_arch = "x86_64")]
    #[inline]
    fn shuffle(self, table: u8x16, indices: u8x16) -> u8x16 {
        use std::arch::x86_64::__m128i;

        #[cold]
        #[inline(never)]
        fn without_ssse3(table: u8x16, indices: u8x16) -> u8x16 {
            table.shuffle_zeroing(indices & u8x16::splat(0x8f))
        }
        if !self.ssse3 {
            return without_ssse3(table, indices);
        }
        let mut table: __m128i = cast(table);
        // SAFETY: SSSE3 was detected, and the instruction touches two registers only. The block is
        // not `pure`, so that it stays behind the test. The intrinsic would not inline here.
        unsafe {
            std::arch::asm!(
                "pshufb {}, {}",
                inout(xmm_reg) table,
                in(xmm_reg) cast::<_, __m128i>(indices),
                options(nomem, nostack, preserves_flags),
            );
        }
        cast(table)
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[inline]
    fn shuffle(self, table: u8x16, indices: u8x16) -> u8x16 {
        table.shuffle_zeroing(indices)
    }

    /// A table of NEON has up to four registers, and a second look-up can extend it.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    fn permute_several<const R: usize>(
        self,
        a: [u8x16; R],
        mut source: [u8x16; R],
        _: usize,
    ) -> Option<[u8x16; R]> {
        use std::arch::aarch64::*;

        let at = |index: usize| cast::<_, uint8x16_t>(a[index % R]);
        let four =
            |first: usize| uint8x16x4_t(at(first), at(first + 1), at(first + 2), at(first + 3));
        for source in &mut source {
            let (low, high) = (cast(*source), cast(*source - u8x16::splat(64)));
            // SAFETY: NEON is in the baseline, and these instructions touch registers only.
            *source = cast(unsafe {
                match R {
                    2 => vqtbl2q_u8(uint8x16x2_t(at(0), at(1)), low),
                    4 => vqtbl4q_u8(four(0), low),
                    8 => vqtbx4q_u8(vqtbl4q_u8(four(0), low), four(4), high),
                    _ => return None,
                }
            });
        }
        Some(source)
    }

    #[inline]
    fn zeroing(self, indices: u8x16) -> u8x16 {
        if SSE2 { self.adds_u8(indices, self.splat8(0x70)) } else { indices }
    }

    #[inline]
    fn splat8(self, value: u8) -> u8x16 {
        u8x16::splat(value)
    }

    #[inline]
    fn splat16(self, value: u16) -> u8x16 {
        cast(u16x8::splat(value))
    }

    #[inline]
    fn splat32(self, value: u32) -> u8x16 {
        cast(u32x4::splat(value))
    }

    #[inline]
    fn splat_chunk(self, chunk: &[u8; CHUNK]) -> u8x16 {
        cast(*chunk)
    }

    #[inline]
    fn swap_chunks(self, a: u8x16, _: usize) -> u8x16 {
        a
    }

    #[inline]
    fn select(self, mask: u8x16, set: u8x16, clear: u8x16) -> u8x16 {
        mask.bitselect(set, clear)
    }

    #[inline]
    fn any(self, mask: u8x16) -> bool {
        cast::<_, i8x16>(mask).any()
    }

    #[inline]
    fn abs8(self, a: u8x16) -> u8x16 {
        if SSE2 { a.min(u8x16::ZERO - a) } else { cast(cast::<_, i8x16>(a).abs()) }
    }

    #[inline]
    fn abs16(self, a: u8x16) -> u8x16 {
        cast(cast::<_, i16x8>(a).abs())
    }

    #[inline]
    fn i32_to_f32(self, a: u8x16) -> u8x16 {
        cast(f32x4::from_i32x4(cast(a)))
    }

    #[inline]
    fn mul_add_f32(self, a: u8x16, b: u8x16, c: u8x16) -> u8x16 {
        cast(cast::<_, f32x4>(a).mul_add(cast(b), cast(c)))
    }
}
