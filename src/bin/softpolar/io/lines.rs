//! The lines of a text file, whatever its encoding and its line endings.

use std::io::{BufRead, BufReader, Cursor, Read};

use anyhow::{Result, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// Room for the longest frame at 256 characters a value.
const MAX_LINE: usize = 16 << 20;

pub struct Lines {
    input: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    after_carriage_return: bool,
    number: u64,
}

impl Lines {
    pub fn new(bytes: impl Read + Send + 'static) -> Self {
        let text = DecodeReaderBytesBuilder::new().strip_bom(true).utf8_passthru(true).build(bytes);
        let input = BufReader::with_capacity(1 << 16, Box::new(text) as _);
        Self { input, line: Vec::new(), after_carriage_return: false, number: 0 }
    }

    /// The lines in the `start` of a file that are not blank, trimmed. They end where text does.
    pub fn of_start(start: &[u8]) -> impl Iterator<Item = String> + use<> {
        let mut lines = Self::new(Cursor::new(start.to_vec()));
        let next = move || Some(String::from_utf8_lossy(lines.next().ok()??).trim().to_owned());
        std::iter::from_fn(next).filter(|line| !line.is_empty())
    }

    /// The number of the latest line, counted from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The next line, without its LF, CRLF or CR.
    pub fn next(&mut self) -> Result<Option<&[u8]>> {
        self.line.clear();
        if self.after_carriage_return && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
        }
        loop {
            let buffer = self.input.fill_buf()?;
            if buffer.is_empty() && self.line.is_empty() {
                return Ok(None);
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let complete = end.is_some() || buffer.is_empty();
            self.after_carriage_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.line.extend(&buffer[..end.unwrap_or(buffer.len())]);
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.input.consume(used);
            ensure!(
                memchr::memchr(0, &self.line[self.line.len().saturating_sub(used)..]).is_none(),
                "this is binary data, not text; give its type by its extension or with --in-format"
            );
            ensure!(self.line.len() <= MAX_LINE, "line {} is longer than 16 MiB", self.number + 1);
            if complete {
                self.number += 1;
                return Ok(Some(&self.line));
            }
        }
    }
}
