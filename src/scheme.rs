//! One face for plain codes, iterated codes and 5G transmissions, so that the simulator, the command and the
//! bindings are each written once. It serves them alone, and is no stable interface.

use softpolar_kernels::MOST_FRAMES;

use crate::call::llr::Llr;
use crate::call::options::DecoderOptions;
use crate::call::outputs::{Outputs, Shape};
use crate::choices::{Algorithm, Isa, Precision};
use crate::code::polar::Code;
use crate::decoder::plain::Decoder;
use crate::decoder::workers::{batch_size, min_batch_size};
use crate::error::{Error, Result, whole_frames};
use crate::iterated::code::IteratedCode;
use crate::iterated::decoder::IteratedDecoder;
use crate::nr::encoder::Encoder as NrEncoder;
use crate::nr::receiver::decoder::Decoder as NrDecoder;
use crate::nr::stages::transmission::Transmission;

/// A way from messages to transmitted bits.
#[derive(Clone, Debug, PartialEq)]
pub enum Scheme {
    /// A polar code, sent as it is.
    Plain(Code),
    /// A product or GLDPC code.
    Iterated(IteratedCode),
    /// The chain of 5G.
    Nr(Transmission),
}

/// Encodes any number of messages into transmitted bits.
pub type Sender = Box<dyn Fn(&[u8], &mut [u8]) -> Result<()> + Send + Sync>;

impl Scheme {
    /// The message bits of a frame: K, or A.
    pub fn message_len(&self) -> usize {
        match self {
            Self::Plain(code) => code.k(),
            Self::Iterated(code) => code.k(),
            Self::Nr(transmission) => transmission.a(),
        }
    }

    /// The transmitted bits of a frame: N, or E.
    pub fn frame_len(&self) -> usize {
        match self {
            Self::Plain(code) => code.n(),
            Self::Iterated(code) => code.n(),
            Self::Nr(transmission) => transmission.frame_len(),
        }
    }

    /// Whether its decoder estimates the probability that a frame is wrong, with this `algorithm`.
    pub fn has_p_error(&self, algorithm: Algorithm) -> bool {
        algorithm.has_p_error() && !self.is_iterated()
    }

    /// Whether it is decoded in rounds.
    pub fn is_iterated(&self) -> bool {
        matches!(self, Self::Iterated(_))
    }

    /// Builds the encoder.
    pub fn sender(&self) -> Result<Sender> {
        Ok(match self.clone() {
            Self::Plain(code) => Box::new(move |messages, sent| code.encode(messages, sent)),
            Self::Iterated(code) => Box::new(move |messages, sent| code.encode(messages, sent)),
            Self::Nr(transmission) => {
                let encoder = NrEncoder::new(transmission)?;
                Box::new(move |payloads, sent| encoder.encode(payloads, sent))
            }
        })
    }

    /// Builds the decoder.
    pub fn receiver(&self, options: &DecoderOptions) -> Result<Receiver> {
        match self {
            Self::Plain(code) => Decoder::new(code, options).map(Receiver::Plain),
            Self::Iterated(code) => IteratedDecoder::new(code, options).map(Receiver::Iterated),
            Self::Nr(_) => NrDecoder::new(options).map(Receiver::Nr),
        }
    }
}

/// The decoder of a [`Scheme`].
#[derive(Debug)]
pub enum Receiver {
    /// It serves its own code.
    Plain(Decoder),
    /// So does this.
    Iterated(IteratedDecoder),
    /// It serves every transmission.
    Nr(NrDecoder),
}

/// Passes on the getters that all decoders have.
macro_rules! getters {
    ($($name:ident -> $type:ty),*) => {$(
        /// As the decoder's method of this name.
        pub fn $name(&self) -> $type {
            match self {
                Self::Plain(decoder) => decoder.$name(),
                Self::Iterated(decoder) => decoder.$name(),
                Self::Nr(decoder) => decoder.$name(),
            }
        }
    )*};
}

impl Receiver {
    getters!(algorithm -> Algorithm, list_size -> usize, precision -> Precision, isa -> Isa, threads -> usize);

    /// A number of frames that fills the vectors of a worker.
    pub fn group(&self) -> usize {
        match self {
            Self::Plain(decoder) => decoder.group(),
            Self::Iterated(_) => 1,
            Self::Nr(_) => MOST_FRAMES,
        }
    }

    /// The frames of `scheme` with which a call reaches full speed.
    pub fn batch_size(&self, scheme: &Scheme) -> usize {
        batch_size(scheme.frame_len(), self.group(), self.threads())
    }

    /// The fewest with which it comes within about 5% of that.
    pub fn min_batch_size(&self, scheme: &Scheme) -> usize {
        min_batch_size(scheme.frame_len(), self.list_size(), self.group(), self.threads())
    }

    /// Decodes frames of `scheme`.
    pub fn decode<T: Llr>(
        &mut self,
        scheme: &Scheme,
        llrs: &[T],
        outputs: Outputs<'_>,
    ) -> Result<()> {
        match (self, scheme) {
            (Self::Plain(decoder), Scheme::Plain(code)) if code == decoder.code() => {
                decoder.decode(llrs, outputs)
            }
            (Self::Iterated(decoder), Scheme::Iterated(code)) if code == decoder.code() => {
                decoder.decode(llrs, outputs)
            }
            (Self::Nr(decoder), &Scheme::Nr(transmission)) => {
                decoder.decode(transmission, llrs, outputs)
            }
            _ => Err(Error::InvalidSetting("the decoder was built for another code".into())),
        }
    }

    /// [Combines](NrDecoder::combine) every so many `repetitions` into one frame of the outputs.
    pub fn combine<T: Llr>(
        &mut self,
        scheme: &Scheme,
        llrs: &[T],
        repetitions: usize,
        mut outputs: Outputs<'_>,
    ) -> Result<()> {
        let (Self::Nr(decoder), &Scheme::Nr(transmission)) = (self, scheme) else {
            return Err(Error::InvalidSetting("only a 5G decoder combines repetitions".into()));
        };
        let shape =
            Shape { n: scheme.frame_len(), k: scheme.message_len(), list: decoder.list_size() };
        let len = shape.n * repetitions.max(1);
        outputs.check(decoder.algorithm(), whole_frames(llrs.len(), len)?, shape)?;
        T::erase(llrs).refuse_nan(0, shape.n)?;
        llrs.chunks(len)
            .try_for_each(|llrs| decoder.combine(transmission, llrs, outputs.split_off(1, shape)))
    }
}

/// The columns that hold a 1, for each row of a matrix of `n` columns.
pub fn rows_of_bits(matrix: &[u8], n: usize) -> Result<Vec<Vec<usize>>> {
    Code::dimension(n, &[])?;
    whole_frames(matrix.len(), n)?;
    if let Some(at) = matrix.iter().position(|&value| value > 1) {
        return Err(Error::NotABit { frame: at / n, position: at % n, value: matrix[at] });
    }
    Ok(matrix.chunks(n).map(|row| (0..n).filter(|&column| row[column] == 1).collect()).collect())
}
