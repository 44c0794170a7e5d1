//! The file of syndromes that goes with a file of LLRs.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use softpolar::scheme::Scheme;

use crate::io::{FrameReader, InputArgs};

pub struct SyndromeReader {
    reader: FrameReader,
    len: usize,
    frames: usize,
}

impl SyndromeReader {
    /// The flags of the input describe the LLRs, so this file must speak for itself.
    pub fn open(path: &Path, scheme: &Scheme) -> Result<Self> {
        let Scheme::Plain(code) = scheme else {
            bail!("a 5G transmission has no --syndromes, and nor has an iterated code")
        };
        let len = code.syndrome_len();
        ensure!(len > 0, "with K = N, a syndrome has no bits");
        Ok(Self { reader: FrameReader::bits(path, len, &InputArgs::default())?, len, frames: 0 })
    }

    /// Replaces `syndromes` by those of the next `frames`. With none, the file must be at its end.
    pub fn read(&mut self, frames: usize, syndromes: &mut Vec<u8>) -> Result<()> {
        syndromes.resize(frames.max(1) * self.len, 0);
        let found = self.reader.read_bits(syndromes)?;
        self.frames += found.min(frames);
        let (name, count) = (self.reader.name(), self.frames);
        ensure!(found >= frames, "{name} ends after {count} syndromes, but the LLRs go on");
        ensure!(found == frames, "{name} has more syndromes than the {count} frames of LLRs");
        Ok(())
    }
}
