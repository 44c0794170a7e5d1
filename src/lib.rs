//! Soft-output list decoding of polar codes, many frames to a SIMD vector.
//!
//! ```
//! use softpolar::{Arithmetic, Code, Crc, Decoder, DecoderOptions, Outputs, Precision};
//!
//! let code = Code::builder(128, 64).crc(Crc::CRC11).build()?;
//! let (sent, mut codeword) = ([1; 64], [0; 128]);
//! code.encode(&sent, &mut codeword)?;
//! let mut llrs = codeword.map(|bit| 3.0 - 6.0 * f32::from(bit));
//! llrs[5] *= -1.0;
//!
//! let options = DecoderOptions::new().list_size(8).precision(Precision::I8);
//! let mut decoder = Decoder::new(&code, &options.arithmetic(Arithmetic::LogMap))?;
//! let (mut message, mut app, mut p_error) = ([0; 64], [0f32; 128], [0.0]);
//! let outputs = Outputs::new().messages(&mut message).app(&mut app).p_error(&mut p_error);
//! decoder.decode(&llrs, outputs)?;
//!
//! assert_eq!(message, sent);
//! assert!(app[5] * llrs[5] < 0.0 && p_error[0] < 1e-6);
//! # Ok::<(), softpolar::Error>(())
//! ```
//!
//! Unoptimised, the decoder is hundreds of times slower. So build with `--release`, or put this
//! into your `Cargo.toml`:
//!
//! ```toml
//! [profile.dev.package]
//! softpolar = { opt-level = 3, debug-assertions = false }
//! softpolar-kernels = { opt-level = 3, debug-assertions = false, debug = false }
//! ```
//!
//! # Conventions
//!
//! - An LLR is ln(P(0)/P(1)), and an LLR of 0 decides 0. Bits are bytes of 0 or 1.
//! - The codeword is u·G^⊗n, without bit reversal. Indices start at 0.
//! - K counts message bits. The message, then its CRC, fill the information positions in ascending
//!   order.
//! - A buffer holds any number of frames, one after another. Large calls are the fastest.
//! - NaN is refused. Input is clamped to [`LLR_LIMIT`], and the APP saturates at [`APP_LIMIT`].
//!
//! # Features
//!
//! | Feature | Adds |
//! |---|---|
//! | none | codes, every decoder and the 5G chain in [`nr`], on the calling thread |
//! | `threads` | a pinned thread pool |
//! | `sim` | `threads`, and the simulator |
//! | `cli` (default) | `sim`, and the `softpolar` command |
#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[doc(hidden)]
pub mod by_name;
mod call;
mod choices;
mod code;
mod decoder;
mod engine;
mod error;
mod iterated;
#[doc(hidden)]
pub mod memory;
mod named;
pub mod nr;
#[doc(hidden)]
pub mod phrases;
#[doc(hidden)]
pub mod probe;
#[doc(hidden)]
pub mod scheme;
#[cfg(feature = "sim")]
pub mod sim;

pub use call::llr::{APP_LIMIT, LLR_LIMIT, Llr};
pub use call::options::DecoderOptions;
pub use call::outputs::Outputs;
pub use call::profile::Profile;
#[doc(hidden)]
pub use call::tuning::Tuning;
pub use choices::{Algorithm, Arithmetic, Isa, Precision, SoftOutput, Stop};
pub use code::builder::CodeBuilder;
pub use code::construction::Construction;
pub use code::crc::Crc;
pub use code::dynamic::Dynamic;
pub use code::layout::RateMatching;
pub use code::plan::{Node, NodeKind, Plan, TimeSteps};
pub use code::polar::Code;
pub use decoder::plain::Decoder;
pub use error::{Error, Result};
pub use iterated::code::IteratedCode;
#[doc(hidden)]
pub use iterated::code::Parts;
pub use iterated::decoder::IteratedDecoder;
