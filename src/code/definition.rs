//! A code as checked, plain data.

use std::ops::Range;

use super::crc::Crc;

/// All that tells one code from another. [`Code`](super::polar::Code) explains the fields.
pub struct Definition {
    pub k: usize,
    pub crc: Option<Crc>,
    pub systematic: bool,
    pub frozen: Vec<bool>,
    pub shortened: Vec<bool>,
    pub fixed: Vec<Range<usize>>,
    pub constraints: Vec<(usize, Vec<usize>)>,
    pub taps: Option<u64>,
    pub payload_positions: Vec<u32>,
    pub crc_columns: Vec<u32>,
    /// Whether the constraints came from the rule of [`LAGS`](super::dynamic::LAGS), which is
    /// quicker to encode. It makes no other code.
    pub follows_lags: bool,
}

impl PartialEq for Definition {
    fn eq(&self, other: &Self) -> bool {
        (self.k, self.crc, self.systematic, self.taps)
            == (other.k, other.crc, other.systematic, other.taps)
            && (&self.frozen, &self.fixed) == (&other.frozen, &other.fixed)
            && self.constraints == other.constraints
            && self.payload_positions == other.payload_positions
    }
}
