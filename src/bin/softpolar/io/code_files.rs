//! Files that describe a code: reliability orders, sets of bits, constraints and matrices.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::array::{ArrayReader, Header, Layout};
use super::matrix::Matrix;
use super::order::{by_rank, has_aff3ct_layout};
use super::source::{self, Source};
use super::table::{Syntax, Table};
use super::variables::Choice;
use super::{Format, npy, reader, warn};

/// Far more than an order needs; constraints with many sources come closer.
const MAX_VALUES: usize = 1 << 22;

/// The end of an order where the most reliable bit stands.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum End {
    First,
    Last,
}

/// The flags that say how to read the files of a code.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct CodeFileArgs {
    /// Where the most reliable bit stands in --order [default: last; first in a .pc file]
    #[arg(long, requires = "order")]
    pub most_reliable: Option<End>,
    /// The number of the first bit in the code's files: 0 (default), or 1 as in MATLAB
    #[arg(long, value_name = "BASE", value_parser = clap::value_parser!(u8).range(0..=1))]
    pub index_base: Option<u8>,
    /// The variable, if the code's file is a .mat file with several
    #[arg(long, value_name = "NAME")]
    pub code_variable: Option<String>,
}

/// The set of bits that a file lists.
#[derive(Clone, Copy, PartialEq)]
pub enum Set {
    Frozen,
    Information,
}

type Rows = Vec<Vec<usize>>;

/// A file's rows, of which none is empty, and what text says above them.
#[derive(Default)]
struct Content {
    rows: Rows,
    header: Vec<String>,
    numbered_title: Option<u64>,
}

impl CodeFileArgs {
    /// The order of `n` bits, least reliable first. The file may be for a longer code.
    pub fn order(&self, path: &Path, n: usize) -> Result<Vec<usize>> {
        self.read_order(path, n).with_context(|| source::name(path))
    }

    /// The indices of a set with `size` members.
    pub fn set(&self, path: &Path, set: Set, n: usize, size: usize) -> Result<Vec<usize>> {
        self.read_set(path, set, n, size).with_context(|| source::name(path))
    }

    /// Each target with its sources.
    pub fn constraints(&self, path: &Path, n: usize) -> Result<Vec<(usize, Vec<usize>)>> {
        let constraint = |row: Vec<usize>| {
            let mut indices = self.rebase(row, n)?;
            Ok((indices.remove(0), indices))
        };
        let constraints = self.content(path, None).and_then(|Content { rows, header, numbered_title }| {
            if let Some(line) = numbered_title {
                bail!("line {line} holds numbers, but is no constraint; start it with # if it is a title");
            }
            let target = header.iter().position(|name| name.starts_with("target"));
            let is_table = rows.iter().all(|row| row.len() <= header.len()) && header.iter().any(|name| name.starts_with('s'));
            ensure!(!is_table || target.is_none_or(|column| column == 0), "the target must be the first column");
            rows.into_iter().map(constraint).collect()
        });
        constraints.with_context(|| source::name(path))
    }

    /// Exactly `len` bits.
    pub fn bits(&self, path: &Path, len: usize) -> Result<Vec<u8>> {
        let read = || {
            let values = self.content(path, Some(2))?.rows.concat();
            ensure!(
                values.len() == len,
                "the file has {} values, but the code has {len} frozen bits",
                values.len()
            );
            ensure!(values.iter().all(|&value| value <= 1), "frozen values must be 0 or 1");
            Ok(values.into_iter().map(|value| value as u8).collect())
        };
        read().with_context(|| source::name(path))
    }

    /// A parity-check matrix.
    pub fn matrix(&self, path: &Path) -> Result<Matrix> {
        // In an alist, a line of one number has at most five digits.
        self.content(path, Some(6))
            .and_then(|content| Matrix::new(content.rows))
            .with_context(|| source::name(path))
    }

