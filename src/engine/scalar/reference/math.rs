//! Exact operations on LLRs and on logarithms of probabilities.

/// The logarithm of a probability of zero.
pub const NEVER: f64 = f64::NEG_INFINITY;

/// A term this many nats below another vanishes beside it in f64.
const NEGLIGIBLE: f64 = 40.0;

/// The LLR of the XOR of two bits: ln((1 + e^(a+b)) / (e^a + e^b)). Either may be infinite.
#[inline]
pub fn f(a: f64, b: f64) -> f64 {
    let (low, high) = (a.abs().min(b.abs()), a.abs().max(b.abs()));
    let magnitude = if low == 0.0 || high >= low + NEGLIGIBLE {
        low
    } else if low < 0.01 {
        // The form below would cancel, and could lose even the sign. So could an underflow.
        let (p, q) = ((-low).exp_m1(), (-high).exp_m1());
        (p * q / (2.0 + p + q)).ln_1p().max(low.min(f64::MIN_POSITIVE))
    } else {
        low + ((1.0 + (-low - high).exp()) / (1.0 + (low - high).exp())).ln()
    };
    if (a < 0.0) == (b < 0.0) { magnitude } else { -magnitude }
}

/// The LLR of `x ^ bit`, where `llr` is that of x.
#[inline]
pub fn signed(llr: f64, bit: u8) -> f64 {
    llr * f64::from(1 - 2 * i32::from(bit))
}

/// The likelier bit. An LLR of 0 decides 0.
#[inline]
pub fn hard(llr: f64) -> u8 {
    u8::from(llr < 0.0)
}

/// -ln P(0) = ln(1 + e^-llr): what deciding 0 adds to a path metric.
#[inline]
pub fn penalty(llr: f64) -> f64 {
    ln_add(0.0, -llr)
}

/// ln(e^a + e^b).
#[inline]
pub fn ln_add(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low <= high - NEGLIGIBLE { high } else { high + (1.0 + (low - high).exp()).ln() }
}

/// The share of `others` in the total of `chosen` and `others`, both given as logarithms.
pub fn share_of_others(chosen: f64, others: f64) -> f64 {
    (others - ln_add(chosen, others)).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn f_is_the_tanh_rule_to_full_relative_precision() {
        let values = [-9.0, -1.5, -0.011, -1e-9, 1e-100, 0.009, 0.3, 4.0];
        for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
            let expected = 2.0 * (f64::tanh(a / 2.0) * f64::tanh(b / 2.0)).atanh();
            assert!((f(a, b) / expected - 1.0).abs() < 1e-10, "f({a}, {b})");
        }
    }

    #[test]
    fn certainties_give_no_nan() {
        assert_eq!(f(f64::INFINITY, NEVER), NEVER);
        assert_eq!(f(f64::INFINITY, -3.0), -3.0);
        assert_eq!(f(0.0, NEVER), 0.0);
        assert_eq!(ln_add(NEVER, NEVER), NEVER);
        assert_eq!(share_of_others(-1e9, NEVER), 0.0);
    }
}
