//! The public decoder: it checks a call and shares its frames among the workers.

use std::fmt;

use super::workers::{Workers, batch_size};
use crate::call::llr::{Llr, Llrs};
use crate::call::options::{DecoderOptions, Settings};
use crate::call::outputs::{Outputs, Shape};
use crate::call::packed::pack;
use crate::call::profile::Profile;
use crate::choices::{Algorithm, Isa, Precision};
use crate::code::polar::Code;
use crate::engine::factory::new_engine;
use crate::engine::interface::Engine;
use crate::error::{Error, Result, whole_frames};

/// A decoder for one code, with a workspace for each of its workers.
///
/// A child process may use a decoder that was idle at the fork: it starts workers of its own.
pub struct Decoder {
    code: Code,
    settings: Settings,
    workers: Workers<Worker>,
}

struct Worker {
    engine: Box<dyn Engine>,
    /// Those of a group of frames, on their way to being packed.
    messages: Vec<u8>,
}

impl Worker {
    fn decode(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>, shape: Shape) {
        if outputs.packed_messages.is_none() {
            return self.engine.decode(llrs, outputs);
        }
        let (all, group) = (llrs.len() / shape.n, self.engine.group());
        for first in (0..all).step_by(group) {
            let frames = group.min(all - first);
            let mut outputs = outputs.split_off(frames, shape);
            let packed = outputs.packed_messages.take().unwrap_or_default();
            let messages =
                outputs.messages.take().unwrap_or(&mut self.messages[..frames * shape.k]);
            let llrs = llrs.slice(first * shape.n..(first + frames) * shape.n);
            self.engine.decode(llrs, outputs.reborrow().messages(messages));
            for (message, packed) in
                messages.chunks(shape.k).zip(packed.chunks_mut(shape.k.div_ceil(8)))
            {
                pack(message, 0, packed);
            }
        }
    }
}

impl Decoder {
    /// Builds the workspaces and starts the threads.
    pub fn new(code: &Code, options: &DecoderOptions) -> Result<Self> {
        let settings = options.resolve()?;
        let workers = Workers::new(options, || {
            let engine = new_engine(code, &settings)?;
            Ok(Worker { messages: vec![0; engine.group() * code.k()], engine })
        })?;
        Ok(Self { code: code.clone(), settings, workers })
    }

    /// Decodes any number of frames of N LLRs each, one after another in `llrs`.
    ///
    /// A single frame is the quick call for a receiver that cannot wait for a batch: it runs on the
    /// calling thread, takes no longer than one vector, and gives the same bits as in a batch.
    ///
    /// After [`Error::NotANumber`], some frames of the outputs may have been written; any other
    /// error leaves them untouched.
    pub fn decode<T: Llr>(&mut self, llrs: &[T], outputs: Outputs<'_>) -> Result<()> {
        let (frames, shape) = self.check(llrs.len(), &outputs)?;
        let split = self.workers.split(frames, shape, self.group());
        self.workers.decode(split, T::erase(llrs), outputs, |worker, llrs, outputs| {
            worker.decode(llrs, outputs, shape);
            Ok(())
        })
    }

    /// The same with `frozen_values` for each frame, in place of the code's own: a bit for each
    /// frozen position, in ascending order. Given the frozen bits of a word's transform as its
    /// syndrome, this is syndrome decoding, and the `codewords` output is that word.
    pub fn decode_with_frozen_values<T: Llr>(
        &mut self,
        llrs: &[T],
        frozen_values: &[u8],
        mut outputs: Outputs<'_>,
    ) -> Result<()> {
        self.code.check_frozen_values(frozen_values, whole_frames(llrs.len(), self.code.n())?)?;
        self.decode(
            llrs,
            Outputs {
                frozen_values: Some((frozen_values, self.code.frozen_len())),
                ..outputs.reborrow()
            },
        )
    }

    /// Decodes as [`decode`](Self::decode) does, on the calling thread, and times the parts of the
    /// work. It serves the list decoders and `Sc` in the SIMD precisions, and takes several times
    /// as long as it reports.
    pub fn profile<T: Llr>(&mut self, llrs: &[T], mut outputs: Outputs<'_>) -> Result<Profile> {
        let (_, shape) = self.check(llrs.len(), &outputs)?;
        T::erase(llrs).refuse_nan(0, self.code.n())?;
        if outputs.packed_messages.is_some() {
            self.workers.spaces[0].decode(T::erase(llrs), outputs.reborrow(), shape);
        }
        self.workers.spaces[0].engine.profile(T::erase(llrs), outputs).ok_or_else(|| {
            let cause = "only the list decoders and sc can be profiled, in f32, i16 or i8";
            Error::InvalidSetting(cause.into())
        })
    }

    /// The frames in a call, if its buffers fit.
    fn check(&self, len: usize, outputs: &Outputs<'_>) -> Result<(usize, Shape)> {
        let shape = Shape { n: self.code.n(), k: self.code.k(), list: self.settings.list_size };
        let frames = whole_frames(len, shape.n)?;
        if outputs.rntis.is_some() {
            return Err(Error::InvalidSetting("only a DCI has an rntis output".into()));
        }
        outputs.check(self.settings.algorithm, frames, shape)?;
        Ok((frames, shape))
    }

    /// The number of frames that fills the vectors of a worker.
    pub(crate) fn group(&self) -> usize {
        self.workers.spaces[0].engine.group()
    }

    /// The frames with which a call reaches full speed. Any multiple does too.
    pub fn batch_size(&self) -> usize {
        batch_size(self.code.n(), self.group(), self.threads())
    }

    /// The code.
    pub fn code(&self) -> &Code {
        &self.code
    }

    /// The algorithm.
    pub fn algorithm(&self) -> Algorithm {
        self.settings.algorithm
    }

    /// The number of paths L.
    pub fn list_size(&self) -> usize {
        self.settings.list_size
    }

    /// The number type in use.
    pub fn precision(&self) -> Precision {
        self.settings.precision
    }

    /// The back end in use; never [`Isa::Auto`].
    pub fn isa(&self) -> Isa {
        self.settings.isa
    }

    /// The number of workers.
    pub fn threads(&self) -> usize {
        self.workers.spaces.len()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Decoder");
        fields.field("n", &self.code.n()).field("k", &self.code.k());
        fields.field("settings", &self.settings).finish_non_exhaustive()
    }
}
