//! The APP in integers, at the kernels' scale or straight at the caller's.

use std::slice::from_mut;

use bytemuck::{Zeroable, cast_slice_mut};
use softpolar_macros::kernel;

use super::frame::{Caller, SoftFrame, largest, weighty};
use super::remeasure;
use super::trio::Trio;
use crate::isa::simd::{CHUNK, Simd};
use crate::lane::element::Element;
use crate::lane::integer::Integer;
use crate::lane::limits::MOST_PATHS;
use crate::lane::ratio::Multiplier;
use crate::lane::unpack::Window;
use crate::list::lists::List;

/// Paths with so few bits in all are measured and added up sooner than those are found that need it.
const FEW_BITS: usize = 1024;

/// So few paths are added up sooner than the weak ones among them are found.
const FEW_PATHS: usize = 4;

/// LLRs as their magnitudes, which may exceed the largest LLR, and the mask of the negative ones.
#[derive(Clone, Copy)]
struct Signed<V> {
    magnitude: V,
    negative: V,
}

impl<V: Copy> Signed<V> {
    /// The cost of a `rival` less the `own`, for bits of the best path with the mask `is_one`.
    #[inline(always)]
    fn difference<S: Simd<V = V>, E: Integer>(s: S, rival: V, own: V, is_one: V) -> Self {
        let (ahead, behind) = (E::minus(s, rival, own), E::minus(s, own, rival));
        let turned = s.not(E::equal(s, behind, s.zero()));
        Self { magnitude: s.or(ahead, behind), negative: s.xor(is_one, turned) }
    }
}

/// From this far behind, a mass adds nothing to the best path's.
#[inline(always)]
fn negligible<E: Integer>() -> f32 {
    8.5 * f32::from(E::BIT)
}

#[kernel(s)]
pub fn posterior<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    frame: &mut SoftFrame<'_, E::Value>,
) {
    let (mut paths, guide) = (list.metrics.len(), frame.guide.unwrap_or(frame.input));
    // The loops rely on these lengths, and check none.
    let (len, last) = (frame.input.len(), paths.checked_sub(1).expect("a path"));
    assert!(guide.len() == len && last * list.stride + len / 8 + CHUNK <= list.codewords.len());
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
    // Clearing room for the most paths would show in the time of a few.
    let further = (paths.max(2) - 2) / 3;
    let trios: &mut [Trio] = match further {
        0 => &mut [],
        1..=2 => &mut [Trio::zeroed(); 2],
        3..=10 => &mut [Trio::zeroed(); 10],
        _ => &mut [Trio::zeroed(); MOST_PATHS / 3],
    };
    contested::<S, E>(s, list, &mut trios[..further], frame);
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
    write::<S, E>(
        s,
        frame,
        #[inline(always)]
        |position, input| {
            // SAFETY: `posterior` has checked the codeword for every position of the input.
            let bits = unsafe { Window::new::<E>(s, position).bits_from(codeword, 0) };
            let negative = s.not(s.eq8(bits, s.zero()));
            let (against, in_favour) = sides::<S, E>(s, input, negative);
            let rival = E::plus(s, unvisited, E::correction(s, E::magnitude(s, input)));
            [
                Signed { magnitude: E::plus(s, rival, in_favour), negative },
                Signed { magnitude: E::plus(s, rival, against), negative },
            ]
        },
    );
}

