//! The root's f and g, done along each frame and transposed straight into the rows of a child.

use softpolar_macros::kernel;

use crate::isa::simd::{CACHE_LINE, CHUNK, Simd};
use crate::lane::butterfly::g_row;
use crate::lane::element::Element;
use crate::lane::limits::MOST_FRAMES;
use crate::lane::transpose::{scatter, with_group};
use crate::lane::unpack::Window;

/// The bytes that are taken of every frame at a time. Their rows are finished while they are in the
/// cache, and a frame that is not aligned has few lines to fetch twice.
const STRETCH: usize = 512;

/// Fills `rows` with g of the halves of each frame, or with f if there is no `left` yet. That is
/// the left child's partial sums as packed bits, and the bytes from one lane's to the next. A half
/// is a power of two, and at least a cache line.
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

#[kernel(s)]
fn child<S: Simd, E: Element, const GROUP: usize, const RIGHT: bool>(
    s: S,
    frames: &[&[E::Value]],
    packed: &[u8],
    stride: usize,
    rows: &mut [u8],
) {
    let (half, window) = (frames[0].len() / 2, Window::new::<E>(s, 0));
    let stretch = half.min(STRETCH / E::SIZE);
    let count = frames.len().next_multiple_of(GROUP);
    assert!(half.is_power_of_two() && half >= CACHE_LINE / E::SIZE);
    assert!(frames.iter().all(|frame| frame.len() == 2 * half));
    assert!(!RIGHT || half / 8 + CHUNK <= stride && count * stride <= packed.len());
    let mut starts = [frames[frames.len() - 1].as_ptr(); MOST_FRAMES];
    starts.iter_mut().zip(frames).for_each(|(start, frame)| *start = frame.as_ptr());
    for block in (0..half).step_by(stretch) {
        for (first, group) in (0..).step_by(GROUP).zip(starts[..count].as_chunks::<GROUP>().0) {
            for position in (block..block + stretch).step_by(S::BYTES / E::SIZE) {
                scatter::<S, GROUP>(
                    s,
                    #[inline(always)]
                    |index| {
                        // SAFETY: by the first assertion, both halves hold a vector from `position` on.
                        let (a, b) = unsafe {
                            let upper = group[index].add(position);
                            (
                                upper.cast::<S::V>().read_unaligned(),
                                upper.add(half).cast::<S::V>().read_unaligned(),
                            )
                        };
                        if const { !RIGHT } {
                            return E::f(s, a, b);
                        }
                        let start = (first + index) * stride + position / 8;
                        // SAFETY: by the second assertion, each of the `count` strides holds a chunk
                        // from the byte of any position on.
                        let bits =
                            window.bits(unsafe { packed.get_unchecked(start..start + CHUNK) });
                        g_row::<S, E>(s, a, b, s.not(s.eq8(bits, s.zero())))
                    },
                    &mut rows[position * S::BYTES + first * E::SIZE..],
                    S::BYTES,
                );
            }
        }
    }
}
