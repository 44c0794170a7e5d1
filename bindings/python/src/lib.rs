//! `softpolar._native`. It takes flat, contiguous arrays; the Python package around it deals with
//! shapes, dtypes, pickles and forks.
#![forbid(unsafe_code)]

mod code;
mod convert;
mod decoder;
mod frames;
mod iterated;
mod nr;
mod outputs;
mod plot;
mod scheme;
mod search;
mod sim;
mod slot;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        code::Code,
        decoder::{Decoder, Options},
        iterated::IteratedCode,
        nr::Transmission,
        {plot::Plot, sim::Lock, sim::Results},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
