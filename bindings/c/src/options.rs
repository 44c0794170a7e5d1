//! The settings of a decoder.

use std::mem::MaybeUninit;

use softpolar::{Algorithm, Arithmetic, DecoderOptions, Isa, Precision, SoftOutput, Stop};

use crate::array::Array;
use crate::status::{Failure, Result, call, create, given, softpolar_status};

/// Node-based list decoding with soft output; the default.
pub const SOFTPOLAR_ALGORITHM_SO_FSCL: i32 = 0;
/// Node-based list decoding, hard output.
pub const SOFTPOLAR_ALGORITHM_FSCL: i32 = 1;
/// Fast simplified successive cancellation, hard output.
pub const SOFTPOLAR_ALGORITHM_SC: i32 = 2;
/// SC, then FSCL at growing list sizes for the frames that fail the CRC.
pub const SOFTPOLAR_ALGORITHM_ADAPTIVE: i32 = 3;
/// Bit-by-bit list decoding with soft output.
pub const SOFTPOLAR_ALGORITHM_SO_SCL: i32 = 4;
/// List decoding with Pyndiah's approximation of the APP.
pub const SOFTPOLAR_ALGORITHM_PYNDIAH: i32 = 5;
/// Belief propagation.
pub const SOFTPOLAR_ALGORITHM_BP: i32 = 6;
/// Soft cancellation.
pub const SOFTPOLAR_ALGORITHM_SCAN: i32 = 7;
/// The soft list decoder of Xiang et al.
pub const SOFTPOLAR_ALGORITHM_SOFT_LIST: i32 = 8;
/// G-SCAN of Egilmez et al.
pub const SOFTPOLAR_ALGORITHM_G_SCAN: i32 = 9;
/// The exact APP, for small K.
pub const SOFTPOLAR_ALGORITHM_MAP: i32 = 10;
/// SO-FSCL with a list that grows for the frames that leave doubt.
pub const SOFTPOLAR_ALGORITHM_SO_ADAPTIVE: i32 = 11;

/// Exact arithmetic in SIMD; the default where the algorithm has a SIMD form.
pub const SOFTPOLAR_PRECISION_F32: i32 = 0;
/// The scalar reference.
pub const SOFTPOLAR_PRECISION_F64: i32 = 1;
/// 16-bit integers.
pub const SOFTPOLAR_PRECISION_I16: i32 = 2;
/// 8-bit integers; the fastest.
pub const SOFTPOLAR_PRECISION_I8: i32 = 3;

/// Min-sum and max-log; the default in integers.
pub const SOFTPOLAR_ARITHMETIC_MAX_LOG: i32 = 0;
/// The exact arithmetic of the floats.
pub const SOFTPOLAR_ARITHMETIC_LOG_MAP: i32 = 1;

/// Codewords outside the list follow the input LLRs; the default.
pub const SOFTPOLAR_SOFT_PAPER: i32 = 0;
/// They follow the posterior of a SCAN pass.
pub const SOFTPOLAR_SOFT_GUIDED: i32 = 1;

/// The fastest back end of this CPU; the default.
pub const SOFTPOLAR_ISA_AUTO: i32 = 0;
/// 128-bit vectors: NEON on ARM, SSE2 on x86.
pub const SOFTPOLAR_ISA_PORTABLE: i32 = 1;
/// AVX2 with FMA.
pub const SOFTPOLAR_ISA_AVX2: i32 = 2;
/// AVX-512.
pub const SOFTPOLAR_ISA_AVX512: i32 = 3;

/// A growing list stops on `p_error_bound`, which holds on every code and channel. The default.
pub const SOFTPOLAR_STOP_BOUND: i32 = 0;
/// It stops sooner, on the paper's estimate, which suits only AWGN with dynamic frozen bits.
pub const SOFTPOLAR_STOP_ESTIMATE: i32 = 1;

/// The settings of a decoder. Their ranges are checked when the decoder is built.
#[derive(Default)]
pub struct softpolar_options(DecoderOptions);

pub fn or_defaults(options: Option<&softpolar_options>) -> DecoderOptions {
    options.map_or_else(DecoderOptions::new, |options| options.0.clone())
}

