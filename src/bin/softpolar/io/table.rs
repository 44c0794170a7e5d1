//! Rows of numbers from text, as people and spreadsheets save it.

use std::borrow::Cow;
use std::collections::VecDeque;

use anyhow::{Context, Result, bail, ensure};

use super::lines::Lines;
use super::source::Source;
use super::titles::Rows;

/// The names of the columns are sought in this many lines above the data.
const HEADER_LINES: usize = 8;

/// The decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Decimal {
    Point,
    Comma,
}

/// What is known about a table before it is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Syntax {
    pub rows: Rows,
    /// The number of values that a full row is expected to hold.
    pub width: Option<usize>,
    /// Without that, a row may still be long enough for so many.
    pub longest_row: usize,
    /// The values are whole numbers, so `1,0` is two of them.
    pub whole_numbers: bool,
    /// A line of at least this many `0` and `1` with nothing between them is a row of bits.
    pub shortest_run: Option<usize>,
    pub decimal: Option<Decimal>,
    /// The lines above the data. Without this, titles and headers are told by their words.
    pub skip_lines: Option<u64>,
}

pub struct Table {
    lines: Lines,
    parser: RowParser,
    /// The first title or header that was passed over.
    title: Option<(u64, anyhow::Error)>,
    /// The fields of the last few, in lower case, each with whether it has several cells.
    headers: VecDeque<(Vec<String>, bool)>,
    /// The most values that one of them may hide, and its line.
    hidden: (usize, u64),
}

impl Table {
    pub fn new(source: Source, syntax: Syntax) -> Result<Self> {
        let mut lines = Lines::new(source).with_room(syntax.width.unwrap_or(syntax.longest_row));
        while lines.number() < syntax.skip_lines.unwrap_or(0) && lines.next()?.is_some() {}
        let parser = RowParser { syntax, seen_mark: None, first_width: None };
        Ok(Self { lines, parser, title: None, headers: VecDeque::new(), hidden: (0, 0) })
    }

    /// The number of the latest line, counted from 1.
    pub fn line(&self) -> u64 {
        self.lines.number()
    }

    pub fn has_title(&self) -> bool {
        self.title.is_some()
    }

    /// The lines that may name the columns. Titles may stand above the one that does, and units below.
    pub fn headers(&self) -> Vec<Vec<String>> {
        self.headers.iter().map(|(names, _)| names.clone()).collect()
    }

    /// Passes over the next line that is not blank, whatever it holds, and returns its first field.
    pub fn skip_row(&mut self) -> Result<String> {
        while let Some(line) = self.lines.next()? {
            if let Some(first) = fields(&clean(line)).next() {
                return Ok(first.into());
            }
        }
        Ok(String::new())
    }

    /// Replaces `row` with the next one, which is never empty. Returns false at the end.
    pub fn next_row(&mut self, row: &mut Vec<f64>) -> Result<bool> {
        let at_top = self.parser.first_width.is_none();
        while let (number, Some(line)) = (self.lines.number() + 1, self.lines.next()?) {
            ensure!(
                self.parser.syntax.rows != Rows::Scores || !may_group_thousands(line),
                "line {number}: a comma may mark thousands or decimals here; write the numbers without one"
            );
            let line = clean(line);
            let parsed = self.parser.parse(&line, row);
            let may_be_title = at_top && self.parser.syntax.skip_lines.is_none();
            let is_title = may_be_title && parsed.is_err() && self.parser.is_title(&line);
            let has_cells = at_top && line.contains([',', ';', '\t']);
            if is_title {
                self.hidden = self.hidden.max((self.parser.syntax.rows.hidden_in(&line), number));
                self.headers.drain(..self.headers.len().saturating_sub(HEADER_LINES));
                self.headers.push_back((fields(&line).map(str::to_lowercase).collect(), has_cells));
            } else if has_cells && !row.is_empty() {
                // Several words in one cell are a title.
                self.headers.retain(|(names, has_cells)| *has_cells || names.len() == 1);
            }
            match parsed {
                Ok(()) if row.is_empty() => {}
                Ok(()) if at_top => return self.ensure_no_row_is_lost(row.len()).map(|()| true),
                Ok(()) => return Ok(true),
                Err(cause) if is_title => _ = self.title.get_or_insert((number, cause)),
                Err(cause) => return Err(cause.context(format!("line {number}"))),
            }
        }
        match self.title.take() {
            Some((number, cause)) if at_top => {
                Err(cause.context(format!("no line holds just numbers; line {number}")))
            }
            _ => Ok(false),
        }
    }

