use bytemuck::Pod;
use rand::RngExt;

use super::support::{Rng, backends, rng};
use super::vectors::{lanes_of, vector};
use crate::isa::backend::dispatch;
use crate::isa::simd::Simd;
use crate::lane::butterfly::g_row;
use crate::lane::element::Element;
use crate::lane::integer::Integer;
use crate::lane::log_map::{Correction, LogMap};
use crate::lane::math;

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
    let positive = s.max_f32(magnitude, s.splat_f32(0.125));
    check("ln", math::ln(s, positive), 2e-7, 3e-7, &|a, _| a.abs().max(0.125).ln());
    let other = s.max_f32(math::abs(s, y), s.splat_f32(1e-9));
    check("ln_ratio", math::ln_ratio(s, positive, other), 2e-7, 3e-7, &|a, b| {
        (a.abs().max(0.125) / b.abs().max(1e-9)).ln()
    });
    let softplus = |llr: f64| (-llr.abs()).exp().ln_1p();
    check("common_cost", f32::common_cost(s, &[x, y]), 0.0, 1e-6, &|a, b| {
        softplus(a) + softplus(b)
    });
}

fn integers<S: Simd, E: Element + Pod + Into<i32>>(s: S, rng: &mut Rng) {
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

/// Log-map is within `slack` steps of the real functions, at small and at any magnitudes.
fn log_map<S: Simd, I: Correction + Into<i32> + TryFrom<i32>>(s: S, rng: &mut Rng, slack: f64) {
    let (scale, reach) = (f64::from(I::STEPS) / std::f64::consts::LN_2, 8 * i32::from(I::STEPS));
    let mut values = || -> S::V {
        let near =
            (0..S::BYTES).map(|_| I::try_from(rng.random_range(-reach..reach)).unwrap_or_default());
        let near = s.load(&near.collect::<Vec<I>>());
        if rng.random() { near } else { vector(s, rng) }
    };
    let (x, y) = (values(), values());
    let nats = |vector: S::V| {
        lanes_of::<I>(vector).into_iter().map(|steps| f64::from(steps.into()) / scale)
    };
    let (lowest, t) =
        (-f64::from(I::CERTAIN.into() + 1) / scale, |llr: f64| (-llr.abs()).exp().ln_1p());
    let check = |name: &str, got: S::V, expected: &dyn Fn(f64, f64) -> f64| {
        for ((got, a), b) in nats(got).zip(nats(x)).zip(nats(y)) {
            assert!((got - expected(a, b)).abs() <= slack / scale, "{name}({a}, {b}) is {got}");
        }
    };
    let f = LogMap::<I>::f(s, x, y);
    check("f", f, &exact_f);
    for ((f, a), b) in nats(f).zip(nats(x)).zip(nats(y)) {
        assert_eq!(f.partial_cmp(&0.0), (a * b).partial_cmp(&0.0), "f({a}, {b}) lost its sign");
    }
    check("either", LogMap::<I>::either_signed(s, x, y), &|a, b| (a.min(b) - t(a - b)).max(lowest));
    check("common_cost", LogMap::<I>::common_cost(s, &[x, y]), &|a, b| t(a) + t(b));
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
                log_map::<_, i8>(s, rng, 1.0);
                log_map::<_, i16>(s, rng, 7.5);
            });
        }
    }
}
