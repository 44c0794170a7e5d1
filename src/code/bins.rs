//! Density evolution on fixed bins, for long codes. It follows eight subtrees at once.
//!
//! It uses only the operations that IEEE 754 rounds exactly, so that both ends of a link find the
//! same order on any machine.

use std::sync::LazyLock;

use softpolar_kernels::vectorised;

use super::evolution::{Channel, Subtree, Unsent};

const BINS: usize = 32;

/// The subtrees that are followed at once.
const LANES: usize = 8;

/// A channel for each subtree: the probability that the magnitude of its LLR falls into each bin.
#[derive(Clone)]
struct Binned([[f64; LANES]; BINS]);

/// The merit of each of `n` bits, if those that are sent go through a binary symmetric channel.
pub fn merits(crossover: f64, n: usize, unsent: Unsent) -> Vec<f64> {
    let mut subtrees = Subtree::new(Binned::with_odds(crossover / (1.0 - crossover)), n, unsent);
    // Each lane takes its own way down the first levels, by the bits of its index.
    for bit in (0..LANES.ilog2()).rev() {
        subtrees = subtrees.child(|a, b| {
            let (mut left, right) = (a.f(b), a.g(b));
            for (left, right) in left.0.iter_mut().zip(right.0) {
                (0..LANES).filter(|lane| lane >> bit & 1 == 1).for_each(|at| left[at] = right[at]);
            }
            left
        });
    }
    let (mut merits, mut index) = (vec![0.0; n], 0);
    subtrees.visit_bits(&mut |channel| {
        for (lane, merit) in channel.merits().into_iter().enumerate() {
            merits[lane * (n / LANES) + index] = merit;
        }
        index += 1;
    });
    merits
}

/// The bins, and where f and g take each pair of them.
struct Grid {
    /// For each bin, P(wrong bit)/P(right bit).
    odds: [f64; BINS],
    /// For the pairs (0,0), (1,0), (1,1), (2,0) and so on.
    f: Vec<[Share; 2]>,
    g: Vec<[Share; 4]>,
}

/// A bin, and the part of some probability that it gets.
type Share = (usize, f64);

static GRID: LazyLock<Grid> = LazyLock::new(|| {
    // The magnitudes start 1/8 nat apart, and spread out up to 26 nats. The last bin is certain.
    let eighths = |bin: usize| bin + bin * bin / 5;
    let mut odds = std::array::from_fn(|bin| (0..eighths(bin)).map(|_| 0.8825).product());
    odds[BINS - 1] = 0.0;
    let pairs = (0..BINS).flat_map(|a| (0..=a).map(move |b| (odds[a], odds[b])));
    let f = |(a, b): (f64, f64)| split(&odds, (a + b) / (1.0 + a * b), 1.0);
    let g = |(a, b): (f64, f64)| {
        let (agree, differ) = (1.0 + a * b, a + b);
        let [first, second] = split(&odds, a * b, agree / (agree + differ));
        let [third, fourth] =
            split(&odds, if b > 0.0 { a / b } else { 0.0 }, differ / (agree + differ));
        [first, second, third, fourth]
    };
    Grid { odds, f: pairs.clone().map(f).collect(), g: pairs.map(g).collect() }
});

/// Shares a `probability` at some `odds` between the two nearest `bins`. That keeps the Bhattacharyya
/// parameter, which tells the error rate of the good channels further down, and the capacity of the
/// bad ones.
fn split(bins: &[f64; BINS], odds: f64, probability: f64) -> [Share; 2] {
    let parameter = |odds: f64| odds.sqrt() / (1.0 + odds);
    let better = bins.partition_point(|&bin| bin > odds).max(1);
    let (low, high) = (parameter(bins[better]), parameter(bins[better - 1]));
    let part = ((parameter(odds) - low) / (high - low)).clamp(0.0, 1.0);
    [(better - 1, probability * part), (better, probability * (1.0 - part))]
}

