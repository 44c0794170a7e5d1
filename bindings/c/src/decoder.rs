//! Decoding plain codes.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use softpolar::{Decoder, Llr, Outputs};

use crate::array::{Array, Llrs, check_apart, with_array};
use crate::code::softpolar_code;
use crate::options::{or_defaults, softpolar_options};
use crate::outputs::{lend, softpolar_outputs};
use crate::status::{Result, call, create, given, softpolar_status};
use crate::untyped::Untyped;

/// A decoder for one code, with its workspaces and threads.
pub struct softpolar_decoder(Decoder);

fn decode<T: Llr>(
    decoder: Option<&mut softpolar_decoder>,
) -> impl FnOnce(&[T], Outputs<'_>) -> Result<()> {
    |llrs, outputs| Ok(given("decoder", decoder)?.0.decode(llrs, outputs)?)
}

/// Builds a decoder. `options` may be NULL for the defaults.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_decoder_new(
    code: Option<&softpolar_code>,
    options: Option<&softpolar_options>,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_decoder>>>>,
) -> softpolar_status {
    create(created, || {
        Ok(softpolar_decoder(Decoder::new(&given("code", code)?.0, &or_defaults(options))?))
    })
}

/// The frames with which a call reaches full speed; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_decoder_batch_size(decoder: Option<&softpolar_decoder>) -> usize {
    decoder.map_or(0, |decoder| decoder.0.batch_size())
}

/// The fewest frames with which a call comes within about 5% of that speed; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_decoder_min_batch_size(decoder: Option<&softpolar_decoder>) -> usize {
    decoder.map_or(0, |decoder| decoder.0.min_batch_size())
}

/// Decodes any number of frames of N LLRs each, in nats. Every buffer of `outputs` must hold exactly
/// that many frames. It allocates nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_f32(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const f32,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder)) }
}

/// As softpolar_decode_f32, for doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_f64(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const f64,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder)) }
}

/// As softpolar_decode_f32, for LLRs in steps, by default 16 to a nat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_i16(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const i16,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder)) }
}

/// As softpolar_decode_f32, for LLRs in steps, by default 4 to a nat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_i8(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const i8,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder)) }
}

/// As softpolar_decode_f32, for LLRs whose type is the SOFTPOLAR_TYPE_ constant `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode(
    decoder: Option<&mut softpolar_decoder>,
    kind: i32,
    llrs: *const c_void,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    match Untyped(kind, llrs, len).llrs("llrs") {
        // SAFETY: the contract atop the header.
        Ok(llrs) => {
            with_array!(llrs => unsafe { lend(llrs.start(), len, outputs, decode(decoder)) })
        }
        Err(failure) => call(|| Err(failure)),
    }
}

/// Calls a `method` of the decoder that takes some bits for each frame beside its LLRs.
///
/// # Safety
/// The arrays are as long as stated, and belong to the call.
pub(crate) unsafe fn with_bits<T: Llr>(
    decoder: Option<&mut softpolar_decoder>,
    (llrs, len): (*const T, usize),
    (name, bits, count): (&'static str, *const u8, usize),
    wanted: Option<&softpolar_outputs>,
    method: fn(&mut Decoder, &[T], &[u8], Outputs<'_>) -> softpolar::Result<()>,
) -> softpolar_status {
    let decode = |llrs: &[T], outputs: Outputs<'_>| {
        let bits = Array::new(name, bits, count)?;
        check_apart(
            [bits.extent()]
                .into_iter()
                .chain(given("outputs", wanted)?.extents().into_iter().flatten()),
        )?;
        // SAFETY: the caller's promise, and no output overlaps the bits.
        Ok(method(&mut given("decoder", decoder)?.0, llrs, unsafe { bits.read() }, outputs)?)
    };
    // SAFETY: the caller's promise.
    unsafe { lend(llrs, len, wanted, decode) }
}

/// # Safety
/// As for `with_bits`.
unsafe fn with_values<T: Llr>(
    decoder: Option<&mut softpolar_decoder>,
    llrs: (*const T, usize),
    (values, count): (*const u8, usize),
    wanted: Option<&softpolar_outputs>,
) -> softpolar_status {
    let bits = ("frozen_values", values, count);
    // SAFETY: the caller's promise.
    unsafe { with_bits(decoder, llrs, bits, wanted, Decoder::decode_with_frozen_values) }
}

/// As softpolar_decode_f32, with `frozen_values` for each frame in place of the code's own: a bit for
/// each frozen position, in ascending order. The first such call may allocate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_with_frozen_values_f32(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const f32,
    len: usize,
    frozen_values: *const u8,
    frozen_values_len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { with_values(decoder, (llrs, len), (frozen_values, frozen_values_len), outputs) }
}

/// The same for the LLRs of softpolar_decode_f64.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_with_frozen_values_f64(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const f64,
    len: usize,
    frozen_values: *const u8,
    frozen_values_len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { with_values(decoder, (llrs, len), (frozen_values, frozen_values_len), outputs) }
}

/// The same for the LLRs of softpolar_decode_i16.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_with_frozen_values_i16(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const i16,
    len: usize,
    frozen_values: *const u8,
    frozen_values_len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { with_values(decoder, (llrs, len), (frozen_values, frozen_values_len), outputs) }
}

/// The same for the LLRs of softpolar_decode_i8.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_with_frozen_values_i8(
    decoder: Option<&mut softpolar_decoder>,
    llrs: *const i8,
    len: usize,
    frozen_values: *const u8,
    frozen_values_len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { with_values(decoder, (llrs, len), (frozen_values, frozen_values_len), outputs) }
}

/// Frees a decoder, and waits for the threads that no other decoder shares.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_decoder_free(decoder: Option<Box<softpolar_decoder>>) {
    drop(decoder);
}
