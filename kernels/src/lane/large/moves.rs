//! Moving the lanes of long vectors.

use std::hint::black_box;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::row::{Row, Unsigned, count, for_each_member, row, set_of};
use crate::isa::backend::{Backend, dispatch};
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::limits::MOST_PATHS;
use crate::lane::transpose::{scatter, transposed, with_group};

/// Moves the lanes of each of the `rows` as `source` says, in the way that is quickest for so many
/// rows and so many lanes that change.
#[inline(never)]
pub fn permute_all<U: Unsigned, V: Pod>(backend: Backend, rows: &mut [V], source: &V) {
    let (rows, source) = (cast_slice_mut::<V, U>(rows).as_chunks_mut().0, row::<V, U>(source));
    crate::vectorised!(backend, {
        let (changed, group) =
            (set_of(source, &U::INDICES, |lane, own| lane != own), CHUNK / size_of::<U>());
        let few = count(&changed) <= MOST_PATHS / 8;
        for rows in rows.chunks_mut(group) {
            if rows.len() > group / 4 && count(&changed) * rows.len() > MOST_PATHS {
                with_group!(size_of::<U>(), GROUP => if const { GROUP * size_of::<U>() == CHUNK } {
                    dispatch!(backend, s => permute_transposed::<_, U, GROUP>(s, rows, source));
                }; 1 2 4);
                continue;
            }
            for moved in rows {
                let values = *moved;
                let take = |lane: usize| values[source[lane].into() as usize % MOST_PATHS];
                if few {
                    for_each_member(&changed, |lane| moved[lane] = take(lane));
                } else if size_of::<U>() == 1 && backend.vector_bytes() > CHUNK {
                    dispatch!(backend, s => permute_bytes(s, cast_slice(&values), cast_slice(source), cast_slice_mut(moved)));
                } else {
                    moved.iter_mut().enumerate().for_each(|(lane, moved)| *moved = take(lane));
                }
            }
        }
    });
}

/// Transposed, what a lane has in up to `GROUP` rows is one chunk, which moves by a plain load.
#[kernel(s)]
fn permute_transposed<S: Simd, U: Unsigned, const GROUP: usize>(
    s: S,
    rows: &mut [Row<U>],
    source: &Row<U>,
) {
    let (lanes, mut chunks) = (S::BYTES / size_of::<U>(), [[0; CHUNK]; MOST_PATHS]);
    for first in (0..MOST_PATHS).step_by(lanes) {
        scatter::<S, GROUP>(
            s,
            #[inline(always)]
            |row| rows.get(row).map_or(s.zero(), |row| s.load(&row[first..])),
            chunks[first..].as_flattened_mut(),
            CHUNK,
        );
    }
    for first in (0..MOST_PATHS).step_by(lanes) {
        let moved = transposed::<S, GROUP>(
            s,
            #[inline(always)]
            |lane| {
                let mut vector = [s.zero()];
                for (index, chunk) in cast_slice_mut(&mut vector).iter_mut().enumerate() {
                    let from = source[first + index * GROUP + lane].into() as usize;
                    *chunk = chunks[from % MOST_PATHS];
                }
                vector[0]
            },
        );
        for (index, moved) in moved.into_iter().enumerate() {
            if let Some(row) = rows.get_mut(index) {
                s.store(&mut row[first..], moved);
            }
        }
    }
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

/// Gives all lanes of each frame the value of one `path`.
#[inline(always)]
pub fn broadcast<U: Unsigned>(values: &mut Row<U>, list: usize, path: usize) {
    spread(
        values,
        list,
        #[inline(always)]
        move |frame| frame[path],
    );
}

#[inline(always)]
pub fn least<U: Unsigned>(values: &mut Row<U>, list: usize) {
    spread(
        values,
        list,
        #[inline(always)]
        |frame| frame.iter().copied().fold(U::MAX, Ord::min),
    );
}

#[inline(always)]
pub fn greatest<U: Unsigned>(values: &mut Row<U>, list: usize) {
    spread(
        values,
        list,
        #[inline(always)]
        |frame| frame.iter().copied().fold(U::from(0), Ord::max),
    );
}

/// Gives all lanes of each frame what `of_frame` makes of them.
#[inline(always)]
fn spread<U: Unsigned>(values: &mut Row<U>, list: usize, of_frame: impl Fn(&[U]) -> U) {
    crate::vectorised!(for frame in values.chunks_exact_mut(list) {
        frame.fill(of_frame(frame));
    });
}
