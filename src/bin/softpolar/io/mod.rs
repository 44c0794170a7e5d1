//! Files of LLRs, bits and indices. Frames are streamed, so memory does not grow with a file.

mod array;
pub mod code_files;
pub mod curve;
mod format;
mod lines;
mod mat;
pub mod matrix;
mod npy;
mod octave;
mod order;
mod reader;
mod rows;
mod scalar;
mod sink;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod variables;
mod writer;

pub use format::Format;
pub use reader::{FrameReader, InputArgs};
pub use scalar::{Scalar, Value};
pub use sink::{Sink, Sinks};
pub use writer::{Destination, FrameWriter};

fn warn(file: &str, warning: impl std::fmt::Display) {
    // The property tests would print thousands. The tests of the command check the warnings.
    if !cfg!(test) {
        crate::note(format_args!("warning: {file}: {warning}"));
    }
}
