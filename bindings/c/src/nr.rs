//! The polar chain of 5G NR.

use std::ffi::c_void;
use std::mem::MaybeUninit;

use softpolar::nr::{Decoder, Encoder, Transmission};
use softpolar::{Llr, Outputs};

use crate::array::{Array, Llrs, apart, with_array};
use crate::options::{or_defaults, softpolar_options};
use crate::outputs::{lend, softpolar_outputs};
use crate::status::{Result, call, create, given, softpolar_status};
use crate::transmission::{softpolar_nr_transmission, transmission};
use crate::untyped::Untyped;

/// The encoder of one 5G transmission. Threads may share it.
pub struct softpolar_nr_encoder(Encoder);

/// A decoder for every 5G transmission.
pub struct softpolar_nr_decoder(pub Decoder);

fn decode<T: Llr>(
    decoder: Option<&mut softpolar_nr_decoder>,
    transmission: Result<Transmission>,
) -> impl FnOnce(&[T], Outputs<'_>) -> Result<()> {
    |llrs, outputs| Ok(given("decoder", decoder)?.0.decode(transmission?, llrs, outputs)?)
}

/// Builds the encoder from `a` payload bits to `e` transmitted bits. `channel` is a SOFTPOLAR_NR_
/// constant, and `rnti` is 0 unless that is DCI.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_encoder_new(
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_nr_encoder>>>>,
) -> softpolar_status {
    create(created, || Ok(softpolar_nr_encoder(Encoder::new(transmission(channel, a, e, rnti)?)?)))
}

/// The same for any transmission.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_encoder_new_for(
    transmission: Option<&softpolar_nr_transmission>,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_nr_encoder>>>>,
) -> softpolar_status {
    create(created, || {
        Ok(softpolar_nr_encoder(Encoder::new(given("transmission", transmission)?.0)?))
    })
}

/// Makes it the encoder of another transmission. Like encoding, that allocates nothing, so one
/// encoder serves all DCIs of a slot. After a failure it is as it was.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_encoder_set(
    encoder: Option<&mut softpolar_nr_encoder>,
    transmission: Option<&softpolar_nr_transmission>,
) -> softpolar_status {
    call(|| {
        given("encoder", encoder)?.0 = Encoder::new(given("transmission", transmission)?.0)?;
        Ok(())
    })
}

/// Encodes any number of payloads of A bits into E bits each, as they are before scrambling.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_encode(
    encoder: Option<&softpolar_nr_encoder>,
    payloads: *const u8,
    payloads_len: usize,
    sent: *mut u8,
    sent_len: usize,
) -> softpolar_status {
    call(|| {
        let payloads = Array::new("payloads", payloads, payloads_len)?;
        let sent = Array::new("sent", sent, sent_len)?;
        // SAFETY: the contract atop the header.
        let (payloads, sent) = unsafe { apart(payloads, sent) }?;
        Ok(given("encoder", encoder)?.0.encode(payloads, sent)?)
    })
}

/// The same with eight bits to a byte, the first bit highest. Each frame starts a byte.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_encode_packed(
    encoder: Option<&softpolar_nr_encoder>,
    payloads: *const u8,
    payloads_len: usize,
    sent: *mut u8,
    sent_len: usize,
) -> softpolar_status {
    call(|| {
        let payloads = Array::new("payloads", payloads, payloads_len)?;
        let sent = Array::new("sent", sent, sent_len)?;
        // SAFETY: the contract atop the header.
        let (payloads, sent) = unsafe { apart(payloads, sent) }?;
        Ok(given("encoder", encoder)?.0.encode_packed(payloads, sent)?)
    })
}

/// Frees an encoder.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_encoder_free(encoder: Option<Box<softpolar_nr_encoder>>) {
    drop(encoder);
}

/// Builds a 5G decoder. `options` may be NULL for the defaults.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_decoder_new(
    options: Option<&softpolar_options>,
    created: Option<&mut MaybeUninit<Option<Box<softpolar_nr_decoder>>>>,
) -> softpolar_status {
    create(created, || Ok(softpolar_nr_decoder(Decoder::new(&or_defaults(options))?)))
}

/// Takes all the memory that any transmission needs, on every worker, so that later calls allocate
/// nothing. It also builds the plans of the one `expected`, which may be NULL. Call it again for more.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_decoder_prepare(
    decoder: Option<&mut softpolar_nr_decoder>,
    expected: Option<&softpolar_nr_transmission>,
) -> softpolar_status {
    call(|| {
        Ok(given("decoder", decoder)?.0.prepare(expected.map(|expected| expected.0).as_slice())?)
    })
}

