//! Files that describe a code: reliability orders, sets of bits, constraints and matrices.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use softpolar::probe::{Ranks, larger_looks_better, looks_reversed, ranks_in_place_of_order};
use softpolar::{Code, IteratedCode};

use super::array::Header;
use super::format::Format;
use super::matrix::{Matrix, Role};
use super::order::{add_row, aff3ct_order, has_aff3ct_layout, listed_order, scores};
use super::reader;
use super::rows::RowReader;
use super::source::{self, Source};
use super::table::Syntax;
use super::tanner;
use super::titles::{Rows, shuffled};
use super::variables::Choice;
use crate::console::warn;

/// Far more than an order needs; constraints with many sources come closer. A long code may
/// have two for each of its bits.
const MAX_VALUES: u64 = 1 << 22;
/// Twice a square matrix of the longest code, since an alist lists each entry twice.
const MAX_MATRIX_VALUES: u64 = 1 << 25;

/// The end of an order where the most reliable bit stands.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum End {
    First,
    Last,
}

/// The flags that say how to read the files of a code.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct CodeFileArgs {
    /// Where the most reliable bit stands in --order [default: last; first in a .pc file], or among
    /// ascending --scores [default: first]
    #[arg(long, requires = "ranking")]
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

impl CodeFileArgs {
    /// The order of `n` bits, least reliable first. The file may be for a longer code.
    pub fn order(&self, path: &Path, n: usize) -> Result<Vec<usize>> {
        self.read_order(path, n).with_context(|| source::name(path))
    }

    /// A score for each of `n` bits, the larger the worse.
    pub fn scores(&self, path: &Path, n: usize) -> Result<Vec<f64>> {
        self.read_scores(path, n).with_context(|| source::name(path))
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
        let read = || -> Result<_> {
            let mut reader = self.open(path, Rows::Constraints, None, 0)?;
            let rows = reader.all_indices()?;
            for header in reader.headers() {
                let target = header.iter().position(|name| name.starts_with("target"));
                let is_table = rows.iter().all(|row| row.len() <= header.len())
                    && header.iter().any(|name| name.starts_with('s'));
                ensure!(
                    !is_table || target.is_none_or(|column| column == 0),
                    "the target must be the first column"
                );
            }
            if rows.iter().all(|row| row.len() == 1) {
                warn(
                    &source::name(path),
                    "no line has a target and a source, so no frozen bit is dynamic",
                );
            }
            rows.into_iter().map(constraint).collect()
        };
        read().with_context(|| source::name(path))
    }

    /// The GLDPC code whose checks are the lines of a file, each a codeword of the `component`.
    pub fn tanner(&self, path: &Path, component: &Code) -> Result<IteratedCode> {
        let read = || -> Result<_> {
            let mut reader = self.open(path, Rows::Checks, None, 0)?;
            let code = tanner::read(&mut reader, self.index_base, component)?;
            shuffled(&reader.headers(), component.n())
                .inspect(|warning| warn(&source::name(path), warning));
            Ok(code)
        };
        read().with_context(|| source::name(path))
    }

