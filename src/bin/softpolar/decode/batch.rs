//! The buffers for one decoding call, each in the type of its file.

use anyhow::Result;
use softpolar::Outputs;
use softpolar::scheme::{Receiver, Scheme};

use super::files::OutputFiles;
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

pub struct Batch {
    /// The frames in use; the last batch of a file has room for more.
    pub frames: usize,
    pub frame_len: usize,
    pub message_len: usize,
    llrs: Llrs,
    pub messages: Vec<u8>,
    pub crc_ok: Vec<bool>,
    pub p_error: Option<Vec<f64>>,
    pub codewords: Option<Vec<u8>>,
    pub app: Option<Llrs>,
    pub extrinsic: Option<Llrs>,
}

impl Batch {
    pub fn new(
        scheme: &Scheme,
        frames: usize,
        input: Scalar,
        files: &OutputFiles,
        has_p_error: bool,
    ) -> Self {
        let (frame_len, message_len) = (scheme.frame_len(), scheme.message_len());
        let llrs_for = |writer: &FrameWriter| Llrs::new(writer.scalar(), frames * frame_len);
        Self {
            frames,
            frame_len,
            message_len,
            llrs: Llrs::new(input, frames * frame_len),
            messages: vec![0; frames * message_len],
            crc_ok: vec![false; frames],
            p_error: (has_p_error && files.report.is_some()).then(|| vec![0.0; frames]),
            codewords: files.codewords.as_ref().map(|_| vec![0; frames * frame_len]),
            app: files.app.as_ref().map(llrs_for),
            extrinsic: files.extrinsic.as_ref().map(llrs_for),
        }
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
        Ok(self.frames > 0)
    }

    pub fn decode(&mut self, scheme: &Scheme, receiver: &mut Receiver) -> softpolar::Result<()> {
        let (frames, len) = (self.frames, self.frames * self.frame_len);
        let mut outputs = Outputs::new()
            .messages(&mut self.messages[..frames * self.message_len])
            .crc_ok(&mut self.crc_ok[..frames]);
        if let Some(p_error) = &mut self.p_error {
            outputs = outputs.p_error(&mut p_error[..frames]);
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
        typed!(&self.llrs, values => receiver.decode(scheme, &values[..len], outputs))
    }
}
