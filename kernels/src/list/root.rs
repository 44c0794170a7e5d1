//! The root's f and g, done along each frame and transposed straight into the rows of a child.

use softpolar_macros::kernel;

use super::fg::g_row;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::element::Element;
use crate::lane::transpose::{scatter, with_group};
use crate::lane::unpack::Window;

/// Fills `rows` with g of the halves of each frame, or with f if there is no `left` yet. That is
/// the left child's partial sums as packed bits, and the bytes from one lane's to the next. A half
/// is a multiple of the vector.
pub fn load_child<S: Simd, E: Element>(
    s: S,
    frames: &[&[E::Value]],
    left: Option<(&[u8], usize)>,
    rows: &mut [u8],
) {
    with_group!(E::SIZE, GROUP => if const { GROUP * E::SIZE == CHUNK } {
        match left {
            None => child::<S, E, GROUP, false>(s, frames, &[], 0, rows),
            Some((packed, stride)) => child::<S, E, GROUP, true>(s, frames, packed, stride, rows),
        }
    }; 1 2);
}

fn child<S: Simd, E: Element, const GROUP: usize, const RIGHT: bool>(
    s: S,
    frames: &[&[E::Value]],
    packed: &[u8],
    stride: usize,
    rows: &mut [u8],
) {
    for first in (0..frames.len()).step_by(GROUP) {
        let group: [&[E::Value]; GROUP] =
            std::array::from_fn(|index| frames[(first + index).min(frames.len() - 1)]);
        let (packed, rows) =
            (&packed[first * stride..][..GROUP * stride], &mut rows[first * E::SIZE..]);
        transpose_child::<S, E, GROUP, RIGHT>(s, group, packed, stride, rows);
    }
}

#[kernel(s)]
fn transpose_child<S: Simd, E: Element, const GROUP: usize, const RIGHT: bool>(
    s: S,
    group: [&[E::Value]; GROUP],
    packed: &[u8],
    stride: usize,
    rows: &mut [u8],
) {
    let (half, lanes, window) = (group[0].len() / 2, S::BYTES / E::SIZE, Window::new::<E>(s, 0));
    assert!(half.is_multiple_of(lanes) && group.iter().all(|frame| frame.len() == 2 * half));
    assert!(!RIGHT || half / 8 + CHUNK <= stride && GROUP * stride <= packed.len());
    for position in (0..half).step_by(lanes) {
        scatter::<S, GROUP>(
            s,
            #[inline(always)]
            |index| {
                // SAFETY: by the first assertion, both halves hold a vector from `position` on.
                let (a, b) = unsafe {
                    let upper = group[index].as_ptr().add(position);
                    (
                        upper.cast::<S::V>().read_unaligned(),
                        upper.add(half).cast::<S::V>().read_unaligned(),
                    )
                };
                if const { !RIGHT } {
                    return E::f(s, a, b);
                }
                let start = index * stride + position / 8;
                // SAFETY: by the second assertion, each of the `GROUP` strides holds a chunk from
                // the byte of any position on.
                let bits = window.bits(unsafe { packed.get_unchecked(start..start + CHUNK) });
                g_row::<S, E>(s, a, b, s.not(s.eq8(bits, s.zero())))
            },
            &mut rows[position * S::BYTES..],
            S::BYTES,
        );
    }
}
