//! The buffers for one decoding call, each in the type of its file.

use anyhow::{Result, ensure};
use softpolar::probe::input_fault;
use softpolar::scheme::{Receiver, Scheme};
use softpolar::{DecoderOptions, Outputs};

use crate::io::{FrameReader, FrameWriter, Scalar};

pub enum Llrs {
    F64(Vec<f64>),
    F32(Vec<f32>),
    I16(Vec<i16>),
    I8(Vec<i8>),
}

/// Evaluates `$body` with `$values` bound to the typed vector inside `$llrs`.
macro_rules! typed {
    ($llrs:expr, $values:ident => $body:expr) => {
        match $llrs {
            Llrs::F64($values) => $body,
            Llrs::F32($values) => $body,
            Llrs::I16($values) => $body,
            Llrs::I8($values) => $body,
        }
    };
}

impl Llrs {
    fn new(scalar: Scalar, len: usize) -> Self {
        match scalar {
            Scalar::F32 | Scalar::F16 => Self::F32(vec![0.0; len]),
            Scalar::I16 => Self::I16(vec![0; len]),
            Scalar::I8 => Self::I8(vec![0; len]),
            _ => Self::F64(vec![0.0; len]),
        }
    }

    pub fn write(&self, writer: &mut FrameWriter, len: usize) -> Result<()> {
        typed!(self, values => writer.write_llrs(&values[..len]))
    }
}

/// The outputs that are wanted beside the messages, the LLRs each with the type of their file.
pub struct Wanted {
    pub p_error: bool,
    pub bounds: bool,
    pub list_sizes: bool,
    pub stopped_early: bool,
    pub rntis: bool,
    pub rounds: bool,
    pub codewords: bool,
    pub app: Option<Scalar>,
    pub extrinsic: Option<Scalar>,
    pub message_llrs: Option<Scalar>,
}

pub struct Batch {
    /// The frames in use; the last batch of a file has room for more.
    pub frames: usize,
    pub frame_len: usize,
    pub message_len: usize,
    /// The frames of the input that are combined into one, if any.
    repetitions: Option<usize>,
    llrs: Llrs,
    pub syndromes: Option<Vec<u8>>,
    pub messages: Vec<u8>,
    pub crc_ok: Vec<bool>,
    pub p_error: Option<Vec<f64>>,
    pub bounds: Option<Vec<f64>>,
    pub list_sizes: Option<Vec<u16>>,
    pub stopped_early: Option<Vec<bool>>,
    pub rntis: Option<Vec<u16>>,
    pub rounds: Option<Vec<u16>>,
    pub codewords: Option<Vec<u8>>,
    pub app: Option<Llrs>,
    pub extrinsic: Option<Llrs>,
    pub message_llrs: Option<Llrs>,
}

impl Batch {
    pub fn new(
        scheme: &Scheme,
        (frames, repetitions): (usize, Option<usize>),
        input: Scalar,
        wanted: &Wanted,
    ) -> Self {
        let (frame_len, message_len) = (scheme.frame_len(), scheme.message_len());
        let llrs_for = |scalar: Option<Scalar>, len: usize| {
            scalar.map(|scalar| Llrs::new(scalar, frames * len))
        };
        Self {
            frames,
            frame_len,
            message_len,
            repetitions,
            llrs: Llrs::new(input, frames * repetitions.unwrap_or(1) * frame_len),
            syndromes: None,
            messages: vec![0; frames * message_len],
            crc_ok: vec![false; frames],
            p_error: wanted.p_error.then(|| vec![0.0; frames]),
            bounds: wanted.bounds.then(|| vec![0.0; frames]),
            list_sizes: wanted.list_sizes.then(|| vec![0; frames]),
            stopped_early: wanted.stopped_early.then(|| vec![false; frames]),
            rntis: wanted.rntis.then(|| vec![0; frames]),
            rounds: wanted.rounds.then(|| vec![0; frames]),
            codewords: wanted.codewords.then(|| vec![0; frames * frame_len]),
            app: llrs_for(wanted.app, frame_len),
            extrinsic: llrs_for(wanted.extrinsic, frame_len),
            message_llrs: llrs_for(wanted.message_llrs, message_len),
        }
    }

