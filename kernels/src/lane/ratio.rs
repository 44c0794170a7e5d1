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
        if E::FLOAT || !(1.0 / 64.0..=64.0).contains(&factor.abs()) {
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
    pub fn multiply(self, llrs: &[E], output: &mut [E]) {
        self.product.multiply(cast_slice(llrs), cast_slice_mut(output));
    }

    /// Fills `output` with an APP at the caller's scale, from the kernels' `[app, extrinsic, input]`.
    ///
    /// That is the extrinsic plus the `original` input, which no clipping has touched. But a saturated
    /// extrinsic might not outweigh a `strong` input, so where such is overruled the APP itself serves.
    #[inline]
    pub fn restore(self, kernels: [&[E]; 3], original: &[E], strong: u16, output: &mut [E]) {
        let [app, extrinsic, input] = kernels;
        let inputs = [app, extrinsic, input, original].map(cast_slice);
        self.product.restore(inputs, strong, cast_slice_mut(output));
    }
}

macro_rules! typed {
    ($product:ident.$method:ident $arguments:tt) => {
        dispatch!($product.backend, s => if $product.bytes {
            Typed::<_, i8>($product, s, PhantomData).$method $arguments
        } else {
            Typed::<_, i16>($product, s, PhantomData).$method $arguments
        })
    };
}

impl Product {
    fn multiply(self, llrs: &[u8], output: &mut [u8]) {
        typed!(self.multiply(llrs, output));
    }

    fn restore(self, inputs: [&[u8]; 4], strong: u16, output: &mut [u8]) {
        typed!(self.restore(inputs, strong, output));
    }
}

#[derive(Clone, Copy)]
struct Typed<S, E>(Product, S, PhantomData<E>);

impl<S: Simd, E: Correction> Typed<S, E> {
    #[kernel(self.1)]
    fn multiply(self, llrs: &[u8], output: &mut [u8]) {
        map(
            self.1,
            [llrs],
            output,
            #[inline(always)]
            |[llrs]| self.of(llrs),
        );
    }

    #[kernel(self.1)]
    fn restore(self, inputs: [&[u8]; 4], strong: u16, output: &mut [u8]) {
        let s = self.1;
        let below_strong = E::splat_index(s, usize::from(strong - 1));
        let lowest = E::sub(s, s.zero(), E::splat(s, E::CERTAIN));
        map(
            s,
            inputs,
            output,
            #[inline(always)]
            |[app, extrinsic, input, original]| {
                let is_strong =
                    E::sub(s, below_strong, E::magnitude(s, E::max_signed(s, input, lowest)));
                let overruled = E::is_negative(s, s.and(s.xor(app, input), is_strong));
                let product = self.of(s.select(overruled, app, extrinsic));
                E::max_signed(s, E::add(s, product, s.and(s.not(overruled), original)), lowest)
            },
        );
    }

    #[inline(always)]
    fn of(self, llrs: S::V) -> S::V {
        let Self(Product { shift, negative, bounds: [least, most], .. }, s, _) = self;
        let magnitude = E::magnitude(s, llrs);
        let product = if const { E::SIZE == 1 } {
            let even = self.of_shifted(s.shl16(magnitude, 8));
            let odd = self.of_shifted(s.and(magnitude, s.splat16(0xff00)));
            s.or(s.min_u16(even, s.splat16(most)), s.shl16(s.min_u16(odd, s.splat16(most)), 8))
        } else {
            let magnitude = s.min_u16(magnitude, s.splat16(u16::MAX >> shift));
            s.min_u16(self.of_shifted(s.mul16(magnitude, s.splat16(1 << shift))), s.splat16(most))
        };
        let sign = E::splat_index(s, if negative { usize::MAX } else { 1 });
        E::with_signs(s, E::max(s, product, E::splat_index(s, least.into())), llrs, sign)
    }

    #[inline(always)]
    fn of_shifted(self, magnitude: S::V) -> S::V {
        let s = self.1;
        let twice = s.mul_high_u16(s.opaque(magnitude), s.opaque(s.splat16(self.0.fraction)));
        s.shr16(s.add16(s.opaque(twice), s.splat16(1)), 1)
    }
}

/// Fills `output` with `work` of the vectors at the same place in the `inputs`.
#[inline(always)]
fn map<S: Simd, const N: usize>(
    s: S,
    mut inputs: [&[u8]; N],
    output: &mut [u8],
    work: impl Fn([S::V; N]) -> S::V,
) {
    let (len, mut vectors) = (output.len(), [s.zero(); N]);
    inputs.iter_mut().for_each(|input| *input = &input[..len]);
    let whole = len - len % S::BYTES;
    for start in (0..whole).step_by(S::BYTES) {
        for (vector, input) in vectors.iter_mut().zip(inputs) {
            *vector = s.load(&input[start..]);
        }
        s.store(&mut output[start..], work(vectors));
    }
    if whole < len {
        let mut rest = [s.zero(); N];
        for (vector, input) in rest.iter_mut().zip(inputs) {
            bytes_of_mut(vector)[..len - whole].copy_from_slice(&input[whole..]);
        }
        output[whole..].copy_from_slice(&bytes_of(&work(rest))[..len - whole]);
    }
}
