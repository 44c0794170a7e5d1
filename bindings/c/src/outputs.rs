//! The buffers that a decoding call fills.

use std::mem::MaybeUninit;

use softpolar::{Llr, Outputs};

use crate::array::{Array, Extent, Llrs, check_apart, with_array};
use crate::status::{Result, call, create, given, softpolar_status};

/// The results that a call should compute. It keeps the pointers to the caller's buffers, for any
/// number of calls. Setting a buffer again replaces it, and NULL with length 0 withdraws it.
#[derive(Clone, Copy, Default)]
pub struct softpolar_outputs {
    messages: Option<Array<u8>>,
    packed_messages: Option<Array<u8>>,
    rntis: Option<Array<u16>>,
    crc_ok: Option<Array<bool>>,
    codewords: Option<Array<u8>>,
    p_error: Option<Array<f64>>,
    p_error_bound: Option<Array<f64>>,
    list_messages: Option<Array<u8>>,
    list_codewords: Option<Array<u8>>,
    list_metrics: Option<Array<f64>>,
    ln_unvisited: Option<Array<f64>>,
    list_sizes: Option<Array<u16>>,
    app: Option<Llrs>,
    extrinsic: Option<Llrs>,
    message_llrs: Option<Llrs>,
}

/// Checks the arrays of a decoding call, and lends them to `decode`.
///
/// # Safety
/// The arrays are as long as stated, and belong to the call.
pub unsafe fn lend<T: Llr>(
    llrs: *const T,
    len: usize,
    outputs: Option<&softpolar_outputs>,
    decode: impl FnOnce(&[T], Outputs<'_>) -> Result<()>,
) -> softpolar_status {
    call(|| {
        let (llrs, wanted) = (Array::new("llrs", llrs, len)?, given("outputs", outputs)?);
        check_apart([llrs.extent()].into_iter().chain(wanted.extents().into_iter().flatten()))?;
        // SAFETY: the caller's promise, and no two arrays overlap.
        unsafe { decode(llrs.read(), wanted.borrow()) }
    })
}

impl softpolar_outputs {
    pub(crate) fn extents(&self) -> [Option<Extent>; 15] {
        [
            self.packed_messages.map(Array::extent),
            self.rntis.map(Array::extent),
            self.messages.map(Array::extent),
            self.crc_ok.map(Array::extent),
            self.codewords.map(Array::extent),
            self.p_error.map(Array::extent),
            self.p_error_bound.map(Array::extent),
            self.list_messages.map(Array::extent),
            self.list_codewords.map(Array::extent),
            self.list_metrics.map(Array::extent),
            self.ln_unvisited.map(Array::extent),
            self.list_sizes.map(Array::extent),
            self.app.map(|app| with_array!(app => app.extent())),
            self.extrinsic.map(|extrinsic| with_array!(extrinsic => extrinsic.extent())),
            self.message_llrs.map(|llrs| with_array!(llrs => llrs.extent())),
        ]
    }

    /// # Safety
    /// Nothing else touches the buffers while they are borrowed.
    pub(crate) unsafe fn borrow<'a>(&self) -> Outputs<'a> {
        let mut outputs = Outputs::new();
        macro_rules! add {
            ($($name:ident),*) => {$(
                if let Some(buffer) = self.$name {
                    outputs = outputs.$name(buffer.write());
                }
            )*};
        }
        // SAFETY: the caller's promise. Any bytes make a number, and the flags are cleared.
        unsafe {
            add!(messages, packed_messages, rntis, codewords, p_error, p_error_bound);
            add!(list_messages, list_codewords, list_metrics, ln_unvisited, list_sizes);
            if let Some(crc_ok) = self.crc_ok {
                outputs = outputs.crc_ok(crc_ok.cleared());
            }
            if let Some(app) = self.app {
                outputs = with_array!(app => outputs.app(app.write()));
            }
            if let Some(extrinsic) = self.extrinsic {
                outputs = with_array!(extrinsic => outputs.extrinsic(extrinsic.write()));
            }
            if let Some(llrs) = self.message_llrs {
                outputs = with_array!(llrs => outputs.message_llrs(llrs.write()));
            }
        }
        outputs
    }
}

/// The body of a setter.
fn set<T>(
    outputs: Option<&mut softpolar_outputs>,
    name: &'static str,
    data: *mut T,
    len: usize,
    store: impl FnOnce(&mut softpolar_outputs, Option<Array<T>>),
) -> softpolar_status {
    call(|| {
        let buffer = Array::new(name, data, len)?;
        store(given("outputs", outputs)?, (!data.is_null()).then_some(buffer));
        Ok(())
    })
}

/// Asks for nothing yet. What is not asked for is not computed.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_new(
    created: Option<&mut MaybeUninit<Option<Box<softpolar_outputs>>>>,
) -> softpolar_status {
    create(created, || Ok(softpolar_outputs::default()))
}

/// K bits a frame: the message of the best path that passes the CRC, or else of the best path.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_messages(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u8,
    len: usize,
) -> softpolar_status {
    set(outputs, "messages", buffer, len, |all, new| all.messages = new)
}

/// The same with eight bits to a byte, the first bit highest: (K + 7) / 8 bytes a frame.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_packed_messages(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u8,
    len: usize,
) -> softpolar_status {
    set(outputs, "packed_messages", buffer, len, |all, new| all.packed_messages = new)
}