    /// Exactly `len` bits.
    pub fn bits(&self, path: &Path, len: usize) -> Result<Vec<u8>> {
        let read = || {
            let values = self.open(path, Rows::Parts, Some(2), len)?.all_indices()?.concat();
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

    pub fn matrix(&self, path: &Path, role: Role) -> Result<Matrix> {
        // In an alist, a line of one number has at most five digits.
        let read = || -> Result<_> {
            let opened = reader::open(path, None)?;
            let mut reader =
                self.named_rows(path, opened, (Rows::Bits, Some(6), 0), role.usual_names())?;
            let matrix = Matrix::read(&mut reader, role)?;
            shuffled(&reader.headers(), matrix.columns)
                .inspect(|warning| warn(&source::name(path), warning));
            Ok(matrix)
        };
        read().with_context(|| source::name(path))
    }

    fn read_order(&self, path: &Path, sent: usize) -> Result<Vec<usize>> {
        let (name, n) = (source::name(path), sent.next_power_of_two());
        let (mut source, format) = reader::open(path, None)?;
        let is_named_pc =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pc"));
        let has_layout = has_aff3ct_layout(&source.peek(1024)?, is_named_pc);
        let is_pc = has_layout || is_named_pc;
        let mut order = if has_layout {
            aff3ct_order(self.rows(path, (source, Format::Text), Rows::Parts, None, n)?)?
        } else {
            listed_order(self.rows(path, (source, format), Rows::Parts, None, n)?, n)?
        };
        let len = order.len();
        // Under rate matching, an order may hold only the bits that are sent.
        let is_matched = len == sent && sent < n;
        ensure!(len >= n || is_matched, "the order has {len} entries, but N is {n}");
        if self.index_base.is_none() && !is_matched && !order.contains(&0) && order.contains(&len) {
            warn(&name, "the order looks 1-based, and is read so; --index-base 1 confirms that");
            order.iter_mut().for_each(|index| *index -= 1);
        }
        let mut order = self.rebase(order, len.max(n))?;
        let ranks = ranks_in_place_of_order(&order);
        order.retain(|&index| index < n);
        let end = self.most_reliable.unwrap_or(if is_pc { End::First } else { End::Last });
        if end == End::First {
            order.reverse();
        }
        if let Some(ranks) = ranks {
            let flags = if ranks == Ranks::BestHighest {
                "--scores with --most-reliable last"
            } else {
                "--scores"
            };
            warn(
                &name,
                format_args!(
                    "this looks like a rank for each index, but is used as an order; ranks go in as {flags}"
                ),
            );
        } else if self.most_reliable.is_none() && looks_reversed(&order) {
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

    fn read_scores(&self, path: &Path, n: usize) -> Result<Vec<f64>> {
        let (mut reader, mut rows) = (self.open(path, Rows::Scores, None, n)?, Vec::new());
        while let Some(row) = reader.numbers()? {
            add_row(&mut rows, row);
        }
        let sign = if self.most_reliable == Some(End::Last) { -1.0 } else { 1.0 };
        let scores: Vec<_> = scores(rows, n)?.into_iter().map(|score| sign * score).collect();
        if self.most_reliable.is_none() && larger_looks_better(&scores) {
            let warning = "the larger scores look like the better ones, but count as the worse; \
                                   if they are better, pass --most-reliable last";
            warn(&source::name(path), warning);
        }
        Ok(scores)
    }

    fn read_set(&self, path: &Path, set: Set, n: usize, size: usize) -> Result<Vec<usize>> {
        // A run of bits has more digits than any index.
        let shortest_run = n.min(n.ilog10().max(4) as usize + 2);
        let mut reader = self.open(path, Rows::Parts, Some(shortest_run), n)?;
        let (values, headers) = (reader.all_indices()?.concat(), reader.headers());
        let header = headers
            .iter()
            .rfind(|names| names.iter().any(|name| name.starts_with(char::is_alphabetic)))
            .map_or(&[][..], Vec::as_slice);
        let (what, other_flag) = match set {
            Set::Frozen => ("frozen", "--info"),
            Set::Information => ("information", "--frozen"),
        };
        // A file that calls itself the other set would give another code where both have one size.
        let (own, other) = if set == Set::Frozen { ("frozen", "info") } else { ("info", "frozen") };
        if matches!(header, [name] if name.starts_with(other) && !name.contains(own)) {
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

    /// For a file that may have a value for each of so many `bits`.
    fn open(
        &self,
        path: &Path,
        rows: Rows,
        shortest_run: Option<usize>,
        bits: usize,
    ) -> Result<RowReader> {
        self.rows(path, reader::open(path, None)?, rows, shortest_run, bits)
    }

    fn rows(
        &self,
        path: &Path,
        opened: (Source, Format),
        rows: Rows,
        shortest_run: Option<usize>,
        bits: usize,
    ) -> Result<RowReader> {
        self.named_rows(path, opened, (rows, shortest_run, bits), &[])
    }

    /// Among several variables, it takes the one with one of the `usual_names`.
    fn named_rows(
        &self,
        path: &Path,
        opened: (Source, Format),
        (rows, shortest_run, bits): (Rows, Option<usize>, usize),
        usual_names: &[&str],
    ) -> Result<RowReader> {
        let is_matrix = rows == Rows::Bits;
        let choice = Choice {
            file: &source::name(path),
            name: self.code_variable.as_deref(),
            flag: "--code-variable",
            fits: &|header: &Header| header.count().is_ok_and(|count| count > 1),
            usual_names,
            most_values: if is_matrix {
                MAX_MATRIX_VALUES
            } else {
                MAX_VALUES.max(2 * bits as u64)
            },
        };
        RowReader::new(
            opened,
            Syntax {
                rows,
                whole_numbers: true,
                shortest_run,
                longest_row: bits,
                ..Syntax::default()
            },
            &choice,
        )
    }
}