pub fn update(
    options: Option<&mut softpolar_options>,
    change: impl FnOnce(DecoderOptions) -> Result<DecoderOptions>,
) -> softpolar_status {
    call(|| {
        let options = given("options", options)?;
        options.0 = change(options.0.clone())?;
        Ok(())
    })
}

/// The defaults: SO-FSCL with 4 paths in f32, on every core.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_new(
    created: Option<&mut MaybeUninit<Option<Box<softpolar_options>>>>,
) -> softpolar_status {
    create(created, || Ok(softpolar_options::default()))
}

/// The algorithm: a SOFTPOLAR_ALGORITHM_ constant.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_algorithm(
    options: Option<&mut softpolar_options>,
    algorithm: i32,
) -> softpolar_status {
    update(options, |options| {
        Ok(options.algorithm(match algorithm {
            SOFTPOLAR_ALGORITHM_SO_FSCL => Algorithm::SoFscl,
            SOFTPOLAR_ALGORITHM_FSCL => Algorithm::Fscl,
            SOFTPOLAR_ALGORITHM_SC => Algorithm::Sc,
            SOFTPOLAR_ALGORITHM_ADAPTIVE => Algorithm::Adaptive,
            SOFTPOLAR_ALGORITHM_SO_SCL => Algorithm::SoScl,
            SOFTPOLAR_ALGORITHM_PYNDIAH => Algorithm::Pyndiah,
            SOFTPOLAR_ALGORITHM_BP => Algorithm::Bp,
            SOFTPOLAR_ALGORITHM_SCAN => Algorithm::Scan,
            SOFTPOLAR_ALGORITHM_SOFT_LIST => Algorithm::SoftList,
            SOFTPOLAR_ALGORITHM_G_SCAN => Algorithm::GScan,
            SOFTPOLAR_ALGORITHM_MAP => Algorithm::Map,
            SOFTPOLAR_ALGORITHM_SO_ADAPTIVE => Algorithm::SoAdaptive,
            _ => return Err(Failure::unknown("algorithm", algorithm)),
        }))
    })
}

/// The number type inside, whatever the types of input and output: a SOFTPOLAR_PRECISION_ constant.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_precision(
    options: Option<&mut softpolar_options>,
    precision: i32,
) -> softpolar_status {
    update(options, |options| {
        Ok(options.precision(match precision {
            SOFTPOLAR_PRECISION_F32 => Precision::F32,
            SOFTPOLAR_PRECISION_F64 => Precision::F64,
            SOFTPOLAR_PRECISION_I16 => Precision::I16,
            SOFTPOLAR_PRECISION_I8 => Precision::I8,
            _ => return Err(Failure::unknown("precision", precision)),
        }))
    })
}

/// The arithmetic of the integer precisions: a SOFTPOLAR_ARITHMETIC_ constant.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_arithmetic(
    options: Option<&mut softpolar_options>,
    arithmetic: i32,
) -> softpolar_status {
    update(options, |options| {
        Ok(options.arithmetic(match arithmetic {
            SOFTPOLAR_ARITHMETIC_MAX_LOG => Arithmetic::MaxLog,
            SOFTPOLAR_ARITHMETIC_LOG_MAP => Arithmetic::LogMap,
            _ => return Err(Failure::unknown("arithmetic", arithmetic)),
        }))
    })
}

/// Whether the LLRs are right only up to a factor for each frame. The default is false.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_unknown_scale(
    options: Option<&mut softpolar_options>,
    unknown_scale: bool,
) -> softpolar_status {
    update(options, |options| Ok(options.unknown_scale(unknown_scale)))
}

/// Whether the soft output counts only the paths that pass the CRC. The default is false.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_crc_aware(
    options: Option<&mut softpolar_options>,
    crc_aware: bool,
) -> softpolar_status {
    update(options, |options| Ok(options.crc_aware(crc_aware)))
}

/// The kind of soft output: a SOFTPOLAR_SOFT_ constant.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_soft(
    options: Option<&mut softpolar_options>,
    soft: i32,
) -> softpolar_status {
    update(options, |options| {
        Ok(options.soft(match soft {
            SOFTPOLAR_SOFT_PAPER => SoftOutput::Paper,
            SOFTPOLAR_SOFT_GUIDED => SoftOutput::Guided,
            _ => return Err(Failure::unknown("soft output", soft)),
        }))
    })
}