/// Any list. The first three rivals stay in registers, and the `further` ones need this room.
#[inline(always)]
fn contested<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    further: &mut [Trio],
    frame: &mut SoftFrame<'_, E::Value>,
) {
    // Costs are unsigned, so all move up by as much as W or a sum may outweigh the best path.
    let (paths, input, guide) = (list.metrics.len(), frame.input, frame.guide);
    let room = f32::from(E::BIT * (paths.ilog2() as u16 + 1));
    let lead = E::splat(s, E::from_cost(room + (-list.unvisited).max(0.0)));
    let unvisited = E::splat(s, E::from_cost(room + list.unvisited.max(0.0)));
    let (mut suspects, mut near) = (1..paths, further.len());
    // At the scale of max-log, few metrics come near saturation.
    if paths > 1 && (!E::EXACT || paths * input.len() > FEW_BITS) {
        suspects = remeasure::suspects::<S, E>(s, list, input, room);
        if E::EXACT && near > 1 {
            near = list.metrics.partition_point(|metric| metric.cost() < negligible::<E>());
            near = (near.max(2) - 2) / 3;
        }
    }
    let mut first = Trio::zeroed();
    for index in 0..further.len() + 1 {
        // The best path's codeword fills a trio up, at no mass.
        let mut members = [(s.splat8(0xff), 0); 3];
        for member in 0..3 {
            let path = 3 * index + member + 1;
            if let Some(&listed) = list.metrics.get(path) {
                let metric = match suspects.contains(&path) {
                    true => remeasure::metric::<S, E>(s, list, path, input),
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
    write::<S, E>(
        s,
        frame,
        #[inline(always)]
        |position, input| {
            let window = Window::new::<E>(s, position);
            // SAFETY: `posterior` has checked the guide and all codewords for every position of the input.
            let (best, own, rival, guide) = unsafe {
                let best = window.bits_from(codewords, 0);
                let (mut own, mut rival) = first.costs::<S, E>(s, (window, best), codewords);
                if let Some((worst, others)) = further.split_last() {
                    let mut sums = worst.costs::<S, E>(s, (window, best), codewords);
                    for (index, trio) in others.iter().enumerate().rev() {
                        let costs = trio.costs::<S, E>(s, (window, best), codewords);
                        if E::EXACT && index < near {
                            sums.0 = E::either(s, sums.0, costs.0);
                        }
                        sums.1 = E::either(s, sums.1, costs.1);
                    }
                    (own, rival) = (E::either(s, own, sums.0), E::either(s, rival, sums.1));
                }
                let guide =
                    if let Some(guide) = guide { Some(s.load_at(guide, position)) } else { None };
                (best, if E::EXACT { own } else { lead }, rival, guide)
            };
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
        },
    );
}

/// The magnitudes of the `llrs` that speak against the bits with the mask `is_one`, and of the others.
#[inline(always)]
fn sides<S: Simd, E: Integer>(s: S, llrs: S::V, is_one: S::V) -> (S::V, S::V) {
    let (size, opposed) = (E::magnitude(s, llrs), s.xor(is_one, E::is_negative(s, llrs)));
    (s.and(opposed, size), s.and(s.not(opposed), size))
}

/// Fills the outputs of `frame`. From a position and the input there, `find` gives the APP and the
/// extrinsic.
#[inline(always)]
fn write<S: Simd, E: Integer>(
    s: S,
    frame: &mut SoftFrame<'_, E::Value>,
    find: impl Fn(usize, S::V) -> [Signed<S::V>; 2],
) {
    let (len, inputs, caller, lanes) = (frame.len(), frame.input, frame.caller, S::BYTES / E::SIZE);
    let (mut apps, mut extrinsics) = (frame.app.as_deref_mut(), frame.extrinsic.as_deref_mut());
    assert!(len <= inputs.len() && extrinsics.as_ref().is_none_or(|all| all.len() == len));
    let (mut ratio, mut strong, mut original) = (None, s.zero(), inputs);
    if let Some(caller) = caller {
        (ratio, strong) = (Some(caller.ratio.on(s)), E::splat_index(s, caller.strong.into()));
        original = &caller.input[..len];
    }
    let (lowest, positions) = (
        E::sub(s, s.zero(), E::splat(s, E::CERTAIN)),
        (0..len / lanes).map(|vector| vector * lanes),
    );
    // Max-log mostly keeps the caller's scale, and then needs no extrinsic for the APP.
    if const { !E::EXACT }
        && let (Some(apps), None, None) = (&mut apps, &extrinsics, caller)
    {
        for position in positions {
            // SAFETY: both slices have at least `len` values.
            unsafe {
                let [app, _] = find(position, s.load_at(inputs, position));
                s.store_at(apps, position, llrs::<S, E>(s, app, None));
            }
        }
        return;
    }
    for position in positions {
        // SAFETY: each of these slices has at least `len` values.
        unsafe {
            let input = s.load_at(inputs, position);
            let [mut app, extrinsic] = find(position, input);
            if let Some(extrinsics) = &mut extrinsics {
                s.store_at(extrinsics, position, llrs::<S, E>(s, extrinsic, ratio));
            }
            let Some(apps) = &mut apps else { continue };
            if ratio.is_none() {
                s.store_at(apps, position, llrs::<S, E>(s, app, None));
                continue;
            }
            let is_strong = E::equal(s, E::min(s, E::magnitude(s, input), strong), strong);
            let overruled = s.and(is_strong, s.xor(app.negative, E::is_negative(s, input)));
            app.magnitude = s.select(overruled, app.magnitude, extrinsic.magnitude);
            app.negative = s.select(overruled, app.negative, extrinsic.negative);
            let added = s.and(s.not(overruled), s.load_at(original, position));
            let sum = E::add(s, llrs::<S, E>(s, app, ratio), added);
            s.store_at(apps, position, E::max_signed(s, sum, lowest));
        }
    }
}

/// The LLRs themselves, times a `ratio`. They saturate symmetrically.
#[inline(always)]
fn llrs<S: Simd, E: Integer>(
    s: S,
    llrs: Signed<S::V>,
    ratio: Option<Multiplier<S, E::Value>>,
) -> S::V {
    let (mut magnitude, mut negative) =
        (E::min(s, llrs.magnitude, E::splat(s, E::CERTAIN)), llrs.negative);
    if let Some(ratio) = ratio {
        (magnitude, negative) = (ratio.of_magnitude(magnitude), s.xor(negative, ratio.turns));
    }
    E::wrapping_sub(s, s.xor(magnitude, negative), negative)
}
