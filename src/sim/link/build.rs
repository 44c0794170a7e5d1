//! Which links there are, and how each is built.

use super::awgn::Awgn;
use super::discrete::Discrete;
use super::fading::rayleigh;
use super::front::Front;
use super::iterative::Batch;
use super::mimo::Mimo;
use super::modulation::Modulation;
use super::rounds::Rounds;
use super::symbols::Symbols;
use super::trial::Trial;
use crate::call::options::DecoderOptions;
use crate::choices::{Arithmetic, Precision};
use crate::engine::factory::precision_for;
use crate::engine::strength::Demand;
use crate::error::parse_by_name;
use crate::iterated::code::IteratedCode;
use crate::named::named_enum;
use crate::scheme::Scheme;
use crate::sim::error::Result;

named_enum! {
    /// What lies between the encoder and the decoder.
    Link {
        /// White Gaussian noise.
        #[default]
        Awgn = "awgn",
        /// Interleaved QPSK on a 2×2 Rayleigh channel, with a MAP detector and the decoder in a
        /// loop.
        Mimo2x2 = "mimo2x2",
        /// The code on the rows and the columns of a square, with turbo decoding, on `Awgn`. It is short
        /// for that link with the [product](IteratedCode::product) of the code with itself.
        Product = "product",
        /// One antenna, with a new CN(0,1) gain for each symbol that the receiver knows.
        Rayleigh = "rayleigh",
        /// The binary symmetric channel. Its points are probabilities.
        Bsc = "bsc",
        /// The binary erasure channel. Its points are probabilities.
        Bec = "bec",
    }
}
parse_by_name!(Link, "link");

impl Link {
    /// Whether its points are probabilities, and not Eb/N0.
    pub(crate) fn is_discrete(self) -> bool {
        matches!(self, Self::Bsc | Self::Bec)
    }

    /// Builds one worker's copy, for settings that are checked.
    pub(crate) fn trial(
        self,
        scheme: &Scheme,
        options: &DecoderOptions,
        modulation: Modulation,
        (rounds, seed): (u32, u64),
    ) -> Result<Box<dyn Trial>> {
        if let (Self::Product, Scheme::Plain(code)) = (self, scheme) {
            let square = Scheme::Iterated(IteratedCode::product(code, code)?);
            return Self::Awgn.trial(&square, options, modulation, (rounds, seed));
        }
        // The rounds of an iterated code are its decoder's, and the detector then runs once.
        let (options, rounds) = match scheme.is_iterated() {
            true => (&options.clone().rounds(rounds as usize), 1),
            false => (options, rounds),
        };
        let settings = options.resolve()?;
        // Integers come as the decoder holds them, so that the link rounds no more than it does.
        // Log-map has other steps, and repeated bits of 5G can be far weaker than a step.
        let input = match (scheme, settings.arithmetic) {
            (Scheme::Plain(code), Arithmetic::MaxLog) => {
                precision_for(Demand::new(&code.mother(), &settings.tuning), &settings)
            }
            _ => Precision::F32,
        };
        let front: Box<dyn Front> = match (self, scheme) {
            (Self::Awgn, _) if modulation == Modulation::Bpsk => {
                return Ok(match input {
                    Precision::I8 => Box::new(Awgn::<i8>::new(scheme, options)?),
                    Precision::I16 => Box::new(Awgn::<i16>::new(scheme, options)?),
                    _ => Box::new(Awgn::<f32>::new(scheme, options)?),
                });
            }
            (Self::Awgn | Self::Product, _) => Box::new(Symbols::new(modulation, None)),
            (Self::Rayleigh, _) => Box::new(Symbols::new(modulation, Some(rayleigh))),
            (Self::Mimo2x2, _) => Box::new(Mimo::default()),
            (Self::Bsc, _) => Box::new(Discrete::Symmetric),
            (Self::Bec, _) => Box::new(Discrete::Erasure),
        };
        Ok(Box::new(Batch::new(Rounds::new(front, scheme, options, (rounds, seed))?)))
    }
}
