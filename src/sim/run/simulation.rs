//! Describing a simulation, and running it.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::code_spec::CodeSpec;
use super::decoder_spec::DecoderSpec;
use super::ledger::Ledger;
use super::results::{REVISION, Results};
use super::runner::Runner;
use super::spec::{MAX_FRAMES, Spec};
use crate::call::options::DecoderOptions;
use crate::choices::Isa;
use crate::code::construction::Construction;
use crate::code::polar::Code;
use crate::decoder::pool::Pool;
use crate::iterated::alpha;
use crate::iterated::code::IteratedCode;
use crate::iterated::decoder::USUAL_ROUNDS;
use crate::nr::stages::transmission::Transmission;
use crate::scheme::Scheme;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;
use crate::sim::link::modulation::Modulation;

const DEFAULT_ERRORS: u64 = 100;
const DEFAULT_FRAMES: u64 = 10_000_000;

/// A code, a decoder, a link and how long to run them. The settings are checked when it starts.
///
/// A point ends at its frame limit, or with the frame that brings its last allowed error. With no
/// frame limit given, the limits are 10,000,000 frames and, unless given, 100 errors.
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulation {
    scheme: Scheme,
    options: DecoderOptions,
    /// What chose its frozen bits, for labels.
    construction: Option<Construction>,
    link: Link,
    modulation: Modulation,
    rounds: Option<u32>,
    ebn0: Vec<f64>,
    esn0: Vec<f64>,
    probability: Vec<f64>,
    target_fer: Option<f64>,
    frames: Option<u64>,
    errors: Option<u64>,
    seed: u64,
}

impl Simulation {
    /// A polar code. The threads of `options` run the whole chain, and its LLR sign has no effect.
    pub fn new(code: &Code, options: &DecoderOptions) -> Self {
        Self::of(Scheme::Plain(code.clone()), options)
    }

    /// A 5G transmission. Its rate is A/E.
    pub fn nr(transmission: Transmission, options: &DecoderOptions) -> Self {
        Self::of(Scheme::Nr(transmission), options)
    }

    /// A product or GLDPC code. Its [`rounds`](Self::rounds) are those of its decoder: the link's
    /// detector runs once.
    pub fn iterated(code: &IteratedCode, options: &DecoderOptions) -> Self {
        Self::of(Scheme::Iterated(code.clone()), options)
    }

    /// Any of these. It serves the command and the bindings, and is no stable interface.
    #[doc(hidden)]
    pub fn of(scheme: Scheme, options: &DecoderOptions) -> Self {
        let mut options = options.clone().positive_is_one(false);
        let rounds = options.rounds.take().map(|rounds| rounds.try_into().unwrap_or(u32::MAX));
        Self {
            construction: if let Scheme::Plain(code) = &scheme {
                code.construction()
            } else {
                None
            },
            scheme,
            modulation: Modulation::Bpsk,
            probability: Vec::new(),
            options,
            link: Link::Awgn,
            rounds,
            ebn0: Vec::new(),
            esn0: Vec::new(),
            target_fer: None,
            frames: None,
            errors: None,
            seed: 0,
        }
    }

    /// The same with the points and the limits of `results`, which [`resume`](Results::resume) may
    /// have added to.
    pub fn with_extent_of(self, results: &Results) -> Self {
        let Spec { ebn0, esn0, probability, target_fer, max_frames, max_errors, .. } =
            results.spec.clone();
        let ebn0 = if target_fer.is_some() { Vec::new() } else { ebn0 };
        Self {
            ebn0,
            esn0,
            probability,
            target_fer,
            frames: Some(max_frames),
            errors: max_errors,
            ..self
        }
    }

    /// The link. The default is [`Link::Awgn`].
    pub fn link(self, link: Link) -> Self {
        Self { link, ..self }
    }

