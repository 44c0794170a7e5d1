//! A curve from a table of text, such as a paper's, AFF3CT's or that of `sim --csv`.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use softpolar::sim::{Axis, Metric};

use super::columns::{Column, Columns, axis_in};
use super::lines::Lines;
use super::source::{self, Source};
use super::table::clean;
use crate::console::warn;

const MAX_LINES: u64 = 20_000;
/// How the label of a row starts that sums up the others.
const SUMMARIES: [&str; 7] =
    ["total", "grand total", "subtotal", "sum", "mean", "average", "overall"];

pub struct Curve {
    /// Unless the table names it, this is `None`.
    pub axis: Option<Axis>,
    pub points: Vec<(f64, f64)>,
}

/// Whether `path` is a table and no result file, which is JSON whatever its name.
pub fn is_table(path: &Path) -> bool {
    let start = || Lines::of_start(&Source::open(path).ok()?.peek(1024).ok()?).next();
    let is_named_json =
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    path.is_file() && !is_named_json && !start().is_some_and(|line| line.starts_with('{'))
}

/// The `metric` against each axis that the table has: at least one, and Eb/N0 first.
pub fn read(path: &Path, metric: Metric) -> Result<Vec<Curve>> {
    curves(path, metric).with_context(|| source::name(path))
}

/// A number, and whether it has a per cent sign.
fn number(cell: &str) -> Option<(f64, bool)> {
    let bare = cell.trim_end_matches('%');
    let value = bare.trim_end().parse().ok().filter(|value: &f64| value.is_finite());
    value.map(|value| (value, bare.len() < cell.len()))
}

/// Unlike the rows of other tables, these may have empty cells.
fn cells(line: &str) -> Vec<String> {
    let line = line.replace("||", "|");
    let plain = |cell: &str| cell.trim().replace(',', ".");
    let words = line.split_whitespace();
    let has_decimal_commas = words.clone().count() > 1
        && !line.contains('\t')
        && words.clone().all(|word| {
            !word.starts_with(',') && !word.ends_with(',') && number(&plain(word)).is_some()
        });
    let split = |mark: char| line.split(mark).map(plain).collect::<Vec<_>>();
    let numbers = |cells: &Vec<String>| cells.iter().filter(|cell| number(cell).is_some()).count();
    // A text may hold another mark, so the one that frees the most numbers counts. In a tie, the last does.
    let marks = [',', '\t', ';', '|'].into_iter().filter(|&mark| line.contains(mark));
    if let Some(cells) = marks.map(split).max_by_key(numbers).filter(|_| !has_decimal_commas) {
        return cells;
    }
    // Between spaces, a unit belongs to the cell before it.
    let mut cells: Vec<String> = Vec::new();
    for word in words {
        match cells.last_mut() {
            Some(last) if word.starts_with('(') || word == "%" || word == "dB" => *last += word,
            _ => cells.push(plain(word)),
        }
    }
    cells
}

/// What stands above the first row.
#[derive(Default)]
struct Head {
    /// The cells of each line, and whether that is a comment.
    lines: Vec<(Vec<String>, bool)>,
    /// A line of words and numbers that no header has followed: a title, or else a faulty row.
    doubtful: Option<u64>,
    /// AFF3CT puts its command line into a section of its own.
    in_metadata: bool,
}

impl Head {
    /// Takes a line in, unless it is the first row.
    fn takes(&mut self, line: &[u8], row: &[String], line_number: u64) -> bool {
        let line = line.trim_ascii();
        if let [b'[', name @ .., b']'] = line
            && name.iter().all(u8::is_ascii_alphabetic)
        {
            self.in_metadata = name == b"metadata";
            return true;
        }
        let filled = row.iter().filter(|cell| !cell.is_empty()).count();
        let numbers = row.iter().filter(|cell| number(cell).is_some()).count();
        let is_named = |(names, _): &(Vec<String>, bool)| {
            names.len() == row.len() && Columns::are_named(names)
        };
        if self.in_metadata {
            return true;
        } else if let [b'#' | b'%', comment @ ..] = line
            && filled == 0
        {
            let names = cells(&clean(comment.trim_ascii()));
            self.doubtful = self.doubtful.filter(|_| !Columns::are_named(&names));
            self.lines.push((names, true));
        } else if numbers > 0
            && (numbers == filled && filled > 1 || self.lines.iter().any(is_named))
        {
            return false;
        } else if filled > 0 {
            let is_under_header = self
                .lines
                .iter()
                .any(|(names, is_comment)| !is_comment && Columns::are_named(names));
            let has_digits =
                row.iter().any(|cell| cell.contains(char::is_numeric)) && !Columns::are_named(row);
            let is_doubtful = numbers > 0 || has_digits && is_under_header;
            self.doubtful = self.doubtful.or(Some(line_number)).filter(|_| is_doubtful);
            self.lines.push((row.into(), false));
        }
        true
    }

