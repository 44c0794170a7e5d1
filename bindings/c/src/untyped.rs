//! Arrays whose type is known only at run time.

use std::ffi::c_void;

use crate::array::{Array, Llrs};
use crate::status::{Failure, Result, SOFTPOLAR_ERROR_ARGUMENT};

/// float.
pub const SOFTPOLAR_TYPE_F32: i32 = 0;
/// double.
pub const SOFTPOLAR_TYPE_F64: i32 = 1;
/// int16_t.
pub const SOFTPOLAR_TYPE_I16: i32 = 2;
/// int8_t.
pub const SOFTPOLAR_TYPE_I8: i32 = 3;
/// A byte of 0 or 1: uint8_t or bool.
pub const SOFTPOLAR_TYPE_BIT: i32 = 4;
/// uint8_t.
pub const SOFTPOLAR_TYPE_U8: i32 = 5;
/// uint16_t.
pub const SOFTPOLAR_TYPE_U16: i32 = 6;
/// Any of F32, F64, I16 and I8, as the caller chooses.
pub const SOFTPOLAR_TYPE_LLR: i32 = 7;

/// An array whose type is a SOFTPOLAR_TYPE_ constant.
#[derive(Clone, Copy)]
pub(crate) struct Untyped(pub i32, pub *const c_void, pub usize);

impl Untyped {
    /// `None` for NULL, which withdraws an output.
    pub(crate) fn array<T>(self, name: &'static str, expected: i32) -> Result<Option<Array<T>>> {
        let Self(kind, data, len) = self;
        if kind != expected {
            let cause = format!("{name} has the type {expected}, not {kind}");
            return Err(Failure(SOFTPOLAR_ERROR_ARGUMENT, cause));
        }
        Ok(Some(Array::new(name, data.cast(), len)?).filter(|_| !data.is_null()))
    }

    pub(crate) fn llrs(self, name: &'static str) -> Result<Llrs> {
        let Self(kind, data, len) = self;
        Ok(match kind {
            SOFTPOLAR_TYPE_F32 => Llrs::F32(Array::new(name, data.cast(), len)?),
            SOFTPOLAR_TYPE_F64 => Llrs::F64(Array::new(name, data.cast(), len)?),
            SOFTPOLAR_TYPE_I16 => Llrs::I16(Array::new(name, data.cast(), len)?),
            SOFTPOLAR_TYPE_I8 => Llrs::I8(Array::new(name, data.cast(), len)?),
            _ => return Err(Failure::unknown("type of LLRs", kind)),
        })
    }
}
