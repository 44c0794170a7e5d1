//! A curve from a table of text, such as a paper's or that of `sim --csv`.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use softpolar::sim::Metric;

use super::lines::Lines;
use super::source::{self, Source};
use super::table::clean;

const MAX_LINES: u64 = 20_000;
const X_NAMES: [&str; 5] = ["ebn0", "ebno", "snr", "probability", "x"];

/// The pairs of x and the `metric`. A header names the columns; without one there are two.
pub fn read(path: &Path, metric: Metric) -> Result<Vec<(f64, f64)>> {
    points(path, metric).with_context(|| source::name(path))
}

/// Unlike the rows of other tables, these may have empty cells.
fn cells(line: &str) -> Vec<String> {
    match [';', '\t', ','].into_iter().find(|&mark| line.contains(mark)) {
        Some(mark) => line.split(mark).map(|cell| cell.trim().replace(',', ".")).collect(),
        None => line.split_whitespace().map(String::from).collect(),
    }
}

/// The columns of x and of the `metric`.
fn columns(header: &[String], metric: Metric) -> Result<[usize; 2]> {
    let plain = |name: &String| {
        name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "").replace("db", "")
    };
    let names: Vec<_> = header.iter().map(plain).collect();
    let find =
        |known: &[&str]| known.iter().find_map(|known| names.iter().position(|name| name == known));
    let of = |metric| match metric {
        Metric::Fer => find(&["fer", "bler", "wer", "frameerrorrate", "blockerrorrate"]),
        Metric::Ber => find(&["ber", "biterrorrate"]),
        other => find(&[&other.name().replace('-', "")]),
    };
    let is_other = Metric::ALL.iter().any(|&metric| of(metric).is_some());
    match (find(&X_NAMES), of(metric), header.len()) {
        (Some(x), Some(y), _) => Ok([x, y]),
        (None, Some(y), 2) => Ok([1 - y, y]),
        (x, None, 2) if !is_other => Ok([x.unwrap_or(0), 1 - x.unwrap_or(0)]),
        _ => bail!("the header needs the columns ebn0 (or probability) and {metric}"),
    }
}

fn points(path: &Path, metric: Metric) -> Result<Vec<(f64, f64)>> {
    let (mut lines, mut header, mut points) =
        (Lines::new(Source::open(path)?), Vec::new(), Vec::new());
    while let Some(line) = lines.next()? {
        let (cells, line) = (cells(&clean(line)), lines.number());
        ensure!(line <= MAX_LINES, "a curve's file may have {MAX_LINES} lines at most");
        let is_numeric = |cell: &String| {
            cell.starts_with(|first: char| first.is_ascii_digit() || "+-.#".contains(first))
        };
        if cells.iter().all(String::is_empty) {
            continue;
        } else if points.is_empty() && !cells.iter().any(is_numeric) {
            header = cells;
            continue;
        }
        ensure!(
            !header.is_empty() || cells.len() == 2,
            "line {line} has {} cells, and no header names them",
            cells.len()
        );
        ensure!(
            header.is_empty() || cells.len() == header.len(),
            "line {line} has {} cells, but the header {}",
            cells.len(),
            header.len()
        );
        let number = |column: usize| {
            let value = cells[column].parse().ok().filter(|value: &f64| value.is_finite());
            value.with_context(|| {
                format!(
                    "line {line}: {:?} is not a number",
                    cells[column].chars().take(40).collect::<String>()
                )
            })
        };
        let [x, y] = if header.is_empty() { [0, 1] } else { columns(&header, metric)? };
        points.push((number(x)?, number(y)?));
    }
    ensure!(!points.is_empty(), "the file holds no points");
    Ok(points)
}
