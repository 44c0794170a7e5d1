//! Decoding plain codes.

use std::mem::MaybeUninit;

use softpolar::{Decoder, Llr, Outputs};

use crate::code::softpolar_code;
use crate::options::{or_defaults, softpolar_options};
use crate::outputs::{lend, softpolar_outputs};
use crate::status::{Result, create, given, softpolar_status};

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

/// Frees a decoder, and tells its threads to end.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_decoder_free(decoder: Option<Box<softpolar_decoder>>) {
    drop(decoder);
}
