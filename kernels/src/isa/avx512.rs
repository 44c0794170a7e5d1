//! 512-bit vectors on x86.

use std::arch::x86_64::*;
use std::convert::identity;

use bytemuck::must_cast as cast;

use super::simd::{
    CHUNK, INTERLEAVING, Simd, entry_points, intrinsics, methods, opaque, permute_by_chunks,
};

type V = __m512i;

/// Proof that the CPU has AVX512F, AVX512BW, AVX512DQ and AVX512VL.
#[derive(Clone, Copy, Debug)]
pub struct Avx512 {
    /// Whether it also has the byte permute of VBMI, which the first such CPUs lack.
    vbmi: bool,
}

impl Avx512 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl"))
        .then_some(Self { vbmi: is_x86_feature_detected!("avx512vbmi") })
    }

    /// As on a CPU without VBMI.
    #[cfg(feature = "stand-in")]
    pub fn without_vbmi(self) -> Self {
        Self { vbmi: false }
    }
}

/// The intrinsic would not inline into a kernel that must also run without VBMI.
///
/// # Safety
/// The CPU has VBMI.
#[inline]
#[target_feature(enable = "avx512f")]
unsafe fn permute_bytes(a: __m512i, source: __m512i) -> __m512i {
    let moved;
    // SAFETY: the caller's promise, and the instruction touches registers only. The block is not
    // `pure`, so that it stays behind the caller's test.
    unsafe {
        std::arch::asm!(
            "vpermb {}, {}, {}",
            lateout(zmm_reg) moved,
            in(zmm_reg) source,
            in(zmm_reg) a,
            options(nomem, nostack, preserves_flags),
        );
    }
    moved
}

impl Simd for Avx512 {
    type V = V;
    type Native = Self;

    #[inline(always)]
    fn native(self) -> Self {
        self
    }

