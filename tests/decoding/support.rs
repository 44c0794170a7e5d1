//! Noisy frames, and a call that asks a decoder for all that it has.

use rand::RngExt;
use rand_distr::StandardNormal;
use softpolar::{Arithmetic, Code, Decoder, DecoderOptions, Isa, Llr, Outputs, Precision};

pub use crate::isas::isas;
use crate::oracle::{Rng, encode, random_bits};

pub const LIST_SIZES: [usize; 6] = [1, 2, 4, 8, 16, 32];
pub const LARGE_LISTS: [usize; 3] = [64, 128, 256];
pub const INTEGERS: [Precision; 2] = [Precision::I16, Precision::I8];

/// SO-FSCL on the calling thread.
pub fn options(precision: Precision, list_size: usize) -> DecoderOptions {
    DecoderOptions::new().precision(precision).list_size(list_size).threads(1)
}

/// Each of the `precisions` on each back end; f64 has only one form.
pub fn engines(precisions: &[Precision]) -> Vec<(Precision, Isa)> {
    let forms = |&precision: &Precision| {
        let isas = if precision == Precision::F64 { vec![Isa::Auto] } else { isas() };
        isas.into_iter().map(move |isa| (precision, isa))
    };
    precisions.iter().flat_map(forms).collect()
}

/// Every precision in each of its arithmetics.
pub fn modes(list_size: usize) -> Vec<DecoderOptions> {
    let usual = Precision::ALL.iter().map(|&precision| options(precision, list_size));
    let exact =
        INTEGERS.map(|precision| options(precision, list_size).arithmetic(Arithmetic::LogMap));
    usual.chain(exact).collect()
}

/// +1 for bit 0, -1 for bit 1.
pub fn sign(bit: u8) -> f64 {
    1.0 - 2.0 * f64::from(bit)
}

/// Random messages sent as BPSK over AWGN.
pub struct Sent {
    pub messages: Vec<u8>,
    pub codewords: Vec<u8>,
    pub llrs: Vec<f32>,
}

impl Sent {
    pub fn new(rng: &mut Rng, code: &Code, ebn0: f64, frames: usize) -> Self {
        let messages = random_bits(rng, frames * code.k());
        let codewords = encode(code, &messages);
        let mean = 4.0 * code.k() as f64 / code.n() as f64 * 10f64.powf(ebn0 / 10.0);
        let mut llr =
            |bit| mean * sign(bit) + (2.0 * mean).sqrt() * rng.sample::<f64, _>(StandardNormal);
        let llrs = codewords.iter().map(|&bit| llr(bit) as f32).collect();
        Self { messages, codewords, llrs }
    }

    /// The frames whose message is wrong, with hard output alone.
    pub fn errors<T: Llr>(&self, code: &Code, options: &DecoderOptions, llrs: &[T]) -> usize {
        let mut messages = vec![0xAA; self.messages.len()];
        let outputs = Outputs::new().messages(&mut messages);
        Decoder::new(code, options).unwrap().decode(llrs, outputs).unwrap();
        let pairs = messages.chunks(code.k()).zip(self.messages.chunks(code.k()));
        pairs.filter(|(got, sent)| got != sent).count()
    }

    /// The mean of log2(1 + exp(-(1-2c)·APP)).
    pub fn log_loss(&self, frames: &[Frame]) -> f64 {
        let pairs = frames.iter().flat_map(|frame| &frame.app).zip(&self.codewords);
        let total: f64 = pairs.map(|(app, &bit)| penalty(sign(bit) * app)).sum();
        total / self.codewords.len() as f64 / std::f64::consts::LN_2
    }
}

/// ln(1 + e^-llr).
pub fn penalty(llr: f64) -> f64 {
    (-llr).max(0.0) + (-llr.abs()).exp().ln_1p()
}

/// ln Σ e^term.
pub fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::MIN, f64::max);
    top + terms.map(|term| (term - top).exp()).sum::<f64>().ln()
}

/// -ln P(codeword), up to a constant: the magnitudes of the LLRs that it contradicts.
pub fn discrepancy(llrs: &[f32], codeword: &[u8]) -> f64 {
    llrs.iter().zip(codeword).map(|(&llr, &bit)| (-sign(bit) * f64::from(llr)).max(0.0)).sum()
}

pub fn scaled(llrs: &[f32], factor: f32) -> Vec<f32> {
    llrs.iter().map(|llr| llr * factor).collect()
}

pub fn to_i16(llrs: &[f32]) -> Vec<i16> {
    llrs.iter().map(|llr| (llr * i16::DEFAULT_SCALE as f32).round() as i16).collect()
}

pub fn to_i8(llrs: &[f32]) -> Vec<i8> {
    llrs.iter().map(|llr| (llr * i8::DEFAULT_SCALE as f32).round() as i8).collect()
}

/// The limit of f32 against the reference: 0.05 + 0.5%, up to magnitude 60.
pub fn within_f32_limit(got: &[f64], expected: &[f64]) -> bool {
    assert_eq!(got.len(), expected.len());
    got.iter().zip(expected).all(|(got, expected)| {
        let (got, expected) = (got.clamp(-60.0, 60.0), expected.clamp(-60.0, 60.0));
        (got - expected).abs() <= 0.05 + 0.005 * expected.abs()
    })
}

