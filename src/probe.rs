//! Whether the input of a decoder is far from true LLRs. It serves the command and the bindings,
//! and is no stable interface.

use crate::call::llr::Llr;
use crate::call::options::DecoderOptions;
use crate::call::outputs::Outputs;
use crate::choices::{Arithmetic, Precision};
use crate::scheme::Scheme;

/// The probe decodes about this many LLRs.
const SAMPLE: usize = 1 << 15;

/// LLRs are far from true if they are off by this factor.
const FAR: f64 = 2.5;

/// Describes what is wrong with the scale of `llrs`, if a decoder with these `options` depends on
/// it. `soft` tells whether any soft output is wanted.
///
/// True LLRs say how many of them are wrong. So some frames are decoded in a way that needs no
/// scale, and the signs that this corrects are counted.
pub fn scale_fault<T: Llr>(
    scheme: &Scheme,
    options: &DecoderOptions,
    llrs: &[T],
    soft: bool,
) -> Option<&'static str> {
    let (settings, n) = (options.resolve().ok()?, scheme.frame_len());
    if settings.convention.unknown_scale || settings.arithmetic == Arithmetic::MaxLog && !soft {
        return None;
    }
    let frames = (llrs.len() / n).min(SAMPLE.div_ceil(n));
    let (llrs, mut codewords, mut p_error) =
        (&llrs[..frames * n], vec![0; frames * n], vec![0.0; frames]);
    let mut probe = DecoderOptions::new().precision(Precision::I16).threads(1);
    probe.convention = settings.convention;
    let outputs = Outputs::new().codewords(&mut codewords).p_error(&mut p_error);
    scheme.receiver(&probe.unknown_scale(true)).ok()?.decode(scheme, llrs, outputs).ok()?;

    let mut nats = vec![0.0; llrs.len()];
    settings.convention.read(T::erase(llrs), &mut nats);
    let frames = nats.chunks(n).zip(codewords.chunks(n)).zip(&p_error);
    let trusted = frames.filter(|(_, p_error)| **p_error < 0.05).map(|(frame, _)| frame);
    // A few frames that are trusted by luck have too few errors.
    if 2 * trusted.clone().count() < p_error.len() {
        return None;
    }
    let bits =
        trusted.flat_map(|(nats, bits)| nats.iter().zip(bits)).filter(|(llr, _)| **llr != 0.0);
    let wrong = bits.clone().filter(|&(&llr, &bit)| (llr < 0.0) != (bit == 1)).count() as f64;
    let [fewest, most] = [FAR, 1.0 / FAR].map(|factor| {
        bits.clone().map(|(llr, _)| 1.0 / (1.0 + (factor * llr.abs()).exp())).sum::<f64>()
    });
    if wrong < fewest - 4.0 * fewest.sqrt() {
        Some("the input is far weaker than true LLRs would be, and the result depends on its scale")
    } else if wrong > most + 4.0 * most.sqrt() + 4.0 {
        Some(
            "the input is far stronger than true LLRs would be, and the result depends on its scale",
        )
    } else {
        None
    }
}
