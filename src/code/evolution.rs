//! The channels that successive cancellation makes of a code's own, one for each bit of u.

use std::ops::Range;

/// A model of a binary channel.
pub trait Channel: Clone {
    /// One that tells nothing, and one that tells all.
    fn useless() -> Self;
    fn perfect() -> Self;
    /// That of the XOR of two bits, and that of one bit that was sent twice.
    fn f(&self, other: &Self) -> Self;
    fn g(&self, other: &Self) -> Self;
}

/// A channel that can be ranked.
pub trait Merit: Channel {
    /// It grows with the reliability.
    fn merit(&self) -> f64;
}

/// The code bits that are not sent.
#[derive(Clone, Copy, Debug)]
pub enum Unsent {
    /// Punctured ones.
    First(usize),
    /// Shortened ones.
    Last(usize),
}

impl Unsent {
    /// The bits of `n` that are sent. The bits of u with the other indices can carry nothing.
    pub fn usable(self, n: usize) -> Range<usize> {
        match self {
            Self::First(count) => count..n,
            Self::Last(count) => 0..n - count,
        }
    }
}

/// The merit of each of `n` bits, if the bits that are sent go through `channel`.
pub fn merits<C: Merit>(channel: C, n: usize, unsent: Unsent) -> Vec<f64> {
    let mut merits = Vec::with_capacity(n);
    Subtree::new(channel, n, unsent).visit_bits(&mut |channel| merits.push(channel.merit()));
    merits
}

/// The `len` positions of a subtree. The `first` so many have one channel, and the `rest` another.
pub struct Subtree<C> {
    first: Option<(usize, C)>,
    rest: C,
    len: usize,
}

impl<C: Channel> Subtree<C> {
    /// The root, where the bits that are sent go through `channel`.
    pub fn new(channel: C, len: usize, unsent: Unsent) -> Self {
        match unsent {
            Unsent::First(0) | Unsent::Last(0) => Self { first: None, rest: channel, len },
            Unsent::First(count) => Self { first: Some((count, C::useless())), rest: channel, len },
            Unsent::Last(count) => {
                Self { first: Some((len - count, channel)), rest: C::perfect(), len }
            }
        }
    }

    /// The child that `join` makes of the two halves.
    pub fn child(&self, join: impl Fn(&C, &C) -> C) -> Self {
        let (len, rest) = (self.len / 2, &self.rest);
        let (first, rest) = match self.first {
            None => (None, join(rest, rest)),
            Some((count, ref first)) if count < len => {
                (Some((count, join(first, rest))), join(rest, rest))
            }
            Some((count, ref first)) => {
                ((count > len).then(|| (count - len, join(first, first))), join(first, rest))
            }
        };
        Self { first, rest, len }
    }

    /// Gives `visit` the channel of each bit of u in turn.
    pub fn visit_bits(&self, visit: &mut impl FnMut(&C)) {
        if self.len == 1 {
            return visit(&self.rest);
        }
        self.child(C::f).visit_bits(visit);
        self.child(C::g).visit_bits(visit);
    }
}

/// The Gaussian approximation: a channel is the mean of its LLRs.
#[derive(Clone)]
pub struct Gaussian(pub f64);

/// ln φ(x) is a parabola below the point where the two pieces meet, and a power law above. φ itself
/// would underflow on good channels, and round to 1 on bad ones.
const MEET: f64 = 0.867861;
const PARABOLA: (f64, f64) = (0.0564, -0.4856);
const POWER_LAW: (f64, f64, f64) = (-0.4527, 0.86, 0.0218);

fn ln_phi(mean: f64) -> f64 {
    let ((square, linear), (factor, exponent, offset)) = (PARABOLA, POWER_LAW);
    if mean < MEET {
        (square * mean + linear) * mean
    } else {
        factor * mean.powf(exponent) + offset
    }
}

impl Channel for Gaussian {
    fn useless() -> Self {
        Self(0.0)
    }

    fn perfect() -> Self {
        Self(f64::INFINITY)
    }

