//! Frames from a table of text: one frame a line, or one value a line.

use std::io::{BufWriter, Seek, Write};

use anyhow::{Result, ensure};

use super::array::{Header, ensure_whole_frames};
use super::scalar::{Scalar, Value};
use super::source::{Source, scratch_file};
use super::table::{Syntax, Table};
use super::titles::shuffled;
use crate::console::warn;

pub struct TextReader {
    table: Table,
    frame_len: usize,
    /// A line may also hold so many values of a frame.
    part_len: usize,
    row: Vec<f64>,
    /// Whether `row` is yet to be returned.
    pending: bool,
    /// The number of values in every line.
    width: usize,
    /// The number that starts the next line, in a table that numbers its frames as pandas does.
    next_label: Option<f64>,
    values: u64,
}

impl TextReader {
    pub fn new(source: Source, name: &str, frame_len: usize, syntax: Syntax) -> Result<Self> {
        let mut table = Table::new(source, syntax)?;
        let mut row = Vec::new();
        let mut pending = table.next_row(&mut row)?;
        let counted =
            syntax.skip_lines.is_none() && numbers_the_columns(&row, syntax.whole_numbers);
        if counted {
            let line = table.line();
            warn(
                name,
                format_args!(
                    "line {line} counts the columns, so it is taken as a header; \
                 if it is a frame, pass --skip-lines {}",
                    line - 1
                ),
            );
            pending = table.next_row(&mut row)?;
        }
        let labelled =
            (counted || table.has_title()) && syntax.width.map(|len| len + 1) == Some(row.len());
        let next_label =
            row.first().copied().filter(|first| labelled && [0.0, 1.0].contains(first));
        let width = row.len() - usize::from(next_label.is_some());
        if let Some(warning) = shuffled(&table.headers(), width) {
            warn(name, warning);
        }
        Ok(Self { table, frame_len, part_len: 1, width, next_label, row, pending, values: 0 })
    }

    /// The same for frames that are rectangles with rows of `len` values.
    pub fn or_rows_of(self, len: usize) -> Self {
        Self { part_len: len, ..self }
    }

    fn next_row(&mut self) -> Result<bool> {
        let found = std::mem::take(&mut self.pending) || self.table.next_row(&mut self.row)?;
        if let Some(label) = self.next_label.as_mut().filter(|_| found) {
            let (line, len) = (self.table.line(), self.frame_len);
            ensure!(
                self.row.remove(0) == *label,
                "line {line}: a frame has {len} values, but the extra first column does not count up"
            );
            *label += 1.0;
        }
        let (line, len, width) = (self.table.line(), self.row.len(), self.width);
        ensure!(
            !found || len == width,
            "line {line} has {len} values, but the lines above have {width}"
        );
        Ok(found)
    }

    /// Fills `values` with whole frames, or as far as the input goes, and returns their length.
    pub fn read<T: Value>(&mut self, values: &mut [T]) -> Result<usize> {
        let (line, width, frame_len) = (self.table.line(), self.width, self.frame_len);
        ensure!(
            !self.pending || [1, self.part_len, frame_len].contains(&width),
            "line {line} has {width} values, but a frame has {frame_len} \
             (--skip-lines passes over a header; --layout columns reads a frame from each column)"
        );
        let mut filled = 0;
        while filled < values.len() && self.next_row()? {
            for (value, &number) in values[filled..].iter_mut().zip(&self.row) {
                *value = T::cast(number);
            }
            filled += width;
        }
        self.values += filled as u64;
        ensure_whole_frames(self.values, frame_len as u64)?;
        Ok(filled)
    }

    /// Copies the table into a temporary binary file, where its columns can be reached.
    pub fn into_matrix(mut self) -> Result<(Header, Source)> {
        let (mut copy, mut rows) = (BufWriter::new(scratch_file()?), 0);
        while self.next_row()? {
            self.row.iter().try_for_each(|value| copy.write_all(&value.to_le_bytes()))?;
            rows += 1;
        }
        let mut file = copy.into_inner()?;
        file.rewind()?;
        Ok((Header::plain(Scalar::F64, vec![rows, self.width as u64]), Source::File(file)))
    }
}

/// Whether `row` is the header that pandas writes for unnamed columns. A short row of LLRs may
/// count up by chance; bits cannot.
fn numbers_the_columns(row: &[f64], bits: bool) -> bool {
    row.len() >= if bits { 3 } else { 16 }
        && row.iter().enumerate().all(|(index, &value)| value == index as f64)
}
