//! 256-bit vectors on x86.

use std::arch::x86_64::*;
use std::convert::identity;

use bytemuck::must_cast as cast;

use super::simd::{
    CHUNK, INTERLEAVING, Simd, entry_points, intrinsics, methods, opaque, permute_by_chunks,
    sums_by_halves,
};

type V = __m256i;

/// Proof that the CPU has AVX2, FMA and POPCNT.
#[derive(Clone, Copy, Debug)]
pub struct Avx2(());

impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("popcnt"))
        .then_some(Self(()))
    }
}

impl Simd for Avx2 {
    type V = V;
    type Native = Self;

    #[inline(always)]
    fn native(self) -> Self {
        self
    }

    entry_points!(#[target_feature(enable = "avx2,fma,popcnt")]);
    opaque!(__m256i, ymm_reg, "avx");

    intrinsics! { "avx2,fma", identity, identity;
        and = _mm256_and_si256,
        or = _mm256_or_si256,
        xor = _mm256_xor_si256,
        add8 = _mm256_add_epi8,
        sub8 = _mm256_sub_epi8,
        min_i8 = _mm256_min_epi8,
        min_u8 = _mm256_min_epu8,
        max_i8 = _mm256_max_epi8,
        max_u8 = _mm256_max_epu8,
        adds_i8 = _mm256_adds_epi8,
        adds_u8 = _mm256_adds_epu8,
        subs_i8 = _mm256_subs_epi8,
        subs_u8 = _mm256_subs_epu8,
        add16 = _mm256_add_epi16,
        sub16 = _mm256_sub_epi16,
        min_i16 = _mm256_min_epi16,
        min_u16 = _mm256_min_epu16,
        max_i16 = _mm256_max_epi16,
        max_u16 = _mm256_max_epu16,
        adds_i16 = _mm256_adds_epi16,
        adds_u16 = _mm256_adds_epu16,
        subs_i16 = _mm256_subs_epi16,
        subs_u16 = _mm256_subs_epu16,
        mul16 = _mm256_mullo_epi16,
        mul_high_u16 = _mm256_mulhi_epu16,
        add32 = _mm256_add_epi32,
        sub32 = _mm256_sub_epi32,
        zip_low8 = _mm256_unpacklo_epi8,
        zip_high8 = _mm256_unpackhi_epi8,
        zip_low16 = _mm256_unpacklo_epi16,
        zip_high16 = _mm256_unpackhi_epi16,
        zip_low32 = _mm256_unpacklo_epi32,
        zip_high32 = _mm256_unpackhi_epi32,
        zip_low64 = _mm256_unpacklo_epi64,
        zip_high64 = _mm256_unpackhi_epi64,
        shuffle = _mm256_shuffle_epi8,
        eq8 = _mm256_cmpeq_epi8,
        eq16 = _mm256_cmpeq_epi16,
        eq32 = _mm256_cmpeq_epi32,
        gt_i8 = _mm256_cmpgt_epi8,
        gt_i16 = _mm256_cmpgt_epi16,
    }

    intrinsics! { "avx2,fma", cast, cast;
        add_f32 = _mm256_add_ps,
        sub_f32 = _mm256_sub_ps,
        mul_f32 = _mm256_mul_ps,
        div_f32 = _mm256_div_ps,
        min_f32 = _mm256_min_ps,
        max_f32 = _mm256_max_ps,
        lt_f32 = _mm256_cmp_ps::<_CMP_LT_OQ>,
    }

    methods! { "avx2,fma";
        fn splat8(value: u8) -> V { _mm256_set1_epi8(value as i8) }
        fn splat16(value: u16) -> V { _mm256_set1_epi16(value as i16) }
        fn splat32(value: u32) -> V { _mm256_set1_epi32(value as i32) }
        fn zeroing(indices: V) -> V {
            _mm256_adds_epu8(indices, _mm256_set1_epi8(0x70))
        }
        fn abs8(a: V) -> V { _mm256_abs_epi8(a) }
        fn abs16(a: V) -> V { _mm256_abs_epi16(a) }
        fn shl16(a: V, count: u32) -> V {
            _mm256_sll_epi16(a, _mm_cvtsi32_si128(count as i32))
        }
        fn shr16(a: V, count: u32) -> V {
            _mm256_srl_epi16(a, _mm_cvtsi32_si128(count as i32))
        }
        fn shl32(a: V, count: u32) -> V {
            _mm256_sll_epi32(a, _mm_cvtsi32_si128(count as i32))
        }
        fn shr32(a: V, count: u32) -> V {
            _mm256_srl_epi32(a, _mm_cvtsi32_si128(count as i32))
        }
        fn i32_to_f32(a: V) -> V { cast(_mm256_cvtepi32_ps(a)) }
        fn mul_add_f32(a: V, b: V, c: V) -> V {
            cast(_mm256_fmadd_ps(cast(a), cast(b), cast(c)))
        }
        fn splat_chunk(chunk: &[u8; CHUNK]) -> V { _mm256_broadcastsi128_si256(cast(*chunk)) }
        fn swap_chunks(a: V, distance: usize) -> V {
            // From one register it would be `vpermq`, which takes twice as long on Zen 3.
            if distance == 0 { a } else { _mm256_permute2x128_si256::<0x21>(a, Avx2(()).opaque(a)) }
        }
        fn select(mask: V, set: V, clear: V) -> V {
            _mm256_blendv_epi8(clear, set, mask)
        }
        fn select_top(control: V, set: V, clear: V) -> V {
            _mm256_blendv_epi8(clear, set, control)
        }
        fn with_signs8(value: V, a: V, b: V) -> V {
            _mm256_sign_epi8(_mm256_sign_epi8(value, a), b)
        }
        fn with_signs16(value: V, a: V, b: V) -> V {
            _mm256_sign_epi16(_mm256_sign_epi16(value, a), b)
        }
        fn partial_sums(a: V, size: usize) -> V {
            if size == 1 { _mm256_sad_epu8(a, _mm256_setzero_si256()) } else { sums_by_halves(Avx2(()), a, size) }
        }
        fn scale_u8(a: V, fraction: u16) -> V {
            let fraction = _mm256_set1_epi16(fraction as i16);
            let even = _mm256_mulhrs_epi16(_mm256_maddubs_epi16(a, _mm256_set1_epi16(64)), fraction);
            let odd = _mm256_mulhrs_epi16(_mm256_maddubs_epi16(a, _mm256_set1_epi16(64 << 8)), fraction);
            _mm256_shuffle_epi8(_mm256_packus_epi16(even, odd), _mm256_broadcastsi128_si256(cast(INTERLEAVING)))
        }
        fn any(mask: V) -> bool { _mm256_movemask_epi8(mask) != 0 }
    }

    #[inline(always)]
    fn permute(self, a: V, source: V, size: usize) -> V {
        if size < 4 {
            return permute_by_chunks(self, a, source);
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { _mm256_permutevar8x32_epi32(a, _mm256_srli_epi32::<2>(source)) }
    }

    /// A load can repeat a chunk, which spares the swap.
    #[inline(always)]
    fn load_permuted(self, a: &__m256i, source: __m256i, size: usize) -> __m256i {
        let (s, bytes) = (self, bytemuck::bytes_of(a));
        if size == 4 {
            return s.permute(*a, source, size);
        }
        let low = s.shuffle(s.load_chunk(bytes), s.zeroing(source));
        let source = s.xor(source, s.splat8(CHUNK as u8));
        s.or(low, s.shuffle(s.load_chunk(&bytes[CHUNK..]), s.zeroing(source)))
    }

    /// Each register of the table gives its candidate, and the higher bits of the index choose.
    #[inline(always)]
    fn permute_several<const R: usize>(
        self,
        a: [__m256i; R],
        mut source: [__m256i; R],
        size: usize,
    ) -> Option<[__m256i; R]> {
        if size < 4 {
            return None;
        }
        for source in &mut source {
            let mut found = a;
            for found in &mut found {
                *found = self.permute(*found, *source, size);
            }
            for level in 0..R.ilog2() {
                let upper = self.shl32(*source, 2 - level);
                for pair in 0..R >> (level + 1) {
                    // SAFETY: `self` proves that the CPU has the instruction.
                    found[pair] = unsafe {
                        cast(_mm256_blendv_ps(
                            cast(found[2 * pair]),
                            cast(found[2 * pair + 1]),
                            cast(upper),
                        ))
                    };
                }
            }
            *source = found[0];
        }
        Some(source)
    }
}
