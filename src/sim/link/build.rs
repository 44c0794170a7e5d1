//! Which links there are, and how each is built.

use super::awgn::Awgn;
use super::iterative::Batch;
use super::mimo::Mimo;
use super::product::Product;
use super::trial::Trial;
use crate::call::options::DecoderOptions;
use crate::choices::{Arithmetic, Precision};
use crate::engine::factory::precision_for;
use crate::engine::strength::Demand;
use crate::error::parse_by_name;
use crate::named::named_enum;
use crate::scheme::Scheme;
use crate::sim::error::Result;

named_enum! {
    /// What lies between the encoder and the decoder.
    Link {
        /// BPSK through white Gaussian noise.
        #[default]
        Awgn = "awgn",
        /// Interleaved QPSK on a 2×2 Rayleigh channel, with a MAP detector and the decoder in a
        /// loop.
        Mimo2x2 = "mimo2x2",
        /// The code on the rows and the columns of a square, with turbo decoding, on `Awgn`.
        Product = "product",
    }
}
parse_by_name!(Link, "link");

impl Link {
    /// Builds one worker's copy, for settings that are checked.
    pub(crate) fn trial(
        self,
        scheme: &Scheme,
        options: &DecoderOptions,
        rounds: u32,
        seed: u64,
    ) -> Result<Box<dyn Trial>> {
        let settings = options.resolve()?;
        // Integers come as the decoder holds them, so that the link rounds no more than it does.
        // Log-map has other steps, and repeated bits of 5G can be far weaker than a step.
        let input = match (scheme, settings.arithmetic) {
            (Scheme::Plain(code), Arithmetic::MaxLog) => {
                precision_for(Demand::new(code, &settings.tuning), &settings)
            }
            _ => Precision::F32,
        };
        Ok(match (self, scheme, input) {
            (Self::Mimo2x2, Scheme::Plain(code), _) => {
                Box::new(Batch::new(Mimo::new(code, &settings, rounds, seed)?))
            }
            (Self::Product, Scheme::Plain(code), _) => {
                Box::new(Batch::new(Product::new(code, &settings, rounds)?))
            }
            (_, _, Precision::I8) => Box::new(Awgn::<i8>::new(scheme, options)?),
            (_, _, Precision::I16) => Box::new(Awgn::<i16>::new(scheme, options)?),
            _ => Box::new(Awgn::<f32>::new(scheme, options)?),
        })
    }
}
