//! Changing the scale of integer LLRs, several times as fast as by way of floats.

use std::marker::PhantomData;

use bytemuck::{Pod, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::element::Element;
use super::log_map::Correction;
use crate::isa::backend::{Backend, dispatch};
use crate::isa::simd::Simd;

/// A factor for LLRs of the type `E`. Products are rounded, and saturate symmetrically; in `i16`
/// they may do so from half the range on.
#[derive(Clone, Copy, Debug)]
pub struct Ratio<E> {
    product: Product,
    element: PhantomData<E>,
}

/// Twice a product is the upper half of a magnitude, shifted up, times a fraction. Its lowest bit
/// serves for rounding.
#[derive(Clone, Copy, Debug)]
struct Product {
    backend: Backend,
    bytes: bool,
    shift: u32,
    fraction: u16,
    negative: bool,
    /// The least and the largest magnitude of a product, unless its LLR is 0.
    bounds: [u16; 2],
}

impl<E: Element + Pod> Ratio<E> {
    /// `None` for floats, and for a factor that is far from ±1.
    #[inline]
    pub fn new(backend: Backend, factor: f32) -> Option<Self> {
        if E::FLOAT || !(1.0 / 64.0..=63.9).contains(&factor.abs()) {
            return None;
        }
        let (twice, bytes) = (2.0 * factor.abs(), E::SIZE == 1);
        let shift = if bytes { 8 } else { (twice as u32 + 1).next_power_of_two().ilog2() };
        let fraction = (twice * (1 << (16 - shift)) as f32 + 0.5) as u16;
        let (negative, bounds) = (factor < 0.0, [0, E::CERTAIN.cost() as u16]);
        let product = Product { backend, bytes, shift, fraction, negative, bounds };
        Some(Self { product, element: PhantomData })
    }

    /// The same for products that are 0 only if their LLR is, and are clipped at ±`most`.
    #[inline]
    pub fn clipped(self, most: u16) -> Self {
        Self { product: Product { bounds: [1, most], ..self.product }, ..self }
    }

    /// Fills `output` with the products of the first `llrs`.
    #[inline]
    pub fn multiply(&self, llrs: &[E], output: &mut [E]) {
        self.multiply_frames(llrs, output.len(), output, (&[0], 0));
    }

    /// The same for frames of `len` LLRs in a row. Each goes to its own multiple of a stride.
    #[inline]
    pub fn multiply_frames(
        &self,
        llrs: &[E],
        len: usize,
        output: &mut [E],
        (places, stride): (&[u16], usize),
    ) {
        self.product.multiply(
            cast_slice(llrs),
            len * E::SIZE,
            cast_slice_mut(output),
            (places, stride * E::SIZE),
        );
    }

    #[inline(always)]
    pub(crate) fn on<S: Simd>(&self, s: S) -> Multiplier<S, E> {
        Multiplier::new(s, &self.product)
    }
}

impl Product {
    fn multiply(&self, llrs: &[u8], len: usize, output: &mut [u8], places: (&[u16], usize)) {
        dispatch!(self.backend, s => match self.bytes {
            true => self.multiply_on::<_, i8>(s, llrs, len, output, places),
            false => self.multiply_on::<_, i16>(s, llrs, len, output, places),
        })
    }

    #[kernel(s)]
    fn multiply_on<S: Simd, E: Correction>(
        &self,
        s: S,
        llrs: &[u8],
        len: usize,
        output: &mut [u8],
        (places, stride): (&[u16], usize),
    ) {
        let (multiplier, whole) = (Multiplier::<S, E>::new(s, self), len - len % S::BYTES);
        let least = E::splat_index(s, self.bounds[0].into());
        for (frame, &place) in places.iter().enumerate() {
            let (llrs, output) =
                (&llrs[frame * len..][..len], &mut output[usize::from(place) * stride..][..len]);
            for position in (0..whole).step_by(S::BYTES) {
                // SAFETY: both hold whole vectors up to `whole`.
                unsafe {
                    s.store_at(output, position, multiplier.of(s.load_at(llrs, position), least))
                };
            }
            if whole < len {
                let mut rest = s.zero();
                bytes_of_mut(&mut rest)[..len - whole].copy_from_slice(&llrs[whole..]);
                output[whole..]
                    .copy_from_slice(&bytes_of(&multiplier.of(rest, least))[..len - whole]);
            }
        }
    }
}

/// A ratio in vectors.
#[derive(Clone, Copy)]
pub struct Multiplier<S: Simd, E> {
    s: S,
    shift: u32,
    fraction: u16,
    most: S::V,
    /// All ones if the factor is negative.
    pub turns: S::V,
    element: PhantomData<E>,
}

impl<S: Simd, E: Element> Multiplier<S, E> {
    #[inline(always)]
    fn new(s: S, &Product { shift, fraction, negative, bounds, .. }: &Product) -> Self {
        let (most, turns) =
            (E::splat_index(s, bounds[1].into()), s.splat8(u8::from(negative).wrapping_neg()));
        Self { s, shift, fraction, most, turns, element: PhantomData }
    }

    /// The magnitude of a product.
    #[inline(always)]
    pub fn of_magnitude(self, magnitude: S::V) -> S::V {
        let s = self.s;
        if const { E::SIZE == 1 } {
            return s.min_u8(s.scale_u8(magnitude, self.fraction), self.most);
        }
        let magnitude = s.min_u16(magnitude, s.splat16(u16::MAX >> self.shift));
        s.min_u16(
            s.scale_u16(s.mul16(magnitude, s.splat16(1 << self.shift)), self.fraction),
            self.most,
        )
    }
}

impl<S: Simd, E: Correction> Multiplier<S, E> {
    /// The products of `llrs`, with at `least` this magnitude unless those are 0.
    #[inline(always)]
    fn of(self, llrs: S::V, least: S::V) -> S::V {
        let s = self.s;
        let product = E::max(s, self.of_magnitude(E::magnitude(s, llrs)), least);
        E::with_signs(s, product, llrs, s.or(E::splat_index(s, 1), self.turns))
    }
}