    /// The columns of a table that starts with this `row`, on this `line`.
    fn columns(&self, row: &[String], line: u64, metric: Metric) -> Result<Columns> {
        let width = row.len();
        let fitting = || self.lines.iter().filter(|(names, _)| names.len() == width);
        let mut from_header = fitting().skip_while(|(names, _)| !Columns::are_named(names));
        // Units may stand under the names.
        let named = from_header.next().map(|(names, is_comment)| {
            let under = from_header.filter(|(_, is_remark)| is_comment == is_remark).take(1);
            (names, under.last().map(|(units, _)| &units[..]))
        });
        if let Some(doubtful) = self.doubtful {
            bail!(
                "line {doubtful} holds numbers, but is no point; start it with # if it is a title"
            );
        }
        if let Some((names, units)) = named {
            return Columns::new(names, units, metric);
        }
        if let Some((names, _)) =
            self.lines.iter().find(|(names, is_comment)| !is_comment && Columns::are_named(names))
        {
            let is_title = names
                .iter()
                .any(|name| ["vs", "vs.", "versus", "against"].contains(&name.as_str()));
            ensure!(is_title, "line {line} has {width} cells, but the header {}", names.len());
        }
        ensure!(
            row.iter().rposition(|cell| !cell.is_empty()) == Some(1),
            "line {line} has {width} cells, and no header names them as ebn0 (or esn0, probability) and {metric}"
        );
        let words: Vec<_> = self.lines.iter().flat_map(|(words, _)| words).collect();
        let is_percent = fitting().any(|(names, is_comment)| !is_comment && names[1].contains('%'));
        Ok(Columns::unnamed(axis_in(&words), is_percent))
    }
}

fn curves(path: &Path, metric: Metric) -> Result<Vec<Curve>> {
    let (mut lines, mut head, mut rows) =
        (Lines::new(Source::open(path)?), Head::default(), Vec::new());
    loop {
        let number = lines.number() + 1;
        let Some(line) = lines.next()? else { break };
        ensure!(number <= MAX_LINES, "a curve's file may have {MAX_LINES} lines at most");
        let row = cells(&clean(line));
        if rows.is_empty() && head.takes(line, &row, number) {
            continue;
        }
        let is_summary =
            |cell: &String| SUMMARIES.contains(&cell.to_lowercase().trim_end_matches([':', 's']));
        if row.iter().any(is_summary) {
            warn(
                &source::name(path),
                format_args!("line {number} sums up the others, and is no point"),
            );
        } else if row.iter().any(|cell| !cell.trim_matches(['-', ':', '=']).is_empty()) {
            rows.push((number, row));
        }
    }
    let (first, width) =
        rows.first().map(|(line, row)| (*line, row.len())).context("the file holds no points")?;
    let columns = head.columns(&rows[0].1, first, metric)?;
    let curve = |&(axis, pair): &(Option<Axis>, [Column; 2])| {
        let point = |(line, row): &(u64, Vec<String>)| {
            ensure!(
                row.len() == width,
                "line {line} has {} cells, but line {first} has {width}",
                row.len()
            );
            let [x, y] = pair.map(|Column { index, is_percent }| {
                let shown = || row[index].chars().take(40).collect::<String>();
                let (value, is_marked) = number(&row[index])
                    .with_context(|| format!("line {line}: {:?} is not a number", shown()))?;
                anyhow::Ok(if is_percent || is_marked { value / 100.0 } else { value })
            });
            Ok((x?, y?))
        };
        Ok(Curve { axis, points: rows.iter().map(point).collect::<Result<_>>()? })
    };
    // A fault in the column of a further axis only rules that axis out.
    let mut curves = columns.0.iter().map(curve);
    curves.next().into_iter().chain(curves.filter(Result::is_ok)).collect()
}
