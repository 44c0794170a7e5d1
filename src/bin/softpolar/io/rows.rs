//! The rows of numbers in a code's file of any format, one at a time.

use anyhow::{Context, Result, ensure};

use super::array::{ArrayReader, Header, Layout};
use super::format::Format;
use super::source::Source;
use super::table::{Syntax, Table};
use super::variables::{Choice, ensure_within};
use super::{npy, reader};

enum Input {
    /// With the number of values in a row.
    Array(ArrayReader, usize),
    Text(Box<Table>),
    Empty,
}

pub struct RowReader {
    input: Input,
    row: Vec<f64>,
    values: u64,
    most_values: u64,
}

impl RowReader {
    /// `syntax` is for text, and `choice` for a file of variables. Its limit holds for every format.
    pub fn new(
        (mut source, format): (Source, Format),
        syntax: Syntax,
        choice: &Choice<'_>,
    ) -> Result<Self> {
        let most_values = choice.most_values;
        let array = |(header, source): (Header, Source)| -> Result<Input> {
            ensure_within(header.count()?, most_values)?;
            if header.count()? == 0 {
                return Ok(Input::Empty);
            }
            let width = header.shape.last().map_or(1, |&len| len as usize);
            let described = (header, format == Format::Npy);
            Ok(Input::Array(ArrayReader::new(described, source, width, Some(Layout::Rows))?, width))
        };
        let input = match (format, format.raw()) {
            (Format::Npy, _) => array((npy::read_header(&mut source)?, source))?,
            (Format::Mat | Format::Octave, _) => {
                array(reader::open_variable(format, source, choice)?)?
            }
            (_, Some(scalar)) => Input::Array(ArrayReader::raw(source, scalar, 1)?, 1),
            _ => Input::Text(Box::new(Table::new(source, syntax)?)),
        };
        Ok(Self { input, row: Vec::new(), values: 0, most_values })
    }

    /// The table, if the file is text.
    pub fn table(&mut self) -> Option<&mut Table> {
        if let Input::Text(table) = &mut self.input { Some(table) } else { None }
    }

    /// The next row, which is never empty.
    pub fn numbers(&mut self) -> Result<Option<&[f64]>> {
        let found = match &mut self.input {
            Input::Array(array, width) => {
                self.row.resize(*width, 0.0);
                array.read(&mut self.row)? > 0
            }
            Input::Text(table) => table.next_row(&mut self.row)?,
            Input::Empty => false,
        };
        self.values += if found { self.row.len() as u64 } else { 0 };
        ensure_within(self.values, self.most_values)?;
        Ok(found.then_some(&self.row))
    }

    /// The same, where all must be whole numbers from 0.
    pub fn indices(&mut self) -> Result<Option<Vec<usize>>> {
        let found = self.numbers()?.is_some();
        found.then(|| self.last_as_indices()).transpose()
    }

    /// The latest row, if all its values are whole numbers from 0.
    pub fn last_as_indices(&mut self) -> Result<Vec<usize>> {
        let index = |&value: &f64| {
            let is_index = value >= 0.0 && f64::from(value as u32) == value;
            ensure!(is_index, "{value:?} is out of range for an index, a whole number from 0");
            Ok(value as usize)
        };
        let row: Result<_> = self.row.iter().map(index).collect();
        match self.table() {
            Some(table) => row.with_context(|| format!("line {}", table.line())),
            None => row,
        }
    }

    /// The lines that may name the columns, in lower case.
    pub fn headers(&mut self) -> Vec<Vec<String>> {
        self.table().map_or_else(Vec::new, |table| table.headers())
    }

    /// All the rows that are left.
    pub fn all_indices(&mut self) -> Result<Vec<Vec<usize>>> {
        std::iter::from_fn(|| self.indices().transpose()).collect()
    }
}
