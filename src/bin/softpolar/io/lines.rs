//! The lines of a text file, whatever its encoding and its line endings.

use std::io::{BufRead, BufReader, Cursor, Read};

use anyhow::{Result, ensure};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The MiB that any line may take. That is 256 characters for each of 65,536 values.
const USUAL_ROOM: usize = 16;

/// The characters for each value of a longer row. NumPy writes 26.
const VALUE_ROOM: usize = 32;

pub struct Lines {
    input: BufReader<Box<dyn Read + Send>>,
    line: Vec<u8>,
    after_carriage_return: bool,
    number: u64,
    /// The MiB in the longest line.
    room: usize,
}

impl Lines {
    pub fn new(bytes: impl Read + Send + 'static) -> Self {
        let text = DecodeReaderBytesBuilder::new().strip_bom(true).utf8_passthru(true).build(bytes);
        let input = BufReader::with_capacity(1 << 16, Box::new(text) as _);
        Self { input, line: Vec::new(), after_carriage_return: false, number: 0, room: USUAL_ROOM }
    }

    /// Lets a line hold so many `values`.
    pub fn with_room(self, values: usize) -> Self {
        Self { room: USUAL_ROOM.max((values * VALUE_ROOM).div_ceil(1 << 20)), ..self }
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
            let (number, room) = (self.number + 1, self.room);
            ensure!(self.line.len() <= room << 20, "line {number} is longer than {room} MiB");
            if complete {
                self.number += 1;
                return Ok(Some(&self.line));
            }
        }
    }
}