    /// An upper estimate of the bytes that each LLR takes in a batch.
    pub fn bytes_for_an_llr(input: Scalar, wanted: &Wanted) -> usize {
        let size = |scalar| typed!(Llrs::new(scalar, 1), values => size_of_val(&values[..]));
        let llrs = [Some(input), wanted.app, wanted.extrinsic, wanted.message_llrs];
        // The message and the syndrome together have a bit for it, and so has the codeword.
        2 + llrs.into_iter().flatten().map(size).sum::<usize>()
    }

    /// Takes the next frames, and tells whether there were any.
    pub fn read(&mut self, reader: &mut FrameReader, scale: Option<f64>) -> Result<bool> {
        self.frames = typed!(&mut self.llrs, values => reader.read(values))?;
        // The decoder scales i16 and i8 itself, but other integers reach it as floats.
        if let (Llrs::F64(values), Some(scale)) = (&mut self.llrs, scale)
            && reader.scalar().is_integer()
        {
            values[..self.frames * self.frame_len].iter_mut().for_each(|value| *value /= scale);
        }
        let repetitions = self.repetitions.unwrap_or(1);
        ensure!(
            self.frames.is_multiple_of(repetitions),
            "{}: the frames are no multiple of --combine {repetitions}",
            reader.name()
        );
        self.frames /= repetitions;
        Ok(self.frames > 0)
    }

    /// What is wrong with these frames, if it matters.
    pub fn fault(&self, scheme: &Scheme, options: &DecoderOptions) -> Option<String> {
        let llrs = [&self.app, &self.extrinsic, &self.message_llrs];
        let (soft, len) = (
            self.p_error.is_some() || llrs.iter().any(|llrs| llrs.is_some()),
            self.frames * self.frame_len,
        );
        typed!(&self.llrs, values => input_fault(scheme, options, &values[..len], (soft, "--unknown-scale")))
    }

    pub fn decode(&mut self, scheme: &Scheme, receiver: &mut Receiver) -> softpolar::Result<()> {
        let (frames, len) = (self.frames, self.frames * self.frame_len);
        let mut outputs = Outputs::new()
            .messages(&mut self.messages[..frames * self.message_len])
            .crc_ok(&mut self.crc_ok[..frames]);
        if let Some(p_error) = &mut self.p_error {
            outputs = outputs.p_error(&mut p_error[..frames]);
        }
        if let Some(bounds) = &mut self.bounds {
            outputs = outputs.p_error_bound(&mut bounds[..frames]);
        }
        if let Some(sizes) = &mut self.list_sizes {
            outputs = outputs.list_sizes(&mut sizes[..frames]);
        }
        if let Some(flags) = &mut self.stopped_early {
            outputs = outputs.stopped_early(&mut flags[..frames]);
        }
        if let Some(rntis) = &mut self.rntis {
            outputs = outputs.rntis(&mut rntis[..frames]);
        }
        if let Some(rounds) = &mut self.rounds {
            outputs = outputs.rounds(&mut rounds[..frames]);
        }
        if let Some(codewords) = &mut self.codewords {
            outputs = outputs.codewords(&mut codewords[..len]);
        }
        if let Some(app) = &mut self.app {
            outputs = typed!(app, values => outputs.app(&mut values[..len]));
        }
        if let Some(extrinsic) = &mut self.extrinsic {
            outputs = typed!(extrinsic, values => outputs.extrinsic(&mut values[..len]));
        }
        if let Some(llrs) = &mut self.message_llrs {
            outputs = typed!(llrs, values => outputs.message_llrs(&mut values[..frames * self.message_len]));
        }
        typed!(&self.llrs, values => match (receiver, self.repetitions, &self.syndromes) {
            (Receiver::Plain(decoder), _, Some(syndromes)) => decoder.decode_with_syndromes(&values[..len], syndromes, outputs),
            (receiver, Some(repetitions), _) => receiver.combine(scheme, &values[..repetitions * len], repetitions, outputs),
            (receiver, ..) => receiver.decode(scheme, &values[..len], outputs),
        })
    }
}
