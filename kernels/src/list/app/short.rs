//! The log-map APP of short frames, several at a time.
//!
//! In a short frame each step waits for the one before: the metrics, then the tables, then the few
//! vectors of LLRs. Here each step is done for all frames before the next, so the frames overlap.
//! The results are those of [`integer`](super::integer), to the bit.

use bytemuck::Zeroable;
use softpolar_macros::kernel;

use super::frame::SoftRun;
use super::integer::{FEW_BITS, raised, room, with_unvisited};
use super::output::write;
use super::remeasure;
use super::trio::Trio;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::integer::Integer;
use crate::lane::unpack::Window;

/// The frames that go through the steps together.
const FRAMES: usize = 8;

/// The most trios of rivals. With more, what is summed depends on the frame.
const TRIOS: usize = 3;

/// Returns whether the frames are short enough, and so were written.
#[inline]
pub fn posteriors<S: Simd, E: Integer>(s: S, run: &mut SoftRun<'_, E::Value>) -> bool {
    let (paths, padded) = (run.lists.distinct, run.inputs.first().map_or(0, |input| input.len()));
    let fits = (2..=3 * TRIOS + 1).contains(&paths) && paths * padded <= FEW_BITS;
    let is_short = fits && run.inputs.len() > 1 && run.n * E::SIZE >= S::BYTES;
    if is_short {
        together::<S, E>(s, run);
    }
    is_short
}

#[kernel(s)]
fn together<S: Simd, E: Integer>(s: S, run: &mut SoftRun<'_, E::Value>) {
    let (n, paths, all) = (run.n, run.lists.distinct, run.inputs);
    let (trios, room) = ((paths + 1) / 3, room::<E>(paths));
    assert!(n.is_power_of_two() && n < 1 << 16 && trios <= TRIOS);
    // The best path's codeword fills a trio up, at no mass.
    let mut members = [[0; 3]; TRIOS];
    (1..paths).zip(members.as_flattened_mut()).for_each(|(path, member)| *member = path);
    let (mut metrics, mut tables) = ([[[0; 3]; FRAMES]; TRIOS], [[Trio::zeroed(); TRIOS]; FRAMES]);
    let mut costs = [[E::default(); 2]; FRAMES];
    for (first, inputs) in (0..).step_by(FRAMES).zip(all.chunks(FRAMES)) {
        let (codewords, stride) = (run.list(first).codewords, run.list(first).stride);
        let step = run.lists.size() * stride;
        assert!(
            (inputs.len() - 1) * step + (paths - 1) * stride + n / 8 + CHUNK <= codewords.len()
        );
        for (frame, input) in inputs.iter().enumerate() {
            let (list, input) = (run.list(first + frame), &input[..n]);
            costs[frame] = raised::<E>(list.unvisited, room);
            for trio in 0..trios {
                metrics[trio][frame] =
                    remeasure::metrics::<S, E, 3>(s, &list, members[trio], input);
            }
        }
        for trio in 0..trios {
            for frame in 0..inputs.len() {
                let (lead, mut rivals) = (E::splat(s, costs[frame][0]), [(s.zero(), 0); 3]);
                for member in 0..3 {
                    let (path, metric) = (members[trio][member], metrics[trio][frame][member]);
                    let metric =
                        E::splat_index(s, if path == 0 { E::SATURATED } else { metric }.into());
                    rivals[2 - member] = (E::plus(s, metric, lead), frame * step + path * stride);
                }
                tables[frame][trio] = Trio::new::<S, E>(s, rivals, (trio == 0).then_some(lead));
            }
        }
        let (tables, costs, level) = (&tables, &costs, n.ilog2());
        write::<S, E>(
            s,
            inputs.len() * n,
            run.outputs.part(first * n..(first + inputs.len()) * n),
            // SAFETY: every input has been sliced to `n` values, and the assertion covers the codewords.
            #[inline(always)]
            |position| unsafe {
                let (frame, position) = ((position >> level) % FRAMES, position & (n - 1));
                let (input, window) =
                    (s.load_at(inputs[frame], position), Window::new::<E>(s, position));
                let bits = (window, window.bits_from(codewords, frame * step));
                let mut listed = tables[frame][trios - 1].costs::<S, E>(s, bits, codewords);
                for trio in tables[frame][..trios - 1].iter().rev() {
                    let (own, rival) = trio.costs::<S, E>(s, bits, codewords);
                    listed = (E::either(s, own, listed.0), E::either(s, rival, listed.1));
                }
                let unvisited = E::splat(s, costs[frame][1]);
                (input, with_unvisited::<S, E>(s, listed, unvisited, bits.1, (input, None)))
            },
        );
    }
}