    fn read_order(&self, path: &Path, n: usize) -> Result<Vec<usize>> {
        let name = source::name(path);
        let (mut source, format) = reader::open(path, None)?;
        let is_named_pc =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pc"));
        let has_layout = has_aff3ct_layout(&source.peek(1024)?, is_named_pc);
        let is_pc = has_layout || is_named_pc;
        let mut order = if has_layout {
            pc_order(source)?
        } else {
            let content = self.read(&name, (source, format), None)?;
            by_rank(content.rows, &content.header)?
        };
        let len = order.len();
        ensure!(len >= n, "the order has {len} entries, but N is {n}");
        if self.index_base.is_none() && !order.contains(&0) && order.contains(&len) {
            warn(&name, "the order looks 1-based, and is read so; --index-base 1 confirms that");
            order.iter_mut().for_each(|index| *index -= 1);
        }
        let mut order = self.rebase(order, len)?;
        order.retain(|&index| index < n);
        let end = self.most_reliable.unwrap_or(if is_pc { End::First } else { End::Last });
        if end == End::First {
            order.reverse();
        }
        // On every channel, indices with more ones tend to be more reliable.
        let ones = |half: &[usize]| half.iter().map(|index| index.count_ones()).sum::<u32>();
        if self.most_reliable.is_none() && ones(&order[..n / 2]) > ones(&order[n / 2..]) {
            let other = if is_pc { "last" } else { "first" };
            warn(
                &name,
                format_args!(
                    "the order looks reversed, but is used as it is; if its most reliable bit comes \
                 {other}, pass --most-reliable {other}"
                ),
            );
        }
        Ok(order)
    }

    fn read_set(&self, path: &Path, set: Set, n: usize, size: usize) -> Result<Vec<usize>> {
        // No index has six digits.
        let Content { rows, header, .. } = self.content(path, Some(n.min(6)))?;
        let values = rows.concat();
        let (what, other_flag) = match set {
            Set::Frozen => ("frozen", "--info"),
            Set::Information => ("information", "--frozen"),
        };
        // A file that calls itself the other set would give another code where both have one size.
        let (own, other) = if set == Set::Frozen { ("frozen", "info") } else { ("info", "frozen") };
        if matches!(&header[..], [name] if name.starts_with(other) && !name.contains(own)) {
            bail!(
                "the header says {:?}; pass the file as {other_flag}, or remove the header",
                header[0]
            );
        }
        let (len, needed) = (values.len(), format!("N, K and the CRC call for {size} {what} bits"));
        let hint = |found: usize| match found + size == n {
            true => format!("; if these are the other bits, pass the file as {other_flag}"),
            false => String::new(),
        };
        let ones: Vec<_> = (0..len).filter(|&index| values[index] == 1).collect();
        let is_mask = len == n && values.iter().all(|&value| value <= 1);
        let (members, listed) = if is_mask && ones.len() == size {
            (ones, false)
        } else if is_mask && (len != size || n > 2) {
            bail!("the mask has {} ones, but {needed}{}", ones.len(), hint(ones.len()));
        } else {
            ensure!(len == size, "the file has {len} indices, but {needed}{}", hint(len));
            (self.rebase(values, n)?, true)
        };
        let is_frozen = |index: usize| members.contains(&index) == (set == Set::Frozen);
        if (1..n).contains(&size) && !is_frozen(0) {
            let name = source::name(path);
            if is_frozen(n - 1) {
                warn(
                    &name,
                    format_args!(
                        "the best bit is frozen and the worst is not; did you mean {other_flag}?"
                    ),
                );
            } else if listed && self.index_base.is_none() && set == Set::Frozen {
                warn(&name, "bit 0 is not frozen; if the indices are 1-based, pass --index-base 1");
            }
        }
        Ok(members)
    }

