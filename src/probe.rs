//! Whether the input of a decoder, its arithmetic or a frozen set looks mistaken. It serves the
//! command and the bindings, and is no stable interface.

use std::cmp::Ordering;

use crate::call::llr::Llr;
use crate::call::options::DecoderOptions;
use crate::call::outputs::Outputs;
use crate::choices::{Algorithm, Arithmetic, Precision};
use crate::code::columns::erasures;
use crate::code::layout::reversed;
use crate::code::polar::Code;
use crate::scheme::Scheme;

/// The probe decodes about this many LLRs.
const SAMPLE: usize = 1 << 15;

/// LLRs are far from true if they are off by this factor.
const FAR: f64 = 2.5;

/// What is wrong with `llrs`, for a decoder with these `options`. `soft` tells whether any soft
/// output is wanted, and `flag` is how the user declares an unknown scale.
pub fn input_fault<T: Llr>(
    scheme: &Scheme,
    options: &DecoderOptions,
    llrs: &[T],
    (soft, flag): (bool, &str),
) -> Option<String> {
    let count = |bit: f64| llrs.iter().take(SAMPLE).filter(|llr| llr.to_f64() == bit).count();
    if count(0.0) > 0 && count(1.0) > 0 && count(0.0) + count(1.0) == llrs.len().min(SAMPLE) {
        return Some("the input holds only 0 and 1, so it looks like bits; an LLR is positive for one bit and negative for the other".into());
    }
    scale_fault(scheme, options, llrs, soft)
        .map(|fault| format!("{fault}; give true LLRs, or {flag}"))
}

/// From this length on, the waterfall is so steep that max-log makes several times the errors.
const LONG: usize = 1 << 13;

/// Why the arithmetic of `options` loses many frames of `scheme`, if it is known to. `flag` is how
/// the user asks for log-map.
pub fn arithmetic_fault(scheme: &Scheme, options: &DecoderOptions, flag: &str) -> Option<String> {
    let settings = options.resolve().ok().filter(|all| all.arithmetic == Arithmetic::MaxLog)?;
    let case = match (settings.algorithm, scheme) {
        (Algorithm::Bp, _) => "in bp",
        (_, Scheme::Plain(code)) if code.n() >= LONG => "on a code this long",
        _ => return None,
    };
    Some(format!(
        "{case}, max-log can lose many times the frames that log-map does; ask for {flag}"
    ))
}

/// How well a frozen set suits the order in which the decoders go.
pub struct Erasures {
    /// That of an erasure channel with half the code's redundancy.
    pub probability: f64,
    /// The information bits that successive cancellation finds erased there, on average. Each
    /// doubles the list that is needed.
    pub expected: f64,
    /// The same for the best frozen set of this size.
    pub least: f64,
    /// The same if each index had its bits reversed.
    reversed: f64,
}

impl Erasures {
    /// Works them out.
    pub fn new(code: &Code) -> Self {
        let code = code.as_decoded();
        let n = code.frozen().len();
        let info: Vec<usize> = (0..n).filter(|&index| !code.frozen()[index]).collect();
        let way = code.layout().and_then(|layout| layout.rate_matching);
        let unsent = way.unwrap_or_default().unsent(n - code.n());
        let (probability, mut erased) = erasures(code.frozen(), code.n(), unsent);
        let sum =
            |place: &dyn Fn(usize) -> usize| info.iter().map(|&index| erased[place(index)]).sum();
        let (expected, reversed) = (sum(&|index| index), sum(&|index| reversed(index, n)));
        erased = erased[unsent.usable(n)].to_vec();
        erased.sort_unstable_by(f64::total_cmp);
        Self { probability, expected, least: erased[..info.len()].iter().sum(), reversed }
    }
}

/// Beyond the least, so many erased information bits call for a list that few can afford.
const MANY_ERASURES: f64 = 3.0;

/// What is wrong with a code from a matrix, if even the best order that was found for it is poor.
pub fn order_fault(code: &Code) -> Option<String> {
    let Erasures { expected, least, .. } = Erasures::new(code);
    (expected > least + MANY_ERASURES).then(|| {
        format!(
            "even in the best order found for its columns, this code is far from a polar code: it leaves {expected:.1} bits to guess where that leaves {least:.1}, and each doubles the list that it needs"
        )
    })
}

/// Where the message of a code from a parity-check matrix sits, which the matrix does not say. `flag`
/// is how to give a generator matrix.
pub fn message_place(code: &Code, flag: &str) -> String {
    let place = match code.is_systematic().then(|| code.information_positions()) {
        Some(Ok(positions)) => format!("the message is the code bits {}", runs(&positions)),
        _ => "the message is the free bits of the codeword's polar transform".into(),
    };
    format!("{place}; for that of a sender with another encoder, give its matrix as {flag}")
}

