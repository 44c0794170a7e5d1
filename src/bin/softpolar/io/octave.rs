//! The text that Octave's `save` writes by default, whatever the name of the file.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};

use super::array::Header;
use super::lines::Lines;
use super::scalar::Scalar;
use super::source::{Source, scratch_file};
use super::sparse;
use super::variables::{Choice, Skipped, Variable};

/// Whether a file that has this `start` describes a variable before anything else.
pub fn is_octave(start: &[u8]) -> bool {
    let comments: Vec<_> =
        Lines::of_start(start).take_while(|line| line.starts_with('#')).collect();
    comments.windows(2).any(|pair| pair[0].starts_with("# name:") && pair[1].starts_with("# type:"))
}

/// A variable while it is read.
#[derive(Default)]
struct Block {
    name: String,
    kind: String,
    shape: Vec<u64>,
    /// With `ndims`, a line of lengths comes first, and then the values by columns.
    by_columns: bool,
    /// Those of a sparse matrix, each a row, a column and a value.
    entries: u64,
    first: u64,
    values: u64,
    bytes: u64,
    /// The first three values: for a range, its base, its limit and its step.
    start: [f64; 3],
}

impl Block {
    fn is_range(&self) -> bool {
        self.kind.ends_with("range")
    }

    fn is_sparse(&self) -> bool {
        self.kind.contains("sparse ")
    }

    fn class(&self) -> Option<Scalar> {
        let is_form = |word: &&str| ["global", "sparse", "matrix", "scalar"].contains(word);
        match &*self.kind.split(' ').filter(|word| !is_form(word)).collect::<String>() {
            "range" | "double_range" => Some(Scalar::F64),
            "" | "float" | "bool" => Some(Scalar::F64),
            "int8" => Some(Scalar::I8),
            "int16" => Some(Scalar::I16),
            "int32" | "int64" => Some(Scalar::I64),
            "uint8" | "uint16" | "uint32" | "uint64" => Some(Scalar::U64),
            _ => None,
        }
    }

    fn describe(&mut self, key: &str, value: &str) -> Result<()> {
        match key {
            "type" => self.kind = value.into(),
            "rows" | "columns" => {
                self.shape.push(value.parse().with_context(|| format!("{value:?} is no length"))?)
            }
            "nnz" => {
                self.entries = value.parse().with_context(|| format!("{value:?} is no count"))?
            }
            "ndims" => self.by_columns = true,
            _ => {}
        }
        Ok(())
    }

    fn take(&mut self, line: &str, copy: &mut impl Write) -> Result<()> {
        self.bytes += line.len() as u64;
        if self.class().is_none() {
            return Ok(());
        }
        let is_shape = self.by_columns && self.shape.is_empty();
        for field in line.split_whitespace() {
            let fault =
                || format!("{:?} is not a number", field.chars().take(40).collect::<String>());
            if is_shape {
                self.shape.push(field.parse().with_context(fault)?);
            } else {
                // NA is Octave's NaN for a missing value.
                let value =
                    if field == "NA" { f64::NAN } else { field.parse().with_context(fault)? };
                copy.write_all(&value.to_le_bytes())?;
                if let Some(early) = self.start.get_mut(self.values as usize) {
                    *early = value;
                }
                self.values += 1;
            }
        }
        Ok(())
    }

    fn header(&self, class: Scalar) -> Result<Header> {
        let [base, limit, step] = self.start;
        // Without a step, the limit is the length. The margin lets 0:0.1:0.3 reach its end.
        let len =
            if step == 0.0 { limit } else { ((limit - base) / step * (1.0 + 1e-12)).floor() + 1.0 };
        let shape =
            if self.is_range() { vec![1, len.min(1e15) as u64] } else { self.shape.clone() };
        // A row may be any number of frames, as in MATLAB.
        let column_major = self.by_columns || self.is_sparse() || shape.first() == Some(&1);
        let header = Header { class, column_major, ..Header::plain(Scalar::F64, shape) };
        let is_filled = match (self.is_range(), self.is_sparse()) {
            (true, _) => self.values == 3,
            (_, true) => self.values == self.entries.saturating_mul(3),
            _ => self.values == header.count()?,
        };
        let Self { name, values, shape, .. } = self;
        ensure!(is_filled, "{name:?} has {values} values, which do not fill its shape {shape:?}");
        Ok(header)
    }

    /// All its values, from the `copy` of the numbers in the file.
    fn source(&self, header: &Header, mut copy: File) -> Result<Source> {
        copy.seek(SeekFrom::Start(8 * self.first))?;
        if self.is_range() {
            let [base, _, step] = self.start;
            return sparse::expand(
                header,
                (0..header.count()?).map(|at| (0, at, base + at as f64 * step)),
            );
        } else if !self.is_sparse() {
            return Ok(Source::File(copy));
        }
        let mut bytes = Vec::new();
        copy.take(8 * self.values).read_to_end(&mut bytes)?;
        let entry = |numbers: &[[u8; 8]; 3]| {
            let [row, column, value] = numbers.map(f64::from_le_bytes);
            ((row as u64).wrapping_sub(1), (column as u64).wrapping_sub(1), value)
        };
        sparse::expand(header, bytes.as_chunks().0.as_chunks().0.iter().map(entry))
    }
}

/// Returns the chosen variable's header, and a source that stands at its values.
pub fn open(source: Source, choice: &Choice<'_>) -> Result<(Header, Source)> {
    let (mut lines, mut copy, mut blocks) =
        (Lines::new(source), BufWriter::new(scratch_file()?), Vec::<Block>::new());
    while let Some(line) = lines.next()? {
        let line = String::from_utf8_lossy(line);
        // Files that were joined have a byte order mark each.
        let line = line.trim_start_matches('\u{feff}').trim();
        let entry =
            line.strip_prefix('#').map(|comment| comment.split_once(':').unwrap_or_default());
        let read = match (entry.map(|(key, value)| (key.trim(), value.trim())), blocks.last_mut()) {
            (Some(("name", name)), last) => {
                let first = last.map_or(0, |last| last.first + last.values);
                blocks.push(Block { name: name.into(), first, ..Block::default() });
                Ok(())
            }
            (Some((key, value)), Some(block)) => block.describe(key, value),
            (None, Some(block)) => block.take(line, &mut copy),
            (_, None) => Ok(()),
        };
        read.with_context(|| format!("line {}", lines.number()))?;
    }
    let (mut variables, mut skipped) = (Vec::new(), Vec::new());
    for block in blocks {
        // The parts of a struct or a cell follow as variables of their own.
        let is_harmless =
            ["string", "struct", "cell"].iter().any(|word| block.kind.ends_with(word));
        if let Some(class) = block.class() {
            let (name, header) = (block.name.clone(), block.header(class)?);
            variables.push(Variable {
                name,
                header,
                is_packed: block.is_range() || block.is_sparse(),
                place: block,
            });
        } else if !is_harmless {
            skipped.push(Skipped { name: block.name, kind: block.kind, bytes: block.bytes });
        }
    }
    let Variable { header, place, .. } = choice.among(variables, &skipped)?;
    let source = place.source(&header, copy.into_inner()?)?;
    Ok((header, source))
}
