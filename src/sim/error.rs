//! The error type of simulations.

use std::path::PathBuf;
use std::{fmt, io};

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a simulation, a merge, a result file or a plot was refused.
#[derive(Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Error {
    /// The code or the decoder was refused.
    Codec(crate::error::Error),
    /// A setting, or a combination of settings, that cannot be served.
    Invalid(String),
    /// Two runs differ in a `setting`, which is `first` in one and `second` in the other.
    #[non_exhaustive]
    Mismatch { setting: String, first: String, second: String },
    /// Two runs have both counted this `frame` at this `ebn0`, or at this probability.
    #[non_exhaustive]
    Overlap { ebn0: f64, frame: u64 },
    /// The text is not a result file that this version reads.
    Format(String),
    /// The file at `path` could not be read or written, for this `cause`.
    #[non_exhaustive]
    Io { path: PathBuf, cause: io::Error },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Codec(cause) => cause.fmt(f),
            Self::Invalid(cause) | Self::Format(cause) => f.write_str(cause),
            Self::Mismatch { setting, first, second } => {
                write!(f, "the runs have different settings: {setting} is {first} in one")?;
                write!(f, " and {second} in the other")
            }
            Self::Overlap { ebn0, frame } => {
                write!(f, "the runs overlap: both have counted frame {frame} of the point {ebn0}")
            }
            Self::Io { path, cause } => write!(f, "{}: {cause}", path.display()),
        }
    }
}

impl std::error::Error for Error {}

impl From<crate::error::Error> for Error {
    fn from(cause: crate::error::Error) -> Self {
        Self::Codec(cause)
    }
}
