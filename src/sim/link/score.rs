//! What became of one frame.

use std::f64::consts::LN_2;

use softpolar_kernels::vectorised;

use super::math::{decay, flip, ln, ln_1p, max};

/// The comparison of one decoded frame with what was sent.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    /// Wrong message bits.
    pub bit_errors: u32,
    /// Whether the receiver believes in the message: the CRC passes, or all checks hold.
    pub accepted: bool,
    /// Whether a wrong message was accepted whose codeword is likelier than the one sent, by the
    /// decoder's input. Results show it only for the links where that is the true likelihood.
    pub is_ml_error: bool,
    pub p_error: Option<f64>,
    pub soft: SoftScore,
    pub rounds: u32,
}

/// The quality of a frame's APP LLRs.
#[derive(Clone, Copy, Debug, Default)]
pub struct SoftScore {
    /// Code bits whose APP has the wrong sign.
    pub errors: u32,
    /// The sum of log2(1 + exp(-(1-2c)·APP)).
    pub loss: f64,
}

/// Whether the channel's `llrs` make the word `found` strictly likelier than the one `sent`.
pub fn is_likelier(found: &[u8], sent: &[u8], llrs: &[f32]) -> bool {
    let differing = found.iter().zip(sent).zip(llrs).filter(|((found, sent), _)| found != sent);
    differing.map(|((&bit, _), &llr)| f64::from(flip(llr, bit.into()))).sum::<f64>() > 0.0
}

pub fn bit_errors(sent: &[u8], decoded: &[u8]) -> u32 {
    if sent == decoded {
        return 0;
    }
    sent.iter().zip(decoded).map(|(sent, decoded)| u32::from(sent ^ decoded)).sum()
}

/// Bits are scored this many at a time, and folded into `LANES` numbers. That leaves 64 factors of
/// at most 2 in a product, which fits into an `f32`.
const RUN: usize = 512;
const LANES: usize = 8;

impl SoftScore {
    /// Scores `app`, which has `scale` steps to a nat, against the `codeword` that was sent.
    pub fn new<T: Copy + Into<f32>>(codeword: &[u8], app: &[T], scale: f64) -> Self {
        let (step, mut total) = ((1.0 / scale) as f32, Self::default());
        for (bits, app) in codeword.chunks(RUN).zip(app.chunks(RUN)) {
            let (errors, nats) = vectorised!(score_run(bits, app, step));
            total.errors += errors;
            total.loss += f64::from(nats) / LN_2;
        }
        total
    }
}

/// A bit loses ln(1 + exp(-|APP|)), and |APP| as well if it is wrong. The first terms are gathered
/// as a product less one, which takes few logarithms and keeps the tiny ones.
#[inline(always)]
fn score_run<T: Copy + Into<f32>>(bits: &[u8], app: &[T], step: f32) -> (u32, f32) {
    let (mut errors, mut terms) = (0, [0.0; RUN]);
    let terms = &mut terms[..bits.len().next_power_of_two().max(LANES)];
    for (term, (&bit, &llr)) in terms.iter_mut().zip(bits.iter().zip(app)) {
        errors += u32::from(llr.into() < 0.0) ^ u32::from(bit);
        *term = decay(llr.into() * step);
    }
    let mut nats = fold(terms, |a, b| a + b + a * b);
    for product in &mut nats {
        let (small, large) = (ln_1p(*product), ln(1.0 + *product));
        *product = if *product < 1.0 { small } else { large };
    }
    let mut nats = nats.iter().sum();
    if errors > 0 {
        for (term, (&bit, &llr)) in terms.iter_mut().zip(bits.iter().zip(app)) {
            *term = max(flip(-llr.into(), bit.into()), 0.0);
        }
        terms[bits.len()..].fill(0.0);
        nats += step * fold(terms, |a, b| a + b).iter().sum::<f32>();
    }
    (errors, nats)
}

/// Joins the halves of `terms` again and again. The order is fixed, and so is the rounding.
#[inline(always)]
fn fold(mut terms: &mut [f32], join: impl Fn(f32, f32) -> f32) -> [f32; LANES] {
    while terms.len() > LANES {
        let (low, high) = terms.split_at_mut(terms.len() / 2);
        low.iter_mut().zip(high).for_each(|(low, high)| *low = join(*low, *high));
        terms = low;
    }
    std::array::from_fn(|lane| terms[lane])
}

#[cfg(test)]
mod tests {
    use super::super::random::{Purpose, Stream};
    use super::*;

    #[test]
    fn soft_score_matches_its_definition() {
        let mut stream = Stream::new(1, Purpose::Noise, 0);
        for (len, mean, spread) in
            [(1, 0.0, 1.0), (45, 25.0, 1.0), (5000, 0.0, 0.0), (999, 4.0, 9e3)]
        {
            let (mut bits, mut app) = (vec![0; len], vec![0.0; len]);
            stream.bits(&mut bits);
            stream.fill_normal(&mut app);
            let (mut errors, mut loss) = (0, 0.0);
            for (llr, &bit) in app.iter_mut().zip(&bits) {
                *llr = flip(mean, bit.into()) + spread * *llr;
                errors += u32::from((*llr < 0.0) != (bit == 1));
                let against = f64::from(*llr) / 2.0 * (2.0 * f64::from(bit) - 1.0);
                loss += (against.max(0.0) + (-against.abs()).exp().ln_1p()) / LN_2;
            }
            let score = SoftScore::new(&bits, &app, 2.0);
            assert_eq!(score.errors, errors);
            assert!((score.loss / loss - 1.0).abs() < 1e-5, "{} for {loss}", score.loss);
        }
    }
}
