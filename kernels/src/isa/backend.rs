//! The choice of a back end at run time.

use super::portable::Portable;
use super::simd::Simd;

#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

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

impl Backend {
    pub fn portable() -> Self {
        Self::Portable(Portable::detect())
    }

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

    /// For tests: 512-bit vectors on any CPU, and the portable back end without its optional
    /// instructions.
    #[cfg(feature = "stand-in")]
    pub fn stand_ins() -> [Self; 2] {
        [Self::StandIn(super::stand_in::StandIn::new()), Self::Portable(Portable::baseline())]
    }

    /// The size of a register.
    pub fn vector_bytes(self) -> usize {
        fn bytes<S: Simd>(_: S) -> usize {
            S::BYTES
        }
        dispatch!(self, s => bytes(s))
    }

    /// As [`vectorised`], but the portable back end stays with the baseline instructions.
    #[inline(always)]
    pub fn vectorised<R>(self, work: impl FnOnce() -> R) -> R {
        if matches!(self, Self::Portable(_)) { work() } else { vectorised(work) }
    }
}

/// Runs `work` compiled for AVX2 and FMA where the CPU has them, so that its plain loops over
/// slices vectorise to 256 bits in a default build.
///
/// The closure and all that it calls must be `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = Avx2::detect() {
        return avx2.kernel(work);
    }
    work()
}
