//! Files of LLRs, bits and indices. Frames are streamed, so memory does not grow with a file.

mod array;
pub mod code_files;
mod columns;
pub mod curve;
mod format;
mod lines;
mod mat;
mod mat_header;
pub mod matrix;
mod npy;
mod octave;
mod order;
mod order_writer;
mod reader;
mod rows;
mod scalar;
mod sink;
mod source;
mod sparse;
mod table;
mod tanner;
#[cfg(test)]
mod tests;
mod text;
mod titles;
mod variables;
mod writer;

pub use format::Format;
pub use order_writer::OrderWriter;
pub use reader::{FrameReader, InputArgs, Size};
pub use scalar::Scalar;
pub use sink::{Sink, Sinks};
pub use writer::{Destination, FrameWriter};
