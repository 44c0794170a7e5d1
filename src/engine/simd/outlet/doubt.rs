//! Which path of a list is chosen, and how far it can be trusted.

use std::f64::consts::LN_2;

use softpolar_kernels::{Element, Lists};

use crate::call::frames::Passing;
use crate::choices::Stop;

/// The paths of the frame in `slot` that pass the CRC, best first.
#[inline]
pub fn passing_paths<E: Element>(
    lists: &Lists<E>,
    slot: usize,
    passing: Passing<'_>,
) -> impl Iterator<Item = usize> {
    (0..lists.distinct).filter(move |&path| passing.passes(lists.syndrome(slot, path)))
}

#[inline]
pub fn chosen<E: Element>(lists: &Lists<E>, slot: usize, passing: Passing<'_>) -> Option<usize> {
    passing_paths(lists, slot, passing).next()
}

/// The metric of the mass outside a list: W for the estimate, and for the bound the larger of W and U.
#[inline]
pub fn outside<E>(lists: &Lists<E>, slot: usize, rule: Stop) -> f32 {
    match rule {
        Stop::Estimate => lists.unvisited[slot],
        Stop::Bound => lists.unvisited[slot].min(lists.lost[slot]),
    }
}

/// The probability that the first of some paths is wrong, given their `metrics` and that of the mass
/// `outside` the list, in nats.
pub fn p_error(mut metrics: impl Iterator<Item = f64>, outside: f64, crc_bits: usize) -> f64 {
    metrics.next().map_or(1.0, |chosen| {
        let others = metrics.chain([outside + crc_bits as f64 * LN_2]);
        1.0 / (1.0 + 1.0 / others.map(|other| (chosen - other).exp()).sum::<f64>())
    })
}