/// One number a frame, for a DCI alone: the RNTI for which it passes, or else 0.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_rntis(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u16,
    len: usize,
) -> softpolar_status {
    set(outputs, "rntis", buffer, len, |all, new| all.rntis = new)
}

/// One flag a frame: whether that path passes the CRC. Without a CRC it always does.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_crc_ok(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut bool,
    len: usize,
) -> softpolar_status {
    set(outputs, "crc_ok", buffer, len, |all, new| all.crc_ok = new)
}

/// N bits a frame: the codeword of that path.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_codewords(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u8,
    len: usize,
) -> softpolar_status {
    set(outputs, "codewords", buffer, len, |all, new| all.codewords = new)
}

/// One number a frame: the estimated probability that the message is wrong.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_p_error(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "p_error", buffer, len, |all, new| all.p_error = new)
}

/// One number a frame: a bound on that probability, and so the one to put a threshold on.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_p_error_bound(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "p_error_bound", buffer, len, |all, new| all.p_error_bound = new)
}

/// N LLRs a frame: the a-posteriori LLR of each code bit, in nats.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_app_f32(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f32,
    len: usize,
) -> softpolar_status {
    set(outputs, "app", buffer, len, |all, new| all.app = new.map(Llrs::F32))
}

/// N LLRs a frame: the a-posteriori LLR of each code bit, in nats.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_app_f64(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "app", buffer, len, |all, new| all.app = new.map(Llrs::F64))
}

/// N LLRs a frame: the a-posteriori LLR of each code bit, in steps.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_app_i16(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut i16,
    len: usize,
) -> softpolar_status {
    set(outputs, "app", buffer, len, |all, new| all.app = new.map(Llrs::I16))
}

/// N LLRs a frame: the a-posteriori LLR of each code bit, in steps.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_app_i8(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut i8,
    len: usize,
) -> softpolar_status {
    set(outputs, "app", buffer, len, |all, new| all.app = new.map(Llrs::I8))
}

/// N LLRs a frame: the a-posteriori LLR less the input, in nats.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_extrinsic_f32(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f32,
    len: usize,
) -> softpolar_status {
    set(outputs, "extrinsic", buffer, len, |all, new| all.extrinsic = new.map(Llrs::F32))
}

/// N LLRs a frame: the a-posteriori LLR less the input, in nats.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_extrinsic_f64(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "extrinsic", buffer, len, |all, new| all.extrinsic = new.map(Llrs::F64))
}

/// N LLRs a frame: the a-posteriori LLR less the input, in steps.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_extrinsic_i16(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut i16,
    len: usize,
) -> softpolar_status {
    set(outputs, "extrinsic", buffer, len, |all, new| all.extrinsic = new.map(Llrs::I16))
}

/// N LLRs a frame: the a-posteriori LLR less the input, in steps.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_extrinsic_i8(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut i8,
    len: usize,
) -> softpolar_status {
    set(outputs, "extrinsic", buffer, len, |all, new| all.extrinsic = new.map(Llrs::I8))
}

/// K LLRs a frame: the a-posteriori LLR of each message bit, in nats.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_message_llrs_f32(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f32,
    len: usize,
) -> softpolar_status {
    set(outputs, "message_llrs", buffer, len, |all, new| all.message_llrs = new.map(Llrs::F32))
}

/// K LLRs a frame: the a-posteriori LLR of each message bit, in nats.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_message_llrs_f64(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "message_llrs", buffer, len, |all, new| all.message_llrs = new.map(Llrs::F64))
}

/// K LLRs a frame: the a-posteriori LLR of each message bit, in steps.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_message_llrs_i16(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut i16,
    len: usize,
) -> softpolar_status {
    set(outputs, "message_llrs", buffer, len, |all, new| all.message_llrs = new.map(Llrs::I16))
}

/// K LLRs a frame: the a-posteriori LLR of each message bit, in steps.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_message_llrs_i8(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut i8,
    len: usize,
) -> softpolar_status {
    set(outputs, "message_llrs", buffer, len, |all, new| all.message_llrs = new.map(Llrs::I8))
}

/// L * K bits a frame: the message of every path, best first.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_list_messages(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u8,
    len: usize,
) -> softpolar_status {
    set(outputs, "list_messages", buffer, len, |all, new| all.list_messages = new)
}

/// L * N bits a frame: the codeword of every path, best first.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_list_codewords(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u8,
    len: usize,
) -> softpolar_status {
    set(outputs, "list_codewords", buffer, len, |all, new| all.list_codewords = new)
}

/// L numbers a frame: ln(P(best) / P(path)); infinity for an empty slot.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_list_metrics(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "list_metrics", buffer, len, |all, new| all.list_metrics = new)
}

/// One number a frame: ln(W / P(best)), with W the probability of the codewords outside the list.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_ln_unvisited(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut f64,
    len: usize,
) -> softpolar_status {
    set(outputs, "ln_unvisited", buffer, len, |all, new| all.ln_unvisited = new)
}

/// One number a frame: the size that its list reached.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_list_sizes(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u16,
    len: usize,
) -> softpolar_status {
    set(outputs, "list_sizes", buffer, len, |all, new| all.list_sizes = new)
}

/// Frees the handle, not the buffers.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_free(outputs: Option<Box<softpolar_outputs>>) {
    drop(outputs);
}
