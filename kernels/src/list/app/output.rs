//! Writing an integer APP and extrinsic, at the kernels' scale or straight at the caller's.

use super::frame::SoftOutputs;
use crate::isa::simd::Simd;
use crate::lane::integer::Integer;
use crate::lane::ratio::Multiplier;

/// LLRs as their magnitudes, which may exceed the largest LLR, and the mask of the negative ones.
#[derive(Clone, Copy)]
pub struct Signed<V> {
    pub magnitude: V,
    pub negative: V,
}

impl<V: Copy> Signed<V> {
    /// The cost of a `rival` less the `own`, for bits of the best path with the mask `is_one`.
    #[inline(always)]
    pub fn difference<S: Simd<V = V>, E: Integer>(s: S, rival: V, own: V, is_one: V) -> Self {
        let (ahead, behind) = (E::minus(s, rival, own), E::minus(s, own, rival));
        let turned = s.not(E::equal(s, behind, s.zero()));
        Self { magnitude: s.or(ahead, behind), negative: s.xor(is_one, turned) }
    }
}

/// Fills the whole vectors of the outputs, which have `len` values. For each position, `find` gives the
/// input, and the APP and the extrinsic.
#[inline(always)]
pub fn write<S: Simd, E: Integer>(
    s: S,
    len: usize,
    SoftOutputs { app: mut apps, extrinsic: mut extrinsics, caller }: SoftOutputs<'_, E::Value>,
    find: impl Fn(usize) -> (S::V, [Signed<S::V>; 2]),
) {
    let fits = |output: &Option<&mut [_]>| output.as_ref().is_none_or(|all| all.len() == len);
    assert!(fits(&apps) && fits(&extrinsics));
    let (mut ratio, mut strong, mut original, lanes) =
        (None, s.zero(), &[][..], S::BYTES / E::SIZE);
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
            let (_, [app, _]) = find(position);
            // SAFETY: the output has `len` values.
            unsafe { s.store_at(apps, position, llrs::<S, E>(s, app, None)) };
        }
        return;
    }
    for position in positions {
        let (input, [mut app, extrinsic]) = find(position);
        // SAFETY: each of these slices has `len` values, and with a ratio there is an `original`.
        unsafe {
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
