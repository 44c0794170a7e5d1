//! Where the information and parity-check bits go (5.3.1.2, 5.4.1.1).

use super::rate_matching::{BitSelection, MAX_N, RateMatching};
use crate::code::nr_order::nr_order;

/// The number of parity-check bits, where there are any (6.3.1.3.1).
pub const PARITY_CHECKS: usize = 3;

/// The indices of u that are not frozen to 0.
pub struct Positions {
    /// Whether an index carries one of the K bits of payload and CRC.
    pub information: [bool; MAX_N],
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
        let (usable, mut information) = (usable(matching), [false; MAX_N]);
        let all = nr_order().iter().rev().map(|&index| usize::from(index));
        let mut best_first = all.filter(|&index| usable[index]);
        let lightest = best_first.by_ref().take(k).inspect(|&index| information[index] = true);
        let lightest = lightest.min_by_key(|index| index.count_ones()).unwrap_or(0);
        let parity = (parity != Parity::None).then(|| {
            let mut checks = [(); PARITY_CHECKS].map(|()| best_first.next().unwrap_or(0));
            if parity == Parity::OneByWeight {
                (information[checks[0]], information[lightest], checks[0]) =
                    (true, false, lightest);
            }
            checks.sort_unstable();
            checks
        });
        Self { information, parity }
    }

    /// The bits whose XOR a parity-check bit is. The specification's cyclic register of five cells
    /// sums the earlier information bits whose index is the same modulo 5.
    pub fn sources(&self, target: usize) -> impl Iterator<Item = usize> {
        (target % 5..target).step_by(5).filter(|&index| self.information[index])
    }
}

/// The indices below N that rate matching does not freeze beforehand (5.4.1.1).
fn usable(matching: RateMatching) -> [bool; MAX_N] {
    let RateMatching { n, e, selection } = matching;
    let first = match selection {
        BitSelection::Puncturing if 4 * e >= 3 * n => (3 * n - 2 * e).div_ceil(4),
        BitSelection::Puncturing => (9 * n - 4 * e).div_ceil(16),
        BitSelection::Repetition | BitSelection::Shortening => 0,
    };
    let mut usable = [false; MAX_N];
    usable[first..n].fill(true);
    matching.unsent().for_each(|index| usable[index] = false);
    usable
}