/// The SIMD back end: a SOFTPOLAR_ISA_ constant.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_isa(
    options: Option<&mut softpolar_options>,
    isa: i32,
) -> softpolar_status {
    update(options, |options| {
        Ok(options.isa(match isa {
            SOFTPOLAR_ISA_AUTO => Isa::Auto,
            SOFTPOLAR_ISA_PORTABLE => Isa::Portable,
            SOFTPOLAR_ISA_AVX2 => Isa::Avx2,
            SOFTPOLAR_ISA_AVX512 => Isa::Avx512,
            _ => return Err(Failure::unknown("instruction set", isa)),
        }))
    })
}

/// The number of paths L: a power of two up to 256. For ADAPTIVE and SO_ADAPTIVE, the largest.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_list_size(
    options: Option<&mut softpolar_options>,
    list_size: usize,
) -> softpolar_status {
    update(options, |options| Ok(options.list_size(list_size)))
}

/// For SO_ADAPTIVE: the share of frames that it may lose beyond those that its largest list loses.
/// The default is 1e-4.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_tolerance(
    options: Option<&mut softpolar_options>,
    tolerance: f64,
) -> softpolar_status {
    update(options, |options| Ok(options.tolerance(tolerance)))
}

/// For SO_ADAPTIVE and ADAPTIVE: the mean paths that a call may spend on a frame, from 1 up. The most
/// promising frames grow first, so a frame's result then depends on the others of its call.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_budget(
    options: Option<&mut softpolar_options>,
    paths: f64,
) -> softpolar_status {
    update(options, |options| Ok(options.budget(paths)))
}

/// For SO_ADAPTIVE: what the tolerance applies to, a SOFTPOLAR_STOP_ constant.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_stop(
    options: Option<&mut softpolar_options>,
    stop: i32,
) -> softpolar_status {
    update(options, |options| {
        Ok(options.stop(match stop {
            SOFTPOLAR_STOP_BOUND => Stop::Bound,
            SOFTPOLAR_STOP_ESTIMATE => Stop::Estimate,
            _ => return Err(Failure::unknown("stopping rule", stop)),
        }))
    })
}

/// The iterations of BP (default 50) and SCAN (default 20).
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_iterations(
    options: Option<&mut softpolar_options>,
    iterations: usize,
) -> softpolar_status {
    update(options, |options| Ok(options.iterations(iterations)))
}

/// Steps to a nat in integer input and output. The default is 16 for int16_t and 4 for int8_t.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_llr_scale(
    options: Option<&mut softpolar_options>,
    llr_scale: f64,
) -> softpolar_status {
    update(options, |options| Ok(options.llr_scale(llr_scale)))
}

/// Whether LLRs, in and out, are positive for bit 1. The default is false.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_positive_is_one(
    options: Option<&mut softpolar_options>,
    positive_is_one: bool,
) -> softpolar_status {
    update(options, |options| Ok(options.positive_is_one(positive_is_one)))
}

/// The number of workers, of which the calling thread is one. With 1 the library starts no thread.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_threads(
    options: Option<&mut softpolar_options>,
    threads: usize,
) -> softpolar_status {
    update(options, |options| Ok(options.threads(threads)))
}

/// Whether each worker thread is pinned to a core. The default is true.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_pin(
    options: Option<&mut softpolar_options>,
    pin: bool,
) -> softpolar_status {
    update(options, |options| Ok(options.pin(pin)))
}

/// Pins the worker threads to these cores. The calling thread stays where it is. Decoders whose
/// threads are pinned to the same cores share those threads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_options_set_cores(
    options: Option<&mut softpolar_options>,
    cores: *const usize,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(options, |options| Ok(options.cores(unsafe { Array::new("cores", cores, len)?.read() })))
}

/// How many codes a 5G decoder keeps the plans of. The default is 256.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_plan_capacity(
    options: Option<&mut softpolar_options>,
    plan_capacity: usize,
) -> softpolar_status {
    update(options, |options| Ok(options.plan_capacity(plan_capacity)))
}

/// Frees options. The decoders built from them go on working.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_free(options: Option<Box<softpolar_options>>) {
    drop(options);
}
