//! Choosing among the paths of a large list.
//!
//! Metrics are compared as unsigned numbers, which also orders floats from 0 up.

use std::hint::{black_box, select_unpredictable};

use super::row::{Row, Set, Unsigned, count, for_each_member, set_of};
use crate::lane::limits::MOST_PATHS;

/// Sorts each frame's `metrics`, and leaves the way there in `source`. Ties keep their order.
#[inline(never)]
pub fn sort<U: Unsigned>(metrics: &mut Row<U>, source: &mut Row<U>, list: usize) {
    let (before, mut keys) = (*metrics, [0u64; MOST_PATHS]);
    for (lane, key) in (0..).zip(&mut keys) {
        *key = u64::from(before[lane as usize].into()) << 8 | lane;
    }
    keys.chunks_exact_mut(list).for_each(<[u64]>::sort_unstable);
    for ((metric, source), key) in metrics.iter_mut().zip(source).zip(keys) {
        (*metric, *source) = (before[usize::from(key as u8)], (key as u8).into());
    }
}

/// The candidates of a fork, in the lanes of their paths.
pub struct Candidates<'a, U> {
    /// The metrics and the sources of the first kind, which become those of the survivors.
    pub kept: [&'a mut Row<U>; 2],
    /// The same for the second kind and the pruned.
    pub pruned: [&'a mut Row<U>; 2],
    /// Clear at first, and then set where a survivor is of the second kind.
    pub second: &'a mut Row<U>,
}

/// Keeps the best half of each frame's candidates. Survivors of the first kind stay in their lanes,
/// and the others fill the lanes that are vacated. Ties go to the first kind, then to the lower lane.
#[inline(never)]
pub fn best_half<U: Unsigned>(candidates: Candidates<'_, U>, list: usize) {
    let Candidates { kept: [kept, kept_source], pruned: [pruned, pruned_source], second } =
        candidates;
    pair_up(kept, [pruned, pruned_source], second, list);
    exchange(kept, pruned, second);
    exchange(kept_source, pruned_source, second);
}

/// Marks in `second` the lanes whose first candidate does not survive, and brings a surviving
/// second candidate to each.
#[inline(always)]
fn pair_up<U: Unsigned>(
    kept: &Row<U>,
    [pruned, pruned_source]: [&mut Row<U>; 2],
    second: &mut Row<U>,
    list: usize,
) {
    crate::vectorised!(for start in (0..MOST_PATHS).step_by(list) {
        let Some([firsts, seconds]) = survivors(&kept[start..][..list], &pruned[start..][..list])
        else {
            continue;
        };
        // A lane that its own second candidate fills takes part in no move.
        let vacated: Set = std::array::from_fn(|word| !(firsts[word] | seconds[word]));
        let entering: Set = std::array::from_fn(|word| seconds[word] & firsts[word]);
        let (mut from, mut count) = ([0; MOST_PATHS], 0);
        for_each_member(&entering, |lane| {
            (from[count % MOST_PATHS], count) = (lane as u8, count + 1)
        });
        let mut from = from[..count].iter().map(|&lane| start + usize::from(lane));
        for_each_member(&vacated, |lane| {
            if let Some(from) = from.next() {
                pruned.swap(start + lane, from);
                pruned_source.swap(start + lane, from);
            }
        });
        let lost: Set =
            std::array::from_fn(|word| if 64 * word < list { !firsts[word] } else { 0 });
        for_each_member(&lost, |lane| second[(start + lane) % MOST_PATHS] = U::MAX);
    });
}

/// Swaps the lanes in which `mask` is set.
#[inline(always)]
fn exchange<U: Unsigned>(a: &mut Row<U>, b: &mut Row<U>, mask: &Row<U>) {
    crate::vectorised!(for ((a, b), &mask) in a.iter_mut().zip(b).zip(mask) {
        let change = (*a ^ *b) & mask;
        (*a, *b) = (*a ^ change, *b ^ change);
    });
}

/// The survivors of each kind, unless they are all of the first.
#[inline(always)]
fn survivors<U: Unsigned>(first: &[U], second: &[U]) -> Option<[Set; 2]> {
    let (mut low, mut high) = (
        second.iter().copied().fold(U::MAX, U::min),
        first.iter().copied().fold(U::zeroed(), U::max),
    );
    if low >= high {
        return None;
    }
    // The metric of the last survivor, by bisection.
    low = first.iter().copied().fold(low, U::min);
    while low < high {
        let middle = low + ((high - low) >> 1);
        let found = count_up_to(first, second, middle);
        if found == first.len() {
            return Some([up_to(first, middle), up_to(second, middle)]);
        }
        (low, high) =
            select_unpredictable(found < first.len(), (middle + 1.into(), high), (low, middle));
    }
    let tied = [up_to(first, low), up_to(second, low)];
    let mut sets = if low == U::zeroed() {
        [[0; _]; 2]
    } else {
        [up_to(first, low - 1.into()), up_to(second, low - 1.into())]
    };
    let mut room = first.len() - count(sets.as_flattened());
    for (word, tied) in sets.as_flattened_mut().iter_mut().zip(tied.as_flattened()) {
        let all = (*word ^ tied).count_ones() as usize;
        if all <= room {
            (*word, room) = (*tied, room - all);
        }
        while room > 0 && *word != *tied {
            (*word, room) = (*word | 1 << (*word ^ tied).trailing_zeros(), room - 1);
        }
    }
    Some(sets)
}

#[inline(always)]
fn count_up_to<U: Unsigned>(first: &[U], second: &[U], limit: U) -> usize {
    let mut counts = [U::zeroed(); 32];
    for (first, second) in first.as_chunks::<32>().0.iter().zip(second.as_chunks::<32>().0) {
        for (count, (&a, &b)) in counts.iter_mut().zip(first.iter().zip(second)) {
            *count = *count + u8::from(a <= limit).into() + u8::from(b <= limit).into();
        }
    }
    black_box(counts).into_iter().map(U::into).sum::<u32>() as usize
}

#[inline(always)]
fn up_to<U: Unsigned>(metrics: &[U], limit: U) -> Set {
    set_of(metrics, metrics, |metric, _| metric <= limit)
}
