//! The encoder. It works on bits packed into words, the first bit lowest.

use softpolar_kernels::vectorised;

use super::crc::Crc;
use super::definition::Definition;
use super::dynamic::LAGS;
use super::packed::{self, bit, check_packed, flip, pack, unpack, xor};
use crate::error::{Error, Result, whole_frames};

/// A systematic code with dynamic frozen bits inverts a matrix with a row for each of them.
const MAX_SYSTEMATIC_CONSTRAINTS: usize = 4096;

/// Bits that follow one another both in message‖CRC and in one word of u.
#[derive(Clone)]
struct Run {
    from: usize,
    to: usize,
    len: usize,
}

/// What encoding a code needs beyond its definition.
#[derive(Clone)]
pub(crate) struct Encoder {
    runs: Vec<Run>,
    /// The mask of the information positions.
    info: Vec<u64>,
    /// The mask of the dynamic frozen bits.
    dynamic: Vec<u64>,
    /// For each word of the message, the masks of its bits that add to each bit of the CRC, from the lowest up.
    checks: Vec<u64>,
    /// Systematic codes only. For each constraint, the dynamic bits to flip so that it alone
    /// changes between held and broken, while the codeword keeps its payload.
    repairs: Vec<Vec<u64>>,
}

impl Encoder {
    /// The encoder of any code but a systematic one with dynamic frozen bits.
    pub fn new(code: &Definition) -> Self {
        let words = code.frozen.len().div_ceil(64);
        let (mut info, mut dynamic) = (vec![0; words], vec![0; words]);
        let mut runs: Vec<Run> = Vec::new();
        for (from, &to) in code.payload_positions.iter().enumerate() {
            let to = to as usize;
            flip(&mut info, to);
            match runs.last_mut() {
                Some(run) if run.to + run.len == to && !to.is_multiple_of(64) => run.len += 1,
                _ => runs.push(Run { from, to, len: 1 }),
            }
        }
        code.constraints.iter().for_each(|(target, _)| flip(&mut dynamic, *target));
        let bits = code.crc.map_or(0, Crc::bits);
        let mut checks = vec![0; bits * code.k.div_ceil(64)];
        for (word, columns) in
            code.crc_columns[..code.k.min(code.crc_columns.len())].chunks(64).enumerate()
        {
            for (bit, check) in checks[word * bits..][..bits].iter_mut().enumerate() {
                *check = columns
                    .iter()
                    .rev()
                    .fold(0, |mask, column| mask << 1 | u64::from(column >> bit & 1));
            }
        }
        Self { runs, info, dynamic, checks, repairs: Vec::new() }
    }

    /// Solves for the dynamic bits of a systematic code, by Gauss-Jordan elimination.
    pub fn systematic_dynamic(code: &Definition) -> Result<Self> {
        let count = code.constraints.len();
        if count > MAX_SYSTEMATIC_CONSTRAINTS {
            return Err(Error::OutOfRange {
                what: "the number of dynamic frozen bits in a systematic code",
                value: count,
                min: 0,
                max: MAX_SYSTEMATIC_CONSTRAINTS,
                reason: "",
            });
        }
        let mut encoder = Self::new(code);
        let zeros = vec![0; encoder.info.len()];
        // A row pairs dynamic bits with the constraints that flipping them breaks.
        let row = |(target, _): &(usize, Vec<usize>)| {
            let (mut flips, mut broken) = (zeros.clone(), vec![0; count.div_ceil(64)]);
            flip(&mut flips, *target);
            let mut u = flips.clone();
            encoder.solve(&zeros, &mut u, &mut zeros.clone());
            broken_constraints(code, &u).for_each(|index| flip(&mut broken, index));
            (flips, broken)
        };
        let mut rows: Vec<_> = code.constraints.iter().map(row).collect();
        for column in 0..count {
            let pivot =
                (column..count).find(|&row| bit(&rows[row].1, column)).ok_or_else(|| {
                    Error::InvalidCode(
                        "this code has no systematic form: with its dynamic frozen bits, the \
                     information positions do not determine the codeword"
                            .into(),
                    )
                })?;
            rows.swap(column, pivot);
            let pivot = rows[column].clone();
            for (flips, broken) in rows.iter_mut().filter(|row| bit(&row.1, column)) {
                xor(flips, &pivot.0);
                xor(broken, &pivot.1);
            }
            rows[column] = pivot;
        }
        encoder.repairs = rows.into_iter().map(|(flips, _)| flips).collect();
        Ok(encoder)
    }

