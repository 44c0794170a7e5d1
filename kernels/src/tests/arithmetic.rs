use rand::RngExt;

use super::support::{Rng, backends, rng};
use super::vectors::{lanes_of, vector};
use crate::isa::backend::dispatch;
use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::math;
use crate::list::fg::g_row;

/// Magnitudes from 1e-6 to 1e5, and some zeros.
fn llrs<S: Simd>(rng: &mut Rng) -> Vec<f32> {
    let llr = |_| {
        [-1.0, 1.0, -1.0, 1.0, 0.0][rng.random_range(0..5)]
            * 10f32.powf(rng.random_range(-6.0..5.0))
    };
    (0..S::BYTES / 4).map(llr).collect()
}

fn exact_f(a: f64, b: f64) -> f64 {
    let (small, large) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
    let magnitude = if small < 5.0 {
        2.0 * ((small / 2.0).tanh() * (large / 2.0).tanh()).atanh()
    } else {
        small + (-small - large).exp().ln_1p() - (small - large).exp().ln_1p()
    };
    magnitude.copysign(a * b)
}

fn floats<S: Simd>(s: S, rng: &mut Rng) {
    let (a, b) = (llrs::<S>(rng), llrs::<S>(rng));
    let (x, y) = (s.load(&a), s.load(&b));
    let check = |name: &str,
                 got: S::V,
                 relative: f64,
                 absolute: f64,
                 expected: &dyn Fn(f64, f64) -> f64| {
        for ((got, &a), &b) in lanes_of::<f32>(got).into_iter().zip(&a).zip(&b) {
            let expected = expected(a.into(), b.into());
            let close = (f64::from(got) - expected).abs() <= relative * expected.abs() + absolute;
            assert!(close, "{name}({a}, {b}) is {got}, not {expected}");
        }
    };
    // The sign of a tiny f still decides a bit, so the limit is relative.
    check("f", f32::f(s, x, y), 1e-4, 0.0, &exact_f);
    check("f", f32::f(s, x, y), 2e-7, 1e-6, &exact_f);
    let magnitude = math::abs(s, x);
    check("decay", math::decay(s, magnitude), 3e-6, 1e-17, &|a, _| (-a.abs()).exp());
    check("decay_m1", math::decay_m1(s, magnitude), 2e-6, 0.0, &|a, _| (-a.abs()).exp_m1());
    let positive = s.max_f32(magnitude, s.splat_f32(0.125));
    check("ln", math::ln(s, positive), 2e-7, 3e-7, &|a, _| a.abs().max(0.125).ln());
    let softplus = |llr: f64| (-llr.abs()).exp().ln_1p();
    check("common_cost", f32::common_cost(s, &[x, y]), 0.0, 1e-6, &|a, b| {
        softplus(a) + softplus(b)
    });
}

fn integers<S: Simd, E: Element + Into<i32>>(s: S, rng: &mut Rng) {
    let (x, y, limit) = (vector(s, rng), vector(s, rng), E::CERTAIN.into());
    let wide = |vector: S::V| lanes_of::<E>(vector).into_iter().map(E::into).collect::<Vec<i32>>();
    let check = |got: S::V, expected: &dyn Fn(i32, i32) -> i32| {
        let pairs = wide(x).into_iter().zip(wide(y));
        let expected: Vec<i32> =
            pairs.map(|(a, b)| expected(a, b).clamp(-limit - 1, limit)).collect();
        assert_eq!(wide(got), expected);
    };
    check(E::f(s, x, y), &|a, b| a.signum() * b.signum() * a.abs().min(b.abs()));
    check(g_row::<S, E>(s, x, y, s.splat8(0x7f)), &|a, b| b + a);
    check(g_row::<S, E>(s, x, y, s.splat8(0x80)), &|a, b| b - a);
    check(E::is_negative(s, x), &|a, _| -i32::from(a < 0));
    let costs = |vector: S::V| lanes_of::<E>(vector).into_iter().map(|cost| cost.cost() as i32);
    let (of_zero, of_one) = E::costs(s, x);
    assert!(costs(of_zero).eq(wide(x).into_iter().map(|a| (-a).max(0))));
    assert!(costs(of_one).eq(wide(x).into_iter().map(|a| a.max(0))));
}

#[test]
fn f_and_g_and_the_elementary_functions() {
    let rng = &mut rng(2);
    for backend in backends() {
        for _ in 0..2000 {
            dispatch!(backend, s => {
                floats(s, rng);
                integers::<_, i16>(s, rng);
                integers::<_, i8>(s, rng);
            });
        }
    }
}