    /// Counts `indices` from 0, and checks that they are distinct and below `n`.
    fn rebase(&self, mut indices: Vec<usize>, n: usize) -> Result<Vec<usize>> {
        let base = usize::from(self.index_base.unwrap_or(0));
        if let Some(&index) = indices.iter().find(|index| !(base..n + base).contains(index)) {
            let hint = if index == n { "; if they are 1-based, pass --index-base 1" } else { "" };
            bail!(
                "index {index} is out of range: indices run from {base} to {}{hint}",
                n + base - 1
            );
        }
        let mut sorted = indices.clone();
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0] == pair[1]) {
            bail!("index {} is repeated", pair[0]);
        }
        indices.iter_mut().for_each(|index| *index -= base);
        Ok(indices)
    }

    fn content(&self, path: &Path, shortest_run: Option<usize>) -> Result<Content> {
        self.read(&source::name(path), reader::open(path, None)?, shortest_run)
    }

    /// Reads a file of any format.
    fn read(
        &self,
        file: &str,
        (mut source, format): (Source, Format),
        shortest_run: Option<usize>,
    ) -> Result<Content> {
        let plain = |rows| Content { rows, ..Content::default() };
        let (header, source) = match (format, format.raw()) {
            (Format::Npy, _) => (npy::read_header(&mut source)?, source),
            (Format::Mat | Format::Octave, _) => {
                let (name, flag) = (self.code_variable.as_deref(), "--code-variable");
                let fits = |header: &Header| header.count().is_ok_and(|count| count > 1);
                reader::open_variable(format, source, &Choice { file, name, flag, fits: &fits })?
            }
            (_, Some(scalar)) => {
                return array_rows(ArrayReader::raw(source, scalar, 1)?, 1).map(plain);
            }
            _ => {
                let syntax = Syntax { whole_numbers: true, shortest_run, ..Syntax::default() };
                let mut table = Table::new(source, syntax)?;
                let rows = text_rows(&mut table)?;
                let header = table.header().to_vec();
                return Ok(Content { rows, header, numbered_title: table.numbered_title() });
            }
        };
        ensure_small(header.count()?)?;
        if header.count()? == 0 {
            return Ok(Content::default());
        }
        let width = header.shape.last().map_or(1, |&len| len as usize);
        let array =
            ArrayReader::new((header, format == Format::Npy), source, width, Some(Layout::Rows))?;
        array_rows(array, width).map(plain)
    }
}

fn ensure_small(values: u64) -> Result<()> {
    ensure!(values <= MAX_VALUES as u64, "a code's file may hold {MAX_VALUES} values at most");
    Ok(())
}

fn indices(row: &[f64]) -> Result<Vec<usize>> {
    let index = |&value: &f64| {
        let is_index = value >= 0.0 && value <= f64::from(u32::MAX) && value.fract() == 0.0;
        ensure!(is_index, "{value:?} is out of range for an index, a whole number from 0");
        Ok(value as usize)
    };
    row.iter().map(index).collect()
}

fn array_rows(mut array: ArrayReader, width: usize) -> Result<Rows> {
    let (mut rows, mut row) = (Rows::new(), vec![0.0; width]);
    while array.read(&mut row)? > 0 {
        rows.push(indices(&row)?);
        ensure_small((rows.len() * width) as u64)?;
    }
    Ok(rows)
}

fn text_rows(table: &mut Table) -> Result<Rows> {
    let (mut rows, mut row, mut values) = (Rows::new(), Vec::new(), 0);
    while table.next_row(&mut row)? {
        values += row.len() as u64;
        ensure_small(values)?;
        rows.push(indices(&row).with_context(|| format!("line {}", table.line()))?);
    }
    Ok(rows)
}

/// AFF3CT's format: a line each for N, the channel and its noise, and then the indices.
fn pc_order(source: Source) -> Result<Vec<usize>> {
    let syntax = Syntax { whole_numbers: true, ..Syntax::default() };
    let (mut table, mut claimed) = (Table::new(source, syntax)?, Vec::new());
    table.next_row(&mut claimed)?;
    table.skip_row()?;
    table.skip_row()?;
    let order = text_rows(&mut table)?.concat();
    let (claimed, len) = (claimed.first().copied().unwrap_or(0.0), order.len());
    ensure!(claimed == len as f64, "the header claims {claimed} indices, but the file holds {len}");
    Ok(order)
}
