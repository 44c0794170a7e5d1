//! The algorithms, precisions and back ends that a caller can choose from.

use crate::named::named_enum;

named_enum! {
    /// A decoding algorithm.
    Algorithm {
        /// Node-based list decoding with soft output.
        #[default]
        SoFscl = "so-fscl",
        /// Node-based list decoding, hard output.
        Fscl = "fscl",
        /// Fast simplified successive cancellation, hard output.
        Sc = "sc",
        /// `Sc`, then `Fscl` at growing list sizes for the frames that fail the CRC.
        Adaptive = "adaptive",
        /// Bit-by-bit list decoding with soft output.
        SoScl = "so-scl",
        /// List decoding with Pyndiah's approximation of the APP.
        Pyndiah = "pyndiah",
        /// Belief propagation.
        Bp = "bp",
        /// Soft cancellation.
        Scan = "scan",
        /// The soft list decoder of Xiang et al.
        SoftList = "soft-list",
        /// G-SCAN of Egilmez et al.
        GScan = "g-scan",
        /// The exact APP, by enumerating every codeword. For small K only.
        Map = "map",
        /// `SoFscl` with a list that grows for the frames whose unvisited mass leaves doubt.
        SoAdaptive = "so-adaptive",
    }
}

named_enum! {
    /// The number type inside a decoder. It is independent of the types of input and output.
    Precision {
        /// The scalar reference.
        F64 = "f64",
        /// The mathematics of `F64`, in SIMD.
        #[default]
        F32 = "f32",
        /// 16-bit integers: see [`Arithmetic`].
        I16 = "i16",
        /// 8-bit integers. Codes and frames that they cannot hold are decoded in 16 bits.
        I8 = "i8",
    }
}

named_enum! {
    /// The arithmetic of the integer precisions. That of floats is always `LogMap`.
    Arithmetic {
        /// Min-sum f and max-log metrics: the fastest, with decisions that do not depend on the
        /// scale of the input. Its soft output is an estimate.
        #[default]
        MaxLog = "max-log",
        /// The exact f and metrics, in fixed point. It needs true LLRs, or an unknown scale declared.
        LogMap = "log-map",
    }
}

named_enum! {
    /// What the APP assumes about the codewords that the list never reached.
    SoftOutput {
        /// Their bits follow the input LLRs, as in the SO-FSCL paper.
        #[default]
        Paper = "paper",
        /// Their bits follow the posterior of a SCAN pass.
        Guided = "guided",
    }
}

named_enum! {
    /// What must be within the tolerance for the list of `SoAdaptive` to stop growing.
    Stop {
        /// A bound on the chance that the list has lost the true word. It holds on every code and channel.
        #[default]
        Bound = "bound",
        /// The paper's estimate of that chance. It stops sooner, but can be sure and wrong, except on
        /// AWGN with dynamic frozen bits.
        Estimate = "estimate",
    }
}

named_enum! {
    /// A SIMD back end.
    Isa {
        /// The fastest back ends of this CPU: the widest for batches, and AVX2 for a few frames.
        #[default]
        Auto = "auto",
        /// 128-bit vectors: NEON on ARM, SSE2 on x86.
        Portable = "portable",
        /// AVX2 with FMA.
        Avx2 = "avx2",
        /// AVX-512 F, BW, DQ and VL. It also uses VBMI, if present.
        Avx512 = "avx512",
    }
}

impl Algorithm {
    /// Whether it computes APP and extrinsic LLRs.
    pub fn has_app(self) -> bool {
        !matches!(self, Self::Fscl | Self::Sc | Self::Adaptive)
    }

    /// Whether it estimates and bounds the probability that a frame is wrong, and gives the LLRs of
    /// the message.
    pub fn has_p_error(self) -> bool {
        matches!(self, Self::SoFscl | Self::SoAdaptive | Self::SoScl | Self::Map)
    }

    /// Whether it can return its list of paths.
    pub fn has_list(self) -> bool {
        matches!(self, Self::SoFscl | Self::SoAdaptive | Self::Fscl | Self::SoScl | Self::Pyndiah)
    }

    /// Whether it has a SIMD form, and so any precision other than `f64`.
    pub fn has_simd(self) -> bool {
        matches!(
            self,
            Self::SoFscl
                | Self::SoAdaptive
                | Self::Fscl
                | Self::Sc
                | Self::Adaptive
                | Self::Bp
                | Self::Scan
        )
    }
}
