//! Where the information and parity-check bits go (5.3.1.2, 5.4.1.1).

use std::sync::LazyLock;

use super::rate_matching::{BitSelection, MAX_N, RateMatching};
use crate::code::nr_order::nr_order;

/// A bit for each index of u, the first one lowest.
type Bits = [u64; MAX_N / 64];

fn bit(bits: &Bits, index: usize) -> u64 {
    bits[index / 64] >> (index % 64) & 1
}

fn flip(bits: &mut Bits, index: usize) {
    bits[index / 64] ^= 1 << (index % 64);
}

/// The number of parity-check bits, where there are any (6.3.1.3.1).
pub const PARITY_CHECKS: usize = 3;

/// The indices of u that are not frozen to 0.
#[derive(Clone, Debug)]
pub struct Positions {
    /// Whether an index carries one of the K bits of payload and CRC.
    information: Bits,
    /// Those of the parity-check bits, ascending.
    pub parity: Option<[usize; PARITY_CHECKS]>,
}

/// Where the parity-check bits of a block go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    None,
    LeastReliable,
    /// With n_PC^wm = 1, the best of them changes places with the most reliable information bit of
    /// least row weight.
    OneByWeight,
}

impl Positions {
    pub fn new(k: usize, matching: RateMatching, parity: Parity) -> Self {
        let (usable, mut information) = (usable(matching), Bits::default());
        let mut best_first = best_first(matching.n).filter(|&index| usable(index));
        let chosen = best_first.clone().take(k);
        best_first.by_ref().take(k).for_each(|index| flip(&mut information, index));
        let parity = (parity != Parity::None).then(|| {
            let mut checks = [(); PARITY_CHECKS].map(|()| best_first.next().unwrap_or(0));
            if parity == Parity::OneByWeight {
                let lightest = chosen.min_by_key(|index| index.count_ones()).unwrap_or(0);
                flip(&mut information, lightest);
                flip(&mut information, std::mem::replace(&mut checks[0], lightest));
            }
            checks.sort_unstable();
            checks
        });
        Self { information, parity }
    }

    /// Whether `index` carries a bit of payload or CRC.
    pub fn carries(&self, index: usize) -> bool {
        bit(&self.information, index) == 1
    }

    /// The bits whose XOR a parity-check bit is. The specification's cyclic register of five cells
    /// sums the earlier information bits whose index is the same modulo 5.
    pub fn sources(&self, target: usize) -> impl Iterator<Item = usize> {
        (target % 5..target).step_by(5).filter(|&index| self.carries(index))
    }

    /// Makes u from the K `packed` bits, which one spare word follows.
    #[inline(always)]
    pub fn place(&self, packed: &[u64]) -> Bits {
        let (mut u, mut from) = (Bits::default(), 0);
        for (word, mut open) in u.iter_mut().zip(self.information) {
            // Each round fills one run of neighbouring positions.
            while open != 0 {
                let (start, later) =
                    (open.trailing_zeros(), open & open.wrapping_add(open & open.wrapping_neg()));
                let window =
                    u128::from(packed[from / 64 + 1]) << 64 | u128::from(packed[from / 64]);
                *word |= ((window >> (from % 64)) as u64) << start & (open ^ later);
                from += (open ^ later).count_ones() as usize;
                open = later;
            }
        }
        for target in self.parity.into_iter().flatten() {
            if self.sources(target).fold(0, |sum, source| sum ^ bit(&u, source)) == 1 {
                flip(&mut u, target);
            }
        }
        u
    }
}

/// The indices below `n`, the most reliable first.
fn best_first(n: usize) -> impl Iterator<Item = usize> + Clone {
    // The order for each n lies from n to 2n.
    static ORDERS: LazyLock<[u16; 2 * MAX_N]> = LazyLock::new(|| {
        let mut orders = [0; 2 * MAX_N];
        for n in (5..=MAX_N.ilog2()).map(|power| 1 << power) {
            let order = nr_order().iter().rev().filter(|&&index| usize::from(index) < n);
            orders[n..].iter_mut().zip(order).for_each(|(place, &index)| *place = index);
        }
        orders
    });
    ORDERS[n..2 * n].iter().map(|&index| index.into())
}

/// Tells the indices that rate matching does not freeze beforehand (5.4.1.1).
fn usable(matching: RateMatching) -> impl Fn(usize) -> bool {
    let RateMatching { n, e, selection } = matching;
    let first = match selection {
        BitSelection::Puncturing if 4 * e >= 3 * n => (3 * n - 2 * e).div_ceil(4),
        BitSelection::Puncturing => (9 * n - 4 * e).div_ceil(16),
        BitSelection::Repetition | BitSelection::Shortening => 0,
    };
    let is_sent = matching.sends();
    move |index| index >= first && is_sent(index)
}