    entry_points!(#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]);
    opaque!(__m512i, zmm_reg, "avx512f");

    intrinsics! { "avx512bw,avx512dq", identity, identity;
        and = _mm512_and_si512,
        or = _mm512_or_si512,
        xor = _mm512_xor_si512,
        add8 = _mm512_add_epi8,
        sub8 = _mm512_sub_epi8,
        min_i8 = _mm512_min_epi8,
        min_u8 = _mm512_min_epu8,
        max_i8 = _mm512_max_epi8,
        max_u8 = _mm512_max_epu8,
        adds_i8 = _mm512_adds_epi8,
        adds_u8 = _mm512_adds_epu8,
        subs_i8 = _mm512_subs_epi8,
        subs_u8 = _mm512_subs_epu8,
        add16 = _mm512_add_epi16,
        sub16 = _mm512_sub_epi16,
        min_i16 = _mm512_min_epi16,
        min_u16 = _mm512_min_epu16,
        max_i16 = _mm512_max_epi16,
        max_u16 = _mm512_max_epu16,
        adds_i16 = _mm512_adds_epi16,
        adds_u16 = _mm512_adds_epu16,
        subs_i16 = _mm512_subs_epi16,
        subs_u16 = _mm512_subs_epu16,
        mul16 = _mm512_mullo_epi16,
        mul_high_u16 = _mm512_mulhi_epu16,
        add32 = _mm512_add_epi32,
        sub32 = _mm512_sub_epi32,
        zip_low8 = _mm512_unpacklo_epi8,
        zip_high8 = _mm512_unpackhi_epi8,
        zip_low16 = _mm512_unpacklo_epi16,
        zip_high16 = _mm512_unpackhi_epi16,
        zip_low32 = _mm512_unpacklo_epi32,
        zip_high32 = _mm512_unpackhi_epi32,
        zip_low64 = _mm512_unpacklo_epi64,
        zip_high64 = _mm512_unpackhi_epi64,
        shuffle = _mm512_shuffle_epi8,
    }

    intrinsics! { "avx512bw,avx512dq", identity, _mm512_movm_epi8;
        eq8 = _mm512_cmpeq_epi8_mask,
        gt_i8 = _mm512_cmpgt_epi8_mask,
    }

    intrinsics! { "avx512bw,avx512dq", identity, _mm512_movm_epi16;
        eq16 = _mm512_cmpeq_epi16_mask,
        gt_i16 = _mm512_cmpgt_epi16_mask,
    }

    intrinsics! { "avx512bw,avx512dq", identity, _mm512_movm_epi32; eq32 = _mm512_cmpeq_epi32_mask, }
    intrinsics! { "avx512bw,avx512dq", cast, _mm512_movm_epi32; lt_f32 = _mm512_cmp_ps_mask::<_CMP_LT_OQ>, }

    intrinsics! { "avx512bw,avx512dq", cast, cast;
        add_f32 = _mm512_add_ps,
        sub_f32 = _mm512_sub_ps,
        mul_f32 = _mm512_mul_ps,
        div_f32 = _mm512_div_ps,
        min_f32 = _mm512_min_ps,
        max_f32 = _mm512_max_ps,
    }

    methods! { "avx512bw,avx512dq";
        fn splat8(value: u8) -> V { _mm512_set1_epi8(value as i8) }
        fn splat16(value: u16) -> V { _mm512_set1_epi16(value as i16) }
        fn splat32(value: u32) -> V { _mm512_set1_epi32(value as i32) }
        fn zeroing(indices: V) -> V {
            _mm512_adds_epu8(indices, _mm512_set1_epi8(0x70))
        }
        fn abs8(a: V) -> V { _mm512_abs_epi8(a) }
        fn abs16(a: V) -> V { _mm512_abs_epi16(a) }
        fn shl16(a: V, count: u32) -> V {
            _mm512_sll_epi16(a, _mm_cvtsi32_si128(count as i32))
        }
        fn shr16(a: V, count: u32) -> V {
            _mm512_srl_epi16(a, _mm_cvtsi32_si128(count as i32))
        }
        fn shl32(a: V, count: u32) -> V {
            _mm512_sll_epi32(a, _mm_cvtsi32_si128(count as i32))
        }
        fn shr32(a: V, count: u32) -> V {
            _mm512_srl_epi32(a, _mm_cvtsi32_si128(count as i32))
        }
        fn i32_to_f32(a: V) -> V { cast(_mm512_cvtepi32_ps(a)) }
        fn mul_add_f32(a: V, b: V, c: V) -> V {
            cast(_mm512_fmadd_ps(cast(a), cast(b), cast(c)))
        }
        fn splat_chunk(chunk: &[u8; CHUNK]) -> V { _mm512_broadcast_i32x4(cast(*chunk)) }
        fn swap_chunks(a: V, distance: usize) -> V {
            match distance {
                0 => a,
                1 => _mm512_shuffle_i32x4::<0b10_11_00_01>(a, a),
                2 => _mm512_shuffle_i32x4::<0b01_00_11_10>(a, a),
                _ => _mm512_shuffle_i32x4::<0b00_01_10_11>(a, a),
            }
        }
        fn select(mask: V, set: V, clear: V) -> V {
            // In this form, the compiler takes the mask register of a comparison as it is.
            _mm512_or_si512(_mm512_and_si512(mask, set), _mm512_andnot_si512(mask, clear))
        }
        fn select_top(control: V, set: V, clear: V) -> V {
            _mm512_mask_blend_epi8(_mm512_movepi8_mask(control), clear, set)
        }
        fn scale_u8(a: V, fraction: u16) -> V {
            let fraction = _mm512_set1_epi16(fraction as i16);
            let even = _mm512_mulhrs_epi16(_mm512_maddubs_epi16(a, _mm512_set1_epi16(64)), fraction);
            let odd = _mm512_mulhrs_epi16(_mm512_maddubs_epi16(a, _mm512_set1_epi16(64 << 8)), fraction);
            _mm512_shuffle_epi8(_mm512_packus_epi16(even, odd), _mm512_broadcast_i32x4(cast(INTERLEAVING)))
        }
        fn any(mask: V) -> bool { _mm512_movepi8_mask(mask) != 0 }
    }

    #[inline(always)]
    fn permute(self, a: __m512i, source: __m512i, size: usize) -> __m512i {
        // SAFETY: `self` proves that the CPU has the instructions, and tells whether it has VBMI.
        unsafe {
            match size {
                4 => _mm512_permutexvar_epi32(_mm512_srli_epi32::<2>(source), a),
                2 => _mm512_permutexvar_epi16(_mm512_srli_epi16::<1>(source), a),
                _ if self.vbmi => permute_bytes(a, source),
                _ => permute_by_chunks(self, a, source),
            }
        }
    }

    #[inline(always)]
    fn permute_several<const R: usize>(
        self,
        a: [__m512i; R],
        mut source: [__m512i; R],
        size: usize,
    ) -> Option<[__m512i; R]> {
        let (4, &[low, high]) = (size, &a[..]) else { return None };
        for source in &mut source {
            // SAFETY: `self` proves that the CPU has the instructions.
            *source =
                unsafe { _mm512_permutex2var_epi32(low, _mm512_srli_epi32::<2>(*source), high) };
        }
        Some(source)
    }
}
