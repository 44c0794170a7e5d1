//! Binary arrays, read frame by frame in bulk.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};

use super::scalar::{Scalar, Value, is_extended};
use super::source::{Source, fill};

/// Which way the frames of a matrix run.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Layout {
    Rows,
    Columns,
}

/// What a header says about an array.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// The type that the user saved.
    pub class: Scalar,
    /// The type in the file. MATLAB stores whole numbers of any class in a narrow type.
    pub stored: Scalar,
    pub big_endian: bool,
    pub shape: Vec<u64>,
    pub column_major: bool,
}

impl Header {
    /// A little-endian array in row-major order.
    pub fn plain(scalar: Scalar, shape: Vec<u64>) -> Self {
        Self { class: scalar, stored: scalar, big_endian: false, shape, column_major: false }
    }

    pub fn bytes(&self) -> Result<u64> {
        let size = self.stored.size() as u64;
        self.shape.iter().try_fold(size, |bytes, &len| bytes.checked_mul(len)).with_context(|| {
            format!("the header claims the shape {:?}, more than any file holds", self.shape)
        })
    }

    /// The number of values; it fails where their bytes cannot be counted.
    pub fn count(&self) -> Result<u64> {
        Ok(self.bytes()? / self.stored.size() as u64)
    }

    /// Whether it is a list of values, with no rows that could be frames.
    pub fn is_vector(&self) -> bool {
        match self.shape[..] {
            [] | [_] | [_, 1] | [0, 0] => true,
            // MATLAB has no arrays of one dimension.
            [1, _] => self.column_major,
            _ => false,
        }
    }

    /// Checks that it holds frames of `len` values, and tells whether each lies in one piece.
    fn has_contiguous_frames(&self, len: u64, layout: Option<Layout>) -> Result<bool> {
        let mut shape = &self.shape[..];
        // Frameworks often add an axis of length 1 at the end.
        while let ([rest @ .., 1], 3.., 2..) = (shape, shape.len(), len) {
            shape = rest;
        }
        if self.is_vector() || matches!(shape, [_, 1]) {
            ensure_whole_frames(self.count()?, len)?;
            return Ok(true);
        }
        let (rows, columns) = (shape[shape.len() - 1] == len, shape[0] == len);
        let layout = match layout {
            Some(Layout::Rows) if rows => Layout::Rows,
            Some(Layout::Columns) if columns => Layout::Columns,
            None if rows => Layout::Rows,
            None if columns => bail!(
                "the shape is {shape:?}, but a frame has {len} values; \
                 if each column is a frame, pass --layout columns"
            ),
            _ => bail!("the shape is {shape:?}, but a frame has {len} values"),
        };
        let contiguous = (layout == Layout::Columns) == self.column_major;
        ensure!(
            contiguous || shape.iter().filter(|&&len| len != 1).count() <= 2,
            "in the shape {shape:?} and this memory order, the frames are interleaved in several \
             dimensions; reshape the array to a matrix"
        );
        Ok(contiguous)
    }
}

pub fn ensure_whole_frames(values: u64, len: u64) -> Result<()> {
    let (frame, rest) = (values / len, values % len);
    ensure!(rest == 0, "the input ends inside frame {frame}, after {rest} of its {len} values");
    Ok(())
}

fn ensure_whole_values(bytes: u64, scalar: Scalar, len: u64) -> Result<()> {
    let size = scalar.size() as u64;
    ensure!(
        bytes.is_multiple_of(size),
        "the input ends inside frame {}: {bytes} bytes are no whole number of {size}-byte values",
        bytes / size / len
    );
    ensure_whole_frames(bytes / size, len)
}

pub fn ensure_holds(claimed: u64, held: u64) -> Result<()> {
    ensure!(
        claimed <= held,
        "the header claims {claimed} bytes of data, but the file holds only {held}"
    );
    Ok(())
}

const LEFT_OVER: &str = "more bytes follow the array; a .npy file must hold just one";

pub struct ArrayReader {
    header: Header,
    data: Box<dyn Read + Send>,
    frame_len: u64,
    /// The bytes of data, unless they are known only at the end.
    total: Option<u64>,
    consumed: u64,
    /// Whether nothing may follow the data.
    is_sole: bool,
    unconverted: Vec<u8>,
}

impl ArrayReader {
    /// Reads little-endian values with no header.
    pub fn raw(mut source: Source, scalar: Scalar, frame_len: usize) -> Result<Self> {
        let (total, frame_len) = (source.remaining()?, frame_len as u64);
        ensure_whole_values(total.unwrap_or(0), scalar, frame_len)?;
        Ok(Self::start(Header::plain(scalar, Vec::new()), Box::new(source), frame_len, total))
    }

    /// Reads the array that `source` stands at. If it `is_sole`, nothing may follow it.
    pub fn new(
        (header, is_sole): (Header, bool),
        mut source: Source,
        frame_len: usize,
        layout: Option<Layout>,
    ) -> Result<Self> {
        let (total, len) = (header.bytes()?, frame_len as u64);
        ensure_holds(total, source.remaining()?.unwrap_or(total))?;
        if header.has_contiguous_frames(len, layout)? {
            return Ok(Self { is_sole, ..Self::start(header, Box::new(source), len, Some(total)) });
        }
        let mut file = source.into_file()?;
        let start = file.stream_position()?;
        ensure_holds(total, file.metadata()?.len().saturating_sub(start))?;
        ensure!(!is_sole || file.metadata()?.len() == start + total, LEFT_OVER);
        let (size, frames) = (header.stored.size(), header.count()? / len);
        let block = Cursor::default();
        let data = Transposed { file, start, size, frame_len, frames, next_frame: 0, block };
        Ok(Self::start(header, Box::new(data), len, Some(total)))
    }

