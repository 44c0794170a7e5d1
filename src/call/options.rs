//! What a caller can choose about a decoder, and which choices go together.

use softpolar_kernels::{Backend, MOST_PATHS, Rule, Schedule};

use super::llr::Convention;
use super::tuning::Tuning;
use crate::choices::{Algorithm, Arithmetic, Isa, Precision, SoftOutput, Stop};
use crate::error::{Error, Result};

/// How many frames in a row share their budget, in a code of `n` bits. It depends on nothing else, so
/// that the threads and the CPU change no result.
pub fn budget_window(n: usize) -> usize {
    ((1 << 24) / n.next_power_of_two()).clamp(1, 256)
}

/// The settings of a decoder. They are checked when the decoder is built.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct DecoderOptions {
    pub(crate) algorithm: Algorithm,
    pub(crate) list_size: usize,
    pub(crate) precision: Option<Precision>,
    pub(crate) arithmetic: Option<Arithmetic>,
    pub(crate) soft: SoftOutput,
    pub(crate) crc_aware: bool,
    pub(crate) iterations: Option<usize>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) stop: Option<Stop>,
    pub(crate) budget: Option<f64>,
    pub(crate) alpha: Option<Vec<f64>>,
    pub(crate) rounds: Option<usize>,
    pub(crate) convention: Convention,
    pub(crate) isa: Isa,
    pub(crate) threads: Option<usize>,
    pub(crate) pin: bool,
    pub(crate) cores: Option<Vec<usize>>,
    pub(crate) plan_capacity: usize,
    tuning: Option<Tuning>,
}

impl Default for DecoderOptions {
    fn default() -> Self {
        Self {
            algorithm: Algorithm::default(),
            list_size: 4,
            precision: None,
            arithmetic: None,
            soft: SoftOutput::default(),
            crc_aware: false,
            iterations: None,
            tolerance: None,
            stop: None,
            budget: None,
            alpha: None,
            rounds: None,
            convention: Convention::default(),
            isa: Isa::default(),
            threads: None,
            pin: true,
            cores: None,
            plan_capacity: 256,
            tuning: None,
        }
    }
}

impl DecoderOptions {
    /// SO-FSCL with 4 paths in `f32`, on every core.
    pub fn new() -> Self {
        Self::default()
    }

