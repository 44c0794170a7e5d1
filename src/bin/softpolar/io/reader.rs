//! Frames of LLRs or bits from a file of any format.

use std::path::Path;

use anyhow::{Context, Result, bail};
use softpolar::scheme::Scheme;
use softpolar::{Code, Parts};

use super::array::{ArrayReader, Header, Layout};
use super::format::Format;
use super::scalar::{Scalar, Value};
use super::source::{self, Source};
use super::table::{Decimal, Syntax};
use super::text::TextReader;
use super::titles::Rows;
use super::variables::Choice;
use super::{mat, npy, octave};
use crate::console::warn;

/// The flags that say how to read a file of frames.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// The format of the input [default: by its extension]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    pub in_format: Option<Format>,
    /// Whether a frame is a row or a column [default: rows; in a .mat file, whichever fits]
    #[arg(long)]
    pub layout: Option<Layout>,
    /// The variable of a MATLAB or Octave file [default: the only one that fits]
    #[arg(long, value_name = "NAME")]
    pub variable: Option<String>,
    /// The decimal mark in text [default: the one that the lines show]
    #[arg(long)]
    pub decimal: Option<Decimal>,
    /// Lines of text above the data [default: titles and headers are recognised]
    #[arg(long, value_name = "LINES")]
    pub skip_lines: Option<u64>,
}

/// The values in a frame. One that is a rectangle may also come row by row.
#[derive(Clone, Copy)]
pub struct Size {
    pub len: usize,
    row: usize,
}

impl Size {
    pub fn of_frame(scheme: &Scheme) -> Self {
        Self::of(scheme, scheme.frame_len(), Code::n)
    }

    pub fn of_message(scheme: &Scheme) -> Self {
        Self::of(scheme, scheme.message_len(), Code::k)
    }

    fn of(scheme: &Scheme, len: usize, row: fn(&Code) -> usize) -> Self {
        if let Scheme::Iterated(code) = scheme
            && let Parts::Product(rows, _) = code.parts()
        {
            return Self { len, row: row(rows) };
        }
        len.into()
    }

    /// Whether an array holds such rectangles, one above another or along a first axis.
    fn comes_in_rows(self, header: &Header, layout: Option<Layout>) -> bool {
        let (len, row) = (self.len as u64, self.row as u64);
        let fits = match header.shape[..] {
            // That many rows could also be frames in the columns.
            [height, width] => width == row && (height != len || layout.is_some()),
            [.., height, width] => [height, width] == [len / row, row],
            _ => false,
        };
        fits && row < len && layout != Some(Layout::Columns)
    }
}

impl From<usize> for Size {
    fn from(len: usize) -> Self {
        Self { len, row: len }
    }
}

enum Frames {
    Array(ArrayReader),
    Text(Box<TextReader>),
}

pub struct FrameReader {
    name: String,
    frames: Frames,
    frame_len: usize,
    /// The number of values returned so far.
    position: u64,
    unchecked_bits: Vec<f64>,
}

/// Opens `path` and settles its format. Unless that is `given`, the content overrides the extension.
pub(super) fn open(path: &Path, given: Option<Format>) -> Result<(Source, Format)> {
    let mut source = Source::open(path)?;
    let (named, mut start) = (given.unwrap_or(Format::of(path)), source.peek(20)?);
    let is_mat = start.starts_with(mat::MAGIC) && start.ends_with(b"MAT-file,");
    // A pipe of frames must not be kept waiting for more than it takes to tell.
    if matches!(source, Source::File(_))
        || start.starts_with(b"# Created by Octave")
        || start.starts_with(b"# name:")
    {
        start = source.peek(1024)?;
    }
    let format = match named {
        Format::Mat | Format::Text if octave::is_octave(&start) => Format::Octave,
        format if given.is_some() => format,
        _ if start.starts_with(npy::MAGIC) => Format::Npy,
        _ if is_mat => Format::Mat,
        _ if octave::is_octave(&start) => Format::Octave,
        _ if start.starts_with(b"PK\x03\x04") => {
            bail!("this is a zip archive, such as .npz or .xlsx; save one array as .npy or .csv")
        }
        _ if start.starts_with(b"\x89HDF\r\n") => {
            bail!("this is an HDF5 file; save one array as .npy, or with -v7")
        }
        _ if start.starts_with(b"\x1f\x8b\x08") && named.raw().is_none() => {
            bail!("this is a gzip file; unpack it first")
        }
        Format::Mat | Format::Npy if is_numerals(&start) => Format::Text,
        _ if named.raw().is_some() && is_numerals(&start) => {
            bail!(
                "the extension names a raw type, but the content is text; choose with --in-format"
            )
        }
        format => format,
    };
    Ok((source, format))
}

/// Whether `bytes` are numbers written out, as raw values all but never are.
fn is_numerals(bytes: &[u8]) -> bool {
    let is_gap = |byte: &u8| b" ,;\t\r\n".contains(byte);
    let is_number =
        |field: &[u8]| str::from_utf8(field).is_ok_and(|field| field.parse::<f64>().is_ok());
    // The last field may be cut off.
    let fields: Vec<_> =
        bytes.split(is_gap).rev().skip(1).filter(|field| !field.is_empty()).collect();
    fields.len() >= 4 && fields.into_iter().all(is_number)
}

/// The header and the values of the variable in a file of MATLAB or Octave.
pub(super) fn open_variable(
    format: Format,
    source: Source,
    choice: &Choice<'_>,
) -> Result<(Header, Source)> {
    if format == Format::Mat { mat::open(source, choice) } else { octave::open(source, choice) }
}