    /// The modulation of [`Link::Awgn`] and [`Link::Rayleigh`]. The default is BPSK.
    pub fn modulation(self, modulation: Modulation) -> Self {
        Self { modulation, ..self }
    }

    /// The points of [`Link::Bsc`] and [`Link::Bec`], in place of Eb/N0.
    pub fn probability(self, points: impl IntoIterator<Item = f64>) -> Self {
        Self { probability: points.into_iter().collect(), ..self }
    }

    /// The most rounds of an iterative receiver, up to 1,000. The default is 20 for an iterated
    /// code, and 5 for MIMO and from 16-QAM on, or 1 with a hard decoder.
    pub fn rounds(self, rounds: u32) -> Self {
        Self { rounds: Some(rounds), ..self }
    }

    /// The points, as Eb/N0 in dB: from 1 to 1,000 values. See [`sweep`](crate::sim::sweep()).
    pub fn ebn0(self, points: impl IntoIterator<Item = f64>) -> Self {
        Self { ebn0: points.into_iter().collect(), ..self }
    }

    /// The points as Es/N0 in dB, for each symbol that is sent, in place of Eb/N0.
    pub fn esn0(self, points: impl IntoIterator<Item = f64>) -> Self {
        Self { esn0: points.into_iter().collect(), ..self }
    }

    /// In place of points: searches for the Eb/N0 of this frame error rate, from 1e-12 to 0.9.
    /// [`Results::target`] has the answer.
    ///
    /// The search ends once it is as accurate as one point at that Eb/N0 with [`errors`](Self::errors)
    /// errors. [`frames`](Self::frames) limits all of its points together, by default to ten times
    /// what such a point takes, or 10,000,000 if that is more.
    pub fn target_fer(self, fer: f64) -> Self {
        Self { target_fer: Some(fer), ..self }
    }

    /// The frame limit of each point.
    pub fn frames(self, max: u64) -> Self {
        Self { frames: Some(max), ..self }
    }

    /// The limit on frame errors of each point.
    pub fn errors(self, max: u64) -> Self {
        Self { errors: Some(max), ..self }
    }

    /// The seed of messages, noise, fading and the interleaver. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The number of workers, in place of the one in the decoder's options.
    pub fn threads(self, threads: usize) -> Self {
        Self { options: self.options.threads(threads), ..self }
    }

    /// The SIMD back end, in place of the one in the decoder's options.
    pub fn isa(self, isa: Isa) -> Self {
        Self { options: self.options.isa(isa), ..self }
    }

    /// Whether workers are pinned to cores, in place of the choice in the decoder's options.
    pub fn pin(self, pin: bool) -> Self {
        Self { options: self.options.pin(pin), ..self }
    }

    /// The cores of the workers, in place of those in the decoder's options.
    pub fn cores(self, cores: &[usize]) -> Self {
        Self { options: self.options.cores(cores), ..self }
    }

    /// Runs every point to its end.
    pub fn run(&self) -> Result<Results> {
        let mut results = self.start()?;
        self.advance(&mut results, |_| ControlFlow::Continue(()))?;
        Ok(results)
    }

    /// Checks the settings, and returns results with nothing counted yet.
    pub fn start(&self) -> Result<Results> {
        let spec = self.spec()?;
        let ledgers = vec![Ledger::new(Some(0..spec.max_frames)); spec.points().len()];
        let mut results = Results {
            spec,
            construction: self.construction,
            shard: None,
            ledgers,
            revisions: BTreeSet::new(),
            stop_is_open: self.options.stop.is_none(),
            alpha_is_open: self.options.alpha.is_none(),
        };
        results.plan();
        Ok(results)
    }