impl Binned {
    fn with_odds(odds: f64) -> Self {
        let mut bins = [[0.0; LANES]; BINS];
        for (bin, probability) in split(&GRID.odds, odds, 1.0) {
            bins[bin] = [probability; LANES];
        }
        Self(bins)
    }

    /// The channel that the shares of each pair of bins make of two channels.
    fn join<const EACH: usize>(&self, other: &Self, mut shares: &[[Share; EACH]]) -> Self {
        let (a, b) = (&self.0, &other.0);
        vectorised!({
            let mut joined = [[0.0; LANES]; BINS];
            for high in 0..BINS {
                let row;
                (row, shares) = shares.split_at(high + 1);
                // Most channels are so good or so bad that most of their bins are empty.
                if a[high] == [0.0; LANES] && b[high] == [0.0; LANES] {
                    continue;
                }
                for (low, shares) in row.iter().enumerate() {
                    let mut pair = [0.0; LANES];
                    let swapped = if low == high { 0.0 } else { 1.0 };
                    for lane in 0..LANES {
                        pair[lane] =
                            a[high][lane] * b[low][lane] + swapped * a[low][lane] * b[high][lane];
                    }
                    for &(bin, part) in shares {
                        let mut sums = joined[bin % BINS];
                        (0..LANES).for_each(|lane| sums[lane] += part * pair[lane]);
                        joined[bin % BINS] = sums;
                    }
                }
            }
            // Products of anything smaller would be subnormal, which is slow.
            for probability in joined.as_flattened_mut() {
                *probability = if *probability < 1e-140 { 0.0 } else { *probability };
            }
            Self(joined)
        })
    }

    /// For each lane, how much likelier a right bit is than a wrong one, over the chance of a wrong
    /// one. Unlike that chance alone, it tells apart both the best channels and the worst.
    fn merits(&self) -> [f64; LANES] {
        let (mut wrong, mut lead) = ([0.0; LANES], [0.0; LANES]);
        for (bin, odds) in self.0.iter().zip(GRID.odds) {
            let right = 1.0 / (1.0 + odds);
            for lane in 0..LANES {
                wrong[lane] += bin[lane] * (odds * right);
                lead[lane] += bin[lane] * ((1.0 - odds) * right);
            }
        }
        std::array::from_fn(|lane| lead[lane] / wrong[lane])
    }
}

impl Channel for Binned {
    fn useless() -> Self {
        Self::with_odds(1.0)
    }

    fn perfect() -> Self {
        Self::with_odds(0.0)
    }

    fn f(&self, other: &Self) -> Self {
        self.join(other, &GRID.f)
    }

    fn g(&self, other: &Self) -> Self {
        self.join(other, &GRID.g)
    }
}

#[cfg(test)]
mod tests {
    use super::super::evolution::{self, Mixture};
    use super::*;

    /// The finer evolution of short codes is the judge: it adds up the error rates of the bits that
    /// each ranking picks. One more message bit adds about 3% to that sum.
    #[test]
    fn the_bins_lose_less_than_one_message_bit_against_the_mixtures() {
        for (crossover, unsent, count) in [
            (0.02, Unsent::First(0), 1500),
            (0.11, Unsent::First(333), 560),
            (0.05, Unsent::Last(333), 950),
        ] {
            let judge = evolution::merits(Mixture::new(crossover), 2048, unsent);
            let errors = |merits: &[f64], count: usize| {
                let mut order = Vec::from_iter(unsent.usable(2048));
                order.sort_by(|&a, &b| merits[b].total_cmp(&merits[a]));
                order[..count].iter().map(|&bit| -judge[bit]).sum::<f64>()
            };
            let got = errors(&merits(crossover, 2048, unsent), count);
            let limit = errors(&judge, count + 1);
            assert!(got < limit, "{got} against {limit} at {crossover}");
        }
    }
}
