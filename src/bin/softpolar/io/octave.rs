//! The text that Octave's `save` writes by default, whatever the name of the file.

use std::io::{BufWriter, Seek, SeekFrom, Write};

use anyhow::{Context, Result, ensure};

use super::array::Header;
use super::lines::Lines;
use super::scalar::Scalar;
use super::source::{Source, scratch_file};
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
    first: u64,
    values: u64,
    bytes: u64,
}

impl Block {
    fn class(&self) -> Option<Scalar> {
        match self
            .kind
            .trim_start_matches("global ")
            .trim_end_matches("matrix")
            .trim_end_matches("scalar")
            .trim()
        {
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
                copy.write_all(&field.parse::<f64>().with_context(fault)?.to_le_bytes())?;
                self.values += 1;
            }
        }
        Ok(())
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
        let (class, Block { name, kind, shape, by_columns, first, values, bytes }) =
            (block.class(), block);
        // The parts of a struct or a cell follow as variables of their own.
        let is_harmless = ["string", "struct", "cell"].iter().any(|word| kind.ends_with(word));
        if let Some(class) = class {
            // A row may be any number of frames, as in MATLAB.
            let column_major = by_columns || shape.first() == Some(&1);
            let header = Header { class, column_major, ..Header::plain(Scalar::F64, shape) };
            ensure!(
                header.count()? == values,
                "{name:?} has {values} values, which do not fill its shape {:?}",
                header.shape
            );
            variables.push(Variable { name, header, place: first });
        } else if !is_harmless {
            skipped.push(Skipped { name, kind, bytes });
        }
    }
    let (chosen, mut file) = (choice.among(variables, &skipped)?, copy.into_inner()?);
    file.seek(SeekFrom::Start(8 * chosen.place))?;
    Ok((chosen.header, Source::File(file)))
}
