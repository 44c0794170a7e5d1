//! The triangular interleaver of the uplink (5.4.1.3).
//!
//! Bits are written by rows into the smallest triangle that holds them, and read by columns. Both
//! directions are thus transpositions of lines that get shorter.

use std::array::from_fn;

use super::tile::{SIDE, Tiled};

/// The side of the triangle of the longest block.
const LONGEST: usize = 128;

/// One direction of the interleaver, as moves of square tiles.
#[derive(Clone, Debug, Default)]
pub struct Transposition {
    /// Where the lines of each tile are read, and where those of its transpose are written.
    tiles: Vec<([u16; SIDE], [u16; SIDE])>,
}

/// The interleaver, and its inverse.
#[derive(Clone, Debug, Default)]
pub struct Interleaver(pub [Transposition; 2]);

impl Interleaver {
    /// One of no bits yet, with room for any block.
    pub fn with_room() -> Self {
        let tiles = LONGEST / SIDE * (LONGEST / SIDE + 1) / 2;
        Self([(); 2].map(|()| Transposition { tiles: Vec::with_capacity(tiles) }))
    }

    /// Makes it that of `e` bits.
    pub fn fill(&mut self, e: usize) {
        let Triangle { side, rows, columns } = Triangle::new(e);
        self.0[0].fill(&rows[..=side], &columns[..=side], e);
        self.0[1].fill(&columns[..=side], &rows[..=side], e);
    }
}

/// Where each row starts among the bits written, and each column among those read.
pub struct Triangle {
    side: usize,
    rows: [usize; LONGEST + 1],
    columns: [usize; LONGEST + 1],
}

impl Triangle {
    pub fn new(e: usize) -> Self {
        let side = (2 * e).isqrt();
        let side = if side * (side + 1) / 2 < e { side + 1 } else { side };
        let rows = starts((0..side).map(|row| side - row), e);
        // The rows get shorter, and so a column is as high as the first that is too short for it.
        let mut height = side;
        let heights = (0..side).map(|column| {
            while height > 0 && rows[height] - rows[height - 1] <= column {
                height -= 1;
            }
            height
        });
        Self { side, columns: starts(heights, e), rows }
    }

    /// Interleaves bit by bit. That is slower than by tiles, but needs no memory.
    #[inline(always)]
    pub fn read(&self, written: impl Fn(usize) -> u8, read: &mut [u8]) {
        for (column, ends) in self.columns[..=self.side].windows(2).enumerate() {
            for (bit, row) in read[ends[0]..ends[1]].iter_mut().zip(&self.rows) {
                *bit = written(row + column);
            }
        }
    }
}

impl Transposition {
    fn fill(&mut self, from: &[usize], to: &[usize], e: usize) {
        // A line that has ended is read from, and written to, the slack after the last bit.
        let cells = |starts: &[usize], first: usize, along: usize| {
            from_fn(|line| match starts.get(first + line..) {
                Some(&[start, end, ..]) if start + along < end => (start + along) as u16,
                _ => e as u16,
            })
        };
        // A tile that overhangs its line spills into the first cells of later lines. In this order
        // those are written afterwards.
        self.tiles.clear();
        for first in (0..from.len() - 1).step_by(SIDE).rev() {
            for along in (0..from[first + 1] - from[first]).step_by(SIDE) {
                self.tiles.push((cells(from, first, along), cells(to, along, first)));
            }
        }
    }

    /// Both slices hold the bits and then [`SIDE`] values of slack.
    #[inline(never)]
    pub fn apply<T: Tiled>(&self, from: &[T], to: &mut [T]) {
        for (sources, targets) in &self.tiles {
            let mut tile = [[T::default(); SIDE]; SIDE];
            for (line, &source) in tile.iter_mut().zip(sources) {
                line.copy_from_slice(&from[source.into()..usize::from(source) + SIDE]);
            }
            for (line, &target) in T::transpose(tile).iter().zip(targets) {
                to[target.into()..usize::from(target) + SIDE].copy_from_slice(line);
            }
        }
    }
}

/// Where lines of these `lengths` start and end, when only `e` cells are filled.
fn starts(lengths: impl Iterator<Item = usize>, e: usize) -> [usize; LONGEST + 1] {
    let mut starts = [0; LONGEST + 1];
    for (line, length) in lengths.enumerate() {
        starts[line + 1] = e.min(starts[line] + length);
    }
    starts
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_transposes<T: Tiled + PartialEq>(e: usize) {
        let values: Vec<T> = (0..e + SIDE).map(|index| T::from_f64((index % 127) as f64)).collect();
        let side = (1..).find(|side| side * (side + 1) / 2 >= e).unwrap();
        let cell = |row: usize, column| (side - row + 1..=side).sum::<usize>() + column;
        let by_columns = (0..side).flat_map(|j| (0..side - j).map(move |i| cell(i, j)));
        let expected: Vec<T> = by_columns.filter(|&at| at < e).map(|at| values[at]).collect();

        let mut pair = Interleaver::default();
        pair.fill(e);
        let Interleaver([interleaver, inverse]) = pair;
        let [mut sent, mut back] = from_fn(|_| vec![T::default(); e + SIDE]);
        interleaver.apply(&values, &mut sent);
        inverse.apply(&sent, &mut back);
        assert!(sent[..e] == expected && back[..e] == values[..e], "E = {e}");
    }

    #[test]
    fn tiles_read_the_triangle_by_columns_in_every_type() {
        for e in (18..700).chain([8128, 8129, 8192]) {
            assert_transposes::<f64>(e);
            assert_transposes::<f32>(e);
            assert_transposes::<i16>(e);
            assert_transposes::<i8>(e);
        }
    }
}
