//! The public decoder: it checks a call and shares its frames, entries or candidates among the workers.

use std::cmp::Reverse;
use std::fmt;

use softpolar_kernels::MOST_FRAMES;

use super::addressee::Rntis;
use super::combining::{Combiner, HYPOTHESES, REPETITIONS};
use super::entry::Entry;
use super::plans::Plans;
use super::search::{Candidate, Match, Request, Trial, choose_sizes};
use super::worker::Worker;
use crate::call::llr::{Llr, Llrs};
use crate::call::options::{DecoderOptions, Settings};
use crate::call::outputs::Outputs;
use crate::call::packed::pack;
use crate::choices::{Algorithm, Isa, Precision};
use crate::decoder::workers::{Workers, batch_size};
use crate::engine::budget::{Progress, spend};
use crate::engine::footprint::footprint;
use crate::error::{Error, Result, whole_frames};
use crate::nr::stages::pbch::BITS;
use crate::nr::stages::rate_matching::MAX_N;
use crate::nr::stages::transmission::Transmission;

/// A job holds at most this many entries or candidates; it is a multiple of every vector's frames.
const JOB: usize = 64;

/// A decoder for every transmission of 5G.
///
/// Its workers share the plans of as many codes as [`DecoderOptions::plan_capacity`] says. After
/// [`prepare`](Self::prepare), a call allocates nothing, even for a size that has no plan.
pub struct Decoder {
    settings: Settings,
    workers: Workers<Worker>,
    plans: Plans,
    combiner: Option<Combiner>,
    search: SearchBuffers,
}

#[derive(Default)]
struct SearchBuffers {
    rntis: Vec<u16>,
    trials: Vec<Trial>,
    matches: Vec<Match>,
    stopped_early: Vec<bool>,
}

impl Decoder {
    /// Checks the options and starts the threads.
    pub fn new(options: &DecoderOptions) -> Result<Self> {
        let settings = options.resolve_plain()?;
        // A worker may come to have engines for every length, in two precisions.
        let workers = Workers::new(options, 3 * footprint(MAX_N, MAX_N, &settings), || {
            Ok(Worker::new(settings))
        })?;
        let plans = Plans::new(settings.backend()?, settings.tuning, options.plan_capacity);
        Ok(Self { settings, workers, plans, combiner: None, search: SearchBuffers::default() })
    }

    /// Takes all the memory that any transmission needs, on every worker, and builds the plans of
    /// those `expected`.
    ///
    /// From then on nothing allocates but an error, and a search with over 256 candidates or RNTIs
    /// and more than any before. The exceptions are `F64`, `Bp`, `Scan` and guided output: they
    /// have an engine for each plan, and allocate for a size that has none.
    pub fn prepare(&mut self, expected: &[Transmission]) -> Result<()> {
        self.plans.reserve();
        self.combiner = Some(Combiner::new()?);
        self.search.rntis.reserve(256);
        self.search.trials.reserve(256);
        self.search.matches.reserve(256);
        self.search.stopped_early.reserve(256);
        for n in [32, 64, 128, 256, 512, 1024] {
            let claim = self.plans.claim_one(Transmission::uci(n / 3 + 2, n)?);
            self.workers
                .spaces
                .iter_mut()
                .try_for_each(|worker| worker.prepare_length(&self.plans, claim))?;
        }
        for &transmission in expected {
            // A frame of noise takes every stage, and so brings their memory in.
            let sign = |index: usize| if index * index % 7 < 2 { -4 } else { 4 };
            let (llrs, claim): (Vec<i16>, _) = (
                (0..transmission.frame_len()).map(sign).collect(),
                self.plans.claim_one(transmission),
            );
            for worker in &mut self.workers.spaces {
                let entry = Entry { claim, ..Entry::new(transmission, &llrs, Outputs::new()) };
                entry.check(&self.settings)?;
                worker.decode(&self.plans, &mut [entry])?;
            }
        }
        Ok(())
    }

    /// Decodes any number of frames of E descrambled LLRs each, one after another in `llrs`.
    ///
    /// In `outputs`, read A for K and E for N: `messages` are payloads, and `codewords`, `app` and
    /// `extrinsic` describe the transmitted bits in the order received. `crc_ok`, `p_error` and its
    /// bound cover the whole payload. A DCI fails if the list shows it to be for another RNTI, and any
    /// frame if it has fewer nonzero LLRs than payload bits. `list_codewords` is refused, and so is
    /// all about the list if there are two blocks.
    ///
    /// After [`Error::NotANumber`], some frames of the outputs may have been written; any other
    /// error leaves them untouched.
    pub fn decode<T: Llr>(
        &mut self,
        transmission: Transmission,
        llrs: &[T],
        outputs: Outputs<'_>,
    ) -> Result<()> {
        self.decode_erased(transmission, T::erase(llrs), outputs)
    }

