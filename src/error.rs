//! The error type of codes, encoders and decoders.

use std::fmt;

use crate::choices::{Algorithm, Arithmetic, Isa, Precision, SoftOutput, Stop};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// The longest code.
pub(crate) const MAX_N: usize = 1 << 24;

/// Why a code, a setting or an input was refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Error {
    /// `n` is not a power of two from 2 to 2²⁴.
    #[non_exhaustive]
    BlockLength { n: usize },
    /// `k` message bits and `crc` CRC bits do not fit into `n`.
    #[non_exhaustive]
    TooManyBits { k: usize, crc: usize, n: usize },
    /// An `index` is not below `n`.
    #[non_exhaustive]
    IndexOutOfRange { index: usize, n: usize },
    /// An `index` is given twice.
    #[non_exhaustive]
    RepeatedIndex { index: usize },
    /// The `check` of this number in a table, counted from 0, has a fault.
    #[non_exhaustive]
    InvalidCheck { check: usize, cause: String },
    /// Any other fault in the description of a code.
    InvalidCode(String),
    /// The number `what` has a `value` outside `min..=max`; `reason` may say why.
    #[non_exhaustive]
    OutOfRange { what: &'static str, value: usize, min: usize, max: usize, reason: &'static str },
    /// A setting, or a combination of settings, that no decoder serves.
    InvalidSetting(String),
    /// The CPU lacks this instruction set.
    IsaUnavailable(Isa),
    /// The `algorithm` does not compute this `output`.
    #[non_exhaustive]
    MissingOutput { algorithm: Algorithm, output: &'static str },
    /// An input of `len` values ends inside a frame of `frame_len`.
    #[non_exhaustive]
    PartialFrame { len: usize, frame_len: usize },
    /// A `buffer` holds `len` values where the call needs `expected`.
    #[non_exhaustive]
    BufferLength { buffer: &'static str, len: usize, expected: usize },
    /// The LLR at `position` of `frame` is NaN. Both count from 0.
    #[non_exhaustive]
    NotANumber { frame: usize, position: usize },
    /// The `value` at `position` of `frame` is neither 0 nor 1.
    #[non_exhaustive]
    NotABit { frame: usize, position: usize, value: u8 },
    /// The system refused to start the worker threads.
    Threads(String),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::BlockLength { n } => {
                write!(f, "N must be a power of two from 2 to {MAX_N}, not {n}")?;
                if (3..MAX_N).contains(n) {
                    f.write_str("; other lengths need rate matching")
                } else {
                    Ok(())
                }
            }
            Self::TooManyBits { k, crc, n } => {
                write!(f, "K = {k} message bits and {crc} CRC bits do not fit into N = {n}")
            }
            Self::IndexOutOfRange { index, n } => {
                write!(f, "index {index} is out of range: indices run from 0 to {}", n - 1)
            }
            Self::RepeatedIndex { index } => write!(f, "index {index} is repeated"),
            Self::InvalidCheck { check, cause } => write!(f, "check {check} {cause}"),
            Self::InvalidCode(cause) | Self::InvalidSetting(cause) => f.write_str(cause),
            Self::OutOfRange { what, value, min, max, reason } => {
                write!(f, "{what} must be from {min} to {max}, not {value}")?;
                if reason.is_empty() { Ok(()) } else { write!(f, ": {reason}") }
            }
            Self::IsaUnavailable(isa) => write!(f, "this CPU lacks the {isa} instruction set"),
            Self::MissingOutput { algorithm, output } => {
                write!(f, "the {algorithm} decoder has no {output} output")
            }
            Self::PartialFrame { len, frame_len } => write!(
                f,
                "the input ends inside a frame: {len} values are no multiple of {frame_len}"
            ),
            Self::BufferLength { buffer, len, expected } => {
                write!(f, "the {buffer} buffer holds {len} values, but {expected} are needed")
            }
            Self::NotANumber { frame, position } => {
                write!(f, "the LLR at frame {frame}, position {position} is NaN")
            }
            Self::NotABit { frame, position, value } => {
                write!(f, "the bit at frame {frame}, position {position} is {value}, not 0 or 1")
            }
            Self::Threads(cause) => write!(f, "cannot start the worker threads: {cause}"),
        }
    }
}

impl std::error::Error for Error {}

/// The number of frames in `len` values.
pub(crate) fn whole_frames(len: usize, frame_len: usize) -> Result<usize> {
    if len.is_multiple_of(frame_len) {
        Ok(len / frame_len)
    } else {
        Err(Error::PartialFrame { len, frame_len })
    }
}

/// Lets a [`named_enum`](crate::named::named_enum) be read from its names. An error calls it `$what`.
macro_rules! parse_by_name {
    ($type:ty, $what:literal) => {
        impl std::str::FromStr for $type {
            type Err = $crate::error::Error;

            fn from_str(text: &str) -> $crate::error::Result<Self> {
                let names: Vec<&str> = Self::ALL.iter().map(|known| known.name()).collect();
                $crate::error::find_name(&names, $what, text).map(|index| Self::ALL[index])
            }
        }
    };
}
pub(crate) use parse_by_name;

parse_by_name!(Algorithm, "decoder");
parse_by_name!(Precision, "precision");
parse_by_name!(Arithmetic, "arithmetic");
parse_by_name!(SoftOutput, "soft output");
parse_by_name!(Stop, "stopping rule");
parse_by_name!(Isa, "instruction set");

pub(crate) fn find_name(names: &[&str], what: &str, text: &str) -> Result<usize> {
    names.iter().position(|name| name.eq_ignore_ascii_case(text)).ok_or_else(|| {
        Error::InvalidSetting(format!("unknown {what} {text:?}; choose from {}", names.join(", ")))
    })
}
