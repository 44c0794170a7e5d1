//! The choice of N (5.3.1), sub-block interleaving (5.4.1.1) and bit selection (5.4.1.2).

use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::tile::Tiled;

/// The longest polar code of 5G.
pub(crate) const MAX_N: usize = 1024;

/// Table 5.4.1.1-1: the sub-block of the codeword at each place of the circular buffer.
const SUB_BLOCKS: [usize; 32] = [
    0, 1, 2, 4, 3, 5, 6, 7, 8, 16, 9, 17, 10, 18, 11, 19, 12, 20, 13, 21, 14, 22, 15, 23, 24, 25,
    26, 28, 27, 29, 30, 31,
];

/// The place in the circular buffer of each sub-block.
const PLACES: [usize; 32] = {
    let (mut places, mut place) = ([0; 32], 0);
    while place < 32 {
        places[SUB_BLOCKS[place]] = place;
        place += 1;
    }
    places
};

/// How the bits to send are taken from a codeword (clause 5.4.1.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitSelection {
    /// Every bit is sent, once or more.
    Repetition,
    /// Some bits are not sent, and the receiver knows nothing of them.
    Puncturing,
    /// Some bits are not sent, because they are always 0.
    Shortening,
}

/// The way from a codeword of `n` bits to `e` selected bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RateMatching {
    pub n: usize,
    pub e: usize,
    pub selection: BitSelection,
}

impl RateMatching {
    /// For `k` bits of payload and CRC, and a code of at most `longest` bits.
    pub fn new(k: usize, e: usize, longest: usize) -> Self {
        let above = e.next_power_of_two();
        let just_over_half = 16 * e <= 9 * above && 16 * k < 9 * e;
        let by_length = if just_over_half { above / 2 } else { above };
        let n = by_length.min((8 * k).next_power_of_two()).clamp(32, longest);
        let selection = if e >= n {
            BitSelection::Repetition
        } else if 16 * k <= 7 * e {
            BitSelection::Puncturing
        } else {
            BitSelection::Shortening
        };
        Self { n, e, selection }
    }

    /// The places of the circular buffer that are sent, and those that are not.
    #[inline(always)]
    fn places(self) -> (Range<usize>, Range<usize>) {
        let Self { n, e, .. } = self;
        match self.selection {
            BitSelection::Repetition => (0..n, 0..0),
            BitSelection::Puncturing => (n - e..n, 0..n - e),
            BitSelection::Shortening => (0..e, e..n),
        }
    }

    /// J: the index in the codeword of a place in the circular buffer.
    fn index(self, place: usize) -> usize {
        let shift = self.n.ilog2() - 5;
        SUB_BLOCKS[place >> shift] << shift | place & ((1 << shift) - 1)
    }

    /// The index in the codeword of each selected bit.
    pub fn selected(self) -> impl Iterator<Item = usize> {
        self.places().0.cycle().take(self.e).map(move |place| self.index(place))
    }

    /// Tells whether an index of the codeword is sent.
    pub fn sends(self) -> impl Fn(usize) -> bool {
        let (sent, shift) = (self.places().0, self.n.ilog2() - 5);
        move |index| sent.contains(&(PLACES[index >> shift] << shift | index & ((1 << shift) - 1)))
    }

    /// The indices of the codeword that are not sent.
    pub fn unsent(self) -> impl Iterator<Item = usize> {
        self.places().1.map(move |place| self.index(place))
    }

    /// Fills the `circular` buffer from a `codeword`, and returns the places that are sent.
    #[inline(always)]
    pub fn fill<W: Tiled>(self, codeword: &[W], circular: &mut [W]) -> Range<usize> {
        move_sub_blocks::<false>(cast_slice(codeword), cast_slice_mut(circular));
        self.places().0
    }

    /// Takes the `selected` values from those of a `codeword`, by way of the `circular` buffer.
    #[inline(always)]
    pub fn select<W: Tiled>(self, codeword: &[W], circular: &mut [W], selected: &mut [W]) {
        let places = self.fill(codeword, circular);
        let sent = &circular[places];
        for lap in selected.chunks_mut(sent.len()) {
            lap.copy_from_slice(&sent[..lap.len()]);
        }
    }

    /// Undoes [`Self::select`] on LLRs: it adds those of a repeated bit, each after `widen`, and
    /// gives `unsent` to the bits that have none.
    #[inline(always)]
    pub fn combine<T: Copy, W: Tiled>(
        self,
        selected: &[T],
        widen: impl Fn(T) -> W,
        unsent: W,
        circular: &mut [W],
        codeword: &mut [W],
    ) {
        let (sent, others) = self.places();
        circular[others].fill(unsent);
        let (first, later) = selected.split_at(sent.len());
        let sums = &mut circular[sent];
        widen_all(first, &widen, sums);
        for lap in later.chunks(self.n) {
            sums.iter_mut().zip(lap).for_each(|(sum, &llr)| *sum = sum.plus(widen(llr)));
        }
        move_sub_blocks::<true>(cast_slice(&circular[..self.n]), cast_slice_mut(codeword));
    }
}

/// Fills the start of `to` with the values of `from`, each after `widen`.
#[inline(always)]
pub fn widen_all<T: Copy, W>(from: &[T], widen: impl Fn(T) -> W, to: &mut [W]) {
    const BLOCK: usize = 32;
    let Some(last) = from.len().checked_sub(BLOCK) else {
        return to.iter_mut().zip(from).for_each(|(to, &value)| *to = widen(value));
    };
    // The last block overlaps. In a short frame, a rest of single values would take longest.
    for start in (0..from.len()).step_by(BLOCK).map(|start| start.min(last)) {
        let block: [T; BLOCK] = *from[start..].first_chunk().expect("a whole block");
        to[start..][..BLOCK].iter_mut().zip(block).for_each(|(to, value)| *to = widen(value));
    }
}

/// Interleaves the 32 sub-blocks of a codeword, or with `BACK` those of the circular buffer.
#[inline(never)]
fn move_sub_blocks<const BACK: bool>(from: &[u8], to: &mut [u8]) {
    // With a constant length and order, a move is a few vector instructions instead of a call.
    macro_rules! sized {
        ($($len:literal)*) => {
            match from.len() / 32 {
                $($len => {
                    let from = &from.as_chunks::<$len>().0[..32];
                    let to = &mut to.as_chunks_mut().0[..32];
                    for (block, to) in to.iter_mut().enumerate() {
                        *to = from[if BACK { PLACES[block] } else { SUB_BLOCKS[block] } % 32];
                    }
                })*
                len => unreachable!("no sub-block has {len} bytes"),
            }
        };
    }
    sized!(1 2 4 8 16 32 64 128 256);
}