    fn decode_erased(
        &mut self,
        transmission: Transmission,
        llrs: Llrs<'_>,
        outputs: Outputs<'_>,
    ) -> Result<()> {
        let whole = Entry::erased(transmission, llrs, outputs);
        whole.check(&self.settings)?;
        let (claim, plans) = (self.plans.claim_one(transmission), &self.plans);
        let batch = self.workers.spaces[0].prepare(plans, transmission, claim)?;
        let split = self.workers.split(whole.frames(), whole.shape(&self.settings), batch);
        for worker in &mut self.workers.spaces[1..split.busy] {
            worker.prepare(plans, transmission, claim)?;
        }
        self.workers.decode(split, llrs, whole.outputs, |worker, _, llrs, outputs| {
            worker
                .decode(plans, &mut [Entry { claim, ..Entry::erased(transmission, llrs, outputs) }])
        })
    }

    /// Decodes any mix of channels, sizes and RNTIs, each as [`decode`](Self::decode) would.
    ///
    /// Entries with the same code and the same kinds of buffers share vectors, and the others spread
    /// over the workers. Those of one frame share a budget. It returns how many it refused; each has its own [`status`](Entry::status).
    pub fn decode_slot(&mut self, entries: &mut [Entry<'_>]) -> usize {
        for (place, entry) in entries.iter_mut().enumerate() {
            entry.place = place;
            (entry.kind, entry.progress) = (entry.find_kind(&self.settings), Progress::default());
            let len = entry.transmission.frame_len();
            entry.status = entry.check(&self.settings).and_then(|()| entry.llrs.refuse_nan(0, len));
        }
        // Under a budget, the entries of one frame share theirs.
        let settings = self.settings;
        let shares = |entry: &Entry<'_>| settings.budget.is_some() && entry.frames() == 1;
        entries.sort_unstable_by_key(|entry| {
            (entry.status.is_err(), shares(entry), Reverse(entry.kind))
        });
        let valid = entries.partition_point(|entry| entry.status.is_ok());
        let own = entries[..valid].partition_point(|entry| !shares(entry));
        self.decode_entries(&mut entries[..own]);
        if own < valid {
            spend(&settings, &mut entries[own..valid], |entries, _| self.decode_entries(entries));
        }
        for place in 0..entries.len() {
            while entries[place].place != place {
                entries.swap(place, entries[place].place);
            }
        }
        entries.iter().filter(|entry| entry.status.is_err()).count()
    }

    fn decode_entries(&mut self, mut rest: &mut [Entry<'_>]) {
        // The longest codes go first, so that the workers finish together.
        rest.sort_unstable_by_key(|entry| Reverse(entry.kind));
        while !rest.is_empty() {
            let count = self.plans.claim(rest, |entry| (entry.transmission, &mut entry.claim));
            let round;
            (round, rest) = rest.split_at_mut(count);
            let llrs = round.iter().map(|entry| entry.llrs.len()).sum();
            let (busy, plans) = (self.workers.worth(llrs, count), &self.plans);
            let jobs = round
                .chunk_by_mut(|a, b| a.kind == b.kind)
                .flat_map(|alike| alike.chunks_mut(JOB.min(count.div_ceil(busy))));
            self.workers.run_all(busy, llrs, jobs, |worker, alike| {
                if let Err(error) = worker.decode(plans, alike) {
                    alike.iter_mut().for_each(|entry| entry.status = Err(error.clone()));
                }
            });
        }
    }

    /// Decodes one [`pbch`](Transmission::pbch) from up to four repetitions, each 20 ms after the one
    /// before. They need not lie within one period of 80 ms, and zeros stand for one that was missed.
    ///
    /// The `outputs` are those of the first: `messages`, `packed_messages`, `crc_ok`, `p_error` and
    /// its bound.
    pub fn combine<T: Llr>(
        &mut self,
        transmission: Transmission,
        llrs: &[T],
        mut outputs: Outputs<'_>,
    ) -> Result<()> {
        let Some(scrambling) = transmission.scrambling() else {
            return Err(Error::InvalidCode(
                "only the BCH of a given cell has repetitions to combine".into(),
            ));
        };
        let len = transmission.frame_len();
        let repetitions = whole_frames(llrs.len(), len)?;
        if !(1..=REPETITIONS).contains(&repetitions) {
            let (what, reason) = ("the number of repetitions", "80 ms hold four");
            return Err(Error::OutOfRange {
                what,
                value: repetitions,
                min: 1,
                max: REPETITIONS,
                reason,
            });
        }
        if !outputs.wants_only_verdicts() {
            return Err(Error::InvalidSetting(
                "combining gives only the message, crc_ok, p_error and p_error_bound".into(),
            ));
        }
        Entry::new(transmission, &llrs[..len], outputs.reborrow()).check(&self.settings)?;
        T::erase(llrs).refuse_nan(0, len)?;

        let mut combiner = self.combiner.take().map_or_else(Combiner::new, Ok)?;
        combiner.add(transmission, scrambling, llrs, self.settings.convention)?;
        let (count, mut messages, mut crc_ok, mut p_error) =
            (combiner.hypotheses(), [0; HYPOTHESES * BITS], [false; HYPOTHESES], [1.0; HYPOTHESES]);
        let mut bounds = p_error;
        let mut each =
            Outputs::new().messages(&mut messages[..count * BITS]).crc_ok(&mut crc_ok[..count]);
        each.p_error = self.settings.algorithm.has_p_error().then_some(&mut p_error[..count]);
        each.p_error_bound = outputs.wants_bound().then_some(&mut bounds[..count]);
        self.decode_erased(transmission, Llrs::F32(&combiner.sums), each)?;
        let message = |hypothesis: usize| &messages[hypothesis * BITS..][..BITS];
        let passing = (0..count)
            .filter(|&index| crc_ok[index] && combiner.agrees(index, message(index), repetitions));
        let best = passing.min_by(|&a, &b| p_error[a].total_cmp(&p_error[b]));
        outputs.messages.iter_mut().for_each(|all| all.copy_from_slice(message(best.unwrap_or(0))));
        outputs.packed_messages.iter_mut().for_each(|all| pack(message(best.unwrap_or(0)), 0, all));
        outputs.crc_ok.iter_mut().for_each(|all| all[0] = best.is_some());
        // Each hypothesis is one more chance for a wrong word.
        for (all, each) in [(outputs.p_error, p_error), (outputs.p_error_bound, bounds)] {
            all.into_iter().for_each(|all| {
                all[0] = best.map_or(1.0, |best| (each[best] * count as f64).min(1.0))
            });
        }
        self.combiner = Some(combiner);
        Ok(())
    }

    /// Searches PDCCH candidates of any sizes for a DCI to one of the `rntis`.
    ///
    /// It returns at most one match for each candidate, in their order. Candidates of several sizes
    /// on the same LLRs give one between them. A match has only passed
    /// the CRC: reject false alarms by a threshold on its `p_error_bound`. The algorithm must be `SoFscl`,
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
        let Self { settings, workers, plans, search, .. } = self;
        let SearchBuffers { rntis: sorted, trials, matches, stopped_early } = search;
        let rntis = match rntis {
            Rntis::Only(given) => {
                given.clone_into(sorted);
                sorted.sort_unstable();
                sorted.dedup();
                Rntis::Only(sorted)
            }
            Rntis::Any => Rntis::Any,
        };
        trials.clear();
        trials.extend(candidates.iter().enumerate().map(
            |(candidate, &Candidate { sizes, .. })| Trial {
                candidate,
                sizes,
                claim: Default::default(),
                found: None,
                progress: Progress::default(),
            },
        ));
        let (request, mut result) = (Request { candidates, rntis }, Ok(()));
        let mut run = |trials: &mut [Trial], _| {
            if result.is_ok() {
                result = try_all(workers, plans, request, trials);
            }
        };
        match settings.budget {
            Some(_) => spend(settings, trials, run),
            None => run(trials, settings.list_size),
        }
        result?;
        stopped_early.clear();
        stopped_early.resize(candidates.len(), false);
        trials
            .iter()
            .for_each(|trial| stopped_early[trial.candidate] = trial.progress.promise > 0.0);
        matches.clear();
        matches.reserve(candidates.len());
        choose_sizes(candidates, trials, matches);
        Ok(matches)
    }

    /// For each candidate of the last [`search`](Self::search): whether its list would have grown
    /// further but for the [`budget`](DecoderOptions::budget).
    pub fn stopped_early(&self) -> &[bool] {
        &self.search.stopped_early
    }

    /// The frames of `transmission` with which a call reaches full speed.
    pub fn batch_size(&self, transmission: Transmission) -> usize {
        batch_size(transmission.frame_len(), MOST_FRAMES, self.threads())
    }

    /// The algorithm.
    pub fn algorithm(&self) -> Algorithm {
        self.settings.algorithm
    }

    /// The number of paths L.
    pub fn list_size(&self) -> usize {
        self.settings.list_size
    }

    /// The number type that was asked for. Under `I8`, sizes of a low rate are decoded in 16 bits.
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

/// Shares the trials of a search among the `workers`.
fn try_all(
    workers: &mut Workers<Worker>,
    plans: &mut Plans,
    request: Request<'_>,
    mut rest: &mut [Trial],
) -> Result<()> {
    // The longest codes go first, so that the workers finish together.
    rest.sort_unstable_by_key(|trial| Reverse((trial.sizes.e(), trial.sizes.a())));
    while !rest.is_empty() {
        let count = plans.claim(rest, |trial| (trial.sizes, &mut trial.claim));
        let round;
        (round, rest) = rest.split_at_mut(count);
        let bits = round.iter().map(|trial| trial.sizes.n()).sum();
        let (busy, plans) = (workers.worth(bits, count), &*plans);
        let jobs =
            round.chunk_by_mut(|a, b| a.sizes == b.sizes).flat_map(|alike| alike.chunks_mut(JOB));
        workers.run(busy, bits, jobs.enumerate(), |worker, _, alike| {
            worker.search(plans, request, alike)
        })?;
    }
    Ok(())
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("settings", &self.settings).finish_non_exhaustive()
    }
}
