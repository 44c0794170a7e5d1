//! Describing a simulation, and running it.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::ledger::Ledger;
use super::results::{REVISION, Results};
use super::runner::Runner;
use super::spec::{CodeSpec, DecoderSpec, Spec};
use crate::call::options::DecoderOptions;
use crate::choices::Isa;
use crate::code::polar::Code;
use crate::decoder::pool::Pool;
use crate::nr::stages::transmission::Transmission;
use crate::scheme::Scheme;
use crate::sim::error::{Error, Result};
use crate::sim::link::build::Link;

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
    link: Link,
    rounds: Option<u32>,
    ebn0: Vec<f64>,
    frames: Option<u64>,
    errors: Option<u64>,
    seed: u64,
}

impl Simulation {
    /// A polar code. The threads of `options` run the whole chain, and its LLR sign has no effect.
    pub fn new(code: &Code, options: &DecoderOptions) -> Self {
        Self::of(Scheme::Plain(code.clone()), options)
    }

    /// A 5G transmission, on the AWGN link. Its rate is A/E.
    pub fn nr(transmission: Transmission, options: &DecoderOptions) -> Self {
        Self::of(Scheme::Nr(transmission), options)
    }

    /// Either of the two. It serves the command and the bindings, and is no stable interface.
    #[doc(hidden)]
    pub fn of(scheme: Scheme, options: &DecoderOptions) -> Self {
        Self {
            scheme,
            options: options.clone().positive_is_one(false),
            link: Link::Awgn,
            rounds: None,
            ebn0: Vec::new(),
            frames: None,
            errors: None,
            seed: 0,
        }
    }

    fn from_spec(spec: &Spec) -> Result<Self> {
        let simulation = Self::of(spec.code.build()?, &spec.decoder.options());
        let simulation = simulation.link(spec.link).rounds(spec.rounds).ebn0(spec.ebn0.clone());
        Ok(Self { errors: spec.max_errors, ..simulation.frames(spec.max_frames).seed(spec.seed) })
    }

    /// The link. The default is [`Link::Awgn`].
    pub fn link(self, link: Link) -> Self {
        Self { link, ..self }
    }

    /// The most rounds of an iterative receiver, up to 1,000. The default is 20 for the product
    /// code, and 5 for MIMO, or 1 with a hard decoder.
    pub fn rounds(self, rounds: u32) -> Self {
        Self { rounds: Some(rounds), ..self }
    }

    /// The points, as Eb/N0 in dB: from 1 to 1,000 values. See [`sweep`](crate::sim::sweep()).
    pub fn ebn0(self, points: impl IntoIterator<Item = f64>) -> Self {
        Self { ebn0: points.into_iter().collect(), ..self }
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
        let ledgers = vec![Ledger::new(Some(0..spec.max_frames)); spec.ebn0.len()];
        Ok(Results { spec, shard: None, ledgers, revisions: BTreeSet::new() })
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
        let spec = self.spec()?;
        results.spec.check_same(&spec)?;
        let trial = || self.link.trial(&self.scheme, &self.options, spec.rounds, spec.seed);
        let mut runner = Runner::new(Pool::new(&self.options)?, trial)?;
        if !results.is_complete() {
            results.revisions.insert(REVISION);
        }
        runner.run(results, &mut report)
    }

    fn spec(&self) -> Result<Spec> {
        let settings = self.options.resolve()?;
        let usual_rounds = match self.link {
            Link::Product => 20,
            Link::Mimo2x2 if settings.algorithm.has_app() => 5,
            _ => 1,
        };
        let spec = Spec {
            link: self.link,
            rounds: self.rounds.unwrap_or(usual_rounds),
            code: CodeSpec::new(&self.scheme),
            decoder: DecoderSpec::new(&settings),
            ebn0: self.ebn0.clone(),
            max_frames: self.frames.unwrap_or(DEFAULT_FRAMES),
            max_errors: self.errors.or(self.frames.is_none().then_some(DEFAULT_ERRORS)),
            seed: self.seed,
        };
        spec.check()?;
        if spec.code.build()? != self.scheme {
            let cause = match self.scheme {
                Scheme::Plain(_) => {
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
        Simulation::from_spec(&self.spec)
    }
}