    pub fn encode(
        &self,
        code: &Definition,
        messages: &[u8],
        crc_mask: u32,
        codewords: &mut [u8],
    ) -> Result<()> {
        let (n, k) = (code.frozen.len(), code.k);
        check_frames(messages, codewords.len(), (k, n))?;
        self.with_scratch(|scratch| {
            vectorised!(for (message, out) in
                messages.chunks_exact(k).zip(codewords.chunks_exact_mut(n))
            {
                self.frame(code, message, crc_mask, scratch, out);
            })
        });
        Ok(())
    }

    /// The same with eight bits to a byte.
    pub fn encode_packed(
        &self,
        code: &Definition,
        messages: &[u8],
        codewords: &mut [u8],
    ) -> Result<()> {
        let (n, k) = (code.frozen.len(), code.k);
        check_packed(messages, codewords.len(), (k, n))?;
        let frames =
            messages.chunks_exact(k.div_ceil(8)).zip(codewords.chunks_exact_mut(n.div_ceil(8)));
        self.with_scratch(|scratch| {
            vectorised!(for (message, out) in frames {
                scratch.fill(0);
                packed::read(message, k, &mut scratch[3 * self.info.len()..]);
                packed::write(self.codeword(code, 0, scratch), out);
            })
        });
        Ok(())
    }

    /// Up to N = 1024, it allocates nothing.
    #[inline(always)]
    fn with_scratch(&self, work: impl FnOnce(&mut [u64])) {
        let (mut stack, mut heap, len) = ([0; 4 * 16 + 1], Vec::new(), self.scratch_len());
        work(stack.get_mut(..len).unwrap_or_else(|| {
            heap.resize(len, 0);
            &mut heap
        }));
    }

    /// The words of scratch that a frame needs.
    pub fn scratch_len(&self) -> usize {
        4 * self.info.len() + 1
    }

    #[inline(always)]
    pub fn frame(
        &self,
        code: &Definition,
        message: &[u8],
        mask: u32,
        scratch: &mut [u64],
        out: &mut [u8],
    ) {
        scratch.fill(0);
        pack(message, &mut scratch[3 * self.info.len()..]);
        unpack(self.codeword(code, mask, scratch), out);
    }

