//! Scratch memory for LLRs.

use bytemuck::Pod;
use softpolar_kernels::LONGEST_IN_LANES;

use super::llr::{Llrs, LlrsMut, Sample};

/// Room for LLRs of any type.
#[derive(Default)]
pub struct Buffer(Vec<f64>);

impl Buffer {
    /// For a long code, it takes its room on first use, and only as much as the type needs.
    pub fn new(len: usize) -> Self {
        Self(vec![0.0; if len > LONGEST_IN_LANES { 0 } else { len }])
    }

    /// Makes room for `len` values, and may forget what it held.
    pub fn fit(&mut self, len: usize) {
        if self.0.len() < len {
            self.0 = vec![0.0; len];
        }
    }

    pub fn first<T: Pod>(&mut self, len: usize) -> &mut [T] {
        self.fit((len * size_of::<T>()).div_ceil(size_of::<f64>()));
        &mut bytemuck::cast_slice_mut(&mut self.0)[..len]
    }

    /// The first `len` values, in the type that has `size` bytes.
    pub fn llrs(&mut self, size: usize, len: usize) -> Llrs<'_> {
        match size {
            8 => f64::erase(self.first(len)),
            4 => f32::erase(self.first(len)),
            2 => i16::erase(self.first(len)),
            _ => i8::erase(self.first(len)),
        }
    }

    /// The first `len` values, in the type of `model`.
    pub fn like(&mut self, model: &LlrsMut<'_>, len: usize) -> LlrsMut<'_> {
        match model {
            LlrsMut::F64(_) => f64::erase_mut(self.first(len)),
            LlrsMut::F32(_) => f32::erase_mut(self.first(len)),
            LlrsMut::I16(_) => i16::erase_mut(self.first(len)),
            LlrsMut::I8(_) => i8::erase_mut(self.first(len)),
        }
    }
}