    /// The algorithm.
    pub fn algorithm(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    /// The number of paths L: a power of two up to 256. For `Adaptive` and `SoAdaptive`, the largest.
    pub fn list_size(self, list_size: usize) -> Self {
        Self { list_size, ..self }
    }

    /// The number type. The default is `F32`, or `F64` for an algorithm with no SIMD form.
    pub fn precision(self, precision: Precision) -> Self {
        Self { precision: Some(precision), ..self }
    }

    /// The arithmetic of `I16` and `I8`. The default is `MaxLog`, which floats do not have.
    pub fn arithmetic(self, arithmetic: Arithmetic) -> Self {
        Self { arithmetic: Some(arithmetic), ..self }
    }

    /// Whether the soft output counts only the paths that pass the CRC, and the share of the
    /// unvisited codewords that would. Where no path passes, it counts all.
    pub fn crc_aware(self, crc_aware: bool) -> Self {
        Self { crc_aware, ..self }
    }

    /// Declares the LLRs to be right only up to a factor, which may differ from frame to frame.
    ///
    /// Each frame is then taken to be as strong as one at which its code begins to work. Output
    /// LLRs are at the scale of the input.
    pub fn unknown_scale(mut self, unknown_scale: bool) -> Self {
        self.convention.unknown_scale = unknown_scale;
        self
    }

    /// The kind of soft output, for `SoFscl`, `SoAdaptive` and `SoScl`.
    pub fn soft(self, soft: SoftOutput) -> Self {
        Self { soft, ..self }
    }

    /// The iterations of `Bp` (default 50) and `Scan` (default 20), from 1 to 10,000.
    pub fn iterations(self, iterations: usize) -> Self {
        Self { iterations: Some(iterations), ..self }
    }

    /// For `SoAdaptive`: the share of frames that it may lose beyond those that its largest list
    /// loses. From 0 to 1; the default is 1e-4.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// For `SoAdaptive`: what the tolerance applies to. The default is [`Stop::Bound`].
    pub fn stop(self, stop: Stop) -> Self {
        Self { stop: Some(stop), ..self }
    }

    /// For `SoAdaptive` and `Adaptive`: the mean `paths` that a call may spend on a frame, over all sizes
    /// of its list. It is at least 1, and so bounds the time of a call.
    ///
    /// The most promising frames grow first, and the others are flagged as
    /// [`stopped_early`](crate::Outputs::stopped_early). Only with a budget does a frame's result
    /// depend on the other frames of its call.
    pub fn budget(self, paths: f64) -> Self {
        Self { budget: Some(paths), ..self }
    }

    /// For an [`IteratedDecoder`](crate::IteratedDecoder): the weight, from 0 to 2, with which each pass
    /// hears the extrinsic LLRs of the others. The first pass has none to hear, and the last weight
    /// repeats. The default suits the algorithm and its list.
    pub fn alpha(self, alpha: &[f64]) -> Self {
        Self { alpha: Some(alpha.to_vec()), ..self }
    }

    /// For that decoder: the most rounds, from 1 to 1,000. The default is 20.
    pub fn rounds(self, rounds: usize) -> Self {
        Self { rounds: Some(rounds), ..self }
    }

    /// Steps to a nat in integer input and output, from 0.001 to 100,000. The default is
    /// [`Llr::DEFAULT_SCALE`](crate::Llr::DEFAULT_SCALE).
    pub fn llr_scale(mut self, steps: f64) -> Self {
        self.convention.scale = Some(steps);
        self
    }

    /// Takes and gives LLRs that are positive for bit 1, as Sionna and GNU Radio do.
    pub fn positive_is_one(mut self, positive_is_one: bool) -> Self {
        self.convention.positive_is_one = positive_is_one;
        self
    }

    /// The SIMD back end.
    pub fn isa(self, isa: Isa) -> Self {
        Self { isa, ..self }
    }

    /// The number of workers, from 1 to 1,024. The calling thread is one of them, and takes a
    /// short call alone. The default is one for each core that it may use, or each of the `cores`.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Whether each worker thread is pinned to a core. The default is to pin.
    pub fn pin(self, pin: bool) -> Self {
        Self { pin, ..self }
    }

    /// Pins the worker threads to these cores, as the system numbers them. The calling thread stays
    /// where it is. Decoders whose threads are pinned to the same cores share those threads.
    pub fn cores(self, cores: &[usize]) -> Self {
        let mut cores = cores.to_vec();
        cores.sort_unstable();
        cores.dedup();
        Self { cores: Some(cores), ..self }
    }

    /// How many codes a [5G decoder](crate::nr::Decoder) keeps the plans of, from 2 to 65,536. The
    /// default is 256.
    pub fn plan_capacity(self, plan_capacity: usize) -> Self {
        Self { plan_capacity, ..self }
    }

    /// Other values for the fitted constants. It serves the fitting, and is no stable interface.
    #[doc(hidden)]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Self { tuning: Some(tuning), ..self }
    }

    /// As `resolve`, for a decoder of codes that are not iterated.
    pub(crate) fn resolve_plain(&self) -> Result<Settings> {
        if self.alpha.is_some() || self.rounds.is_some() {
            let cause = "alpha and rounds are for product and GLDPC codes";
            return Err(Error::InvalidSetting(cause.into()));
        }
        self.resolve()
    }