    /// Simulates the frames that `results` lacks. They must come from the same settings.
    ///
    /// `report` runs on the calling thread about five times a second and at the end of each point.
    /// If it breaks, the call returns with `results` ready to be carried on.
    pub fn advance(
        &self,
        results: &mut Results,
        mut report: impl FnMut(&Results) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut spec = self.spec()?;
        // Unless the options name a stopping rule or α, the results keep theirs.
        if self.options.alpha.is_none() && results.spec.has_iterated_code() {
            spec.decoder.alpha.clone_from(&results.spec.decoder.alpha);
        }
        spec.decoder.stop = self.options.stop.or(results.spec.decoder.stop);
        spec.code.keep_order_of(&results.spec.code);
        results.spec.check_same(&spec)?;
        let is_as_given = spec.code == CodeSpec::new(&self.scheme);
        let scheme = if is_as_given { self.scheme.clone() } else { spec.code.build()? };
        let mut options = self.options.clone();
        (options.stop, options.alpha) = (spec.decoder.stop, spec.decoder.alpha.clone());
        let trial =
            || self.link.trial(&scheme, &options, spec.modulation, (spec.rounds, spec.seed));
        let mut runner = Runner::new(Pool::new(&self.options)?, trial)?;
        if !results.is_complete() {
            results.revisions.insert(REVISION);
        }
        runner.run(results, &mut report)
    }

    fn spec(&self) -> Result<Spec> {
        let settings = self.options.resolve()?;
        let is_iterated = self.link == Link::Product || self.scheme.is_iterated();
        let alpha = self.options.alpha.clone().or(is_iterated.then(|| alpha::usual(&settings)));
        let usual_rounds = match self.link {
            _ if is_iterated => USUAL_ROUNDS as u32,
            _ if !settings.algorithm.has_app() => 1,
            Link::Mimo2x2 => 5,
            _ if self.modulation.bits() > 2 => 5,
            _ => 1,
        };
        if settings.budget.is_some() {
            return Err(Error::Invalid(
                "a simulation counts each frame on its own, so it takes no budget; bench gives the error rate under one".into(),
            ));
        }
        if self.target_fer.is_some() && !(self.ebn0.is_empty() && self.esn0.is_empty()) {
            return Err(Error::Invalid(
                "a search for a target chooses its own points, so it takes none".into(),
            ));
        }
        let max_errors = self.errors.or(self.frames.is_none().then_some(DEFAULT_ERRORS));
        let ample = self
            .target_fer
            .zip(max_errors)
            .map_or(0.0, |(fer, errors)| 10.0 * errors.max(DEFAULT_ERRORS) as f64 / fer);
        let spec = Spec {
            link: self.link,
            modulation: self.modulation,
            probability: self.probability.clone(),
            rounds: self.rounds.unwrap_or(usual_rounds),
            code: CodeSpec::new(&self.scheme),
            decoder: DecoderSpec::new(&settings, alpha),
            ebn0: self.ebn0.clone(),
            esn0: self.esn0.clone(),
            target_fer: self.target_fer,
            max_frames: self.frames.unwrap_or((ample as u64).clamp(DEFAULT_FRAMES, MAX_FRAMES)),
            max_errors,
            seed: self.seed,
        };
        spec.check()?;
        if spec.code.build()? != self.scheme {
            let cause = match self.scheme {
                Scheme::Plain(_) | Scheme::Iterated(_) => {
                    "this code is a part of a 5G transmission; simulate the transmission"
                }
                Scheme::Nr(_) => {
                    "a simulation takes the whole chain for one RNTI, and BCH without a cell"
                }
            };
            return Err(Error::Invalid(cause.into()));
        }
        Ok(spec)
    }
}

impl Results {
    /// The simulation that these results belong to, on every core and the best back end.
    pub fn simulation(&self) -> Result<Simulation> {
        let Self { spec, construction, .. } = self;
        let simulation =
            Simulation::of(spec.code.build()?, &spec.decoder.options()).with_extent_of(self);
        let simulation = simulation.link(spec.link).modulation(spec.modulation).rounds(spec.rounds);
        Ok(Simulation { construction: *construction, ..simulation.seed(spec.seed) })
    }
}
