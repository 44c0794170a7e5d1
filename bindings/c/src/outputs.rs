//! The buffers that a decoding call fills.

use std::mem::MaybeUninit;

use softpolar::{Llr, Outputs};

use crate::array::{Array, Extent, Llrs, check_apart, with_array};
use crate::status::{Result, call, create, given, softpolar_status};
use crate::untyped::{
    SOFTPOLAR_TYPE_BIT, SOFTPOLAR_TYPE_F64, SOFTPOLAR_TYPE_LLR, SOFTPOLAR_TYPE_U8,
    SOFTPOLAR_TYPE_U16, Untyped,
};

/// The results that a call should compute. It keeps the pointers to the caller's buffers, for any
/// number of calls. Setting a buffer again replaces it, and NULL with length 0 withdraws it.
#[derive(Clone, Copy, Default)]
pub struct softpolar_outputs(Buffers);

/// Sets one buffer.
type Store = fn(&mut softpolar_outputs, Untyped) -> Result<()>;

/// Declares the outputs, each under the name of its method in `Outputs`: first those of one type, with
/// its constant and the way to borrow it, and then the LLRs.
macro_rules! outputs {
    ($($name:ident: $type:ty = $kind:ident by $borrow:ident,)*; $($llrs:ident),*) => {
        #[derive(Clone, Copy, Default)]
        struct Buffers {
            $($name: Option<Array<$type>>,)*
            $($llrs: Option<Llrs>,)*
        }

        pub(crate) const OUTPUTS: &[(&str, (i32, Store))] = &[
            $((stringify!($name), ($kind, |all, new| {
                new.array(stringify!($name), $kind).map(|new| all.0.$name = new)
            })),)*
            $((stringify!($llrs), (SOFTPOLAR_TYPE_LLR, |all, new| {
                let llrs = new.llrs(stringify!($llrs));
                llrs.map(|llrs| all.0.$llrs = (!new.1.is_null()).then_some(llrs))
            })),)*
        ];

        impl softpolar_outputs {
            pub(crate) fn extents(&self) -> [Option<Extent>; OUTPUTS.len()] {
                [
                    $(self.0.$name.map(Array::extent),)*
                    $(self.0.$llrs.map(|llrs| with_array!(llrs => llrs.extent())),)*
                ]
            }

            /// # Safety
            /// Nothing else touches the buffers while they are borrowed.
            pub(crate) unsafe fn borrow<'a>(&self) -> Outputs<'a> {
                let mut outputs = Outputs::new();
                // SAFETY: the caller's promise. Any bytes make a number, and the flags are cleared.
                unsafe {
                    $(if let Some(buffer) = self.0.$name {
                        outputs = outputs.$name(buffer.$borrow());
                    })*
                    $(if let Some(llrs) = self.0.$llrs {
                        outputs = with_array!(llrs => outputs.$llrs(llrs.write()));
                    })*
                }
                outputs
            }
        }
    };
}

outputs! {
    packed_messages: u8 = SOFTPOLAR_TYPE_U8 by write,
    rntis: u16 = SOFTPOLAR_TYPE_U16 by write,
    messages: u8 = SOFTPOLAR_TYPE_BIT by write,
    crc_ok: bool = SOFTPOLAR_TYPE_BIT by cleared,
    codewords: u8 = SOFTPOLAR_TYPE_BIT by write,
    p_error: f64 = SOFTPOLAR_TYPE_F64 by write,
    p_error_bound: f64 = SOFTPOLAR_TYPE_F64 by write,
    list_messages: u8 = SOFTPOLAR_TYPE_BIT by write,
    list_codewords: u8 = SOFTPOLAR_TYPE_BIT by write,
    list_metrics: f64 = SOFTPOLAR_TYPE_F64 by write,
    ln_unvisited: f64 = SOFTPOLAR_TYPE_F64 by write,
    list_sizes: u16 = SOFTPOLAR_TYPE_U16 by write,
    stopped_early: bool = SOFTPOLAR_TYPE_BIT by cleared,
    rounds: u16 = SOFTPOLAR_TYPE_U16 by write,
    ; app, extrinsic, message_llrs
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

/// The body of a setter.
fn set<T>(
    outputs: Option<&mut softpolar_outputs>,
    name: &'static str,
    data: *mut T,
    len: usize,
    store: impl FnOnce(&mut Buffers, Option<Array<T>>),
) -> softpolar_status {
    call(|| {
        let buffer = Array::new(name, data, len)?;
        store(&mut given("outputs", outputs)?.0, (!data.is_null()).then_some(buffer));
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

/// One number a frame, for an iterated code alone: the rounds that it began.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_rounds(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut u16,
    len: usize,
) -> softpolar_status {
    set(outputs, "rounds", buffer, len, |all, new| all.rounds = new)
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

/// One flag a frame: whether its list would have grown further but for the budget.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_set_stopped_early(
    outputs: Option<&mut softpolar_outputs>,
    buffer: *mut bool,
    len: usize,
) -> softpolar_status {
    set(outputs, "stopped_early", buffer, len, |all, new| all.stopped_early = new)
}

/// Frees the handle, not the buffers.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_outputs_free(outputs: Option<Box<softpolar_outputs>>) {
    drop(outputs);
}
