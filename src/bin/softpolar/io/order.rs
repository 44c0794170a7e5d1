//! The layouts in which a reliability order comes.

use anyhow::{Result, bail};

use super::lines::Lines;

/// How a header names the column of the indices, and that of their places in the order.
const INDICES: [&str; 7] = ["index", "indices", "idx", "bit", "pos", "channel", "q"];
const RANKS: [&str; 4] = ["rank", "order", "reliab", "w"];

/// Whether a file starts as AFF3CT's do: with a line each for N and the name of a channel. One
/// that `is_named_pc` is taken to, unless it starts with a row of indices.
pub fn has_aff3ct_layout(start: &[u8], is_named_pc: bool) -> bool {
    let mut lines = Lines::of_start(start).filter(|line| !line.starts_with(['#', '%']));
    let first = lines.next().unwrap_or_default();
    if is_named_pc {
        let cells = first.split([' ', '\t', ',', ';']).filter(|cell| !cell.is_empty());
        return cells.take(2).filter(|cell| cell.parse::<usize>().is_ok()).count() < 2;
    }
    first.parse::<usize>().is_ok()
        && lines.next().is_some_and(|channel| channel.starts_with(char::is_alphabetic))
}

/// The indices of a table that also gives their ranks, or else all values as they come.
pub fn by_rank(rows: Vec<Vec<usize>>, header: &[String]) -> Result<Vec<usize>> {
    let column = |names: &[&str]| {
        // A single letter counts only on its own or as in `q(i)`.
        let means = |name: &str, known: &str| match known.len() {
            1 => name.split(['(', '_']).next() == Some(known),
            _ => name.contains(known),
        };
        header.iter().position(|name| names.iter().any(|known| means(name, known)))
    };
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
