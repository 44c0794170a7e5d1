//! The APP in integers.

use std::ops::Range;
use std::slice::from_mut;

use bytemuck::{Zeroable, cast_slice_mut};
use softpolar_macros::kernel;

use super::frame::{Caller, SoftFrame, largest, weighty};
use super::output::{Signed, write};
use super::remeasure;
use super::trio::Trio;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::element::Element;
use crate::lane::integer::Integer;
use crate::lane::limits::MOST_PATHS;
use crate::lane::unpack::Window;
use crate::list::lists::List;

/// Paths with so few bits in all are measured and added up sooner than those are found that need it.
pub(super) const FEW_BITS: usize = 1024;

/// So few paths are added up sooner than the weak ones among them are found.
const FEW_PATHS: usize = 4;

/// From this far behind, a mass adds nothing to the best path's.
#[inline(always)]
fn negligible<E: Integer>() -> f32 {
    8.5 * f32::from(E::BIT)
}

/// How far the sum of so many `paths` and W may outweigh the largest of them.
#[inline(always)]
pub(super) fn room<E: Integer>(paths: usize) -> f32 {
    f32::from(E::BIT * (paths.ilog2() as u16 + 1))
}

/// The costs of the best path and of the `unvisited` mass. Costs are unsigned, so all move up by as
/// much as W outweighs the best path, and by the `room`.
#[inline(always)]
pub(super) fn raised<E: Integer>(unvisited: f32, room: f32) -> [E; 2] {
    [E::from_cost(room + (-unvisited).max(0.0)), E::from_cost(room + unvisited.max(0.0))]
}

#[kernel(s)]
pub fn posterior<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    frame: &mut SoftFrame<'_, E::Value>,
) {
    let (mut paths, guide) = (list.metrics.len(), frame.guide.unwrap_or(frame.input));
    // The loops rely on this, and check no codeword.
    let (len, last) = (frame.input.len(), paths.checked_sub(1).expect("a path"));
    assert!(last * list.stride + len / 8 + CHUNK <= list.codewords.len() && frame.len() <= len);
    if frame.len() < S::BYTES / E::SIZE {
        return in_one_vector::<S, E>(s, list, frame);
    }
    if paths > FEW_PATHS && paths * len > FEW_BITS {
        paths = weighty(list, largest::<S, E>(s, guide), negligible::<E>() + 1.0);
    }
    if paths == 1 && list.unvisited >= negligible::<E>() && frame.guide.is_none() {
        return unopposed::<S, E>(s, list, frame);
    }
    let list = &List { metrics: &list.metrics[..paths], ..*list };
    let room = room::<E>(paths);
    let [lead, unvisited] = raised::<E>(list.unvisited, room);
    let (lead, unvisited) = (E::splat(s, lead), E::splat(s, unvisited));
    // At the scale of max-log, few metrics come near saturation.
    let suspects = match paths > 1 && (!E::EXACT || paths * len > FEW_BITS) {
        true => remeasure::suspects::<S, E>(s, list, frame.input, room),
        false => 1..paths,
    };
    if const { E::EXACT } {
        summed::<S, E>(s, list, suspects, (lead, unvisited), frame);
    } else {
        nearest::<S, E>(s, list, suspects, (lead, unvisited), frame);
    }
}

/// A frame that is shorter than a vector.
#[inline(never)]
fn in_one_vector<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    frame: &mut SoftFrame<'_, E::Value>,
) {
    let (mut vectors, len) = ([S::V::zeroed(); 3], frame.len());
    let [original, app, extrinsic] =
        vectors.each_mut().map(|vector| cast_slice_mut(from_mut(vector)));
    frame.caller.inspect(|caller| original[..len].copy_from_slice(caller.input));
    let caller = frame.caller.map(|caller| Caller { input: original, ..caller });
    let (input, guide) = (frame.input, frame.guide);
    posterior::<S, E>(
        s,
        list,
        &mut SoftFrame { input, guide, app: Some(app), extrinsic: Some(extrinsic), caller },
    );
    for (output, vector) in [(&mut frame.app, app), (&mut frame.extrinsic, extrinsic)] {
        output.iter_mut().for_each(|output| output.copy_from_slice(&vector[..len]));
    }
}

