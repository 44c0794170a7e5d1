//! Codes, and encoding.

use std::mem::MaybeUninit;

use softpolar::{Code, CodeBuilder, Crc};

use crate::array::{Array, apart};
use crate::status::{
    Failure, Result, SOFTPOLAR_ERROR_LENGTH, call, create, given, softpolar_status,
};

/// No CRC.
pub const SOFTPOLAR_CRC_NONE: u64 = 0;
/// The CRC-6 of 5G.
pub const SOFTPOLAR_CRC6: u64 = 0x61;
/// The CRC-11 of 5G.
pub const SOFTPOLAR_CRC11: u64 = 0xE21;
/// The CRC-16 of 5G.
pub const SOFTPOLAR_CRC16: u64 = 0x11021;
/// The CRC-24A of 5G.
pub const SOFTPOLAR_CRC24A: u64 = 0x1864CFB;
/// The CRC-24B of 5G.
pub const SOFTPOLAR_CRC24B: u64 = 0x1800063;
/// The CRC-24C of 5G.
pub const SOFTPOLAR_CRC24C: u64 = 0x1B2B117;
/// The polynomial of Ethernet.
pub const SOFTPOLAR_CRC32: u64 = 0x104C11DB7;

/// A polar code. Threads may share it.
pub struct softpolar_code(pub Code);

pub fn with_crc(code: CodeBuilder, polynomial: u64) -> Result<CodeBuilder> {
    Ok(match polynomial {
        SOFTPOLAR_CRC_NONE => code,
        _ => code.crc(Crc::from_polynomial(polynomial)?),
    })
}

/// Builds a code by the default construction. `n` is a power of two from 2 to 16,777,216, and `k`
/// counts the message bits without the CRC. `crc` is a SOFTPOLAR_CRC constant, or any polynomial of
/// degree 1 to 32 with its top bit.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_code_new(
    n: usize,
    k: usize,
    crc: u64,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_code>>>>,
) -> softpolar_status {
    create(created, || Ok(softpolar_code(with_crc(Code::builder(n, k), crc)?.build()?)))
}

/// The block length N; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_code_n(code: Option<&softpolar_code>) -> usize {
    code.map_or(0, |code| code.0.n())
}

/// The number of message bits K; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_code_k(code: Option<&softpolar_code>) -> usize {
    code.map_or(0, |code| code.0.k())
}

/// Writes N flags: whether each bit of u is frozen. Under rate matching there are as many as the
/// next power of two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_code_frozen(
    code: Option<&softpolar_code>,
    frozen: *mut bool,
    len: usize,
) -> softpolar_status {
    call(|| {
        let (code, frozen) = (&given("code", code)?.0, Array::new("frozen", frozen, len)?);
        if len != code.frozen().len() {
            let cause = format!("frozen holds {len} values, but N is {}", code.frozen().len());
            return Err(Failure(SOFTPOLAR_ERROR_LENGTH, cause));
        }
        // SAFETY: the contract atop the header.
        unsafe { frozen.cleared() }.copy_from_slice(code.frozen());
        Ok(())
    })
}

/// Encodes any number of frames: K bits each in `messages`, and N each in `codewords`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_encode(
    code: Option<&softpolar_code>,
    messages: *const u8,
    messages_len: usize,
    codewords: *mut u8,
    codewords_len: usize,
) -> softpolar_status {
    call(|| {
        let messages = Array::new("messages", messages, messages_len)?;
        let codewords = Array::new("codewords", codewords, codewords_len)?;
        // SAFETY: the contract atop the header.
        let (messages, codewords) = unsafe { apart(messages, codewords) }?;
        Ok(given("code", code)?.0.encode(messages, codewords)?)
    })
}

/// The same with eight bits to a byte, the first bit highest. Each frame starts a byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_encode_packed(
    code: Option<&softpolar_code>,
    messages: *const u8,
    messages_len: usize,
    codewords: *mut u8,
    codewords_len: usize,
) -> softpolar_status {
    call(|| {
        let messages = Array::new("messages", messages, messages_len)?;
        let codewords = Array::new("codewords", codewords, codewords_len)?;
        // SAFETY: the contract atop the header.
        let (messages, codewords) = unsafe { apart(messages, codewords) }?;
        Ok(given("code", code)?.0.encode_packed(messages, codewords)?)
    })
}

/// Frees a code. Its decoders go on working.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_code_free(code: Option<Box<softpolar_code>>) {
    drop(code);
}
