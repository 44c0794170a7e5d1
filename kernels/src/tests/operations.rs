use rand::RngExt;

use super::support::{Rng, backends, rng};
use super::vectors::{lanes_of, vector};
use crate::isa::backend::dispatch;
use crate::isa::simd::{CHUNK, Simd};
use crate::isa::wide::Wide;
use crate::lane::large::long::Long;

fn mask(set: bool) -> i32 {
    -i32::from(set)
}

fn integers<S: Simd>(s: S, rng: &mut Rng) {
    let (x, y) = (vector(s, rng), vector(s, rng));
    macro_rules! check {
        ($x:ident, $y:ident, |$a:ident, $b:ident| $($type:ty: $got:expr => $expected:expr,)*) => {$(
            let pairs = lanes_of::<$type>($x).into_iter().zip(lanes_of::<$type>($y));
            let expected: Vec<$type> = pairs.map(|($a, $b)| { let _ = ($a, $b); $expected }).collect();
            assert_eq!(lanes_of::<$type>($got), expected, stringify!($got));
        )*};
    }
    let (count, value): (u32, u32) = (rng.random_range(0..16), rng.random());
    check! { x, y, |a, b|
        u8: s.and(x, y) => a & b,
        u8: s.or(x, y) => a | b,
        u8: s.xor(x, y) => a ^ b,
        u8: s.add8(x, y) => a.wrapping_add(b),
        u8: s.sub8(x, y) => a.wrapping_sub(b),
        u8: s.eq8(x, y) => mask(a == b) as u8,
        i8: s.gt_i8(x, y) => mask(a > b) as i8,
        i8: s.min_i8(x, y) => a.min(b),
        i8: s.max_i8(x, y) => a.max(b),
        u8: s.min_u8(x, y) => a.min(b),
        u8: s.max_u8(x, y) => a.max(b),
        i8: s.adds_i8(x, y) => a.saturating_add(b),
        i8: s.subs_i8(x, y) => a.saturating_sub(b),
        u8: s.adds_u8(x, y) => a.saturating_add(b),
        u8: s.subs_u8(x, y) => a.saturating_sub(b),
        i8: s.abs8(x) => a.wrapping_abs(),
        i8: s.select(s.gt_i8(x, y), x, y) => a.max(b),
        i8: s.select_top(x, y, x) => if a < 0 { b } else { a },
        i8: s.with_signs8(s.splat8(77), x, y) => 77 * a.signum() * b.signum(),
        i16: s.with_signs16(s.splat16(777), x, y) => 777 * a.signum() * b.signum(),
        u16: s.add16(x, y) => a.wrapping_add(b),
        u16: s.sub16(x, y) => a.wrapping_sub(b),
        u16: s.mul16(x, y) => a.wrapping_mul(b),
        u16: s.mul_high_u16(x, y) => ((u32::from(a) * u32::from(b)) >> 16) as u16,
        u16: s.eq16(x, y) => mask(a == b) as u16,
        i16: s.gt_i16(x, y) => mask(a > b) as i16,
        i16: s.min_i16(x, y) => a.min(b),
        i16: s.max_i16(x, y) => a.max(b),
        u16: s.min_u16(x, y) => a.min(b),
        u16: s.max_u16(x, y) => a.max(b),
        i16: s.adds_i16(x, y) => a.saturating_add(b),
        i16: s.subs_i16(x, y) => a.saturating_sub(b),
        u16: s.adds_u16(x, y) => a.saturating_add(b),
        u16: s.subs_u16(x, y) => a.saturating_sub(b),
        i16: s.abs16(x) => a.wrapping_abs(),
        u16: s.shl16(x, count) => a << count,
        u16: s.shr16(x, count) => a >> count,
        u32: s.add32(x, y) => a.wrapping_add(b),
        u32: s.sub32(x, y) => a.wrapping_sub(b),
        i32: s.eq32(x, s.or(x, s.and(y, s.splat32(1)))) => mask(a == a | (b & 1)),
        u32: s.shl32(x, 2 * count) => a << (2 * count),
        u32: s.shr32(x, 2 * count) => a >> (2 * count),
        i32: s.i32_to_f32(x) => (a as f32).to_bits() as i32,
        u8: s.splat8(value as u8) => value as u8,
        u16: s.splat16(value as u16) => value as u16,
        u32: s.splat32(value) => value,
    }
    assert!(
        !s.any(s.zero()) && s.any(s.eq8(s.iota(), s.splat8((value as usize % S::BYTES) as u8)))
    );

    // These sums and products are exact, fused or not.
    let (x, y) = (s.i32_to_f32(s.shr32(x, 24)), s.i32_to_f32(s.or(s.shr32(y, 24), s.splat32(1))));
    check! { x, y, |a, b|
        f32: s.add_f32(x, y) => a + b,
        f32: s.sub_f32(x, y) => a - b,
        f32: s.mul_f32(x, y) => a * b,
        f32: s.div_f32(x, y) => a / b,
        f32: s.min_f32(x, y) => a.min(b),
        f32: s.max_f32(x, y) => a.max(b),
        f32: s.mul_add_f32(x, y, x) => a * b + a,
        f32: s.and(s.lt_f32(x, y), y) => if a < b { b } else { 0.0 },
    }
}