/// One path, beside which W is small. Only W then speaks for the other value of a bit, and the
/// extrinsic is ±(ln(P/W) + T(|y|) + what the input y has against the path's bit).
#[inline(always)]
fn unopposed<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    frame: &mut SoftFrame<'_, E::Value>,
) {
    let (unvisited, codeword) = (E::splat(s, E::from_cost(list.unvisited)), list.codewords);
    let inputs = frame.input;
    write::<S, E>(
        s,
        frame.len(),
        frame.outputs(),
        #[inline(always)]
        |position| {
            // SAFETY: `posterior` has checked the input and the codeword for every position.
            let (input, bits) = unsafe {
                (s.load_at(inputs, position), Window::new::<E>(s, position).bits_from(codeword, 0))
            };
            let negative = s.not(s.eq8(bits, s.zero()));
            let (against, in_favour) = sides::<S, E>(s, input, negative);
            let rival = E::plus(s, unvisited, E::correction(s, E::magnitude(s, input)));
            let app = Signed { magnitude: E::plus(s, rival, in_favour), negative };
            (input, [app, Signed { magnitude: E::plus(s, rival, against), negative }])
        },
    );
}

/// Any list under max-log, where only the nearest rival of each bit counts.
#[inline(always)]
fn nearest<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    suspects: Range<usize>,
    (lead, unvisited): (S::V, S::V),
    frame: &mut SoftFrame<'_, E::Value>,
) {
    let (mut metrics, mut remeasured) = (list.metrics, None);
    if !suspects.is_empty() {
        let all = &mut remeasured.insert([E::Value::default(); MOST_PATHS])[..metrics.len()];
        all.copy_from_slice(metrics);
        for path in suspects {
            all[path] = E::Value::from_cost(
                remeasure::metrics::<S, E, 1>(s, list, [path], frame.input)[0].into(),
            );
        }
        metrics = all;
    }
    let List { codewords, stride, .. } = *list;
    contested::<S, E>(
        s,
        (codewords, unvisited),
        frame,
        #[inline(always)]
        |window, best| {
            let mut rival = s.splat8(0xff);
            for (path, &metric) in metrics.iter().enumerate().skip(1) {
                // SAFETY: `posterior` has checked all codewords for every position of the input.
                let agrees = s.eq8(unsafe { window.bits_from(codewords, path * stride) }, best);
                rival = E::min(s, rival, E::exclude(s, E::Value::splat(s, metric), agrees));
            }
            (lead, E::plus(s, rival, lead))
        },
    );
}

/// Any list under log-map. The first three rivals stay in registers.
#[inline(always)]
fn summed<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    suspects: Range<usize>,
    (lead, unvisited): (S::V, S::V),
    frame: &mut SoftFrame<'_, E::Value>,
) {
    let after_first = |paths: usize| (paths.max(2) - 2) / 3;
    let mut near = after_first(list.metrics.len());
    // Clearing room for the most paths would show in the time of a few.
    let further: &mut [Trio] = match near {
        0 => &mut [],
        1..=2 => &mut [Trio::zeroed(); 2],
        3..=10 => &mut [Trio::zeroed(); 10],
        _ => &mut [Trio::zeroed(); MOST_PATHS / 3],
    };
    let (further, mut first) = (&mut further[..near], Trio::zeroed());
    if near > 2 {
        near =
            after_first(list.metrics.partition_point(|metric| metric.cost() < negligible::<E>()));
    }
    for index in 0..further.len() + 1 {
        // The best path's codeword fills a trio up, at no mass.
        let mut members = [(s.splat8(0xff), 0); 3];
        for member in 0..3 {
            let path = 3 * index + member + 1;
            if let Some(&listed) = list.metrics.get(path) {
                let metric = match suspects.contains(&path) {
                    true => remeasure::metrics::<S, E, 1>(s, list, [path], frame.input)[0],
                    false => remeasure::whole::<E>(listed),
                };
                let cost = E::plus(s, E::splat_index(s, metric.into()), lead);
                members[2 - member] = (cost, path * list.stride);
            }
        }
        match index {
            0 => first = Trio::new::<S, E>(s, members, Some(lead)),
            _ => further[index - 1] = Trio::new::<S, E>(s, members, None),
        }
    }
    let (further, codewords) = (&*further, list.codewords);
    contested::<S, E>(
        s,
        (codewords, unvisited),
        frame,
        // SAFETY: `posterior` has checked all codewords for every position of the input.
        #[inline(always)]
        |window, best| unsafe {
            let (own, rival) = first.costs::<S, E>(s, (window, best), codewords);
            let Some((worst, others)) = further.split_last() else { return (own, rival) };
            let mut sums = worst.costs::<S, E>(s, (window, best), codewords);
            for (index, trio) in others.iter().enumerate().rev() {
                let costs = trio.costs::<S, E>(s, (window, best), codewords);
                if index < near {
                    sums.0 = E::either(s, sums.0, costs.0);
                }
                sums.1 = E::either(s, sums.1, costs.1);
            }
            (E::either(s, own, sums.0), E::either(s, rival, sums.1))
        },
    );
}

