//! Describing a code.

use std::mem::MaybeUninit;

use softpolar::scheme::rows_of_bits;
use softpolar::{Code, CodeBuilder, Construction, Dynamic, RateMatching};

use crate::array::Array;
use crate::code::{softpolar_code, with_crc};
use crate::status::{
    Failure, Result, SOFTPOLAR_ERROR_LENGTH, call, create, given, softpolar_status,
};

/// The order of 3GPP TS 38.212; the default up to N = 1024.
pub const SOFTPOLAR_CONSTRUCTION_5G: i32 = 0;
/// The polarisation weight; the default above N = 1024.
pub const SOFTPOLAR_CONSTRUCTION_PW: i32 = 1;
/// The row weight, as in Reed-Muller codes.
pub const SOFTPOLAR_CONSTRUCTION_RM: i32 = 2;
/// The Gaussian approximation at a design Eb/N0.
pub const SOFTPOLAR_CONSTRUCTION_GA: i32 = 3;
/// The exact ranking for an erasure channel.
pub const SOFTPOLAR_CONSTRUCTION_BEC: i32 = 4;
/// Density evolution for a binary symmetric channel.
pub const SOFTPOLAR_CONSTRUCTION_BSC: i32 = 5;
/// The BCH code for N = 2^m - 1, or the extended one for N = 2^m, with the message first.
pub const SOFTPOLAR_CONSTRUCTION_BCH: i32 = 6;

/// The last bits of the codeword are always 0, and are not sent.
pub const SOFTPOLAR_RATE_MATCHING_SHORTEN: i32 = 0;
/// The first bits of the codeword are not sent.
pub const SOFTPOLAR_RATE_MATCHING_PUNCTURE: i32 = 1;

/// Every frozen bit is zero; the default.
pub const SOFTPOLAR_DYNAMIC_NONE: i32 = 0;
/// The frozen bits among the first few of each node are dynamic.
pub const SOFTPOLAR_DYNAMIC_PARTIAL: i32 = 1;
/// Every frozen bit from index 6 on is dynamic.
pub const SOFTPOLAR_DYNAMIC_FULL: i32 = 2;

/// The description of a code. Of construction, order, scores, frozen, info, parity_check and
/// generator, the last one set counts.
pub struct softpolar_builder {
    n: usize,
    description: CodeBuilder,
    constraints: Vec<(usize, Vec<usize>)>,
}

pub fn update(
    builder: Option<&mut softpolar_builder>,
    change: impl FnOnce(CodeBuilder) -> Result<CodeBuilder>,
) -> softpolar_status {
    call(|| {
        let builder = given("builder", builder)?;
        builder.description = change(builder.description.clone())?;
        Ok(())
    })
}

/// # Safety
/// `data` points to `len` indices.
unsafe fn copy<T: Clone>(name: &'static str, data: *const T, len: usize) -> Result<Vec<T>> {
    // SAFETY: the caller's promise.
    Ok(unsafe { Array::new(name, data, len)?.read() }.to_vec())
}

/// Starts to describe a code. `n`, `k` and `crc` are as in softpolar_code_new.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_new(
    n: usize,
    k: usize,
    crc: u64,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_builder>>>>,
) -> softpolar_status {
    create(created, || {
        let description = with_crc(Code::builder(n, k), crc)?;
        Ok(softpolar_builder { n, description, constraints: Vec::new() })
    })
}

/// Ranks the bits by a SOFTPOLAR_CONSTRUCTION_ constant. `design` is the Eb/N0 in dB for GA, and
/// the probability for BEC and BSC. The others ignore it.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_set_construction(
    builder: Option<&mut softpolar_builder>,
    construction: i32,
    design: f64,
) -> softpolar_status {
    update(builder, |code| {
        Ok(code.construction(match construction {
            SOFTPOLAR_CONSTRUCTION_5G => Construction::Nr,
            SOFTPOLAR_CONSTRUCTION_PW => Construction::PolarisationWeight,
            SOFTPOLAR_CONSTRUCTION_RM => Construction::ReedMuller,
            SOFTPOLAR_CONSTRUCTION_GA => Construction::Gaussian(design),
            SOFTPOLAR_CONSTRUCTION_BEC => Construction::Erasure(design),
            SOFTPOLAR_CONSTRUCTION_BSC => Construction::Symmetric(design),
            SOFTPOLAR_CONSTRUCTION_BCH => Construction::Bch,
            _ => return Err(Failure::unknown("construction", construction)),
        }))
    })
}

/// Ranks the bits by every index once, least reliable first. A longer code's order serves too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_order(
    builder: Option<&mut softpolar_builder>,
    order: *const usize,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(builder, |code| Ok(code.order(unsafe { copy("order", order, len) }?)))
}

/// Ranks the bits by a number for each bit of u, the larger the worse, such as an error count.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_scores(
    builder: Option<&mut softpolar_builder>,
    scores: *const f64,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(builder, |code| Ok(code.scores(unsafe { copy("scores", scores, len) }?)))
}

/// Gives the indices of the frozen bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_frozen(
    builder: Option<&mut softpolar_builder>,
    indices: *const usize,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(builder, |code| Ok(code.frozen(unsafe { copy("indices", indices, len) }?)))
}

/// Gives the indices of the message and CRC bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_info(
    builder: Option<&mut softpolar_builder>,
    indices: *const usize,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(builder, |code| Ok(code.info(unsafe { copy("indices", indices, len) }?)))
}

/// # Safety
/// `matrix` points to `len` bytes.
unsafe fn checks(matrix: *const u8, len: usize, n: usize) -> Result<Vec<Vec<usize>>> {
    // SAFETY: the caller's promise.
    Ok(rows_of_bits(unsafe { Array::new("matrix", matrix, len)?.read() }, n)?)
}