    /// φ⁻¹(1 - (1 - φ(a))·(1 - φ(b))).
    fn f(&self, other: &Self) -> Self {
        let ((square, linear), (factor, exponent, offset)) = (PARABOLA, POWER_LAW);
        let (low, high) = (self.0.min(other.0), self.0.max(other.0));
        let (worse, better) = (ln_phi(low), ln_phi(high));
        let joined = match low {
            _ if high.is_infinite() => return Self(low),
            ..MEET => (-(worse.exp_m1() * better.exp_m1())).ln_1p(),
            _ => worse + (1.0 + (better - worse).exp() - better.exp()).ln(),
        };
        Self(if joined > (square * MEET + linear) * MEET {
            2.0 * joined.abs() / ((linear * linear + 4.0 * square * joined).sqrt() - linear)
        } else {
            ((joined - offset) / factor).powf(exponent.recip())
        })
    }

    fn g(&self, other: &Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Merit for Gaussian {
    fn merit(&self) -> f64 {
        self.0
    }
}

/// An erasure channel, by the logarithms of the probabilities of an erasure and of none. Each is
/// exact where the other rounds to 0.
#[derive(Clone)]
pub struct Erasure([f64; 2]);

impl Erasure {
    pub fn new(probability: f64) -> Self {
        Self([probability.ln(), (-probability).ln_1p()])
    }

    /// The same two logarithms for the event that both of two happen.
    fn both([a, not_a]: [f64; 2], [b, not_b]: [f64; 2]) -> [f64; 2] {
        let (low, high) = (not_a.min(a + not_b), not_a.max(a + not_b));
        [a + b, if low.is_infinite() { high } else { high + (low - high).exp().ln_1p() }]
    }
}

impl Channel for Erasure {
    fn useless() -> Self {
        Self::new(1.0)
    }

    fn perfect() -> Self {
        Self::new(0.0)
    }

    fn f(&self, other: &Self) -> Self {
        let [kept, lost] = Self::both([self.0[1], self.0[0]], [other.0[1], other.0[0]]);
        Self([lost, kept])
    }

    fn g(&self, other: &Self) -> Self {
        Self(Self::both(self.0, other.0))
    }
}

impl Merit for Erasure {
    fn merit(&self) -> f64 {
        self.0[1] - self.0[0]
    }
}

/// Density evolution, as by Tal and Vardy: a channel is a mixture of binary symmetric ones, each
/// with the probabilities of a right and of a wrong bit. Merging those with similar LLRs can only
/// make it worse.
#[derive(Clone)]
pub struct Mixture(Vec<[f64; 2]>);

impl Mixture {
    const PARTS: usize = 32;

    pub fn new(crossover: f64) -> Self {
        Self(vec![[1.0 - crossover, crossover]])
    }

    fn join<const EACH: usize>(
        &self,
        other: &Self,
        parts: impl Fn([f64; 2], [f64; 2]) -> [[f64; 2]; EACH],
    ) -> Self {
        let mut merged = [[0.0; 2]; Self::PARTS];
        for [a, b] in self.0.iter().flat_map(|&a| other.0.iter().map(move |&b| [a, b])) {
            for [one, another] in parts(a, b) {
                let (right, wrong) = (one.max(another), one.min(another));
                // The bits of a float are nearly its logarithm, and the same on every machine.
                let llr = (right.to_bits() - wrong.to_bits()) as f64 / (1u64 << 52) as f64;
                let part = &mut merged[((4.0 * llr.sqrt()) as usize).min(Self::PARTS - 1)];
                *part = [part[0] + right, part[1] + wrong];
            }
        }
        // Products of anything smaller would be subnormal, which is slow.
        let flushed = |value: f64| if value < 1e-150 { 0.0 } else { value };
        Self(
            merged.into_iter().map(|part| part.map(flushed)).filter(|part| part[0] > 0.0).collect(),
        )
    }
}

impl Channel for Mixture {
    fn useless() -> Self {
        Self::new(0.5)
    }

    fn perfect() -> Self {
        Self::new(0.0)
    }

    fn f(&self, other: &Self) -> Self {
        self.join(other, |[a, not_a], [b, not_b]| [[a * b + not_a * not_b, a * not_b + not_a * b]])
    }

    fn g(&self, other: &Self) -> Self {
        self.join(other, |[a, not_a], [b, not_b]| [[a * b, not_a * not_b], [a * not_b, not_a * b]])
    }
}

impl Merit for Mixture {
    fn merit(&self) -> f64 {
        -self.0.iter().map(|part| part[1]).sum::<f64>()
    }
}
