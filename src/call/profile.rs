//! Where the time of a decoding call goes.

/// A part of the work.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Part {
    Input,
    Transposition,
    FAndG,
    Merges,
    Rate0,
    Repetition,
    Rate1,
    Spc,
    ShortSubtrees,
    Crc,
    Messages,
    SoftOutput,
}

const NAMES: [&str; 12] = [
    "input",
    "transposition",
    "f_g",
    "merges",
    "rate0",
    "rep",
    "rate1",
    "spc",
    "short_subtrees",
    "crc",
    "messages",
    "soft_output",
];

/// The seconds that the parts of one call took, from [`Decoder::profile`](crate::Decoder::profile).
#[derive(Clone, Debug, Default)]
pub struct Profile {
    parts: [f64; NAMES.len()],
    pub(crate) floor: f64,
}

impl Profile {
    /// The name and the seconds of each part. Later versions may divide the work differently.
    ///
    /// A node type's time includes its share of the unvisited mass.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, f64)> + '_ {
        NAMES.into_iter().zip(self.parts)
    }

    /// The seconds of all parts.
    pub fn total(&self) -> f64 {
        self.parts.iter().sum()
    }

    /// The seconds that the plan's f and g operations take with nothing between them.
    pub fn floor(&self) -> f64 {
        self.floor
    }

    pub(crate) fn add(&mut self, part: Part, seconds: f64) {
        self.parts[part as usize] += seconds;
    }
}
