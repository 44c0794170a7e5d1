//! The element types of the kernels, as the engine sees them.

use softpolar_kernels::Compiled;

use crate::call::llr::{Llr, Llrs, LlrsMut};

/// A type that is both an element of the kernels and an LLR of the caller.
pub trait KernelLlr: Compiled + Llr {
    /// The values, if they are of this type.
    fn own(llrs: Llrs<'_>) -> Option<&[Self]>;
    fn own_mut<'a>(llrs: &'a mut LlrsMut<'_>) -> Option<&'a mut [Self]>;
}

macro_rules! kernel_llr {
    ($type:ty, $variant:ident) => {
        impl KernelLlr for $type {
            #[inline]
            fn own(llrs: Llrs<'_>) -> Option<&[Self]> {
                if let Llrs::$variant(values) = llrs { Some(values) } else { None }
            }

            #[inline]
            fn own_mut<'a>(llrs: &'a mut LlrsMut<'_>) -> Option<&'a mut [Self]> {
                if let LlrsMut::$variant(values) = llrs { Some(values) } else { None }
            }
        }
    };
}
kernel_llr!(f32, F32);
kernel_llr!(i16, I16);
kernel_llr!(i8, I8);