/// Such as "0 to 3, 5", for the first few runs of `indices`.
fn runs(indices: &[usize]) -> String {
    let runs = indices.chunk_by(|a, b| a + 1 == *b).enumerate().take(9);
    let name = |(count, run): (usize, &[usize])| match run {
        _ if count == 8 => "…".into(),
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    };
    runs.map(name).collect::<Vec<_>>().join(", ")
}

/// What is wrong with a frozen set that the user gave. `flag` is how to ask for a bit-reversed codeword.
pub fn frozen_fault(code: &Code, flag: &str) -> Option<String> {
    let is_plain = code.construction().is_none()
        && code.constraints().is_empty()
        && code.generator().is_none()
        && code.rate_matching().is_none();
    let Erasures { expected, reversed, .. } = is_plain.then(|| Erasures::new(code))?;
    (expected > 2.0 * reversed + 0.02).then(|| {
        format!("the indices look bit-reversed, but are used as they are; reverse the bits of each, and ask for the order of the codeword with {flag}")
    })
}

/// The pairs of bits that `compare` puts the right way round, and those that it puts the wrong way.
/// On every channel, a bit is better than one whose index lacks one of its ones.
fn agreement(len: usize, compare: impl Fn(usize, usize) -> Option<Ordering>) -> [usize; 2] {
    let below = |better: usize| {
        (0..usize::BITS - better.leading_zeros()).map(move |bit| (better, better & !(1 << bit)))
    };
    // Only a whole order has these pairs, and a sample of a long one tells as much as all.
    let sample = (0..if len.is_power_of_two() { len } else { 0 }).step_by((len >> 17) | 1);
    let pairs = sample.flat_map(below).filter(|(better, worse)| better != worse);
    [Ordering::Greater, Ordering::Less].map(|way| {
        pairs.clone().filter(|&(better, worse)| compare(better, worse) == Some(way)).count()
    })
}

fn agreement_of_order(order: &[usize]) -> [usize; 2] {
    let mut places = vec![0; order.len()];
    for (place, &index) in order.iter().enumerate().filter(|(_, index)| **index < order.len()) {
        places[index] = place;
    }
    agreement(order.len(), |better, worse| places[better].partial_cmp(&places[worse]))
}

/// Whether an order that should start with the least reliable bit seems to start with the most reliable.
pub fn looks_reversed(order: &[usize]) -> bool {
    let [right, wrong] = agreement_of_order(order);
    wrong > right
}

/// Whether scores that should be larger for the worse bits seem to be larger for the better.
pub fn larger_looks_better(scores: &[f64]) -> bool {
    let [larger, smaller] =
        agreement(scores.len(), |better, worse| scores[better].partial_cmp(&scores[worse]));
    larger > smaller
}

/// Which way a rank for each index runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ranks {
    /// The most reliable bit has the highest rank.
    BestHighest,
    /// It has the lowest.
    BestLowest,
}

/// Whether what was given as an `order` makes far more sense as a rank for each index.
pub fn ranks_in_place_of_order(order: &[usize]) -> Option<Ranks> {
    let [higher, lower] =
        agreement(order.len(), |better, worse| order[better].partial_cmp(&order[worse]));
    let [right, wrong] = agreement_of_order(order);
    (2 * higher.min(lower) < right.min(wrong)).then_some(if higher > lower {
        Ranks::BestHighest
    } else {
        Ranks::BestLowest
    })
}

/// What is wrong with a PAC `generator`, if its octal digits look like the taps themselves.
pub fn pac_fault(generator: u64) -> Option<String> {
    let meant = u64::from_str_radix(&format!("{generator:o}"), 2)
        .ok()
        .filter(|&meant| meant != generator)?;
    Some(format!(
        "the PAC generator {generator:o} looks binary, but is read as octal; those taps are {meant:o} in octal"
    ))
}

/// Describes what is wrong with the scale of `llrs`, if the decoder depends on it.
///
/// True LLRs say how many of them are wrong. So some frames are decoded in a way that needs no
/// scale, and the signs that this corrects are counted.
fn scale_fault<T: Llr>(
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
    let mut holds = vec![false; frames];
    let mut outputs = Outputs::new().codewords(&mut codewords).crc_ok(&mut holds);
    outputs.p_error = (!scheme.is_iterated()).then_some(&mut p_error);
    scheme.receiver(&probe.unknown_scale(true)).ok()?.decode(scheme, llrs, outputs).ok()?;
    if scheme.is_iterated() {
        // A block whose checks all hold is as good as certain.
        p_error = holds.iter().map(|&holds| f64::from(!holds)).collect();
    }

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
