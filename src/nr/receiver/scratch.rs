//! A worker's buffers for one batch. They grow to the largest batch that it has met.

use super::addressee::Listed;
use crate::call::buffer::Buffer;
use crate::nr::stages::chain::SCRATCH_LEN;
use crate::nr::stages::transmission::{MAX_BLOCK_BITS, MAX_DCI_BITS};

/// LLRs on their way to the engine and back.
#[derive(Default)]
pub(super) struct Stages {
    /// N a frame: the engine's input, and its two outputs.
    pub recovered: Buffer,
    pub app: Buffer,
    pub extrinsic: Buffer,
    /// K a frame.
    pub message_llrs: Buffer,
    /// What the chain needs for one block.
    pub scratch: Buffer,
    /// The transmitted bits of one block.
    pub sent: Buffer,
}

/// The engine's other results for one block of each frame.
#[derive(Default)]
pub(super) struct Decoded {
    pub messages: Vec<u8>,
    pub codewords: Vec<u8>,
    pub crc_ok: Vec<bool>,
    pub p_error: Vec<f64>,
    pub p_error_bound: Vec<f64>,
    pub syndromes: Vec<u32>,
    pub metrics: Vec<f64>,
    pub ln_unvisited: Vec<f64>,
    pub ln_bound: Vec<f64>,
    pub list_sizes: Vec<u16>,
    pub promises: Vec<f32>,
    pub list_messages: Vec<u8>,
    /// The RNTI that a frame is decoded for, and then the one that it passes for.
    pub rntis: Vec<u16>,
}

impl Stages {
    /// Makes room for `frames` codewords of `n` bits.
    pub fn fit(&mut self, frames: usize, n: usize) {
        for buffer in
            [&mut self.recovered, &mut self.app, &mut self.extrinsic, &mut self.message_llrs]
        {
            buffer.fit(frames * n);
        }
        self.scratch.fit(SCRATCH_LEN);
        self.sent.fit(MAX_BLOCK_BITS);
    }
}

impl Decoded {
    pub fn fit(&mut self, frames: usize, n: usize, list: usize) {
        grow(&mut self.messages, frames * n);
        grow(&mut self.codewords, frames * n);
        grow(&mut self.crc_ok, frames);
        grow(&mut self.p_error, frames);
        grow(&mut self.p_error_bound, frames);
        grow(&mut self.syndromes, frames * list);
        grow(&mut self.metrics, frames * list);
        grow(&mut self.ln_unvisited, frames);
        grow(&mut self.ln_bound, frames);
        grow(&mut self.list_sizes, frames);
        grow(&mut self.list_messages, frames * list * n.min(MAX_DCI_BITS));
        grow(&mut self.promises, frames);
        grow(&mut self.rntis, frames);
    }

    /// The `list` paths of a frame.
    pub fn list(&self, frame: usize, list: usize) -> Listed<'_> {
        Listed {
            syndromes: &self.syndromes[frame * list..][..list],
            metrics: &self.metrics[frame * list..][..list],
            ln_outside: [self.ln_unvisited[frame], self.ln_bound[frame]],
        }
    }
}

fn grow<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    if buffer.len() < len {
        // Nothing outlasts a batch, and the system gives zeros without touching them.
        *buffer = vec![T::default(); len];
    }
}
