//! The element types of the kernels, as the engine sees them.

use softpolar_kernels::Compiled;

use crate::call::llr::{Llr, Llrs, LlrsMut};

/// A type that is both an element of the kernels and an LLR of the caller.
pub trait KernelLlr: Compiled + Llr + PartialOrd {
    /// The values, if they are of this type.
    fn own(llrs: Llrs<'_>) -> Option<&[Self]>;
    /// Takes a buffer away, if it is of this type.
    fn take_own<'a>(llrs: &mut Option<LlrsMut<'a>>) -> Option<&'a mut [Self]>;
}

macro_rules! kernel_llr {
    ($type:ty, $variant:ident) => {
        impl KernelLlr for $type {
            #[inline]
            fn own(llrs: Llrs<'_>) -> Option<&[Self]> {
                if let Llrs::$variant(values) = llrs { Some(values) } else { None }
            }

            #[inline]
            fn take_own<'a>(llrs: &mut Option<LlrsMut<'a>>) -> Option<&'a mut [Self]> {
                match llrs.take_if(|llrs| matches!(llrs, LlrsMut::$variant(_)))? {
                    LlrsMut::$variant(values) => Some(values),
                    _ => None,
                }
            }
        }
    };
}
kernel_llr!(f32, F32);
kernel_llr!(i16, I16);
kernel_llr!(i8, I8);
