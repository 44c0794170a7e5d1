//! Moving and choosing among the paths of a list above 32, as plain loops.
//!
//! A source has the index of a lane in each lane. Metrics are compared as unsigned numbers, which
//! also orders floats from 0 up.

use std::hint::{black_box, select_unpredictable};
use std::ops::{Add, BitAnd, BitXor, Shr, Sub};

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::limits::MOST_PATHS;
use crate::isa::backend::{Backend, dispatch};
use crate::isa::simd::{CHUNK, Simd};

/// The bits of a lane.
pub trait Unsigned:
    Pod
    + Ord
    + From<u8>
    + Into<u32>
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + BitXor<Output = Self>
    + Shr<u8, Output = Self>
{
    const MAX: Self;
    /// Each lane's own index.
    const INDICES: [Self; MOST_PATHS];
}

macro_rules! unsigned {
    ($($type:ty)*) => {$(
        impl Unsigned for $type {
            const MAX: Self = Self::MAX;
            const INDICES: [Self; MOST_PATHS] = {
                let (mut indices, mut lane) = ([0; MOST_PATHS], 0);
                while lane < MOST_PATHS {
                    indices[lane] = lane as Self;
                    lane += 1;
                }
                indices
            };
        }
    )*};
}
unsigned!(u8 u16 u32);

type Row<U> = [U; MOST_PATHS];

#[inline(always)]
pub fn row<V: Pod, U: Unsigned>(vector: &V) -> &Row<U> {
    cast_slice(std::slice::from_ref(vector)).try_into().expect("a lane for each path")
}

#[inline(always)]
pub fn row_mut<V: Pod, U: Unsigned>(vector: &mut V) -> &mut Row<U> {
    cast_slice_mut(std::slice::from_mut(vector)).try_into().expect("a lane for each path")
}

/// A move of lanes, made ready for many rows.
pub struct Move<'a, U> {
    backend: Backend,
    source: &'a Row<U>,
    /// The lanes that change, if they are few.
    few: Option<Set>,
}

impl<'a, U: Unsigned> Move<'a, U> {
    #[inline(never)]
    pub fn new(backend: Backend, source: &'a Row<U>) -> Self {
        crate::vectorised!(backend, {
            let changed = set_of(source, &U::INDICES, |lane, own| lane != own);
            Self { backend, source, few: (count(&changed) <= MOST_PATHS / 8).then_some(changed) }
        })
    }

    #[inline(always)]
    pub fn apply(&self, values: &Row<U>, moved: &mut Row<U>) {
        if self.few.is_some() {
            *moved = *values;
        }
        self.apply_to_copy(values, moved);
    }

    /// The same where `moved` holds the `values` already.
    #[inline(always)]
    fn apply_to_copy(&self, values: &Row<U>, moved: &mut Row<U>) {
        let take = |lane: usize| values[self.source[lane].into() as usize % MOST_PATHS];
        if let Some(changed) = &self.few {
            for_each_member(changed, |lane| moved[lane] = take(lane));
        } else if size_of::<U>() == 1 && self.backend.vector_bytes() > CHUNK {
            dispatch!(self.backend, s => permute_bytes(s, cast_slice(values), cast_slice(self.source), cast_slice_mut(moved)));
        } else {
            moved.iter_mut().enumerate().for_each(|(lane, moved)| *moved = take(lane));
        }
    }
}

#[inline(never)]
pub fn permute_all<U: Unsigned, V: Pod>(backend: Backend, rows: &mut [V], source: &V) {
    let moving = &Move::<U>::new(backend, row(source));
    crate::vectorised!(
        backend,
        for values in rows {
            moving.apply_to_copy(&row(values).clone(), row_mut(values));
        }
    );
}

/// Visits the lanes in which `mask` is set.
#[inline(always)]
pub fn for_each_lane<U: Unsigned>(mask: &Row<U>, visit: impl FnMut(usize)) {
    for_each_member(&set_of(mask, mask, |lane, _| lane != U::zeroed()), visit);
}

/// Every chunk gives its candidate, and the high bits of the index choose among them.
#[kernel(s)]
fn permute_bytes<S: Simd>(s: S, values: &[u8], source: &[u8], moved: &mut [u8]) {
    let chunks: &[[u8; CHUNK]; MOST_PATHS / CHUNK] =
        values.as_chunks().0.first_chunk().expect("a row");
    for (moved, source) in moved.chunks_exact_mut(S::BYTES).zip(source.chunks_exact(S::BYTES)) {
        let source = s.load(source);
        let (within, mut found) = (s.and(source, s.splat8(15)), [s.zero(); MOST_PATHS / CHUNK]);
        // Loaded ahead of the loop, the chunks would only be spilled.
        for (found, chunk) in found.iter_mut().zip(black_box(chunks)) {
            *found = s.shuffle(s.splat_chunk(chunk), within);
        }
        for level in 0..4 {
            let upper = s.shl16(source, 3 - level);
            for pair in 0..8 >> level {
                found[pair] = s.select_top(upper, found[2 * pair + 1], found[2 * pair]);
            }
        }
        s.store(moved, found[0]);
    }
}

/// Gives all lanes of each frame what `of_frame` makes of them.
#[inline(always)]
pub fn spread<U: Unsigned>(values: &mut Row<U>, list: usize, of_frame: impl Fn(&[U]) -> U) {
    crate::vectorised!(for frame in values.chunks_exact_mut(list) {
        frame.fill(of_frame(frame));
    });
}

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

/// A bit for each path of a frame.
type Set = [u64; MOST_PATHS / 64];

#[inline(always)]
fn for_each_member(set: &Set, mut visit: impl FnMut(usize)) {
    for (index, &(mut word)) in set.iter().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize % 64);
            word &= word - 1;
        }
    }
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

/// The lanes in which `holds` does.
#[inline(always)]
fn set_of<U: Unsigned>(a: &[U], b: &[U], holds: impl Fn(U, U) -> bool) -> Set {
    let mut set = [0; _];
    for (word, (a, b)) in
        set.iter_mut().zip(a.as_chunks::<64>().0.iter().zip(b.as_chunks::<64>().0))
    {
        let mut flags = [0u8; 64];
        for (flag, (&a, &b)) in flags.iter_mut().zip(a.iter().zip(b)) {
            *flag = if holds(a, b) { 0xff } else { 0 };
        }
        let chunks = flags.as_chunks::<CHUNK>().0.iter().rev();
        // Left to itself, the compiler would assemble the words in a vector, 16 bits at a time.
        *word = black_box(chunks.fold(0, |word, &chunk| {
            word << CHUNK | u64::from(wide::u8x16::from_array(chunk).to_bitmask())
        }));
    }
    set
}

#[inline(always)]
fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}
