//! The public decoder: it checks a call and shares its frames or candidates among the workers.

use std::fmt;

use softpolar_kernels::MOST_FRAMES;

use super::addressee::Rntis;
use super::search::{Candidate, Match, Request};
use super::worker::Worker;
use crate::call::llr::{Llr, split_off};
use crate::call::options::{DecoderOptions, Settings};
use crate::call::outputs::{Outputs, Shape};
use crate::choices::{Algorithm, Isa, Precision};
use crate::decoder::workers::{Workers, batch_size};
use crate::error::{Error, Result, whole_frames};
use crate::nr::stages::transmission::Transmission;

/// A job of a search holds at most this many candidates; it is a multiple of every vector's frames.
const JOB_CANDIDATES: usize = 64;

/// A decoder for every transmission of 5G.
///
/// Each worker keeps the plans of the last 64 combinations of channel, A and E that it has met.
/// A call for one of those allocates nothing, whatever its RNTI.
pub struct Decoder {
    settings: Settings,
    workers: Workers<Worker>,
    search: SearchBuffers,
}

#[derive(Default)]
struct SearchBuffers {
    rntis: Vec<u16>,
    /// The candidates, sorted by their code.
    order: Vec<usize>,
    /// One slot for each entry of `order`.
    found: Vec<Option<Match>>,
    matches: Vec<Match>,
}

impl Decoder {
    /// Checks the options and starts the threads.
    pub fn new(options: &DecoderOptions) -> Result<Self> {
        let settings = options.resolve()?;
        let workers = Workers::new(options, || Ok(Worker::new(settings)))?;
        Ok(Self { settings, workers, search: SearchBuffers::default() })
    }

    /// Decodes any number of frames of E descrambled LLRs each, one after another in `llrs`.
    ///
    /// In `outputs`, read A for K and E for N: `messages` are payloads, and `codewords`, `app` and
    /// `extrinsic` describe the transmitted bits in the order received. `crc_ok` and `p_error`
    /// cover the whole payload. A DCI fails if the list shows it to be for another RNTI.
    /// `list_codewords` is refused, and so is all about the list if there are two blocks.
    ///
    /// After [`Error::NotANumber`], some frames of the outputs may have been written; any other
    /// error leaves them untouched.
    pub fn decode<T: Llr>(
        &mut self,
        transmission: Transmission,
        llrs: &[T],
        outputs: Outputs<'_>,
    ) -> Result<()> {
        let e = transmission.e();
        let shape = Shape { n: e, k: transmission.a(), list: self.settings.list_size };
        let frames = whole_frames(llrs.len(), e)?;
        refuse_lists(transmission, &outputs)?;
        outputs.check(self.settings.algorithm, frames, shape)?;

        let (chain, batch) = self.workers.spaces[0].prepare(transmission, None)?;
        let split = self.workers.split(frames, shape, batch);
        for worker in &mut self.workers.spaces[1..split.busy] {
            worker.prepare(transmission, Some(&chain))?;
        }
        self.workers.decode(split, T::erase(llrs), outputs, |worker, llrs, outputs| {
            worker.decode(transmission, llrs, outputs)
        })
    }

    /// Searches PDCCH candidates of any sizes for a DCI to one of the `rntis`.
    ///
    /// It returns at most one match for each candidate, in their order. A match has only passed
    /// the CRC: reject false alarms by a threshold on its `p_error`. The algorithm must be `SoFscl`,
    /// `SoAdaptive` or `SoScl`. In [`Error::NotANumber`], the frame is the index of the candidate.
    pub fn search(&mut self, candidates: &[Candidate<'_>], rntis: Rntis<'_>) -> Result<&[Match]> {
        let algorithm = self.settings.algorithm;
        if !(algorithm.has_list() && algorithm.has_p_error()) {
            let cause =
                format!("a blind search needs so-fscl, so-adaptive or so-scl, not {algorithm}");
            return Err(Error::InvalidSetting(cause));
        }
        for (frame, candidate) in candidates.iter().enumerate() {
            candidate.llrs.refuse_nan(frame, candidate.llrs.len())?;
        }
        let SearchBuffers { rntis: sorted, order, found, matches } = &mut self.search;
        let rntis = match rntis {
            Rntis::Only(given) => {
                given.clone_into(sorted);
                sorted.sort_unstable();
                sorted.dedup();
                Rntis::Only(sorted)
            }
            Rntis::Any => Rntis::Any,
        };
        let sizes = |&index: &usize| candidates[index].sizes;
        order.clear();
        order.extend(0..candidates.len());
        order.sort_unstable_by_key(|index| (sizes(index).e(), sizes(index).a()));
        // The longest codes go first, so that the workers finish together.
        order.reverse();
        found.resize(candidates.len(), None);

        let code_bits: usize = candidates.iter().map(|candidate| candidate.sizes.n()).sum();
        let busy = self.workers.worth(code_bits, self.workers.spaces.len());
        let mut slots = &mut found[..];
        let jobs = (order.chunk_by(|left, right| sizes(left) == sizes(right)))
            .flat_map(|same_code| same_code.chunks(JOB_CANDIDATES))
            .map(|members| (members[0], (members, split_off(&mut slots, members.len()))));
        self.workers.run(busy, code_bits, jobs, |worker, first, (members, found)| {
            worker.search(Request { sizes: sizes(&first), members, candidates, rntis }, found)
        })?;

        matches.clear();
        matches.reserve(candidates.len());
        matches.extend(found.iter().flatten());
        matches.sort_unstable_by_key(|dci| dci.candidate);
        Ok(matches)
    }

    /// The frames of `transmission` with which a call reaches full speed.
    pub fn batch_size(&self, transmission: Transmission) -> usize {
        batch_size(transmission.e(), MOST_FRAMES, self.threads())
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
        f.debug_struct("Decoder").field("settings", &self.settings).finish_non_exhaustive()
    }
}

fn refuse_lists(transmission: Transmission, outputs: &Outputs<'_>) -> Result<()> {
    let cause = if outputs.list_codewords.is_some() {
        "the 5G decoder has no list_codewords output; encode the list_messages instead"
    } else if transmission.blocks() > 1 && (outputs.wants_list() || outputs.ln_unvisited.is_some())
    {
        "a UCI of two blocks has no single list, so no list or ln_unvisited output"
    } else {
        return Ok(());
    };
    Err(Error::InvalidSetting(cause.into()))
}