    fn start(
        header: Header,
        data: Box<dyn Read + Send>,
        frame_len: u64,
        total: Option<u64>,
    ) -> Self {
        Self {
            header,
            data,
            frame_len,
            total,
            consumed: 0,
            is_sole: false,
            unconverted: Vec::new(),
        }
    }

    /// The same where several of its frames make one of `len` values.
    pub fn joined(self, len: usize) -> Result<Self> {
        ensure_whole_frames(self.header.count()?, len as u64)?;
        Ok(Self { frame_len: len as u64, ..self })
    }

    pub fn class(&self) -> Scalar {
        self.header.class
    }

    pub fn frames(&self) -> Option<u64> {
        self.total.map(|bytes| bytes / self.header.stored.size() as u64 / self.frame_len)
    }

    /// Fills `values` with whole frames, or as far as the input goes, and returns their length.
    pub fn read<T: Value>(&mut self, values: &mut [T]) -> Result<usize> {
        let Header { stored, big_endian, .. } = self.header;
        let left = self.total.map_or(u64::MAX, |total| total - self.consumed);
        let wanted = left.min((values.len() * stored.size()) as u64) as usize;
        let bytes = if stored == T::SCALAR {
            &mut bytemuck::cast_slice_mut(values)[..wanted]
        } else {
            self.unconverted.resize(wanted, 0);
            &mut self.unconverted
        };
        let filled = fill(&mut self.data, bytes)?;
        self.consumed += filled as u64;
        if filled < wanted {
            ensure_holds(self.total.unwrap_or(0), self.consumed)?;
            ensure_whole_values(self.consumed, stored, self.frame_len)?;
        }
        if self.is_sole && Some(self.consumed) == self.total {
            ensure!(fill(&mut self.data, &mut [0])? == 0, LEFT_OVER);
        }
        stored.reorder(&mut bytes[..filled], big_endian);
        ensure!(
            stored != Scalar::F80
                || bytes[..filled]
                    .as_chunks()
                    .0
                    .iter()
                    .all(|&value| is_extended(u128::from_ne_bytes(value))),
            "16-byte floats differ between CPUs, and these do not look like those of x86; save them as float64"
        );
        if stored != T::SCALAR {
            stored.convert(&self.unconverted[..filled], values);
        }
        Ok(filled / stored.size())
    }
}

/// Yields whole frames from a file that holds the first value of every frame, then the second.
struct Transposed {
    file: File,
    start: u64,
    size: usize,
    frame_len: usize,
    frames: u64,
    next_frame: u64,
    block: Cursor<Vec<u8>>,
}

impl Transposed {
    /// A block takes one system call for each position in a frame, so it should not be small.
    const BLOCK_BYTES: usize = if cfg!(test) { 256 } else { 8 << 20 };
    /// Positions that are read together, so that each frame gets a whole cache line at a time.
    const STRIP: usize = 16;

    fn load_block(&mut self) -> io::Result<()> {
        let frame_bytes = self.frame_len * self.size;
        let most = Self::BLOCK_BYTES.div_ceil(frame_bytes) as u64;
        let frames = most.min(self.frames - self.next_frame) as usize;
        let run = frames * self.size;
        let mut strip = vec![0; Self::STRIP * run];
        self.block.set_position(0);
        let block = self.block.get_mut();
        block.resize(frames * frame_bytes, 0);
        for first in (0..self.frame_len).step_by(Self::STRIP) {
            let strip = &mut strip[..Self::STRIP.min(self.frame_len - first) * run];
            for (position, values) in (first as u64..).zip(strip.chunks_mut(run)) {
                let index = position * self.frames + self.next_frame;
                self.file.seek(SeekFrom::Start(self.start + index * self.size as u64))?;
                self.file.read_exact(values)?;
            }
            let scatter = match self.size {
                1 => scatter::<1>,
                2 => scatter::<2>,
                4 => scatter::<4>,
                8 => scatter::<8>,
                _ => scatter::<16>,
            };
            scatter(strip, frames, &mut block[first * self.size..], self.frame_len);
        }
        self.next_frame += frames as u64;
        Ok(())
    }
}

/// Writes each column of `strip`, whose rows have `frames` values, to the start of a frame.
fn scatter<const SIZE: usize>(strip: &[u8], frames: usize, block: &mut [u8], frame_len: usize) {
    let (strip, block) = (strip.as_chunks::<SIZE>().0, block.as_chunks_mut::<SIZE>().0);
    for (column, frame) in block.chunks_mut(frame_len).enumerate() {
        for (target, value) in frame.iter_mut().zip(strip[column..].iter().step_by(frames)) {
            *target = *value;
        }
    }
}

impl Read for Transposed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let drained = self.block.position() == self.block.get_ref().len() as u64;
        if drained && self.next_frame < self.frames {
            self.load_block()?;
        }
        self.block.read(buffer)
    }
}
