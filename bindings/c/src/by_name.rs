//! Options and outputs by name, for programs that pass on what their users ask for.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::ptr::dangling_mut;

use softpolar::by_name::{self, Setter, Table};

use crate::array::Array;
use crate::builder::{self, softpolar_builder};
use crate::options::{self, or_defaults, softpolar_options};
use crate::outputs::{OUTPUTS, softpolar_outputs};
use crate::status::{Failure, Result, SOFTPOLAR_ERROR_ARGUMENT, call, given, softpolar_status};
use crate::transmission::CHANNELS;
use crate::untyped::{SOFTPOLAR_TYPE_F32, SOFTPOLAR_TYPE_LLR, Untyped};

fn refuse<T>(cause: String) -> Result<T> {
    Err(Failure(SOFTPOLAR_ERROR_ARGUMENT, cause))
}

/// # Safety
/// `text` is null, or ends in a zero.
unsafe fn read(what: &str, text: *const c_char) -> Result<String> {
    let start = given(what, (!text.is_null()).then_some(text))?;
    // SAFETY: the caller's promise.
    Ok(unsafe { CStr::from_ptr(start) }.to_string_lossy().into_owned())
}

/// The arguments of a call that sets an option.
struct Setting {
    name: *const c_char,
    text: *const c_char,
    numbers: *const f64,
    len: usize,
}

impl Setting {
    /// # Safety
    /// The contract atop the header.
    unsafe fn apply<T>(self, table: Table<T>, target: T) -> Result<T> {
        // SAFETY: the caller's promise.
        let (name, text, numbers) = unsafe {
            let text = (!self.text.is_null()).then(|| read("text", self.text)).transpose()?;
            (read("name", self.name)?, text, Array::new("numbers", self.numbers, self.len)?.read())
        };
        let count = |&number: &f64| match number as u32 {
            whole if f64::from(whole) == number => Ok(whole as usize),
            _ => refuse(format!("{name} takes whole numbers from 0 to 2^32 - 1, not {number}")),
        };
        match (by_name::find(table, "option", &name)?, text, numbers) {
            (Setter::Name(set), Some(text), []) => Ok(set(target, &text)?),
            (Setter::Flag(set), None, &[flag @ (0.0 | 1.0)]) => Ok(set(target, flag == 1.0)),
            (Setter::Count(set), None, [number]) => Ok(set(target, count(number)?)),
            (Setter::Number(set), None, &[number]) => Ok(set(target, number)),
            (Setter::Counts(set), None, all) => {
                Ok(set(target, all.iter().map(count).collect::<Result<_>>()?))
            }
            (Setter::Numbers(set), None, all) => Ok(set(target, all.to_vec())),
            (Setter::Name(_), ..) => refuse(format!("{name} takes a text")),
            (Setter::Flag(_), ..) => refuse(format!("{name} takes true or false")),
            (Setter::Counts(_) | Setter::Numbers(_), ..) => refuse(format!("{name} takes numbers")),
            (..) => refuse(format!("{name} takes one number")),
        }
    }
}

/// Sets the option that softpolar_options_set_NAME sets. A choice is a `text` as on the command line,
/// such as "so-adaptive". For any other option `text` is NULL, and the value is in `numbers`: one
/// number, several, or 0 or 1 for a flag.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_options_set(
    options: Option<&mut softpolar_options>,
    name: *const c_char,
    text: *const c_char,
    numbers: *const f64,
    len: usize,
) -> softpolar_status {
    let setting = Setting { name, text, numbers, len };
    // SAFETY: the contract atop the header.
    options::update(options, |options| unsafe { setting.apply(by_name::DECODER, options) })
}

/// The same for a code, but for matrices and constraints. It also takes "crc". That and "pac" are
/// texts, such as "crc11" and "133".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_builder_set(
    builder: Option<&mut softpolar_builder>,
    name: *const c_char,
    text: *const c_char,
    numbers: *const f64,
    len: usize,
) -> softpolar_status {
    let setting = Setting { name, text, numbers, len };
    // SAFETY: the contract atop the header.
    builder::update(builder, |code| unsafe { setting.apply(by_name::CODE, code) })
}

/// Sets the buffer that softpolar_outputs_set_NAME sets. `kind` is its SOFTPOLAR_TYPE_ constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_outputs_set(
    outputs: Option<&mut softpolar_outputs>,
    name: *const c_char,
    kind: i32,
    buffer: *mut c_void,
    len: usize,
) -> softpolar_status {
    call(|| {
        // SAFETY: the contract atop the header.
        let (_, store) = by_name::find(OUTPUTS, "output", &unsafe { read("name", name) }?)?;
        store(given("outputs", outputs)?, Untyped(kind, buffer, len))
    })
}

/// Writes the SOFTPOLAR_TYPE_ constant of an output, and its number of values for one frame of a code
/// of `n` and `k`. It fails with UNSUPPORTED if the algorithm lacks it. `options` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_output_describe(
    name: *const c_char,
    options: Option<&softpolar_options>,
    n: usize,
    k: usize,
    kind: Option<&mut MaybeUninit<i32>>,
    len: Option<&mut MaybeUninit<usize>>,
) -> softpolar_status {
    call(|| {
        // SAFETY: the contract atop the header.
        let &(own, store) = by_name::find(OUTPUTS, "output", &unsafe { read("name", name) }?)?;
        if n.max(k) > u32::MAX as usize {
            return refuse(format!("no code has N = {n} and K = {k}"));
        }
        let mut empty = softpolar_outputs::default();
        let concrete = if own == SOFTPOLAR_TYPE_LLR { SOFTPOLAR_TYPE_F32 } else { own };
        store(&mut empty, Untyped(concrete, dangling_mut(), 0))?;
        // SAFETY: the one buffer has no memory.
        let empty = unsafe { empty.borrow() };
        given("len", len)?.write(by_name::values_in_a_frame(
            &empty,
            &or_defaults(options),
            (n, k),
        )?);
        given("kind", kind)?.write(own);
        Ok(())
    })
}

/// Writes the SOFTPOLAR_NR_ constant of the channel with this name, such as "dci".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_channel_named(
    name: *const c_char,
    channel: Option<&mut MaybeUninit<i32>>,
) -> softpolar_status {
    call(|| {
        let table: Vec<_> = CHANNELS.iter().map(|known| known.name()).zip(0..).collect();
        // SAFETY: the contract atop the header.
        let found = by_name::find(&table, "channel", &unsafe { read("name", name) }?)?;
        given("channel", channel)?.write(*found);
        Ok(())
    })
}
