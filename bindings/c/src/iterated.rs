//! Product and GLDPC codes.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use softpolar::{Error, IteratedCode, IteratedDecoder, Llr, Outputs};

use crate::array::{Array, Llrs, apart, with_array};
use crate::code::softpolar_code;
use crate::linear::fill;
use crate::options::{or_defaults, softpolar_options, update};
use crate::outputs::{lend, softpolar_outputs};
use crate::status::{
    Failure, Result, SOFTPOLAR_ERROR_LENGTH, call, create, given, softpolar_status,
};
use crate::untyped::Untyped;

/// Bits under checks, each of which makes some of them a codeword of a component. Threads may share it.
pub struct softpolar_iterated_code(IteratedCode);

/// A decoder for one such code, with its workspaces and threads.
pub struct softpolar_iterated_decoder(IteratedDecoder);

/// Builds the product of a code on the `rows` of a rectangle and one on its `columns`. A frame holds the
/// rectangle row by row, and so does its message. It is systematic if both components are.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_iterated_code_product(
    rows: Option<&softpolar_code>,
    columns: Option<&softpolar_code>,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_iterated_code>>>>,
) -> softpolar_status {
    create(created, || {
        let (rows, columns) = (&given("rows", rows)?.0, &given("columns", columns)?.0);
        Ok(softpolar_iterated_code(IteratedCode::product(rows, columns)?))
    })
}

/// Builds a systematic GLDPC code. `checks` lists the N bits of one check after another, counted from 0
/// and in the order of the `component`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_iterated_code_tanner(
    component: Option<&softpolar_code>,
    checks: *const usize,
    len: usize,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_iterated_code>>>>,
) -> softpolar_status {
    create(created, || {
        let component = &given("component", component)?.0;
        if !len.is_multiple_of(component.n()) {
            let cause = format!("checks holds {len} values, no multiple of N = {}", component.n());
            return Err(Failure(SOFTPOLAR_ERROR_LENGTH, cause));
        }
        // SAFETY: the contract atop the header.
        let checks = unsafe { Array::new("checks", checks, len)?.read() }.chunks(component.n());
        let table: Vec<_> = checks.map(<[usize]>::to_vec).collect();
        Ok(softpolar_iterated_code(IteratedCode::tanner(component, &table)?))
    })
}

/// The bits in a frame; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_iterated_code_n(code: Option<&softpolar_iterated_code>) -> usize {
    code.map_or(0, |code| code.0.n())
}

/// The bits in a message; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_iterated_code_k(code: Option<&softpolar_iterated_code>) -> usize {
    code.map_or(0, |code| code.0.k())
}

/// Writes the place of each bit of the message in a frame. The code must be systematic.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_iterated_code_information_positions(
    code: Option<&softpolar_iterated_code>,
    positions: *mut usize,
    len: usize,
) -> softpolar_status {
    call(|| {
        let all = given("code", code)?.0.information_positions();
        let all = all.ok_or_else(|| Error::InvalidCode("the code is not systematic".into()))?;
        // SAFETY: the contract atop the header.
        unsafe { fill("positions", (positions, len), &all) }
    })
}

/// As softpolar_encode.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_iterated_encode(
    code: Option<&softpolar_iterated_code>,
    messages: *const u8,
    messages_len: usize,
    frames: *mut u8,
    frames_len: usize,
) -> softpolar_status {
    call(|| {
        let messages = Array::new("messages", messages, messages_len)?;
        // SAFETY: the contract atop the header.
        let (messages, frames) =
            unsafe { apart(messages, Array::new("frames", frames, frames_len)?) }?;
        Ok(given("code", code)?.0.encode(messages, frames)?)
    })
}

/// Frees a code. Its decoders go on working.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_iterated_code_free(code: Option<Box<softpolar_iterated_code>>) {
    drop(code);
}

/// For an iterated decoder: the weight, from 0 to 2, with which each pass hears the extrinsic LLRs of
/// the others. The last one repeats. The default suits the algorithm and its list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_options_set_alpha(
    options: Option<&mut softpolar_options>,
    alpha: *const f64,
    len: usize,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    update(options, |options| Ok(options.alpha(unsafe { Array::new("alpha", alpha, len)?.read() })))
}

/// For an iterated decoder: the most rounds, from 1 to 1,000. The default is 20.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_options_set_rounds(
    options: Option<&mut softpolar_options>,
    rounds: usize,
) -> softpolar_status {
    update(options, |options| Ok(options.rounds(rounds)))
}

/// Builds a decoder. `options` describe that of the components, and may be NULL for the defaults.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_iterated_decoder_new(
    code: Option<&softpolar_iterated_code>,
    options: Option<&softpolar_options>,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_iterated_decoder>>>>,
) -> softpolar_status {
    create(created, || {
        let decoder = IteratedDecoder::new(&given("code", code)?.0, &or_defaults(options))?;
        Ok(softpolar_iterated_decoder(decoder))
    })
}

fn decode<T: Llr>(
    decoder: Option<&mut softpolar_iterated_decoder>,
) -> impl FnOnce(&[T], Outputs<'_>) -> Result<()> {
    |llrs, outputs| Ok(given("decoder", decoder)?.0.decode(llrs, outputs)?)
}

/// As softpolar_decode. It gives the messages, the decided bits as codewords, the APP and extrinsic
/// LLRs, the rounds, and as crc_ok whether all checks hold. It allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_iterated_decode(
    decoder: Option<&mut softpolar_iterated_decoder>,
    kind: i32,
    llrs: *const c_void,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    let llrs = match Untyped(kind, llrs, len).llrs("llrs") {
        Ok(llrs) => llrs,
        Err(failure) => return call(|| Err(failure)),
    };
    // SAFETY: the contract atop the header.
    with_array!(llrs => unsafe { lend(llrs.start(), len, outputs, decode(decoder)) })
}

/// Frees a decoder, and waits for the threads that no other decoder shares.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_iterated_decoder_free(
    decoder: Option<Box<softpolar_iterated_decoder>>,
) {
    drop(decoder);
}
