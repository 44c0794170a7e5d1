//! Syndromes of any words, and decoding with them.

use std::ffi::c_void;

use softpolar::Decoder;

use crate::array::{Array, Llrs, apart, with_array};
use crate::code::softpolar_code;
use crate::decoder::{softpolar_decoder, with_bits};
use crate::outputs::softpolar_outputs;
use crate::status::{call, given, softpolar_status};
use crate::untyped::Untyped;

/// The bits in a syndrome, N - K; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_code_syndrome_len(code: Option<&softpolar_code>) -> usize {
    code.map_or(0, |code| code.0.syndrome_len())
}

/// Writes N - K bits to `syndromes` for each N bits in `words`, which need not be codewords: the
/// frozen bits of the word's transform in ascending order, then the CRC of its other bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_syndromes(
    code: Option<&softpolar_code>,
    words: *const u8,
    words_len: usize,
    syndromes: *mut u8,
    syndromes_len: usize,
) -> softpolar_status {
    call(|| {
        let words = Array::new("words", words, words_len)?;
        let syndromes = Array::new("syndromes", syndromes, syndromes_len)?;
        // SAFETY: the contract atop the header.
        let (words, syndromes) = unsafe { apart(words, syndromes) }?;
        Ok(given("code", code)?.0.syndromes(words, syndromes)?)
    })
}

/// As softpolar_decode, for words with these `syndromes`. The codewords output is the word, and
/// crc_ok tells whether it has the whole syndrome. A call with more frames than any before allocates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_decode_with_syndromes(
    decoder: Option<&mut softpolar_decoder>,
    kind: i32,
    llrs: *const c_void,
    len: usize,
    syndromes: *const u8,
    syndromes_len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    let bits = ("syndromes", syndromes, syndromes_len);
    match Untyped(kind, llrs, len).llrs("llrs") {
        // SAFETY: the contract atop the header.
        Ok(llrs) => with_array!(llrs => unsafe {
            with_bits(decoder, (llrs.start(), len), bits, outputs, Decoder::decode_with_syndromes)
        }),
        Err(failure) => call(|| Err(failure)),
    }
}