/// Adds the `unvisited` cost to those that the list has. From a window and the best path's bits in
/// it, `listed` gives the own cost and the rival one.
#[inline(always)]
fn contested<S: Simd, E: Integer>(
    s: S,
    (codeword, unvisited): (&[u8], S::V),
    frame: &mut SoftFrame<'_, E::Value>,
    listed: impl Fn(Window<S>, S::V) -> (S::V, S::V),
) {
    let (inputs, guide) = (frame.input, frame.guide);
    write::<S, E>(
        s,
        frame.len(),
        frame.outputs(),
        #[inline(always)]
        |position| {
            let window = Window::new::<E>(s, position);
            // SAFETY: `posterior` has checked the input and the codeword for every position.
            let (input, best) =
                unsafe { (s.load_at(inputs, position), window.bits_from(codeword, 0)) };
            let guide = guide.map(
                #[inline(always)]
                |guide| s.load(&guide[position..]),
            );
            (
                input,
                with_unvisited::<S, E>(s, listed(window, best), unvisited, best, (input, guide)),
            )
        },
    );
}

/// The APP and the extrinsic of a vector of bits, which are `best` in the best path, from the costs
/// that the list has and the `unvisited` one. That follows the `guide`, or else the `input`.
#[inline(always)]
pub(super) fn with_unvisited<S: Simd, E: Integer>(
    s: S,
    (own, rival): (S::V, S::V),
    unvisited: S::V,
    best: S::V,
    (input, guide): (S::V, Option<S::V>),
) -> [Signed<S::V>; 2] {
    let is_one = s.not(s.eq8(best, s.zero()));
    let (against, in_favour) = sides::<S, E>(s, input, is_one);
    let (of_own, of_rival) = match guide {
        Some(guide) => sides::<S, E>(s, guide, is_one),
        None => (against, in_favour),
    };
    let unvisited = E::plus(s, unvisited, E::correction(s, s.or(of_own, of_rival)));
    let own = E::either(s, own, E::plus(s, unvisited, of_own));
    let rival = E::either(s, rival, E::plus(s, unvisited, of_rival));
    // This keeps the range of the costs, so a saturated APP does not eat the extrinsic.
    let (up, down) = (E::plus(s, rival, against), E::plus(s, own, in_favour));
    [
        Signed::difference::<S, E>(s, rival, own, is_one),
        Signed::difference::<S, E>(s, up, down, is_one),
    ]
}

/// The magnitudes of the `llrs` that speak against the bits with the mask `is_one`, and of the others.
#[inline(always)]
fn sides<S: Simd, E: Integer>(s: S, llrs: S::V, is_one: S::V) -> (S::V, S::V) {
    let (size, opposed) = (E::magnitude(s, llrs), s.xor(is_one, E::is_negative(s, llrs)));
    (s.and(opposed, size), s.and(s.not(opposed), size))
}
