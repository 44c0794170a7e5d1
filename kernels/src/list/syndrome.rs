//! The syndrome of a CRC, on every path at once.

use std::ops::Range;

use softpolar_macros::kernel;

use crate::isa::simd::Simd;
use crate::lane::bits::{self, NibbleTables, WORD};
use crate::lane::limits::LONGEST_IN_LANES;

/// What the bits of a path add to its syndrome.
#[derive(Clone, Debug, Default)]
pub struct SyndromeTables {
    /// The bytes of a syndrome.
    bytes: usize,
    /// The blocks of 64 bits in a path.
    blocks: usize,
    /// What each position adds.
    columns: Vec<[u32; WORD]>,
    /// The words that add anything.
    words: Vec<u32>,
    /// For each byte of the syndrome, what each of those words adds to it.
    tables: Vec<NibbleTables>,
    /// For each byte of the syndrome and each 64 packed bits, those of them that add to each bit.
    checks: Vec<[[u8; 8]; 8]>,
}

/// For each value of a nibble, the XOR of the `columns` of its bits.
fn nibble_table(columns: &[u8]) -> [u8; 16] {
    let [a, b, c, d] = [0, 1, 2, 3].map(|bit| u64::from(columns[bit]));
    let low = (b * 0x01010101_00000000) ^ (c * 0x01010000_01010000) ^ (d * 0x01000100_01000100);
    (u128::from(low ^ (a * 0x01010101_01010101)) << 64 | u128::from(low)).to_le_bytes()
}

impl SyndromeTables {
    /// Room for up to `n` positions and `bits` bits of syndrome.
    pub fn with_room(n: usize, bits: usize) -> Self {
        let words = n.div_ceil(WORD);
        Self {
            bytes: 0,
            blocks: 0,
            columns: Vec::with_capacity(words),
            words: Vec::with_capacity(words),
            tables: Vec::with_capacity(words * bits.div_ceil(8)),
            checks: Vec::with_capacity(n.div_ceil(64) * bits.div_ceil(8)),
        }
    }

    /// A one at `positions[i]` of `n` adds `columns[i]` to the syndrome.
    pub fn fill(&mut self, n: usize, positions: &[u32], columns: &[u32]) {
        let bits = 32 - columns.iter().fold(0, |all, column| all | column).leading_zeros();
        let n = if bits == 0 { 0 } else { n };
        self.bytes = bits.div_ceil(8) as usize;
        self.columns.clear();
        self.columns.resize(n.div_ceil(WORD), [0; WORD]);
        for (&position, &column) in positions.iter().zip(columns) {
            self.columns[position as usize / WORD][position as usize % WORD] = column;
        }
        self.words.clear();
        self.checks.clear();
        self.checks.resize(self.bytes * n.div_ceil(64), [[0; 8]; 8]);
        self.tables.clear();
        let words = (0..).zip(&self.columns).filter(|(_, word)| **word != [0; WORD]);
        self.words.extend(words.map(|(index, _)| index));
        // The paths of a long code are never in the lanes as a whole, and need the checks alone.
        let in_lanes = n <= LONGEST_IN_LANES;
        for byte in 0..self.bytes {
            for word in self.words.iter().map(|&word| word as usize) {
                let columns = self.columns[word].map(|column| (column >> (8 * byte)) as u8);
                if in_lanes {
                    self.tables.push([nibble_table(&columns[4..]), nibble_table(&columns[..4])]);
                }
                for (bit, check) in
                    self.checks[byte * n.div_ceil(64) + word / 8].iter_mut().enumerate()
                {
                    // The product gathers the lowest bit of every byte in its top byte.
                    let lowest = u64::from_le_bytes(columns) >> bit & 0x01010101_01010101;
                    check[word % 8] = (lowest.wrapping_mul(0x80402010_08040201) >> 56) as u8;
                }
            }
        }
        self.blocks = n.div_ceil(64);
        if !in_lanes {
            (self.columns, self.words) = Default::default();
        }
    }

    /// The syndrome of one path's packed bits.
    #[inline(always)]
    pub(super) fn of_packed(&self, packed: &[u8]) -> u32 {
        self.of_blocks(packed, 0..self.blocks)
    }

    /// The same for each of the paths that begin `stride` bytes apart. All of them go through a
    /// stretch of the checks while it is in the cache.
    #[inline(always)]
    pub(super) fn of_each_packed(&self, paths: &[u8], stride: usize, syndromes: &mut [u32]) {
        const STRETCH: usize = 256;
        syndromes.fill(0);
        for first in (0..self.blocks).step_by(STRETCH) {
            for (syndrome, path) in syndromes.iter_mut().zip(paths.chunks(stride)) {
                *syndrome ^= self.of_blocks(path, first..self.blocks.min(first + STRETCH));
            }
        }
    }

    /// What some `blocks` of 64 bits add to the syndrome of a path.
    #[inline(always)]
    fn of_blocks(&self, packed: &[u8], blocks: Range<usize>) -> u32 {
        let (mut syndrome, packed) = (0, &packed.as_chunks().0[blocks.start..]);
        for checks in self.checks.rchunks(self.blocks.max(1)) {
            let mut sums = [0; 8];
            for (checks, &bits) in checks[blocks.clone()].iter().zip(packed) {
                for (sum, &check) in sums.iter_mut().zip(checks) {
                    *sum ^= u64::from_ne_bytes(bits) & u64::from_ne_bytes(check);
                }
            }
            for sum in sums.iter().rev() {
                syndrome = syndrome << 1 | sum.count_ones() & 1;
            }
        }
        syndrome
    }

    /// Writes the syndrome of each byte lane.
    #[kernel(s)]
    pub(super) fn syndromes<S: Simd>(&self, s: S, words: &[S::V], output: &mut [u32]) {
        let output = &mut output[..S::BYTES];
        output.fill(0);
        for tables in self.tables.chunks(self.words.len().max(1)).rev() {
            let mut sum = s.zero();
            for (tables, &word) in tables.iter().zip(&self.words) {
                sum = s.xor(sum, bits::look_up(s, words[word as usize], tables));
            }
            for (syndrome, &byte) in output.iter_mut().zip(bytemuck::bytes_of(&sum)) {
                *syndrome = *syndrome << 8 | u32::from(byte);
            }
        }
    }
}
