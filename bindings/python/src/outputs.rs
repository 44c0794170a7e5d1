//! The arrays of a decoding call.

use std::ops::Range;

use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softpolar::{Llr, Outputs};

use crate::frames::span;

/// LLRs of any type that the library takes.
pub enum Llrs<'py> {
    F32(PyReadonlyArray1<'py, f32>),
    F64(PyReadonlyArray1<'py, f64>),
    I16(PyReadonlyArray1<'py, i16>),
    I8(PyReadonlyArray1<'py, i8>),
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

impl<'py> Llrs<'py> {
    pub fn borrow(array: &Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(if let Ok(array) = array.cast::<PyArray1<f32>>() {
            Self::F32(array.try_readonly()?)
        } else if let Ok(array) = array.cast::<PyArray1<f64>>() {
            Self::F64(array.try_readonly()?)
        } else if let Ok(array) = array.cast::<PyArray1<i16>>() {
            Self::I16(array.try_readonly()?)
        } else {
            Self::I8(array.cast::<PyArray1<i8>>()?.try_readonly()?)
        })
    }
}

/// Declares the outputs: their names in Python, their types, and their setters in `Outputs`.
macro_rules! outputs {
    ($($name:ident: $type:ty => $setter:ident,)*) => {
        /// The output arrays, which no other call can borrow meanwhile.
        pub struct Arrays<'py, T: Element> {
            $($name: Option<PyReadwriteArray1<'py, $type>>,)*
        }

        /// Their memory, which can be used without the GIL.
        pub struct Buffers<'a, T> {
            $($name: Option<&'a mut [$type]>,)*
        }

        impl<'py, T: Element> Arrays<'py, T> {
            pub fn borrow(arrays: &Bound<'py, PyDict>) -> PyResult<Self> {
                Ok(Self {
                    $($name: match arrays.get_item(pyo3::intern!(arrays.py(), stringify!($name)))? {
                        Some(array) => Some(array.cast::<PyArray1<$type>>()?.try_readwrite()?),
                        None => None,
                    },)*
                })
            }

            pub fn buffers(&mut self) -> PyResult<Buffers<'_, T>> {
                Ok(Buffers {
                    $($name: self.$name.as_mut().map(|array| array.as_slice_mut()).transpose()?,)*
                })
            }
        }

        impl<T: Llr> Buffers<'_, T> {
            /// The outputs of some `frames` out of a `total`.
            pub fn select(&mut self, frames: &Range<usize>, total: usize) -> Outputs<'_> {
                let mut outputs = Outputs::new();
                $(if let Some(buffer) = &mut self.$name {
                    let width = buffer.len() / total.max(1);
                    outputs = outputs.$setter(&mut buffer[span(frames, width)]);
                })*
                outputs
            }
        }
    };
}

outputs! {
    message: u8 => messages,
    packed_message: u8 => packed_messages,
    rnti: u16 => rntis,
    crc_ok: bool => crc_ok,
    codeword: u8 => codewords,
    app: T => app,
    extrinsic: T => extrinsic,
    message_llrs: T => message_llrs,
    p_error: f64 => p_error,
    p_error_bound: f64 => p_error_bound,
    list_messages: u8 => list_messages,
    list_codewords: u8 => list_codewords,
    list_metrics: f64 => list_metrics,
    list_size: u16 => list_sizes,
    stopped_early: bool => stopped_early,
    rounds: u16 => rounds,
    ln_unvisited: f64 => ln_unvisited,
}