/// The frames of a transmission with which a call reaches full speed; 0 for NULL, or for sizes that
/// 5G does not have.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_decoder_batch_size(
    decoder: Option<&softpolar_nr_decoder>,
    channel: i32,
    a: usize,
    e: usize,
) -> usize {
    let sizes = transmission(channel, a, e, 0).ok();
    decoder.zip(sizes).map_or(0, |(decoder, sizes)| decoder.0.batch_size(sizes))
}

/// Decodes any number of frames of E descrambled LLRs each, in nats. The transmission is given as
/// in softpolar_nr_encoder_new. In `outputs`, read A for K and E for N.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_decode_f32(
    decoder: Option<&mut softpolar_nr_decoder>,
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
    llrs: *const f32,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder, transmission(channel, a, e, rnti))) }
}

/// As softpolar_nr_decode_f32, for doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_decode_f64(
    decoder: Option<&mut softpolar_nr_decoder>,
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
    llrs: *const f64,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder, transmission(channel, a, e, rnti))) }
}

/// As softpolar_nr_decode_f32, for LLRs in steps, by default 16 to a nat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_decode_i16(
    decoder: Option<&mut softpolar_nr_decoder>,
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
    llrs: *const i16,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder, transmission(channel, a, e, rnti))) }
}

/// As softpolar_nr_decode_f32, for LLRs in steps, by default 4 to a nat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_decode_i8(
    decoder: Option<&mut softpolar_nr_decoder>,
    channel: i32,
    a: usize,
    e: usize,
    rnti: u16,
    llrs: *const i8,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, decode(decoder, transmission(channel, a, e, rnti))) }
}

/// The same for any transmission, and for LLRs whose type is the SOFTPOLAR_TYPE_ constant `kind`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_decode(
    decoder: Option<&mut softpolar_nr_decoder>,
    transmission: Option<&softpolar_nr_transmission>,
    kind: i32,
    llrs: *const c_void,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    let sizes = given("transmission", transmission).map(|handle| handle.0);
    match Untyped(kind, llrs, len).llrs("llrs") {
        // SAFETY: the contract atop the header.
        Ok(llrs) => {
            with_array!(llrs => unsafe { lend(llrs.start(), len, outputs, decode(decoder, sizes)) })
        }
        Err(failure) => call(|| Err(failure)),
    }
}

fn combine<T: Llr>(
    decoder: Option<&mut softpolar_nr_decoder>,
    pbch: Option<&softpolar_nr_transmission>,
) -> impl FnOnce(&[T], Outputs<'_>) -> Result<()> {
    move |llrs, outputs| {
        Ok(given("decoder", decoder)?.0.combine(given("pbch", pbch)?.0, llrs, outputs)?)
    }
}

/// Decodes one PBCH from up to four repetitions, each 20 ms after the one before. The outputs are
/// those of the first: its message, crc_ok, p_error and p_error_bound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_combine_f32(
    decoder: Option<&mut softpolar_nr_decoder>,
    pbch: Option<&softpolar_nr_transmission>,
    llrs: *const f32,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, combine(decoder, pbch)) }
}

/// As softpolar_nr_combine_f32, for doubles.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_combine_f64(
    decoder: Option<&mut softpolar_nr_decoder>,
    pbch: Option<&softpolar_nr_transmission>,
    llrs: *const f64,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, combine(decoder, pbch)) }
}

/// As softpolar_nr_combine_f32, for LLRs in steps, by default 16 to a nat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_combine_i16(
    decoder: Option<&mut softpolar_nr_decoder>,
    pbch: Option<&softpolar_nr_transmission>,
    llrs: *const i16,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, combine(decoder, pbch)) }
}

/// As softpolar_nr_combine_f32, for LLRs in steps, by default 4 to a nat.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_combine_i8(
    decoder: Option<&mut softpolar_nr_decoder>,
    pbch: Option<&softpolar_nr_transmission>,
    llrs: *const i8,
    len: usize,
    outputs: Option<&softpolar_outputs>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { lend(llrs, len, outputs, combine(decoder, pbch)) }
}

/// Frees a 5G decoder, and waits for the threads that no other decoder shares.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_decoder_free(decoder: Option<Box<softpolar_nr_decoder>>) {
    drop(decoder);
}