impl FrameReader {
    pub fn llrs(path: &Path, size: impl Into<Size>, args: &InputArgs) -> Result<Self> {
        let reader = Self::new(path, size.into(), args, Syntax::default())?;
        if reader.scalar().is_unsigned() {
            warn(&reader.name, "the values are unsigned, but LLRs need both signs");
        }
        Ok(reader)
    }

    pub fn bits(path: &Path, size: impl Into<Size>, args: &InputArgs) -> Result<Self> {
        let syntax = Syntax {
            rows: Rows::Bits,
            whole_numbers: true,
            shortest_run: Some(2),
            ..Syntax::default()
        };
        Self::new(path, size.into(), args, syntax)
    }

    fn new(path: &Path, size: Size, args: &InputArgs, syntax: Syntax) -> Result<Self> {
        let (name, frame_len) = (source::name(path), size.len);
        let width = (args.layout != Some(Layout::Columns)).then_some(frame_len);
        let syntax = Syntax { width, decimal: args.decimal, skip_lines: args.skip_lines, ..syntax };
        let frames = open_frames(path, size, args, syntax).context(name.clone())?;
        Ok(Self { name, frames, frame_len, position: 0, unchecked_bits: Vec::new() })
    }

    /// What messages call the input.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The type of the values. Text counts as `F64`.
    pub fn scalar(&self) -> Scalar {
        match &self.frames {
            Frames::Array(array) => array.class(),
            Frames::Text(_) => Scalar::F64,
        }
    }

    /// The number of frames, if it is known before they are read.
    pub fn frames(&self) -> Option<u64> {
        match &self.frames {
            Frames::Array(array) => array.frames(),
            Frames::Text(_) => None,
        }
    }

    /// Fills `values` with whole frames, or as far as the input goes, and returns their number.
    pub fn read<T: Value>(&mut self, values: &mut [T]) -> Result<usize> {
        let filled = match &mut self.frames {
            Frames::Array(array) => array.read(values),
            Frames::Text(text) => text.read(values),
        };
        let filled = filled.with_context(|| self.name.clone())?;
        self.position += filled as u64;
        Ok(filled / self.frame_len)
    }

    /// As `read`, but refuses any value other than 0 and 1.
    pub fn read_bits(&mut self, bits: &mut [u8]) -> Result<usize> {
        if self.scalar() == Scalar::U8 {
            return self.read_checked(bits);
        }
        let mut values = std::mem::take(&mut self.unchecked_bits);
        values.resize(bits.len(), 0.0);
        let frames = self.read_checked(&mut values)?;
        bits.iter_mut().zip(&values).for_each(|(bit, &value)| *bit = u8::from(value == 1.0));
        self.unchecked_bits = values;
        Ok(frames)
    }

    fn read_checked<T: Value + PartialEq>(&mut self, values: &mut [T]) -> Result<usize> {
        let (start, len) = (self.position, self.frame_len as u64);
        let frames = self.read(values)?;
        let bits = [T::cast(0.0), T::cast(1.0)];
        let is_bit = |value: &T| (*value == bits[0]) | (*value == bits[1]);
        let values = &values[..frames * self.frame_len];
        // Without an early exit, the first pass vectorises.
        if !values.iter().fold(true, |all, value| all & is_bit(value))
            && let Some((index, &value)) = (start..).zip(values).find(|(_, value)| !is_bit(value))
        {
            let (frame, position, value) = (index / len, index % len, value.into());
            let name = &self.name;
            bail!("{name}: the bit at frame {frame}, position {position} is {value}, not 0 or 1");
        }
        Ok(frames)
    }
}

fn open_frames(path: &Path, size: Size, args: &InputArgs, syntax: Syntax) -> Result<Frames> {
    let (mut source, format) = open(path, args.in_format)?;
    let (len, mut layout) = (size.len, args.layout);
    if let Some(scalar) = format.raw() {
        anyhow::ensure!(layout != Some(Layout::Columns), "a raw file has no columns");
        return Ok(Frames::Array(ArrayReader::raw(source, scalar, len)?));
    }
    let (header, source) = match format {
        Format::Npy => (npy::read_header(&mut source)?, source),
        Format::Mat | Format::Octave => {
            let fits = |header: &Header| match header.count() {
                Ok(count) if header.is_vector() => count > 0 && count.is_multiple_of(len as u64),
                _ => header.shape.contains(&(len as u64)) || size.comes_in_rows(header, layout),
            };
            let (file, name) = (&source::name(path), args.variable.as_deref());
            let (header, source) = open_variable(
                format,
                source,
                &Choice {
                    file,
                    name,
                    flag: "--variable",
                    fits: &fits,
                    usual_names: &[],
                    most_values: u64::MAX,
                },
            )?;
            // In text, a line that can be a frame is one.
            let in_lines = !header.column_major && header.shape.last() == Some(&(len as u64));
            if layout.is_none() && !in_lines && !header.is_vector() && header.shape[0] == len as u64
            {
                anyhow::ensure!(
                    header.shape.last() != Some(&(len as u64)),
                    "both the rows and the columns could be frames of {len} values; \
                     pass --layout rows or --layout columns"
                );
                layout = Some(Layout::Columns);
            }
            (header, source)
        }
        _ => {
            let text = TextReader::new(source, &source::name(path), len, syntax)?;
            if layout != Some(Layout::Columns) {
                return Ok(Frames::Text(Box::new(text.or_rows_of(size.row))));
            }
            text.into_matrix()?
        }
    };
    let is_sole = format == Format::Npy;
    Ok(Frames::Array(if size.comes_in_rows(&header, layout) {
        ArrayReader::new((header, is_sole), source, size.row, Some(Layout::Rows))?.joined(len)?
    } else {
        ArrayReader::new((header, is_sole), source, len, layout)?
    }))
}
