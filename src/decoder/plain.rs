//! The public decoder: it checks a call and shares its frames among the workers.

use std::fmt;

use softpolar_kernels::{LONGEST_IN_LANES, long_frames};

use super::workers::{Workers, batch_size, min_batch_size};
use crate::call::frames::Frames;
use crate::call::llr::Llr;
use crate::call::options::{DecoderOptions, Settings};
use crate::call::outputs::{Outputs, Shape};
use crate::call::profile::Profile;
use crate::choices::{Algorithm, Isa, Precision};
use crate::code::polar::Code;
use crate::code::syndrome::Cosets;
use crate::engine::factory::{for_length, new_engine, precision_for};
use crate::engine::footprint::{footprint, shared_footprint};
use crate::engine::interface::Engine;
use crate::engine::tables::Tables;
use crate::error::{Error, Result, whole_frames};
use crate::memory::check_room;

/// A decoder for one code, with a workspace for each of its workers.
///
/// A child process may use a decoder that was idle at the fork: it starts workers of its own.
pub struct Decoder {
    code: Code,
    settings: Settings,
    tables: Tables,
    workers: Workers<Box<dyn Engine>>,
    /// The syndromes of the call at hand.
    cosets: Cosets,
}

impl Decoder {
    /// Builds the workspaces and starts the threads. It is an error if the system would not give
    /// the memory, unless fewer threads than the default will do.
    pub fn new(code: &Code, options: &DecoderOptions) -> Result<Self> {
        let settings = for_length(code.frozen().len(), options.resolve_plain()?)?;
        if code.frozen().len() > LONGEST_IN_LANES {
            check_room(shared_footprint(code), "a decoder of this code")?;
        }
        let tables = Tables::new(settings.backend()?, code, &settings.tuning);
        let precision = precision_for(tables.demand, &settings);
        let nodes = code.plan().nodes().len();
        let bytes = footprint(tables.code.n(), nodes, &Settings { precision, ..settings });
        let workers = Workers::new(options, bytes, || new_engine(&tables, &settings, precision))?;
        Ok(Self { code: code.clone(), settings, tables, workers, cosets: Cosets::default() })
    }

    /// Decodes any number of frames of N LLRs each, one after another in `llrs`.
    ///
    /// A single frame is the quick call for a receiver that cannot wait for a batch: it runs on the
    /// calling thread, takes no longer than one vector, and gives the same bits as in a batch.
    ///
    /// After [`Error::NotANumber`], some frames of the outputs may have been written; any other
    /// error leaves them untouched.
    pub fn decode<T: Llr>(&mut self, llrs: &[T], outputs: Outputs<'_>) -> Result<()> {
        self.share(Frames::new(T::erase(llrs)), outputs)
    }

    /// The same with `frozen_values` for each frame, in place of the code's own: a bit for each
    /// frozen position, in ascending order. The message must still satisfy the CRC; for any word,
    /// there is [`decode_with_syndromes`](Self::decode_with_syndromes).
    pub fn decode_with_frozen_values<T: Llr>(
        &mut self,
        llrs: &[T],
        frozen_values: &[u8],
        outputs: Outputs<'_>,
    ) -> Result<()> {
        self.code.check_frozen_values(frozen_values, whole_frames(llrs.len(), self.code.n())?)?;
        self.share(
            Frames { frozen_values: Some(frozen_values), ..Frames::new(T::erase(llrs)) },
            outputs,
        )
    }

    /// Finds words from their LLRs and their [`syndromes`](Code::syndromes), N - K bits for each frame.
    ///
    /// The `codewords` output is the word, and `crc_ok` tells whether it has the whole syndrome.
    /// All other outputs keep their meaning; the message is the first K bits that are not frozen.
    /// A call with more frames than any before it allocates.
    pub fn decode_with_syndromes<T: Llr>(
        &mut self,
        llrs: &[T],
        syndromes: &[u8],
        outputs: Outputs<'_>,
    ) -> Result<()> {
        self.cosets.fill(&self.code, syndromes, whole_frames(llrs.len(), self.code.n())?)?;
        let cosets = std::mem::take(&mut self.cosets);
        let (frozen_values, remainders) = (Some(&cosets.frozen_values[..]), &cosets.remainders);
        let frames = Frames { frozen_values, remainders, ..Frames::new(T::erase(llrs)) };
        let result = self.share(frames, outputs);
        self.cosets = cosets;
        result
    }

    fn share(&mut self, all: Frames<'_>, mut outputs: Outputs<'_>) -> Result<()> {
        let (frames, shape) = self.check(all.llrs.len(), &outputs)?;
        outputs.clear_stops();
        let (split, tables) = (self.workers.split(frames, shape, self.group()), &self.tables);
        self.workers.decode(split, all.llrs, outputs, |engine, first, llrs, outputs| {
            let own =
                all.part(first..first + llrs.len() / shape.n, shape.n, tables.code.frozen_len());
            engine.decode(tables, own, outputs, None);
            Ok(())
        })
    }

    /// Decodes as [`decode`](Self::decode) does, on the calling thread, and times the parts of the
    /// work. It serves the list decoders and `Sc` in the SIMD precisions, and takes several times
    /// as long as it reports.
    pub fn profile<T: Llr>(&mut self, llrs: &[T], mut outputs: Outputs<'_>) -> Result<Profile> {
        self.check(llrs.len(), &outputs)?;
        T::erase(llrs).refuse_nan(0, self.code.n())?;
        if !self.settings.walks_in_simd() {
            let cause = "only the list decoders and sc can be profiled, in f32, i16 or i8";
            return Err(Error::InvalidSetting(cause.into()));
        }
        if self.is_long() {
            let cause = format!("only codes up to N = {LONGEST_IN_LANES} can be profiled");
            return Err(Error::InvalidSetting(cause));
        }
        outputs.clear_stops();
        let (frames, mut profile) = (Frames::new(T::erase(llrs)), Profile::default());
        self.workers.spaces[0].decode(&self.tables, frames, outputs, Some(&mut profile));
        Ok(profile)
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
        let group = self.workers.spaces[0].group();
        // No stage of a long code takes more at once, and more would only cost the caller memory.
        // But the frames that share a budget must stay together.
        let is_few = self.is_long() && self.settings.budget.is_none();
        if is_few { long_frames(self.list_size(), group) } else { group }
    }

    fn is_long(&self) -> bool {
        self.tables.code.n() > LONGEST_IN_LANES
    }

    /// The frames with which a call reaches full speed. Any multiple does too.
    pub fn batch_size(&self) -> usize {
        batch_size(self.code.n(), self.group(), self.threads())
    }

    /// The fewest frames with which a call comes within about 5% of full speed. A receiver that
    /// must answer soon takes so many.
    pub fn min_batch_size(&self) -> usize {
        min_batch_size(self.code.n(), self.list_size(), self.group(), self.threads())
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

    /// The number type in use. It is `I16` where `I8` was asked for but cannot hold the code.
    pub fn precision(&self) -> Precision {
        precision_for(self.tables.demand, &self.settings)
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