/// Equal infinities are close too.
#[track_caller]
pub fn assert_close(got: &[f64], expected: &[f64], tolerance: f64, context: &str) {
    assert_eq!(got.len(), expected.len(), "{context}");
    for (index, (got, expected)) in got.iter().zip(expected).enumerate() {
        let close = got == expected || (got - expected).abs() <= tolerance;
        assert!(close, "{context}: value {index} is {got}, not {expected}");
    }
}

/// The outputs of one frame. Those that the algorithm lacks are empty.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    pub message: Vec<u8>,
    pub crc_ok: bool,
    pub codeword: Vec<u8>,
    pub app: Vec<f64>,
    pub extrinsic: Vec<f64>,
    pub p_error: Option<f64>,
    pub p_error_bound: Option<f64>,
    pub list_messages: Vec<u8>,
    pub list_codewords: Vec<u8>,
    pub list_metrics: Vec<f64>,
    pub ln_unvisited: Option<f64>,
    pub list_size: u16,
}

/// Decodes with a new decoder, to LLRs in f64.
pub fn decode<T: Llr>(code: &Code, options: &DecoderOptions, llrs: &[T]) -> Vec<Frame> {
    call::<T, f64>(&mut Decoder::new(code, options).unwrap(), llrs)
}

/// Decodes to LLRs of the type `O`. The buffers start with rubbish, so a gap in them shows.
pub fn call<T: Llr, O: Llr + From<i8> + Into<f64>>(
    decoder: &mut Decoder,
    llrs: &[T],
) -> Vec<Frame> {
    let (n, k, algorithm) = (decoder.code().n(), decoder.code().k(), decoder.algorithm());
    let frames = llrs.len() / n;
    let soft = if algorithm.has_app() { n } else { 0 };
    let list = if algorithm.has_list() { decoder.list_size() } else { 0 };
    let [mut messages, mut codewords, mut list_messages, mut list_codewords] =
        [k, n, list * k, list * n].map(|len| vec![0xAA; frames * len]);
    let [mut app, mut extrinsic] = [soft; 2].map(|len| vec![O::from(77); frames * len]);
    let [mut p_error, mut bounds, mut ln_unvisited, mut list_metrics] =
        [1, 1, 1, list].map(|len| vec![f64::NAN; frames * len]);
    let mut crc_ok: Vec<bool> = (0..frames).map(|frame| frame % 2 == 1).collect();

    let mut list_sizes = vec![0; frames];
    let mut outputs =
        Outputs::new().messages(&mut messages).codewords(&mut codewords).crc_ok(&mut crc_ok);
    if algorithm.has_app() {
        outputs = outputs.app(&mut app).extrinsic(&mut extrinsic);
    }
    if algorithm.has_p_error() {
        outputs = outputs.p_error(&mut p_error).p_error_bound(&mut bounds);
    }
    if algorithm.has_list() {
        outputs = outputs.list_messages(&mut list_messages).list_codewords(&mut list_codewords);
        outputs = outputs.list_metrics(&mut list_metrics).list_sizes(&mut list_sizes);
    }
    let has_unvisited = algorithm.has_list() && algorithm.has_p_error();
    if has_unvisited {
        outputs = outputs.ln_unvisited(&mut ln_unvisited);
    }
    decoder.decode(llrs, outputs).unwrap();

    let frame = |index: usize| {
        let bits = |all: &[u8], len: usize| all[index * len..][..len].to_vec();
        let llrs = |all: &[O]| all[index * soft..][..soft].iter().map(|&llr| llr.into()).collect();
        Frame {
            message: bits(&messages, k),
            crc_ok: crc_ok[index],
            codeword: bits(&codewords, n),
            app: llrs(&app),
            extrinsic: llrs(&extrinsic),
            p_error: algorithm.has_p_error().then(|| p_error[index]),
            p_error_bound: algorithm.has_p_error().then(|| bounds[index]),
            list_messages: bits(&list_messages, list * k),
            list_codewords: bits(&list_codewords, list * n),
            list_metrics: list_metrics[index * list..][..list].to_vec(),
            ln_unvisited: has_unvisited.then(|| ln_unvisited[index]),
            list_size: list_sizes[index],
        }
    };
    (0..frames).map(frame).collect()
}

/// Names the first frame and output that differ, without printing whole frames.
#[track_caller]
pub fn assert_same(got: &[Frame], expected: &[Frame], context: &str) {
    assert_eq!(got.len(), expected.len(), "{context}");
    for (index, (got, expected)) in got.iter().zip(expected).enumerate() {
        macro_rules! compare {
            ($($field:ident),*) => {$(
                assert!(
                    got.$field == expected.$field,
                    "{context}: {} of frame {index} is {:.200}, not {:.200}",
                    stringify!($field), format!("{:?}", got.$field), format!("{:?}", expected.$field)
                );
            )*};
        }
        compare!(list_metrics, list_codewords, list_messages, ln_unvisited, p_error, p_error_bound);
        compare!(list_size, message, crc_ok, codeword, app, extrinsic);
    }
}