    /// Checks the options and fills in the defaults.
    pub(crate) fn resolve(&self) -> Result<Settings> {
        let Self { algorithm, list_size, soft, crc_aware, convention, .. } = *self;
        let refuse = |cause: String| Err(Error::InvalidSetting(cause));
        if !list_size.is_power_of_two() || list_size > MOST_PATHS {
            return refuse(format!(
                "the list size must be a power of two up to {MOST_PATHS}, not {list_size}"
            ));
        }
        let usual = if algorithm.has_simd() { Precision::F32 } else { Precision::F64 };
        let precision = self.precision.unwrap_or(usual);
        if precision != Precision::F64 && !algorithm.has_simd() {
            return refuse(format!("the {algorithm} decoder runs in f64 only, not in {precision}"));
        }
        let is_float = matches!(precision, Precision::F64 | Precision::F32);
        let usual = if is_float { Arithmetic::LogMap } else { Arithmetic::MaxLog };
        let arithmetic = self.arithmetic.unwrap_or(usual);
        if is_float && arithmetic != usual {
            return refuse(format!(
                "{arithmetic} arithmetic needs i16 or i8; {precision} is exact"
            ));
        }
        if crc_aware && !algorithm.has_p_error() {
            return refuse(format!("the {algorithm} decoder has no CRC-aware soft output"));
        }
        if soft != SoftOutput::Paper && !(algorithm.has_list() && algorithm.has_p_error()) {
            return refuse(format!(
                "{soft} soft output needs so-fscl, so-adaptive or so-scl, not {algorithm}"
            ));
        }
        let iterations = match (algorithm, self.iterations) {
            (Algorithm::Bp, given) => given.unwrap_or(50),
            (Algorithm::Scan, given) => given.unwrap_or(20),
            (_, None) => 1,
            (_, Some(_)) => return refuse(format!("the {algorithm} decoder has no iterations")),
        };
        let tolerance = match self.tolerance {
            Some(_) if algorithm != Algorithm::SoAdaptive => {
                return refuse(format!("a tolerance is for so-adaptive, not for {algorithm}"));
            }
            Some(given) if !(0.0..=1.0).contains(&given) => {
                return refuse(format!("the tolerance must be from 0 to 1, not {given}"));
            }
            given => given.unwrap_or(1e-4),
        };
        let stop = match (algorithm, self.stop) {
            (Algorithm::SoAdaptive, given) => Some(given.unwrap_or_default()),
            (_, None) => None,
            _ => return refuse(format!("a stopping rule is for so-adaptive, not for {algorithm}")),
        };
        if let Some(paths) = self.budget {
            if !matches!(algorithm, Algorithm::SoAdaptive | Algorithm::Adaptive) {
                return refuse(format!(
                    "a budget is for so-adaptive or adaptive, not for {algorithm}"
                ));
            }
            if !(paths >= 1.0 && paths.is_finite()) {
                return refuse(format!(
                    "the budget must be a number of paths from 1 up, not {paths}"
                ));
            }
        }
        if let Some(alpha) = &self.alpha {
            in_range("the number of weights in alpha", alpha.len(), 100_000)?;
            if let Some(weight) = alpha.iter().find(|weight| !(0.0..=2.0).contains(*weight)) {
                return refuse(format!("alpha must be from 0 to 2, not {weight}"));
            }
        }
        in_range("the number of rounds", self.rounds.unwrap_or(1), 1000)?;
        in_range("the number of iterations", iterations, 10_000)?;
        in_range("the number of threads", self.threads.unwrap_or(1), 1024)?;
        if !(2..=1 << 16).contains(&self.plan_capacity) {
            let (what, value) = ("the plan capacity", self.plan_capacity);
            return Err(Error::OutOfRange { what, value, min: 2, max: 1 << 16, reason: "" });
        }
        if let Some(cores) = &self.cores {
            in_range("the number of cores", cores.len(), 1024)?;
            if let Some(core) = cores.iter().find(|&&core| core >= 1024) {
                return refuse(format!("cores are numbered from 0 to 1023, not {core}"));
            }
            if !self.pin {
                return refuse("threads that are not pinned take no list of cores".into());
            }
        }
        if let Some(scale) = convention.scale.filter(|scale| !(1e-3..=1e5).contains(scale)) {
            return refuse(format!("the LLR scale must be from 0.001 to 100000, not {scale}"));
        }
        let list_size = if algorithm == Algorithm::Sc { 1 } else { list_size };
        let isa = self.isa.resolve()?;
        // A vector twice as wide takes longer, so it pays only where there are frames to fill it.
        let widens = self.isa == Isa::Auto
            && Isa::Avx512.is_available()
            && match algorithm {
                Algorithm::Bp | Algorithm::Scan => false,
                Algorithm::Sc | Algorithm::Adaptive => Backend::avx512_moves_faster(),
                _ => true,
            };
        let (isa, narrow) = if widens { (Isa::Avx512, Some(isa)) } else { (isa, None) };
        let tuning = self.tuning.unwrap_or(Tuning::FITTED);
        Ok(Settings {
            algorithm,
            list_size,
            precision,
            arithmetic,
            soft,
            crc_aware,
            iterations,
            tolerance,
            stop,
            budget: self.budget,
            convention,
            isa,
            narrow,
            tuning,
        })
    }
}

