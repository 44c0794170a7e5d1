//! Status codes, their messages, and the guards that every call passes through.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};

use softpolar::Error;

/// SOFTPOLAR_OK, or a SOFTPOLAR_ERROR_ constant. Later versions may add errors.
pub type softpolar_status = i32;

/// The call succeeded. A frame that fails its CRC is a result, not an error.
pub const SOFTPOLAR_OK: softpolar_status = 0;
/// A pointer is NULL.
pub const SOFTPOLAR_ERROR_NULL: softpolar_status = 1;
/// An array has the wrong length.
pub const SOFTPOLAR_ERROR_LENGTH: softpolar_status = 2;
/// A code or a setting is invalid, a constant is unknown, or arrays overlap or are misaligned.
pub const SOFTPOLAR_ERROR_ARGUMENT: softpolar_status = 3;
/// An LLR is NaN, or a bit is neither 0 nor 1.
pub const SOFTPOLAR_ERROR_INPUT: softpolar_status = 4;
/// The algorithm lacks that output, or the CPU that instruction set.
pub const SOFTPOLAR_ERROR_UNSUPPORTED: softpolar_status = 5;
/// The system refused to start the threads.
pub const SOFTPOLAR_ERROR_SYSTEM: softpolar_status = 6;
/// A bug in softpolar. Free the handles of the call.
pub const SOFTPOLAR_ERROR_INTERNAL: softpolar_status = 7;

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// The cause of this thread's last failure, in UTF-8; "" if there was none. The text lasts until
/// the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// A status and its message.
#[derive(Clone)]
pub struct Failure(pub softpolar_status, pub String);

pub type Result<T> = std::result::Result<T, Failure>;

impl Failure {
    pub fn null(name: &str) -> Self {
        Self(SOFTPOLAR_ERROR_NULL, format!("{name} is NULL"))
    }

    pub fn unknown(what: &str, value: i32) -> Self {
        Self(SOFTPOLAR_ERROR_ARGUMENT, format!("unknown {what} {value}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let status = match error {
            Error::PartialFrame { .. } | Error::BufferLength { .. } => SOFTPOLAR_ERROR_LENGTH,
            Error::NotANumber { .. } | Error::NotABit { .. } => SOFTPOLAR_ERROR_INPUT,
            Error::IsaUnavailable(_) | Error::MissingOutput { .. } => SOFTPOLAR_ERROR_UNSUPPORTED,
            Error::Threads(_) => SOFTPOLAR_ERROR_SYSTEM,
            _ => SOFTPOLAR_ERROR_ARGUMENT,
        };
        Self(status, error.to_string())
    }
}

/// Runs the body of a call, and turns its failure or its panic into a status.
pub fn call(body: impl FnOnce() -> Result<()>) -> softpolar_status {
    let Failure(status, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return SOFTPOLAR_OK,
        Ok(Err(failure)) => failure,
        Err(panic) => {
            let formatted = panic.downcast_ref::<String>().map(String::as_str);
            let cause = formatted.or(panic.downcast_ref().copied()).unwrap_or("no message");
            Failure(SOFTPOLAR_ERROR_INTERNAL, format!("internal error: {cause}"))
        }
    };
    // A call from an exit handler finds the thread's storage gone, and gets the status alone.
    let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
    status
}

/// Refuses a null handle.
pub fn given<T>(name: &str, handle: Option<T>) -> Result<T> {
    handle.ok_or_else(|| Failure::null(name))
}

/// The body of a constructor. After a failure the new handle is NULL.
pub fn create<T>(
    created: Option<&mut MaybeUninit<Option<Box<T>>>>,
    build: impl FnOnce() -> Result<T>,
) -> softpolar_status {
    call(|| {
        let handle = given("created", created)?.write(None);
        *handle = Some(Box::new(build()?));
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::ffi::CStr;

    use super::*;

    fn last_error() -> String {
        // SAFETY: the text ends in a zero, and lasts until the next failure.
        unsafe { CStr::from_ptr(softpolar_last_error()) }.to_string_lossy().into_owned()
    }

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(call(|| panic!("plain")), SOFTPOLAR_ERROR_INTERNAL);
        assert_eq!(last_error(), "internal error: plain");
        assert_eq!(call(|| panic!("lane {}", std::hint::black_box(7))), SOFTPOLAR_ERROR_INTERNAL);
        assert_eq!(last_error(), "internal error: lane 7");
    }

    #[test]
    fn each_thread_has_its_own_message() {
        assert_eq!(call(|| Err(Failure::null("code"))), SOFTPOLAR_ERROR_NULL);
        assert_eq!(std::thread::spawn(last_error).join().unwrap(), "");
        assert_eq!(last_error(), "code is NULL");
    }
}
