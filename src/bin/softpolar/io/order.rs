//! The layouts in which a reliability order comes, or a score for each bit.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};

use super::lines::Lines;
use super::rows::RowReader;

/// How a header names the column of the indices, and that of their places in the order.
const INDICES: [&str; 7] = ["index", "indices", "idx", "bit", "pos", "channel", "q"];
const RANKS: [&str; 4] = ["rank", "order", "reliab", "w"];
const CHANNELS: [&str; 3] = ["awgn", "bec", "bsc"];

/// Whether a file starts as AFF3CT's do: with a line each for N and the name of a channel. One
/// that `is_named_pc` is taken to, unless it starts with a row of indices.
pub fn has_aff3ct_layout(start: &[u8], is_named_pc: bool) -> bool {
    let mut lines = Lines::of_start(start).filter(|line| !line.starts_with(['#', '%']));
    let first = lines.next().unwrap_or_default();
    if is_named_pc {
        let cells = first.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty());
        return cells.take(2).filter(|cell| cell.parse::<usize>().is_ok()).count() < 2;
    }
    let second = lines.next().unwrap_or_default();
    let lacks_n =
        CHANNELS.contains(&&*first.to_lowercase()) && (second == "*" || second.contains('.'));
    lacks_n || first.parse::<usize>().is_ok() && second.starts_with(char::is_alphabetic)
}

/// AFF3CT's format: a line each for N, the channel and its noise, and then the indices.
pub fn aff3ct_order(mut reader: RowReader) -> Result<Vec<usize>> {
    let claimed = reader.numbers()?.map_or(0.0, |row| row[0]);
    let mut lacks_n = false;
    if let Some(table) = reader.table() {
        // Without the line of N, that of the channel passes for a title.
        lacks_n = !table.skip_row()?.starts_with(char::is_alphabetic) && table.has_title();
        table.skip_row()?;
    }
    let order = reader.all_indices()?.concat();
    let len = order.len();
    if claimed != len as f64 {
        ensure!(
            !lacks_n,
            "the line with N is missing: it comes first, above the channel and its noise"
        );
        bail!("the header claims {claimed} indices, but the file holds {len}");
    }
    Ok(order)
}

/// An order in any other layout, for a code of `n` bits.
pub fn listed_order(mut reader: RowReader, n: usize) -> Result<Vec<usize>> {
    let (mut numbers, mut rows) = (Vec::new(), Ok(Vec::new()));
    while let Some(row) = reader.numbers()? {
        add_row(&mut numbers, row);
        rows = rows.and_then(|mut rows| {
            add_row(&mut rows, &reader.last_as_indices()?);
            Ok(rows)
        });
    }
    let order = rows.and_then(|rows| by_rank(rows, &reader.headers()));
    // A slip of the pen spoils a few indices, and scores spoil many.
    let distinct = |order: &Vec<usize>| {
        let mut seen = vec![false; order.len() + 1];
        order.iter().filter(|&&index| index <= order.len()).for_each(|&index| seen[index] = true);
        seen.into_iter().filter(|&seen| seen).count()
    };
    let spoilt = |order: &Vec<usize>| 4 * distinct(order) < 3 * order.len();
    let has_fractions =
        numbers.iter().flatten().filter(|value| value.fract() != 0.0 || **value < 0.0).count()
            > n / 4;
    ensure!(
        !(order.as_ref().map_or(has_fractions, spoilt) && scores(numbers, n).is_ok()),
        "these numbers are no order, which has each index once; if they are a score for each bit, \
         such as an error count, pass the file as --scores"
    );
    order
}

/// Adds a `row`. A single column may have millions, so after its first they are joined into one.
pub fn add_row<T: Copy>(rows: &mut Vec<Vec<T>>, row: &[T]) {
    match &mut rows[..] {
        [first, rest] if first.len() == 1 => rest.extend(row),
        _ => rows.push(row.to_vec()),
    }
}

