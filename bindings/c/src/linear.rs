//! Any code as a linear code.

use crate::array::{Array, check_apart};
use crate::code::softpolar_code;
use crate::status::{Failure, Result, SOFTPOLAR_ERROR_LENGTH, call, given, softpolar_status};

/// Copies `values` into the caller's array, which must hold as many.
///
/// # Safety
/// `data` points to `len` values that belong to the call.
pub(crate) unsafe fn fill<T: Copy>(
    name: &'static str,
    (data, len): (*mut T, usize),
    values: &[T],
) -> Result<()> {
    let array = Array::new(name, data, len)?;
    if len != values.len() {
        let cause = format!("{name} holds {len} values, but {} are needed", values.len());
        return Err(Failure(SOFTPOLAR_ERROR_LENGTH, cause));
    }
    // SAFETY: the caller's promise.
    unsafe { array.write() }.copy_from_slice(values);
    Ok(())
}

fn bits_of_rows(rows: &[Vec<usize>], n: usize) -> Vec<u8> {
    let mut bits = vec![0; rows.len() * n];
    for (bits, row) in bits.chunks_mut(n).zip(rows) {
        row.iter().for_each(|&column| bits[column] = 1);
    }
    bits
}

/// Writes the generator matrix: K rows of N bytes of 0 or 1. N is at most 4,096.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_code_generator_matrix(
    code: Option<&softpolar_code>,
    matrix: *mut u8,
    len: usize,
) -> softpolar_status {
    call(|| {
        let code = &given("code", code)?.0;
        // SAFETY: the contract atop the header.
        unsafe { fill("matrix", (matrix, len), &bits_of_rows(&code.generator_matrix()?, code.n())) }
    })
}

/// Writes a parity-check matrix of N - K such rows. It includes the checks of the CRC.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_code_parity_check_matrix(
    code: Option<&softpolar_code>,
    matrix: *mut u8,
    len: usize,
) -> softpolar_status {
    call(|| {
        let code = &given("code", code)?.0;
        let bits = bits_of_rows(&code.parity_check_matrix()?, code.n());
        // SAFETY: the contract atop the header.
        unsafe { fill("matrix", (matrix, len), &bits) }
    })
}

/// Whether the message appears in the codeword; false for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_code_is_systematic(code: Option<&softpolar_code>) -> bool {
    code.is_some_and(|code| code.0.is_systematic())
}

/// Writes K code bits that determine the message. In a systematic code, they are its bits in their order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_code_information_positions(
    code: Option<&softpolar_code>,
    positions: *mut usize,
    len: usize,
) -> softpolar_status {
    call(|| {
        let all = given("code", code)?.0.information_positions()?;
        // SAFETY: the contract atop the header.
        unsafe { fill("positions", (positions, len), &all) }
    })
}

/// Tests any number of words of N bits, and writes a flag for each: whether it is a codeword.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_code_check(
    code: Option<&softpolar_code>,
    words: *const u8,
    words_len: usize,
    is_codeword: *mut bool,
    is_codeword_len: usize,
) -> softpolar_status {
    call(|| {
        let words = Array::new("words", words, words_len)?;
        let flags = Array::new("is_codeword", is_codeword, is_codeword_len)?;
        check_apart([words.extent(), flags.extent()].into_iter())?;
        let code = &given("code", code)?.0;
        // SAFETY: the contract atop the header, and the two do not overlap.
        Ok(unsafe { code.check(words.read(), flags.cleared()) }?)
    })
}
