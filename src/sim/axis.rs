//! The quantities in which the points of a curve are given.

use crate::error::parse_by_name;
use crate::named::named_enum;

named_enum! {
    /// What tells the points of a curve apart.
    Axis {
        /// The energy of a message bit over the noise density, in dB.
        #[default]
        Ebn0 = "ebn0",
        /// The energy of a symbol that is sent over the noise density, in dB.
        Esn0 = "esn0",
        /// The probability of an error or an erasure.
        Probability = "probability",
        /// A signal-to-noise ratio in dB whose source does not say which.
        Snr = "snr",
    }
}
parse_by_name!(Axis, "axis");

impl Axis {
    /// As a message or the head of a table writes it.
    pub(crate) fn symbol(self) -> &'static str {
        self.label().trim_end_matches(" (dB)")
    }

    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Ebn0 => "Eb/N0 (dB)",
            Self::Esn0 => "Es/N0 (dB)",
            Self::Probability => "Probability",
            Self::Snr => "SNR (dB)",
        }
    }
}