/// Gives any binary linear code by its parity-check matrix: rows of N bytes of 0 or 1. Rows may be
/// redundant. K and the CRC must fill what softpolar_parity_check_dimension finds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_parity_check(
    builder: Option<&mut softpolar_builder>,
    matrix: *const u8,
    len: usize,
) -> softpolar_status {
    let n = builder.as_ref().map_or(0, |builder| builder.n);
    // SAFETY: the contract atop the header.
    update(builder, |code| Ok(code.parity_check(unsafe { checks(matrix, len, n) }?)))
}

/// Gives any binary linear code by its generator matrix: such a row for each message and CRC bit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_generator(
    builder: Option<&mut softpolar_builder>,
    matrix: *const u8,
    len: usize,
) -> softpolar_status {
    let n = builder.as_ref().map_or(0, |builder| builder.n);
    // SAFETY: the contract atop the header.
    update(builder, |code| Ok(code.generator(unsafe { checks(matrix, len, n) }?)))
}

/// Writes the number of message and CRC bits of the code with this matrix of `n` columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_parity_check_dimension(
    matrix: *const u8,
    len: usize,
    n: usize,
    dimension: Option<&mut MaybeUninit<usize>>,
) -> softpolar_status {
    call(|| {
        // SAFETY: the contract atop the header.
        given("dimension", dimension)?
            .write(Code::dimension(n, &unsafe { checks(matrix, len, n) }?)?);
        Ok(())
    })
}

/// Makes it a PAC code. The generator's highest bit is the undelayed tap; the usual one is 0133.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_set_pac(
    builder: Option<&mut softpolar_builder>,
    generator: u64,
) -> softpolar_status {
    update(builder, |code| Ok(code.pac(generator)))
}

/// Makes frozen bits follow u[i] = u[i-2] ^ u[i-3] ^ u[i-5] ^ u[i-6], by a SOFTPOLAR_DYNAMIC_
/// constant. Only PARTIAL reads `per_node`; the SO-FSCL paper takes 3.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_set_dynamic(
    builder: Option<&mut softpolar_builder>,
    dynamic: i32,
    per_node: usize,
) -> softpolar_status {
    update(builder, |code| {
        Ok(code.dynamic(match dynamic {
            SOFTPOLAR_DYNAMIC_NONE => Dynamic::None,
            SOFTPOLAR_DYNAMIC_PARTIAL => Dynamic::Partial(per_node),
            SOFTPOLAR_DYNAMIC_FULL => Dynamic::Full,
            _ => return Err(Failure::unknown("kind of dynamic bits", dynamic)),
        }))
    })
}

/// Instead of that rule: makes the frozen u[target] the XOR of the earlier u[source].
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_add_constraint(
    builder: Option<&mut softpolar_builder>,
    target: usize,
    sources: *const usize,
    len: usize,
) -> softpolar_status {
    call(|| {
        // SAFETY: the contract atop the header.
        let sources = unsafe { copy("sources", sources, len) }?;
        given("builder", builder)?.constraints.push((target, sources));
        Ok(())
    })
}

/// Whether the message and its CRC appear in the codeword. The default is false.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_set_systematic(
    builder: Option<&mut softpolar_builder>,
    systematic: bool,
) -> softpolar_status {
    update(builder, |code| Ok(code.systematic(systematic)))
}

/// Lets N be any length, by a SOFTPOLAR_RATE_MATCHING_ constant. Indices then refer to the next
/// power of two.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_set_rate_matching(
    builder: Option<&mut softpolar_builder>,
    rate_matching: i32,
) -> softpolar_status {
    update(builder, |code| {
        Ok(code.rate_matching(match rate_matching {
            SOFTPOLAR_RATE_MATCHING_SHORTEN => RateMatching::Shorten,
            SOFTPOLAR_RATE_MATCHING_PUNCTURE => RateMatching::Puncture,
            _ => return Err(Failure::unknown("rate matching", rate_matching)),
        }))
    })
}

/// Whether the codeword is in bit-reversed order, as in GNU Radio. The default is false.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_set_bit_reversed(
    builder: Option<&mut softpolar_builder>,
    bit_reversed: bool,
) -> softpolar_status {
    update(builder, |code| Ok(code.bit_reversed(bit_reversed)))
}

/// A bit for each frozen position, in ascending order. The default is zeros.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set_frozen_values(
    builder: Option<&mut softpolar_builder>,
    values: *const u8,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(builder, |code| {
        Ok(code.frozen_values(unsafe { Array::new("values", values, len)?.read() }.to_vec()))
    })
}

/// Checks the description and builds the code. The builder stays as it is.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_build(
    builder: Option<&softpolar_builder>,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_code>>>>,
) -> softpolar_status {
    create(created, || {
        let softpolar_builder { description, constraints, .. } = given("builder", builder)?;
        Ok(softpolar_code(description.clone().constraints(constraints.clone()).build()?))
    })
}

/// Writes the N indices that the construction, the order or the scores rank, least reliable first.
/// Set as the order, they give any K without the cost of the construction.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_reliability_order(
    builder: Option<&softpolar_builder>,
    order: *mut usize,
    len: usize,
) -> softpolar_status {
    call(|| {
        let (builder, order) = (given("builder", builder)?, Array::new("order", order, len)?);
        if len != builder.n {
            let cause = format!("order holds {len} values, but N is {}", builder.n);
            return Err(Failure(SOFTPOLAR_ERROR_LENGTH, cause));
        }
        let ranked = builder.description.reliability_order()?;
        // SAFETY: the contract atop the header.
        unsafe { order.write() }.copy_from_slice(&ranked);
        Ok(())
    })
}

/// Frees a builder.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_builder_free(builder: Option<Box<softpolar_builder>>) {
    drop(builder);
}
