//! The C interface of softpolar. cbindgen makes `include/softpolar.h` from this crate.
//!
//! Handles arrive as `Option<&T>`, `Option<&mut T>` and `Option<Box<T>>`, which have the layout of
//! a pointer that may be null. Choices arrive as plain integers, since C can pass any value.
#![allow(non_camel_case_types, reason = "these are the names that C sees")]
#![allow(clippy::missing_safety_doc, reason = "one contract, atop the header, covers every call")]

// The header lists the modules in this order.
pub mod status;

pub mod code;

pub mod builder;

pub mod options;

pub mod outputs;

pub mod decoder;

pub mod linear;

pub mod iterated;

pub mod transmission;

pub mod nr;

pub mod slot;

pub mod search;

pub mod untyped;

pub mod by_name;

pub mod syndrome;

mod array;

use std::ffi::c_char;

/// The version of the library, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
