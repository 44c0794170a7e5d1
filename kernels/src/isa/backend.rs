//! The choice of a back end at run time.

use super::portable::Portable;
use super::simd::Simd;

#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

// The kernels read the bytes of a vector as wider numbers, and would give wrong soft output.
#[cfg(target_endian = "big")]
compile_error!("softpolar needs a little-endian target");

/// A back end that this CPU has: each variant holds a token that only detection can create.
#[derive(Clone, Copy, Debug)]
pub enum Backend {
    Portable(Portable),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    /// The 512-bit lane logic, on any CPU.
    #[cfg(feature = "stand-in")]
    StandIn(super::stand_in::StandIn),
}

/// Evaluates `$body` with `$s` bound to the token of a backend.
macro_rules! dispatch {
    ($backend:expr, $s:ident => $body:expr) => {
        match $backend {
            $crate::isa::backend::Backend::Portable($s) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::isa::backend::Backend::Avx2($s) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::isa::backend::Backend::Avx512($s) => $body,
            #[cfg(feature = "stand-in")]
            $crate::isa::backend::Backend::StandIn($s) => $body,
        }
    };
}
pub(crate) use dispatch;

/// The same for work that gains nothing from 512 bits, and is not compiled for them.
#[cfg(target_arch = "x86_64")]
macro_rules! in_256_bits {
    ($backend:expr, $s:ident => $body:expr) => {
        if let Some($s) = $backend.as_avx2() {
            $body
        } else {
            let $s = $backend.as_portable();
            $body
        }
    };
}
#[cfg(not(target_arch = "x86_64"))]
macro_rules! in_256_bits {
    ($backend:expr, $s:ident => $body:expr) => {{
        let $s = $backend.as_portable();
        $body
    }};
}
pub(crate) use in_256_bits;

impl Backend {
    pub fn portable() -> Self {
        Self::Portable(Portable::detect())
    }

    #[inline]
    pub fn avx2() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return Avx2::detect().map(Self::Avx2);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    pub fn avx512() -> Option<Self> {
        #[cfg(target_arch = "x86_64")]
        return Avx512::detect().map(Self::Avx512);
        #[cfg(not(target_arch = "x86_64"))]
        None
    }

    /// Whether AVX-512 wins even where loads and stores set the pace. It does on Zen 5, and not on
    /// Zen 4. VP2INTERSECT tells those apart. Intel's Tiger Lake has it too, but only AMD has SSE4a.
    pub fn avx512_moves_faster() -> bool {
        #[cfg(target_arch = "x86_64")]
        return is_x86_feature_detected!("avx512vp2intersect") && is_x86_feature_detected!("sse4a");
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    /// For tests: 512-bit vectors on any CPU, and back ends without their optional instructions.
    #[cfg(feature = "stand-in")]
    pub fn stand_ins() -> Vec<Self> {
        let all =
            [Self::StandIn(super::stand_in::StandIn::new()), Self::Portable(Portable::baseline())]
                .into_iter();
        #[cfg(target_arch = "x86_64")]
        let all = all.chain(Avx512::detect().map(|avx512| Self::Avx512(avx512.without_vbmi())));
        all.collect()
    }

    /// The size of a register.
    pub fn vector_bytes(self) -> usize {
        fn bytes<S: Simd>(_: S) -> usize {
            S::BYTES
        }
        dispatch!(self, s => bytes(s))
    }

    /// The widest back end that plain loops are compiled for.
    #[inline]
    pub fn for_loops() -> Self {
        Self::avx2().unwrap_or_else(Self::portable)
    }

    /// The body of [`vectorised!`](crate::vectorised).
    #[inline(always)]
    pub fn run_loops<R>(self, work: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = self.as_avx2() {
            return avx2.kernel(work);
        }
        work()
    }

    pub(crate) fn as_portable(self) -> Portable {
        match self {
            Self::Portable(portable) => portable,
            #[cfg(any(target_arch = "x86_64", feature = "stand-in"))]
            _ => Portable::detect(),
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(crate) fn as_avx2(self) -> Option<Avx2> {
        match self {
            Self::Avx2(avx2) => Some(avx2),
            Self::Portable(_) => None,
            _ => Avx2::detect(),
        }
    }
}

/// Evaluates an expression compiled for AVX2 and FMA where the CPU has them, so that its plain
/// loops over slices vectorise to 256 bits in a default build. Given the portable back end as a
/// first argument, it stays with the baseline instructions.
///
/// The expression takes its variables by value, and all that it calls must be `#[inline(always)]`.
#[macro_export]
macro_rules! vectorised {
    ($work:expr) => {
        $crate::vectorised!($crate::Backend::for_loops(), $work)
    };
    ($backend:expr, $work:expr) => {
        $backend.run_loops(
            #[inline(always)]
            move || $work,
        )
    };
}
