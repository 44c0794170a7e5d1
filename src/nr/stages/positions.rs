//! Where the information and parity-check bits go (5.3.1.2, 5.4.1.1).

use super::rate_matching::{BitSelection, MAX_N, RateMatching};
use super::transmission::Transmission;
use crate::code::nr_order::nr_order;

/// The indices of u that are not frozen to 0.
pub(crate) struct Positions {
    /// Those of the K bits of payload and CRC, ascending.
    pub information: Vec<usize>,
    /// Those of the parity-check bits, ascending.
    pub parity: Vec<usize>,
}

impl Positions {
    pub fn new(transmission: Transmission) -> Self {
        let (k, matching) = (transmission.k(), transmission.rate_matching());
        let checks = transmission.parity_checks();
        let usable = usable(matching);
        let best_first = nr_order().iter().rev().map(|&index| usize::from(index));
        let mut chosen = Vec::with_capacity(k + checks);
        chosen.extend(best_first.filter(|&index| usable[index]).take(k + checks));

        // The parity-check bits are the last of `chosen`. With n_PC^wm = 1 (6.3.1.3.1), the best
        // of them changes places with the most reliable information bit of least row weight.
        if checks > 0 && matching.e - k + 3 > 192 {
            let lightest = (0..k).min_by_key(|&rank| chosen[rank].count_ones());
            chosen.swap(lightest.unwrap_or(k), k);
        }
        let mut parity = chosen.split_off(k);
        parity.sort_unstable();
        chosen.sort_unstable();
        Self { information: chosen, parity }
    }

    /// Each parity-check bit with the bits whose XOR it is. The specification's cyclic register
    /// of five cells sums the earlier information bits whose index is the same modulo 5.
    pub fn constraints(&self) -> Vec<(usize, Vec<usize>)> {
        let sources = |target: usize| {
            let earlier = self.information.iter().copied().filter(|&index| index < target);
            earlier.filter(|index| index % 5 == target % 5).collect::<Vec<_>>()
        };
        let all = self.parity.iter().map(|&target| (target, sources(target)));
        all.filter(|(_, sources)| !sources.is_empty()).collect()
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