    fn ensure_no_row_is_lost(&self, first_width: usize) -> Result<()> {
        let (Syntax { rows, width, .. }, (hidden, line)) = (self.parser.syntax, self.hidden);
        // A lone number in a title says nothing, unless frames have just one.
        ensure!(
            hidden < rows.shortest(width.unwrap_or(first_width.max(2))),
            "line {line} holds words beside what may be a row of data; leave only the numbers, \
             or start the line with # if it is a title"
        );
        Ok(())
    }
}

/// Removes the comment, and spells signs, spaces and quoted numbers in the plain way.
pub fn clean(line: &[u8]) -> Cow<'_, str> {
    let line = if line.starts_with(b"%") { &[] } else { line };
    let comment = memchr::memchr(b'#', line).filter(|&start| !is_error_cell(&line[start..]));
    let line = &line[..comment.unwrap_or(line.len())];
    let text = str::from_utf8(line).map_or_else(|_| String::from_utf8_lossy(line), Cow::from);
    if text.is_ascii() && memchr::memchr3(b'"', b'[', b']', line).is_none() {
        return text;
    }
    let (mut plain, mut quoted) = (String::with_capacity(text.len()), false);
    for character in text.chars() {
        match character {
            '"' => quoted = !quoted,
            ',' if quoted => plain.push('.'),
            '\u{2212}' | '\u{2013}' => plain.push('-'),
            '∞' => plain.push_str("inf"),
            '[' | ']' | '\u{feff}' | '\u{a0}' | '\u{202f}' | '\u{200b}' => plain.push(' '),
            other => plain.push(other),
        }
    }
    plain.into()
}

/// Whether a line has a cell such as `"9,922"`.
fn may_group_thousands(line: &[u8]) -> bool {
    let is_grouped = |cell: &[u8]| match cell.trim_ascii() {
        [first @ .., b',', a, b, c] => {
            matches!(first, [b'1'..=b'9', ..])
                && first.len() <= 3
                && first.iter().chain([a, b, c]).all(u8::is_ascii_digit)
        }
        _ => false,
    };
    let is_edge = |byte: &u8| b"\";\t".contains(byte);
    line.iter().any(is_edge) && line.split(is_edge).any(is_grouped)
}

/// Whether `text` starts with a spreadsheet's `#N/A` or `#DIV/0!`. As a comment, it would drop a
/// frame in silence.
fn is_error_cell(text: &[u8]) -> bool {
    match text.split(|&byte| is_separator(byte)).next().unwrap_or_default() {
        b"#N/A" | b"#NV" => true,
        [b'#', name @ .., b'!' | b'?'] => {
            name.len() >= 3 && !name.iter().any(u8::is_ascii_lowercase)
        }
        _ => false,
    }
}

/// Control characters count as spaces: tabs, and the end mark of DOS files.
fn is_separator(byte: u8) -> bool {
    byte <= b' ' || byte == b',' || byte == b';'
}

/// Whether a field is a number, perhaps amid punctuation as in `8:`.
fn is_numeral(field: &str) -> bool {
    field.trim_matches(|end: char| !end.is_alphanumeric()).parse::<f64>().is_ok_and(f64::is_finite)
}

fn fields(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let rest = &line[line.bytes().position(|byte| !is_separator(byte))?..];
        let field;
        (field, line) = rest.split_at(rest.bytes().position(is_separator).unwrap_or(rest.len()));
        Some(field)
    })
}

struct RowParser {
    syntax: Syntax,
    seen_mark: Option<Decimal>,
    first_width: Option<usize>,
}

