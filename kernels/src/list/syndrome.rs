//! The syndrome of a CRC, on every path at once.

use softpolar_macros::kernel;

use crate::isa::simd::Simd;
use crate::lane::bits::{self, NibbleTables, WORD};

/// For each byte of the syndrome, what each word adds to it.
#[derive(Clone, Debug, Default)]
pub struct SyndromeTables {
    /// The words that add anything.
    words: Vec<u32>,
    tables: Vec<Vec<NibbleTables>>,
    /// For each 64 packed bits, those of them that add to each bit of the syndrome.
    checks: Vec<[[u8; 8]; 32]>,
}

impl SyndromeTables {
    /// A one at `positions[i]` adds `columns[i]` to the syndrome.
    pub fn new(n: usize, positions: &[u32], columns: &[u32]) -> Self {
        let bits = 32 - columns.iter().fold(0, |all, column| all | column).leading_zeros();
        let mut by_position = vec![[0u32; WORD]; n.div_ceil(WORD)];
        for (&position, &column) in positions.iter().zip(columns) {
            by_position[position as usize / WORD][position as usize % WORD] = column;
        }
        let mut checks = vec![[[0; 8]; 32]; if bits == 0 { 0 } else { n.div_ceil(64) }];
        let tables = vec![Vec::new(); bits.div_ceil(8) as usize];
        let mut crc = Self { words: Vec::new(), tables, checks: Vec::new() };
        for (index, word) in by_position.iter().enumerate().filter(|(_, word)| **word != [0; WORD])
        {
            crc.words.push(index as u32);
            let masks: [u32; 32] = std::array::from_fn(|bit| {
                word.iter().fold(0, |mask, column| mask << 1 | column >> bit & 1)
            });
            for (check, mask) in checks[index / 8].iter_mut().zip(masks) {
                check[index % 8] = mask as u8;
            }
            for (byte, tables) in crc.tables.iter_mut().enumerate() {
                let table = |columns: &[u32]| {
                    // Each pattern has a 1 in the entries that contain one of the four bits.
                    const PATTERNS: [u128; 4] = [
                        0x01010101_01010101_00000000_00000000,
                        0x01010101_00000000_01010101_00000000,
                        0x01010000_01010000_01010000_01010000,
                        0x01000100_01000100_01000100_01000100,
                    ];
                    let terms = columns.iter().zip(PATTERNS);
                    let terms =
                        terms.map(|(column, ones)| ones * u128::from((column >> (8 * byte)) as u8));
                    terms.fold(0, |sum, term| sum ^ term).to_le_bytes()
                };
                tables.push([table(&word[4..]), table(&word[..4])]);
            }
        }
        Self { checks, ..crc }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    /// The syndrome of one path's packed bits.
    #[inline(always)]
    pub(super) fn of_packed(&self, packed: &[u8]) -> u32 {
        let mut sums = [0; 32];
        for (checks, &bits) in self.checks.iter().zip(packed.as_chunks().0) {
            for (sum, &check) in sums.iter_mut().zip(checks) {
                *sum ^= u64::from_ne_bytes(bits) & u64::from_ne_bytes(check);
            }
        }
        let sums = sums[..8 * self.tables.len()].iter().rev();
        sums.fold(0, |syndrome, sum| syndrome << 1 | sum.count_ones() & 1)
    }

    /// Writes one vector for each byte of the syndrome, lowest first.
    #[kernel(s)]
    pub(super) fn syndromes<S: Simd>(&self, s: S, words: &[S::V], output: &mut [u8]) {
        for (tables, output) in self.tables.iter().zip(output.chunks_exact_mut(S::BYTES)) {
            let mut sum = s.zero();
            for (tables, &word) in tables.iter().zip(&self.words) {
                sum = s.xor(sum, bits::look_up(s, words[word as usize], tables));
            }
            s.store(output, sum);
        }
    }
}
