//! A back end with 512-bit vectors that runs on any CPU, to test the lane logic of AVX-512.

use super::portable::Portable;
use super::simd::{CHUNK, Simd, binary_operations, entry_points};
use super::wide::Wide;

/// Four portable vectors that the kernels take for one register.
#[derive(Clone, Copy, Debug)]
pub struct StandIn(Wide<Portable, 4>);

impl StandIn {
    pub fn new() -> Self {
        Self(Wide(Portable::detect()))
    }
}

/// As calls, the operations compile quickly.
macro_rules! delegate {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(never)]
        fn $name(self, $($argument: $type),*) -> $result {
            self.0.$name($($argument),*)
        }
    )*};
}

macro_rules! binary {
    ($($name:ident)*) => { delegate! { $($name(a: Self::V, b: Self::V) -> Self::V;)* } };
}

impl Simd for StandIn {
    type V = <Wide<Portable, 4> as Simd>::V;
    type Native = Self;

    fn native(self) -> Self {
        self
    }

    entry_points!();

    binary_operations!(binary);

    delegate! {
        splat8(value: u8) -> Self::V;
        splat16(value: u16) -> Self::V;
        splat32(value: u32) -> Self::V;
        splat_chunk(chunk: &[u8; CHUNK]) -> Self::V;
        swap_chunks(a: Self::V, distance: usize) -> Self::V;
        zeroing(indices: Self::V) -> Self::V;
        select(mask: Self::V, set: Self::V, clear: Self::V) -> Self::V;
        any(mask: Self::V) -> bool;
        abs8(a: Self::V) -> Self::V;
        abs16(a: Self::V) -> Self::V;
        shl16(a: Self::V, count: u32) -> Self::V;
        shr16(a: Self::V, count: u32) -> Self::V;
        shl32(a: Self::V, count: u32) -> Self::V;
        shr32(a: Self::V, count: u32) -> Self::V;
        i32_to_f32(a: Self::V) -> Self::V;
        mul_add_f32(a: Self::V, b: Self::V, c: Self::V) -> Self::V;
    }
}
