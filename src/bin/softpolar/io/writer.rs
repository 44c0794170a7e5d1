//! Frames of LLRs or bits into a file of any format.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::format::Format;
use super::mat_header;
use super::npy;
use super::scalar::{Scalar, Value};
use super::sink::{Sink, Sinks};

/// Where frames go, and how.
pub struct Destination<'a> {
    pub path: &'a Path,
    /// The flag that gave the path.
    pub flag: &'static str,
    /// Overrides the extension.
    pub format: Option<Format>,
    /// The number of frames, if it is known before they are written.
    pub frames: Option<u64>,
}

pub struct FrameWriter {
    sink: Sink,
    format: Format,
    scalar: Scalar,
    frame_len: usize,
    /// What stands between the values of a line of text.
    separator: Option<u8>,
    /// The flag that gave the path. It also names the variable of a .mat file.
    flag: &'static str,
    /// The header of a .npy or .mat file waits for the number of frames.
    header_is_open: bool,
    frames: u64,
    bytes: Vec<u8>,
}

impl FrameWriter {
    pub fn bits(sinks: &mut Sinks, to: &Destination<'_>, frame_len: usize) -> Result<Self> {
        let format = to.format.unwrap_or(Format::of(to.path));
        let mut writer = Self::new(sinks, to, format, Scalar::U8, frame_len)?;
        if to.path == "-" && format == Format::Text {
            writer.separator = None;
        }
        Ok(writer)
    }

    /// `float` is the type for a format that fixes none.
    pub fn llrs(
        sinks: &mut Sinks,
        to: &Destination<'_>,
        frame_len: usize,
        float: Scalar,
    ) -> Result<Self> {
        let format =
            to.format.filter(|&format| format != Format::U8).unwrap_or(Format::of(to.path));
        ensure!(format != Format::U8, "{}: u8 cannot hold LLRs, which have signs; use i8", to.flag);
        Self::new(sinks, to, format, float, frame_len)
    }

    fn new(
        sinks: &mut Sinks,
        to: &Destination<'_>,
        format: Format,
        scalar: Scalar,
        frame_len: usize,
    ) -> Result<Self> {
        let mut sink = sinks.open(to.path, to.flag)?;
        let scalar = format.raw().unwrap_or(scalar);
        let header_is_open = matches!(format, Format::Npy | Format::Mat) && to.frames.is_none();
        if header_is_open {
            sink.hold_back()?;
        }
        let separator = Some(match format {
            Format::Csv => b',',
            Format::Tsv => b'\t',
            _ => b' ',
        });
        let (flag, frames, bytes) = (to.flag, 0, Vec::new());
        let writer = Self {
            sink,
            format,
            scalar,
            frame_len,
            separator,
            flag,
            header_is_open,
            frames,
            bytes,
        };
        // The header goes out with the first frames, so that a refused run prints nothing.
        Ok(Self { bytes: writer.header(to.frames.unwrap_or(0))?, ..writer })
    }

    fn header(&self, frames: u64) -> Result<Vec<u8>> {
        match self.format {
            Format::Npy => Ok(npy::header_bytes(self.scalar, frames, self.frame_len)),
            Format::Mat => {
                let name = self.flag.trim_start_matches('-').replace('-', "_");
                mat_header::header_bytes(&name, self.scalar, frames, self.frame_len)
                    .context(self.flag)
            }
            _ => Ok(Vec::new()),
        }
    }

    /// The type that `write_llrs` takes.
    pub fn scalar(&self) -> Scalar {
        self.scalar
    }

    pub fn is_closed(&self) -> bool {
        self.sink.is_closed()
    }

    fn is_text(&self) -> bool {
        !matches!(self.format, Format::Npy | Format::Mat) && self.format.raw().is_none()
    }

    pub fn write_bits(&mut self, bits: &[u8]) -> Result<()> {
        if self.is_text() {
            let line_len = self.separator.map_or(self.frame_len + 1, |_| 2 * self.frame_len);
            self.bytes.resize(bits.len() / self.frame_len * line_len, 0);
            for (line, frame) in self.bytes.chunks_mut(line_len).zip(bits.chunks(self.frame_len)) {
                print_bits(frame, self.separator, line);
            }
            return self.flush();
        }
        fn widen<T: Value + From<bool>>(bits: &[u8]) -> Vec<T> {
            bits.iter().map(|&bit| T::from(bit != 0)).collect()
        }
        match self.scalar {
            Scalar::F64 => self.write_binary(&widen::<f64>(bits)),
            Scalar::F32 => self.write_binary(&widen::<f32>(bits)),
            Scalar::I16 => self.write_binary(&widen::<i16>(bits)),
            _ => self.write_binary(bits),
        }
    }

    pub fn write_llrs<T: Value>(&mut self, llrs: &[T]) -> Result<()> {
        if !self.is_text() {
            return self.write_binary(llrs);
        }
        let mut digits = zmij::Buffer::new();
        for frame in llrs.chunks(self.frame_len) {
            for &llr in frame {
                // The shortest text that reads back as the same value of its own type.
                let text = match T::SCALAR {
                    Scalar::F32 => digits.format(llr.into() as f32),
                    _ => digits.format::<f64>(llr.into()),
                };
                self.bytes.extend(text.as_bytes());
                self.bytes.extend(self.separator);
            }
            self.bytes.pop();
            self.bytes.push(b'\n');
        }
        self.flush()
    }

    fn write_binary<T: Value>(&mut self, values: &[T]) -> Result<()> {
        self.flush()?;
        self.frames += (values.len() / self.frame_len) as u64;
        if self.format == Format::Mat {
            // A stream is refused as soon as it outgrows the format.
            self.header(self.frames)?;
        }
        self.sink.write(bytemuck::cast_slice(values))
    }

    fn flush(&mut self) -> Result<()> {
        self.sink.write(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    /// Completes the file. It takes its place at [`Sink::commit`].
    pub fn finish(mut self) -> Result<Sink> {
        if self.format == Format::Mat {
            let len = self.frames * (self.frame_len * self.scalar.size()) as u64;
            self.bytes.extend(mat_header::padding(len));
        }
        self.flush()?;
        if self.header_is_open {
            let header = self.header(self.frames)?;
            self.sink.rewrite_start(&header)?;
        }
        Ok(self.sink)
    }
}

/// Fills `line`, newline included. Both loops vectorise.
fn print_bits(bits: &[u8], separator: Option<u8>, line: &mut [u8]) {
    if let Some(separator) = separator {
        let pairs = line.as_chunks_mut().0.iter_mut();
        pairs.zip(bits).for_each(|(pair, bit)| *pair = [b'0' + bit, separator]);
    } else {
        line.iter_mut().zip(bits).for_each(|(digit, bit)| *digit = b'0' + bit);
    }
    line[line.len() - 1] = b'\n';
}