fn in_range(what: &'static str, value: usize, max: usize) -> Result<()> {
    if (1..=max).contains(&value) {
        Ok(())
    } else {
        Err(Error::OutOfRange { what, value, min: 1, max, reason: "" })
    }
}

/// Checked options for one worker, with no default left open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Settings {
    pub algorithm: Algorithm,
    pub list_size: usize,
    pub precision: Precision,
    pub arithmetic: Arithmetic,
    pub soft: SoftOutput,
    pub crc_aware: bool,
    pub iterations: usize,
    pub tolerance: f64,
    /// `SoAdaptive` has one, and no other algorithm.
    pub stop: Option<Stop>,
    pub budget: Option<f64>,
    pub convention: Convention,
    /// Never `Auto`.
    pub isa: Isa,
    /// For the frames that fit into its vector.
    pub narrow: Option<Isa>,
    pub tuning: Tuning,
}

impl Settings {
    /// The sizes that a frame's list may go through.
    pub fn list_sizes(&self) -> impl Iterator<Item = usize> + use<> {
        let smaller: &[usize] = match (self.algorithm, self.stop) {
            (Algorithm::Adaptive, _) => &[1, 2, 4, 8, 16, 32, 64, 128],
            // Sizes in between gain little on usual frames, and add much to the time of noise.
            (_, Some(Stop::Bound)) => &[1, 2, 8, 32],
            (_, Some(Stop::Estimate)) => &[1, 4, 32],
            _ => &[],
        };
        let largest = self.list_size;
        smaller.iter().copied().filter(move |&list| list < largest).chain([largest])
    }

    /// That of BP or SCAN. The other algorithms walk the tree.
    pub fn schedule(&self) -> Option<Schedule> {
        match self.algorithm {
            Algorithm::Bp => Some(Schedule::Bp(self.iterations)),
            Algorithm::Scan => Some(Schedule::Scan(self.iterations)),
            _ => None,
        }
    }

    pub fn walks_in_simd(&self) -> bool {
        self.schedule().is_none() && self.precision != Precision::F64
    }

    pub fn backend(&self) -> Result<Backend> {
        self.isa.backend().ok_or(Error::IsaUnavailable(self.isa))
    }

    /// The arithmetic, as the kernels name it.
    pub fn rule(&self) -> Rule {
        match self.arithmetic {
            Arithmetic::LogMap => Rule::Exact,
            Arithmetic::MaxLog => Rule::MaxLog(self.tuning.knee),
        }
    }
}

impl Isa {
    /// Whether this CPU can run the back end.
    pub fn is_available(self) -> bool {
        self.backend().is_some()
    }

    pub(crate) fn backend(self) -> Option<Backend> {
        match self {
            Self::Auto => Backend::avx2().or(Some(Backend::portable())),
            Self::Portable => Some(Backend::portable()),
            Self::Avx2 => Backend::avx2(),
            Self::Avx512 => Backend::avx512(),
        }
    }

    fn resolve(self) -> Result<Self> {
        match self {
            Self::Auto if Self::Avx2.is_available() => Ok(Self::Avx2),
            Self::Auto => Ok(Self::Portable),
            isa if isa.is_available() => Ok(isa),
            isa => Err(Error::IsaUnavailable(isa)),
        }
    }
}
