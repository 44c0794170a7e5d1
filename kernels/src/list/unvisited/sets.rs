//! The masses of all ways to flip some bits, on integer logarithms.

use bytemuck::{Pod, Zeroable};
use softpolar_macros::bulky;

use crate::isa::simd::Simd;
use crate::lane::integer::Integer;

/// The signed metrics of the odd and of the even, non-empty flip sets of some bits.
#[derive(Clone, Copy)]
pub struct Sets<V> {
    pub odd: V,
    pub even: V,
}

// SAFETY: it holds nothing but vectors.
unsafe impl<V: Zeroable> Zeroable for Sets<V> {}

impl<V: Pod> Sets<V> {
    /// Of two bits whose flips have these metrics.
    #[inline(always)]
    pub fn pair<S: Simd<V = V>, E: Integer>(s: S, a: V, b: V) -> Self {
        Self { odd: E::either_signed(s, a, b), even: E::add(s, a, b) }
    }

    /// With one more bit: O + e·(1 + E) and E + e·O.
    #[bulky(s)]
    pub fn with<S: Simd<V = V>, E: Integer>(self, s: S, metric: V) -> Self {
        let all_even = E::either_signed(s, s.zero(), self.even);
        Self {
            odd: E::either_signed(s, self.odd, E::add(s, metric, all_even)),
            even: E::either_signed(s, self.even, E::add(s, metric, self.odd)),
        }
    }

    /// Of two groups of bits together.
    #[bulky(s)]
    pub fn joined<S: Simd<V = V>, E: Integer>(s: S, a: Self, b: Self) -> Self {
        let all = (E::either_signed(s, s.zero(), a.even), E::either_signed(s, s.zero(), b.even));
        let both_even = E::either_signed(s, E::add(s, a.even, all.1), b.even);
        Self {
            odd: E::either_signed(s, E::add(s, a.odd, all.1), E::add(s, b.odd, all.0)),
            even: E::either_signed(s, both_even, E::add(s, a.odd, b.odd)),
        }
    }

    /// The same for two pairs, whose even sets are never likelier than the empty one.
    #[bulky(s)]
    fn of_pairs<S: Simd<V = V>, E: Integer>(s: S, a: Self, b: Self) -> Self {
        let gains = (E::correction(s, a.even), E::correction(s, b.even));
        let both_even = E::either_signed(s, E::sub(s, a.even, gains.1), b.even);
        Self {
            odd: E::either_signed(s, E::sub(s, a.odd, gains.1), E::sub(s, b.odd, gains.0)),
            even: E::either_signed(s, both_even, E::add(s, a.odd, b.odd)),
        }
    }

    /// Of all `rows`, which are costs unless they are `SIGNED`; only the weakest may be negative. They
    /// are joined as a tree: one after another, many small masses would each be rounded away. Each
    /// level has a place for `waiting`.
    #[inline(always)]
    pub fn of<S: Simd<V = V>, E: Integer, const SIGNED: bool>(
        s: S,
        rows: &[V],
        waiting: &mut [Self],
    ) -> Self {
        #[inline(always)]
        fn pair<S: Simd, E: Integer, const SIGNED: bool>(s: S, a: S::V, b: S::V) -> Sets<S::V> {
            let limit = E::splat(s, E::CERTAIN);
            let (a, b) =
                if const { SIGNED } { (a, b) } else { (E::min(s, a, limit), E::min(s, b, limit)) };
            Sets::pair::<S, E>(s, a, b)
        }
        if let &[a, b] = rows {
            return pair::<S, E, SIGNED>(s, a, b);
        }
        let mut sets = waiting[0];
        for (index, &[a, b, c, d]) in rows.as_chunks().0.iter().enumerate() {
            sets = Self::of_pairs::<S, E>(
                s,
                pair::<S, E, SIGNED>(s, a, b),
                pair::<S, E, SIGNED>(s, c, d),
            );
            let level = index.trailing_ones() as usize;
            for &earlier in &waiting[..level] {
                sets = Self::joined::<S, E>(s, earlier, sets);
            }
            waiting[level] = sets;
        }
        sets
    }

    /// The metric of all other words of a Rate-1 or, with `parity`, an SPC node.
    #[inline(always)]
    pub fn others<S: Simd<V = V>, E: Integer>(self, s: S, parity: bool) -> V {
        if parity { self.even } else { E::either_signed(s, self.odd, self.even) }
    }
}
