//! Files that describe a code: reliability orders, sets of bits, constraints and matrices.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use super::array::Header;
use super::format::Format;
use super::matrix::Matrix;
use super::order::{by_rank, has_aff3ct_layout};
use super::reader;
use super::rows::RowReader;
use super::source::{self, Source};
use super::table::Syntax;
use super::variables::Choice;
use crate::console::warn;

/// Far more than an order needs; constraints with many sources come closer.
const MAX_VALUES: u64 = 1 << 22;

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
        let read = || Matrix::read(self.rows(path, reader::open(path, None)?, Some(6))?);
        read().with_context(|| source::name(path))
    }

    fn read_order(&self, path: &Path, n: usize) -> Result<Vec<usize>> {
        let name = source::name(path);
        let (mut source, format) = reader::open(path, None)?;
        let is_named_pc =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pc"));
        let has_layout = has_aff3ct_layout(&source.peek(1024)?, is_named_pc);
        let is_pc = has_layout || is_named_pc;
        let mut order = if has_layout {
            pc_order(self.rows(path, (source, Format::Text), None)?)?
        } else {
            let content = Content::read(self.rows(path, (source, format), None)?)?;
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
        Content::read(self.rows(path, reader::open(path, None)?, shortest_run)?)
    }

    fn rows(
        &self,
        path: &Path,
        opened: (Source, Format),
        shortest_run: Option<usize>,
    ) -> Result<RowReader> {
        let choice = Choice {
            file: &source::name(path),
            name: self.code_variable.as_deref(),
            flag: "--code-variable",
            fits: &|header: &Header| header.count().is_ok_and(|count| count > 1),
            most_values: MAX_VALUES,
        };
        RowReader::new(
            opened,
            Syntax { whole_numbers: true, shortest_run, ..Syntax::default() },
            &choice,
        )
    }
}

impl Content {
    fn read(mut reader: RowReader) -> Result<Self> {
        let (rows, table) = (reader.all_indices()?, reader.table());
        let header = table.as_ref().map_or_else(Vec::new, |table| table.header().to_vec());
        Ok(Self { rows, header, numbered_title: table.and_then(|table| table.numbered_title()) })
    }
}

/// AFF3CT's format: a line each for N, the channel and its noise, and then the indices.
fn pc_order(mut reader: RowReader) -> Result<Vec<usize>> {
    let claimed = reader.numbers()?.map_or(0.0, |row| row[0]);
    if let Some(table) = reader.table() {
        table.skip_row()?;
        table.skip_row()?;
    }
    let order = reader.all_indices()?.concat();
    let len = order.len();
    ensure!(claimed == len as f64, "the header claims {claimed} indices, but the file holds {len}");
    Ok(order)
}