    /// The codeword of the message in the last quarter of `scratch`, which is otherwise zero.
    #[inline(always)]
    fn codeword<'a>(&self, code: &Definition, mask: u32, scratch: &'a mut [u64]) -> &'a [u64] {
        let (placed, rest) = scratch.split_at_mut(self.info.len());
        let (u, rest) = rest.split_at_mut(self.info.len());
        let (codeword, payload) = rest.split_at_mut(self.info.len());

        if let Some(crc) = code.crc {
            let sums = &mut [0; 32][..crc.bits()];
            for (checks, word) in self.checks.chunks_exact(sums.len()).zip(&*payload) {
                sums.iter_mut().zip(checks).for_each(|(sum, check)| *sum ^= word & check);
            }
            let crc_bits =
                sums.iter().rev().fold(0, |all, sum| all << 1 | sum.count_ones() & 1) ^ mask;
            let first_lowest = crc_bits.reverse_bits() >> (32 - crc.bits());
            let shifted = u128::from(first_lowest) << (code.k % 64);
            xor(&mut payload[code.k / 64..], &[shifted as u64, (shifted >> 64) as u64]);
        }
        for &Run { from, to, len } in &self.runs {
            let window = u128::from(payload[from / 64 + 1]) << 64 | u128::from(payload[from / 64]);
            placed[to / 64] |=
                ((window >> (from % 64)) as u64 & u64::MAX >> (64 - len)) << (to % 64);
        }

        if !code.systematic {
            self.set_dynamic(code, placed);
            transform(placed);
            return placed;
        }
        self.solve(placed, u, codeword);
        if !self.repairs.is_empty() {
            codeword.fill(0);
            broken_constraints(code, u).for_each(|index| xor(codeword, &self.repairs[index]));
            xor(u, codeword);
            self.solve(placed, u, codeword);
        }
        codeword
    }

    /// Fills in the dynamic frozen bits of `u`, which are zero before. In a PAC code, it is v before.
    #[inline(always)]
    fn set_dynamic(&self, code: &Definition, u: &mut [u64]) {
        if let Some(taps) = code.taps {
            let mut before = 0;
            for word in u.iter_mut() {
                let window =
                    u128::from(*word) << 64 | u128::from(std::mem::replace(&mut before, *word));
                let lags = (0..=taps.ilog2()).filter(|lag| taps >> lag & 1 == 1);
                *word = lags.fold(0, |sum, lag| sum ^ (window >> (64 - lag)) as u64);
            }
            u[0] &= u64::MAX >> 64usize.saturating_sub(code.frozen.len());
            return;
        }
        if !code.follows_lags {
            for (target, sources) in &code.constraints {
                u[target / 64] |= u64::from(parity(u, sources)) << (target % 64);
            }
            return;
        }
        let mut before = 0;
        for (word, &dynamic) in u.iter_mut().zip(&self.dynamic) {
            let carried = LAGS.iter().fold(0, |sum, lag| sum ^ before >> (64 - lag));
            let given = *word | carried & dynamic;
            // Bits depend on earlier bits only, so each round settles at least the next two.
            let round =
                |bits: u64| given ^ LAGS.iter().fold(0, |sum, lag| sum ^ bits << lag) & dynamic;
            *word = given;
            while round(*word) != *word {
                *word = round(round(*word));
            }
            before = *word;
        }
    }

    /// Sets the information bits of `u` so that its `codeword` equals `wanted` at the information
    /// positions. The frozen bits of `u` stay as they are.
    ///
    /// Flipping `u[i]` flips `c[i]`, and otherwise only code bits whose index has fewer ones. So
    /// any frozen set takes at most log2(N) + 1 corrections, and the usual ones take two.
    #[inline(always)]
    fn solve(&self, wanted: &[u64], u: &mut [u64], codeword: &mut [u64]) {
        loop {
            codeword.copy_from_slice(u);
            transform(codeword);
            let mut any_wrong = 0;
            for (((u, word), wanted), info) in
                u.iter_mut().zip(&*codeword).zip(wanted).zip(&self.info)
            {
                let wrong = (word ^ wanted) & info;
                *u ^= wrong;
                any_wrong |= wrong;
            }
            if any_wrong == 0 {
                return;
            }
        }
    }
}

/// Checks that `messages` are frames of `k` bits, and that as many frames of `n` make `len` bits.
pub fn check_frames(messages: &[u8], len: usize, (k, n): (usize, usize)) -> Result<()> {
    let expected = whole_frames(messages.len(), k)? * n;
    if len != expected {
        return Err(Error::BufferLength { buffer: "codewords", len, expected });
    }
    check_bits(messages, k)
}

/// Names the first value of frames of `len` that is no bit.
pub fn check_bits(bits: &[u8], len: usize) -> Result<()> {
    // Without an early exit, the first pass vectorises.
    if bits.iter().fold(0, |any, bit| any | bit) > 1 {
        let index = bits.iter().take_while(|&&value| value <= 1).count();
        return Err(Error::NotABit {
            frame: index / len,
            position: index % len,
            value: bits[index],
        });
    }
    Ok(())
}

/// The numbers of the constraints that `u` breaks.
fn broken_constraints<'a>(code: &'a Definition, u: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
    let constraints = code.constraints.iter().enumerate();
    constraints
        .filter(|(_, (target, sources))| bit(u, *target) != parity(u, sources))
        .map(|(index, _)| index)
}

/// Multiplies by G^⊗n in place. Zeros that pad a code below 64 bits stay zero.
#[inline(always)]
pub fn transform(words: &mut [u64]) {
    for word in words.iter_mut() {
        *word ^= *word >> 1 & 0x5555_5555_5555_5555;
        *word ^= *word >> 2 & 0x3333_3333_3333_3333;
        *word ^= *word >> 4 & 0x0F0F_0F0F_0F0F_0F0F;
        *word ^= *word >> 8 & 0x00FF_00FF_00FF_00FF;
        *word ^= *word >> 16 & 0x0000_FFFF_0000_FFFF;
        *word ^= *word >> 32;
    }
    for level in 0..words.len().ilog2() {
        for block in words.chunks_exact_mut(2 << level) {
            let (left, right) = block.split_at_mut(1 << level);
            xor(left, right);
        }
    }
}

#[inline(always)]
fn parity(words: &[u64], indices: &[usize]) -> bool {
    indices.iter().fold(false, |sum, &index| sum ^ bit(words, index))
}
