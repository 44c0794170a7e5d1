//! The caller's arrays, checked as far as a pointer and a length allow.

use std::ops::Range;
use std::ptr::NonNull;

use crate::status::{Failure, Result, SOFTPOLAR_ERROR_ARGUMENT, SOFTPOLAR_ERROR_LENGTH};

/// An aligned array whose size fits the address space.
#[derive(Clone, Copy)]
pub struct Array<T> {
    name: &'static str,
    values: NonNull<[T]>,
}

/// The name of an array, and its addresses.
#[derive(Clone)]
pub struct Extent(&'static str, pub Range<usize>);

impl<T> Array<T> {
    /// Only an empty array may be null.
    pub fn new(name: &'static str, data: *const T, len: usize) -> Result<Self> {
        let start = match NonNull::new(data.cast_mut()) {
            _ if len == 0 => NonNull::dangling(),
            Some(start) => start,
            None => return Err(Failure::null(name)),
        };
        if !start.is_aligned() {
            let cause = format!("{name} is not aligned to {} bytes", align_of::<T>());
            return Err(Failure(SOFTPOLAR_ERROR_ARGUMENT, cause));
        }
        if len > isize::MAX as usize / size_of::<T>() {
            return Err(Failure(
                SOFTPOLAR_ERROR_LENGTH,
                format!("{name} cannot hold {len} values"),
            ));
        }
        Ok(Self { name, values: NonNull::slice_from_raw_parts(start, len) })
    }

    pub fn start(self) -> *const T {
        self.values.cast().as_ptr()
    }

    pub fn extent(self) -> Extent {
        let start = self.values.addr().get();
        Extent(self.name, start..start.saturating_add(self.values.len() * size_of::<T>()))
    }

    /// # Safety
    /// The array holds valid values, and nothing writes to it during `'a`.
    pub unsafe fn read<'a>(self) -> &'a [T] {
        // SAFETY: `new` checked the pointer and the size; the caller vouches for the rest.
        unsafe { self.values.as_ref() }
    }

    /// # Safety
    /// The array holds valid values, and nothing else touches it during `'a`.
    pub unsafe fn write<'a>(mut self) -> &'a mut [T] {
        // SAFETY: `new` checked the pointer and the size; the caller vouches for the rest.
        unsafe { self.values.as_mut() }
    }
}

impl Array<bool> {
    /// As `write`, for memory that may hold bytes which are no `bool`. It sets them all to false.
    pub unsafe fn cleared<'a>(self) -> &'a mut [bool] {
        // SAFETY: the caller vouches that the array is ours to write, and zero is a `bool`.
        unsafe {
            self.values.cast::<bool>().write_bytes(0, self.values.len());
            self.write()
        }
    }
}

/// Refuses arrays that share memory, as in an attempt to decode in place.
pub fn check_apart(extents: impl Iterator<Item = Extent> + Clone) -> Result<()> {
    let mut rest = extents;
    while let Some(Extent(name, ours)) = rest.next() {
        for Extent(other, theirs) in rest.clone() {
            if ours.start.max(theirs.start) < ours.end.min(theirs.end) {
                let cause = format!("{name} and {other} overlap");
                return Err(Failure(SOFTPOLAR_ERROR_ARGUMENT, cause));
            }
        }
    }
    Ok(())
}

/// The input and the output of an encoder.
///
/// # Safety
/// Both arrays are as long as stated, and belong to the call.
pub unsafe fn apart<'a>(input: Array<u8>, output: Array<u8>) -> Result<(&'a [u8], &'a mut [u8])> {
    check_apart([input.extent(), output.extent()].into_iter())?;
    // SAFETY: they do not overlap.
    Ok(unsafe { (input.read(), output.write()) })
}

/// An array of LLRs of any type.
#[derive(Clone, Copy)]
pub enum Llrs {
    F32(Array<f32>),
    F64(Array<f64>),
    I16(Array<i16>),
    I8(Array<i8>),
}

/// Evaluates `$body` with `$llrs` bound to the typed array inside it.
macro_rules! with_array {
    ($llrs:ident => $body:expr) => {
        match $llrs {
            Llrs::F32($llrs) => $body,
            Llrs::F64($llrs) => $body,
            Llrs::I16($llrs) => $body,
            Llrs::I8($llrs) => $body,
        }
    };
}
pub(crate) use with_array;
