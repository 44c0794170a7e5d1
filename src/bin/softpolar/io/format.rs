//! The file formats, and how a path names one.

use std::path::Path;

use clap::ValueEnum;

use super::scalar::Scalar;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    Npy,
    Mat,
    #[value(skip)]
    Octave,
    F64,
    F32,
    I16,
    I8,
    U8,
    #[value(alias = "txt")]
    Text,
    Csv,
    Tsv,
}

impl Format {
    /// The format that the extension stands for.
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().and_then(|extension| extension.to_str());
        extension.and_then(|name| Self::from_str(name, true).ok()).unwrap_or(Self::Text)
    }

    /// The type of the values, if the format is raw.
    pub fn raw(self) -> Option<Scalar> {
        match self {
            Self::F64 => Some(Scalar::F64),
            Self::F32 => Some(Scalar::F32),
            Self::I16 => Some(Scalar::I16),
            Self::I8 => Some(Scalar::I8),
            Self::U8 => Some(Scalar::U8),
            Self::Npy | Self::Mat | Self::Octave | Self::Text | Self::Csv | Self::Tsv => None,
        }
    }
}