/// The scores of `n` bits: all values as they come, or one of two columns if the other has the indices.
pub fn scores(rows: Vec<Vec<f64>>, n: usize) -> Result<Vec<f64>> {
    let by_index = |index: usize| {
        let mut pairs: Vec<_> = rows.iter().map(|row| (row[index], row[1 - index])).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let counts_up = [0.0, 1.0].contains(&pairs[0].0)
            && pairs.windows(2).all(|two| two[0].0 + 1.0 == two[1].0);
        counts_up.then(|| pairs.into_iter().map(|(_, score)| score).collect::<Vec<_>>())
    };
    let is_table = rows.len() == n && rows.iter().all(|row| row.len() == 2);
    // Where both columns hold every index, as with ranks, the one that ascends is that of the bits.
    let columns = if rows.iter().map(|row| row.last()).is_sorted() { [1, 0] } else { [0, 1] };
    let scores = columns
        .into_iter()
        .filter(|_| is_table)
        .find_map(by_index)
        .unwrap_or_else(|| rows.concat());
    let hint = if scores.len() > n { "; write decimals with a point" } else { "" };
    ensure!(scores.len() == n, "the file has {} values, but u has {n} bits{hint}", scores.len());
    Ok(scores)
}

/// The indices of a table that also gives their ranks, or else all values as they come.
fn by_rank(rows: Vec<Vec<usize>>, headers: &[Vec<String>]) -> Result<Vec<usize>> {
    let column_in = |header: &[String], names: &[&str]| {
        // A single letter counts only on its own or as in `q(i)`.
        let means = |name: &str, known: &str| match known.len() {
            1 => name.split(['(', '_']).next() == Some(known),
            _ => name.contains(known),
        };
        header.iter().position(|name| names.iter().any(|known| means(name, known)))
    };
    let merit = |header: &&Vec<String>| {
        let known = [&RANKS[..], &INDICES]
            .iter()
            .filter_map(|names| column_in(header, names))
            .collect::<BTreeSet<_>>();
        (rows.first().map(Vec::len) == Some(header.len()), known.len())
    };
    let header = headers.iter().max_by_key(merit).map_or(&[][..], Vec::as_slice);
    let column = |names: &[&str]| column_in(header, names);
    let is_table =
        header.len() > 1 && rows.len() > 1 && rows.iter().all(|row| row.len() == header.len());
    let rank = column(&RANKS);
    // A name such as `rank_index` is the rank's.
    let index = column(&INDICES).filter(|&index| Some(index) != rank);
    let [rank, index] = match (rank, index) {
        (Some(rank), Some(index)) if is_table => [rank, index],
        (Some(rank), None) if is_table && header.len() == 2 => [rank, 1 - rank],
        (None, Some(index)) if is_table && header.len() == 2 => [1 - index, index],
        _ => {
            return Ok(pairs(&rows, [0, 1])
                .filter(|_| rows.iter().all(|row| row.len() == 2) && repeats(&rows))
                .unwrap_or_else(|| rows.concat()));
        }
    };
    match pairs(&rows, [rank, index]) {
        Some(order) => Ok(order),
        None => bail!("the ranks in the column {:?} do not count up, each once", header[rank]),
    }
}

/// One column in the order of another, if that counts up.
fn pairs(rows: &[Vec<usize>], [rank, index]: [usize; 2]) -> Option<Vec<usize>> {
    let mut pairs = rows
        .iter()
        .map(|row| Some((*row.get(rank)?, *row.get(index)?)))
        .collect::<Option<Vec<_>>>()?;
    pairs.sort_unstable();
    let counts_up = pairs.len() > 1 && pairs.windows(2).all(|two| two[0].0 + 1 == two[1].0);
    counts_up.then(|| pairs.into_iter().map(|(_, index)| index).collect())
}

/// In an order that is merely wrapped after two values, none comes twice.
fn repeats(rows: &[Vec<usize>]) -> bool {
    let mut all = rows.concat();
    all.sort_unstable();
    all.windows(2).any(|two| two[0] == two[1])
}
