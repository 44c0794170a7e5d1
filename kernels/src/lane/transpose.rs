//! Transposition between frames, whose values are consecutive, and rows, whose lanes are.

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use crate::isa::simd::{CHUNK, Simd};

/// Runs the body with `$index` bound to each listed constant. Unlike a loop, this is certain to
/// unroll, which turns every shuffle pattern into a constant.
macro_rules! unrolled {
    (for $index:ident in [$($value:expr),*] $body:block) => {$({
        const $index: usize = $value;
        $body
    })*};
}

/// Evaluates `$body` with the constant `$group` set to the number of elements of `$size` bytes in
/// a chunk, which is at least 2.
macro_rules! with_group {
    ($size:expr, $group:ident => $body:expr) => {
        with_group!($size, $group => $body; 1 2 4 8)
    };
    ($size:expr, $group:ident => $body:expr; $($known:literal)*) => {
        match $size {
            $($known => {
                const $group: usize = $crate::isa::simd::CHUNK / $known;
                $body
            })*
            size => unreachable!("no chunk holds several elements of {size} bytes"),
        }
    };
}

pub(crate) use with_group;

/// Lays `count` frames side by side in `rows` of `stride` bytes, with `run` consecutive values of
/// each frame to a row. The last frame stands in for missing ones.
///
/// The frames have the same length, a power of two that fills a vector.
pub fn to_rows<S: Simd, E: Pod>(
    s: S,
    frames: &[&[E]],
    count: usize,
    run: usize,
    rows: &mut [u8],
    stride: usize,
) {
    let size = run * size_of::<E>();
    let frame = |index: usize| cast_slice::<E, u8>(frames[index.min(frames.len() - 1)]);
    for first in (0..count).step_by(CHUNK.div_ceil(size)) {
        let rows = &mut rows[first * size..];
        if size < CHUNK {
            with_group!(size, GROUP => {
                columns::<S, GROUP>(s, std::array::from_fn(|index| frame(first + index)), rows, stride);
            });
        } else if size == stride || size > frame(first).len() {
            rows[..frame(first).len()].copy_from_slice(frame(first));
        } else {
            for offset in (0..size).step_by(CHUNK) {
                for (row, values) in rows.chunks_mut(stride).zip(frame(first).chunks_exact(size)) {
                    row[offset..][..CHUNK].copy_from_slice(&values[offset..][..CHUNK]);
                }
            }
        }
    }
}

/// Transposes `GROUP` frames into one chunk of each row.
#[kernel(s)]
fn columns<S: Simd, const GROUP: usize>(
    s: S,
    frames: [&[u8]; GROUP],
    rows: &mut [u8],
    stride: usize,
) {
    let vectors = frames[0].len() / S::BYTES;
    assert!(frames.iter().all(|frame| frame.len() == vectors * S::BYTES));
    for offset in (0..vectors).map(|vector| vector * S::BYTES) {
        // SAFETY: by the assertion, each frame has `vectors` whole vectors.
        let vector = |index: usize| unsafe {
            frames[index].as_ptr().add(offset).cast::<S::V>().read_unaligned()
        };
        scatter::<S, GROUP>(s, vector, &mut rows[offset / CHUNK * GROUP * stride..], stride);
    }
}

/// Writes lane `i` of `rows`, which have `lanes` lanes, to `output[i * stride..]`. The number of
/// rows is a multiple of the elements in a chunk.
pub fn from_rows<S: Simd, E: Pod>(s: S, rows: &[E], lanes: usize, output: &mut [E], stride: usize) {
    let (size, rows, output) = (size_of::<E>(), cast_slice(rows), cast_slice_mut(output));
    with_group!(size, GROUP => blocks::<S, GROUP>(s, rows, lanes * size, output, stride * size); 1 2 4);
}

#[kernel(s)]
fn blocks<S: Simd, const GROUP: usize>(
    s: S,
    rows: &[u8],
    width: usize,
    output: &mut [u8],
    stride: usize,
) {
    for (index, rows) in rows.chunks_exact(GROUP * width).enumerate() {
        for offset in (0..width).step_by(S::BYTES) {
            assert!(offset + S::BYTES <= width);
            // SAFETY: there are `GROUP` rows, and by the assertion each holds this vector.
            let vector = |row: usize| unsafe {
                rows.as_ptr().add(row * width + offset).cast::<S::V>().read_unaligned()
            };
            let first_lane = offset / CHUNK * GROUP;
            scatter::<S, GROUP>(
                s,
                vector,
                &mut output[first_lane * stride + index * CHUNK..],
                stride,
            );
        }
    }
}

/// Writes element `i` of each of the `GROUP` vectors to the chunk at `output[i * stride..]`.
#[inline(always)]
pub fn scatter<S: Simd, const GROUP: usize>(
    s: S,
    vector: impl Fn(usize) -> S::V,
    output: &mut [u8],
    stride: usize,
) {
    assert!(stride < 1 << 24 && (S::BYTES / CHUNK * GROUP - 1) * stride + CHUNK <= output.len());
    for (index, vector) in transposed::<S, GROUP>(s, vector).iter().enumerate() {
        for (chunk, &bytes) in bytemuck::bytes_of(vector).as_chunks::<CHUNK>().0.iter().enumerate()
        {
            let offset = (chunk * GROUP + index) * stride;
            // SAFETY: by the assertion, a chunk at the largest such offset lies within `output`.
            unsafe { output.as_mut_ptr().add(offset).cast::<[u8; CHUNK]>().write(bytes) };
        }
    }
}

/// Within each chunk, element `i` of vector `j` becomes element `j` of vector `i`.
#[inline(always)]
pub fn transposed<S: Simd, const GROUP: usize>(
    s: S,
    vector: impl Fn(usize) -> S::V,
) -> [S::V; GROUP] {
    let mut block = [s.zero(); GROUP];
    // Each half is finished before the other is begun, or sixteen registers would not do.
    unrolled!(for START in [0, 8] {
        if const { START < GROUP } {
            for (index, slot) in block[START..GROUP.min(START + 8)].iter_mut().enumerate() {
                *slot = vector(START + index);
            }
            unrolled!(for LEN in [2, 4, 8] {
                if const { LEN <= GROUP } {
                    for first in (START..GROUP.min(START + 8)).step_by(LEN) {
                        interleave::<S, GROUP, LEN>(s, &mut block, first);
                    }
                }
            });
        }
    });
    if const { GROUP == 16 } {
        interleave::<S, GROUP, 16>(s, &mut block, 0);
    }
    block
}

/// Joins the two transposed halves of the `LEN` vectors from `first` on.
#[inline(always)]
fn interleave<S: Simd, const GROUP: usize, const LEN: usize>(
    s: S,
    block: &mut [S::V; GROUP],
    first: usize,
) {
    let before = *block;
    for index in 0..LEN / 2 {
        let (a, b) = (before[first + index], before[first + index + LEN / 2]);
        (block[first + 2 * index], block[first + 2 * index + 1]) = match CHUNK / GROUP * LEN / 2 {
            1 => (s.zip_low8(a, b), s.zip_high8(a, b)),
            2 => (s.zip_low16(a, b), s.zip_high16(a, b)),
            4 => (s.zip_low32(a, b), s.zip_high32(a, b)),
            _ => (s.zip_low64(a, b), s.zip_high64(a, b)),
        };
    }
}