fn moves<S: Simd>(s: S, rng: &mut Rng) {
    let (x, y) = (vector(s, rng), vector(s, rng));
    let (a, b) = (lanes_of::<u8>(x), lanes_of::<u8>(y));
    let check = |name: &str, got: S::V, byte: &dyn Fn(usize) -> u8| {
        assert_eq!(lanes_of::<u8>(got), (0..S::BYTES).map(byte).collect::<Vec<_>>(), "{name}");
    };
    let chunk = |index: usize| index / CHUNK * CHUNK;
    check("splat_chunk", s.load_chunk(&a), &|i| a[i % CHUNK]);
    check("shuffle", s.shuffle(x, s.and(y, s.splat8(15))), &|i| {
        a[chunk(i) + usize::from(b[i] & 15)]
    });
    check("zeroing", s.shuffle(x, s.zeroing(y)), &|i| {
        if b[i] < 16 { a[chunk(i) + usize::from(b[i] & 15)] } else { 0 }
    });
    for distance in 0..S::BYTES / CHUNK {
        check("swap_chunks", s.swap_chunks(x, distance), &|i| a[i ^ (distance * CHUNK)]);
    }
    let fraction = rng.random_range(0..1 << 15) >> rng.random_range(0..8);
    check("scale_u8", s.scale_u8(x, fraction), &|i| {
        ((u32::from(a[i]) * u32::from(fraction) + 256) >> 9).min(255) as u8
    });
    for size in [1, 2] {
        let sum: u32 = bytemuck::cast_slice::<_, u32>(&[s.partial_sums(x, size)]).iter().sum();
        let terms = a.iter().enumerate().map(|(i, &byte)| u32::from(byte) << (8 * (i % size)));
        assert_eq!(sum, terms.sum(), "partial_sums");
    }
    for size in [1, 2, 4] {
        let source = |i: usize| usize::from(b[i / size]) * size % S::BYTES + i % size;
        let indices: Vec<u8> = (0..S::BYTES).map(|i| source(i) as u8).collect();
        check("permute", s.permute(x, s.load(&indices), size), &|i| a[source(i)]);
    }
    for (size, low, high) in [
        (1, s.zip_low8(x, y), s.zip_high8(x, y)),
        (2, s.zip_low16(x, y), s.zip_high16(x, y)),
        (4, s.zip_low32(x, y), s.zip_high32(x, y)),
        (8, s.zip_low64(x, y), s.zip_high64(x, y)),
    ] {
        for (got, half) in [(low, 0), (high, 8)] {
            check("zip", got, &|i| {
                let element = i % CHUNK / size;
                [&a, &b][element % 2][chunk(i) + half + element / 2 * size + i % size]
            });
        }
    }
}

#[test]
fn every_operation_is_its_scalar_definition() {
    let rng = &mut rng(1);
    for backend in backends() {
        for _ in 0..200 {
            dispatch!(backend, s => {
                integers(s, rng);
                moves(s, rng);
                moves(Wide::<_, 2>(s), rng);
                if backend.vector_bytes() <= 32 {
                    moves(Wide::<_, 4>(s), rng);
                }
            });
            integers(Long::<1>(backend), rng);
        }
    }
}
