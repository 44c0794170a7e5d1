//! The order in which to decode the bits of a code that came as a matrix.
//!
//! Any order gives a polar code with dynamic frozen bits, but few give one whose frozen bits are the
//! unreliable ones. An extended cyclic code does best where the index of each bit is the field
//! element that belongs to it. A textbook lists the bits by the powers of one such element instead.

use super::bch::{conjugates, powers};
use super::evolution::{Erasure, Unsent, merits};
use super::layout::reversed;
use super::matrix::{Echelon, Matrix, ones};
use super::packed::bit;
use super::parity_check::Checks;

/// Another order replaces the given one only if it has less than this share of its erasures.
const CLEAR_GAIN: f64 = 0.9;

/// A code in one order of its bits.
pub(super) struct Order {
    /// For each column of the matrix, its index in a codeword of the next power of two.
    pub sources: Vec<u32>,
    pub checks: Checks,
    /// The information bits that successive cancellation finds erased, on average.
    erasures: f64,
}

impl Order {
    pub fn new(matrix: &Matrix, sources: Vec<u32>) -> Self {
        let checks = Checks::new(matrix, &sources);
        let (frozen, sent) = (checks.frozen(), sources.len());
        let missing = frozen.len() - sent;
        let unsent = if sources.contains(&0) { Unsent::Last } else { Unsent::First }(missing);
        let (_, erased) = erasures(&frozen, sent, unsent);
        let erasures = erased.iter().zip(&frozen).filter(|bit| !bit.1).map(|bit| bit.0).sum();
        Self { sources, checks, erasures }
    }

    /// The best of the usual orders of the code with these checks, if that is clearly better.
    pub fn better(&self, matrix: &Matrix) -> Option<Self> {
        let echelon = matrix.echelon();
        let (matrix, orders) = (echelon.matrix(), usual_orders(matrix.columns(), &echelon));
        let others = orders.into_iter().filter(|sources| *sources != self.sources);
        let all = others.map(|sources| Self::new(&matrix, sources));
        let best = all.min_by(|a, b| a.erasures.total_cmp(&b.erasures))?;
        (best.erasures < CLEAR_GAIN * self.erasures).then_some(best)
    }
}

/// The erasure channel with half the redundancy of a code of which so many bits are `sent`: its
/// probability, and for each bit of u that with which successive cancellation finds it erased.
pub fn erasures(frozen: &[bool], sent: usize, unsent: Unsent) -> (f64, Vec<f64>) {
    let free = frozen.iter().filter(|&&frozen| !frozen).count();
    let probability = (1.0 - free as f64 / sent as f64) / 2.0;
    let merits = merits(Erasure::new(probability), frozen.len(), unsent);
    (probability, merits.into_iter().map(|merit| 1.0 / (1.0 + merit.exp())).collect())
}

/// The orders that are worth a try for a code of length `sent` with these `checks`.
///
/// A code that is one bit short of a power of two gets a parity bit, as index 0. That is never sent.
fn usual_orders(sent: usize, checks: &Echelon) -> Vec<Vec<u32>> {
    let n = sent.next_power_of_two();
    if n - sent > 1 {
        return Vec::new();
    }
    let indices = n - sent..n;
    let mut orders: Vec<Vec<usize>> =
        vec![indices.clone().collect(), indices.clone().map(|index| reversed(index, n)).collect()];
    // The columns of a Hamming code are all numbers, in whatever order.
    let rows: Vec<&[u64]> = checks.rows().map(|(_, row)| row).take(n.ilog2() as usize).collect();
    let holds = |row: &[u64], column| column < 64 * row.len() && bit(row, column);
    let number =
        |column| rows.iter().fold(0, |all, row| all << 1 | usize::from(holds(row, column)));
    orders.push((0..sent).map(number).collect());

    let codewords = checks.dual();
    let parity_places = if sent == n { vec![Some(0), Some(n - 1)] } else { vec![None] };
    orders.extend(parity_places.into_iter().filter_map(|parity| by_field(&codewords, parity)));
    orders.retain(|order| {
        let mut sorted = order.clone();
        sorted.sort_unstable();
        sorted.into_iter().eq(indices.clone())
    });
    orders.iter().map(|order| order.iter().map(|&index| index as u32).collect()).collect()
}

/// The field element of each bit, if the `codewords` without their `parity` bit are polynomials with
/// common roots.
fn by_field(codewords: &Matrix, parity: Option<usize>) -> Option<Vec<usize>> {
    let powers = powers(codewords.columns().next_power_of_two())?;
    let (order, first) = (powers.len(), usize::from(parity == Some(0)));
    let is_root = |j: usize| {
        codewords.rows().all(|word| {
            let terms = ones(word).filter(|&place| Some(place) != parity);
            terms.fold(0, |sum, place| sum ^ powers[(place - first) * j % order]) == 0
        })
    };
    let leaders = (1..order).filter(|&j| conjugates(j, order).all(|other| other >= j));
    let roots: Vec<usize> =
        leaders.filter(|&j| is_root(j)).flat_map(|j| conjugates(j, order)).collect();
    roots.first()?;
    // Another primitive polynomial, or the reverse order, multiplies the exponents of all roots by one
    // number. Each root freezes a bit whose index has as many ones as its exponent, so few ones are best.
    let weight = |step: &usize| roots.iter().map(|j| (j * step % order).count_ones()).sum::<u32>();
    let step = (1..order).filter(|&step| is_coprime(step, order)).min_by_key(weight)?;
    let mut elements = vec![0; codewords.columns()];
    for (exponent, &element) in powers.iter().enumerate() {
        elements[first + exponent * step % order] = element;
    }
    Some(elements)
}

fn is_coprime(a: usize, b: usize) -> bool {
    if b == 0 { a == 1 } else { is_coprime(b, a % b) }
}