impl RowParser {
    fn number(&self, field: &str) -> Option<f64> {
        field.parse().ok().or_else(|| {
            let truth = field.to_ascii_lowercase().parse::<bool>().ok();
            truth.filter(|_| self.syntax.whole_numbers).map(f64::from)
        })
    }

    fn parse(&mut self, line: &str, row: &mut Vec<f64>) -> Result<()> {
        row.clear();
        let line = line.trim_matches(|end: char| end.is_ascii() && is_separator(end as u8));
        let is_run = self.syntax.shortest_run.is_some_and(|shortest| line.len() >= shortest)
            && line.bytes().all(|byte| byte | 1 == b'1');
        if is_run {
            row.extend(line.bytes().map(|byte| f64::from(byte & 1)));
        } else {
            let mark = self.decimal_mark(line)?;
            let comma = mark == Some(Decimal::Comma);
            let pointed = if comma { line.replace(',', ".").into() } else { Cow::from(line) };
            for field in fields(&pointed) {
                row.push(self.number(field).with_context(|| {
                    let start = field.as_ptr().addr() - pointed.as_ptr().addr();
                    let shown: String = line[start..][..field.len()].chars().take(40).collect();
                    format!("{shown:?} is not a number")
                })?);
            }
            if let Some(mark) = mark {
                ensure!(
                    *self.seen_mark.get_or_insert(mark) == mark,
                    "the file has both decimal points and decimal commas; \
                     if its commas separate values, pass --decimal point"
                );
            }
        }
        if !row.is_empty() {
            self.first_width.get_or_insert(row.len());
        }
        Ok(())
    }

    /// The decimal mark in a trimmed line, if it has one.
    fn decimal_mark(&self, line: &str) -> Result<Option<Decimal>> {
        let has_point = line.contains('.');
        let point = has_point.then_some(Decimal::Point);
        match self.syntax.decimal {
            Some(Decimal::Comma) if has_point && line.contains(',') => {
                bail!("with --decimal comma, a line cannot hold both points and commas")
            }
            Some(Decimal::Comma) => return Ok(Some(Decimal::Comma)),
            None if !has_point && line.contains(',') => {}
            _ => return Ok(point),
        }
        let cells = || line.split([' ', '\t', ';']).filter(|cell| !cell.is_empty());
        let is_decimal = |cell: &str| {
            cell.split_once(',').is_none_or(|(_, fraction)| {
                fraction.starts_with(|first: char| first.is_ascii_digit())
                    && !fraction.contains(',')
            })
        };
        let comma = if line.contains(';') {
            true
        } else if !cells().all(is_decimal) || self.syntax.whole_numbers && !line.contains('\t') {
            false
        } else if cells().count() > 1 {
            true
        } else {
            // One comma between digits: one value, or two.
            ensure!(
                self.first_width.is_some() || self.syntax.width.is_some_and(|width| width != 2),
                "{line:?} could be one value or two; pass --decimal comma or --decimal point"
            );
            self.first_width != Some(2)
        };
        Ok(comma.then_some(Decimal::Comma))
    }

    /// Tells a title or a header from a row with a fault in it, which must not be dropped.
    fn is_title(&self, line: &str) -> bool {
        // Punctuation counts for nothing, and a spreadsheet's error stands for a number.
        let words = fields(line).filter(|field| field.contains(char::is_alphanumeric));
        let is_number: Vec<_> = words
            .map(|field| {
                self.number(field).is_some() || is_numeral(field) || is_error_cell(field.as_bytes())
            })
            .collect();
        if is_number.is_empty() {
            return true;
        }
        let (all, numbers) = (is_number.len(), is_number.iter().filter(|&&is| is).count());
        let bits = line.bytes().filter(|byte| byte | 1 == b'1').count();
        let damaged_run = self.syntax.shortest_run.is_some() && 4 * bits >= 3 * line.trim().len();
        let row_like = is_number.first() == Some(&true) || Some(all) == self.syntax.width;
        !(damaged_run || 4 * numbers >= 3 * all || row_like && 2 * numbers >= all)
    }
}
