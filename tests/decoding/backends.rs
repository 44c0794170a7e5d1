//! In the integer precisions, a frame's outputs depend on that frame alone, to the bit.

use rand::RngExt;
use rand::seq::SliceRandom;
use softpolar::{
    Algorithm, Arithmetic, Code, Crc, Decoder, DecoderOptions, Dynamic, Isa, Llr, Outputs,
    Precision, SoftOutput,
};

use crate::oracle::{Rng, encode, random_code, rng};
use crate::support::{
    Frame, INTEGERS, LARGE_LISTS, LIST_SIZES, Sent, assert_same, call, decode, isas, modes,
    options, scaled, to_i8, to_i16,
};

/// One more than the widest vector holds.
const FRAMES: usize = 65;

/// Neighbours as unlike as can be: clean, hopeless, erased, certain, and coarse ones full of ties.
fn mixed_frames(rng: &mut Rng, code: &Code, frames: usize) -> Vec<f32> {
    let frame = |index: usize| {
        let ebn0 = rng.random_range(-1.0..5.0);
        let llrs = Sent::new(rng, code, ebn0, 1).llrs;
        let mapped = |map: fn(f32) -> f32| llrs.iter().copied().map(map).collect();
        match index % 11 {
            1 => mapped(f32::signum),
            2 => mapped(|llr| (llr / 2.0).round()),
            3 => mapped(|_| 0.0),
            4 => mapped(|llr| if llr.abs() > 2.0 { llr * f32::INFINITY } else { llr }),
            5 => scaled(&llrs, 50.0),
            6 => scaled(&llrs, 0.05),
            7 => Sent::new(rng, code, 12.0, 1).llrs,
            _ => llrs,
        }
    };
    (0..frames).flat_map(frame).collect()
}

/// Decodes `llrs` in every way that must not matter, with input and output of the type `T`.
fn assert_independent<T>(rng: &mut Rng, code: &Code, options: &DecoderOptions, llrs: &[T])
where
    T: Llr + From<i8> + Into<f64>,
{
    let new = |options: DecoderOptions| Decoder::new(code, &options).unwrap();
    let expected = call::<T, T>(&mut new(options.clone().isa(Isa::Portable)), llrs);
    for isa in isas() {
        let mut decoder = new(options.clone().isa(isa));
        let context = |way: &str| format!("{way} on {isa}: {code:?}, {options:?}");
        // The decoder is reused, so that what one call leaves behind would show in the next.
        for batch in [expected.len(), 1, rng.random_range(2..20)] {
            let mut order: Vec<usize> = (0..expected.len()).collect();
            order.shuffle(rng);
            let shuffled: Vec<T> =
                order.iter().flat_map(|i| &llrs[i * code.n()..][..code.n()]).copied().collect();
            let batches = shuffled.chunks(batch * code.n());
            let got = batches.flat_map(|llrs| call::<T, T>(&mut decoder, llrs));
            let mut got: Vec<_> = order.iter().zip(got).collect();
            got.sort_by_key(|(index, _)| **index);
            let got: Vec<Frame> = got.into_iter().map(|(_, frame)| frame).collect();
            assert_same(&got, &expected, &context(&format!("shuffled, {batch} a call")));
        }
        assert_each_output_alone(&mut decoder, llrs, &expected, &context("one output alone"));
    }
    if cfg!(feature = "threads") {
        let threads = rng.random_range(2..5);
        let got = call::<T, T>(&mut new(options.clone().threads(threads)), llrs);
        assert_same(&got, &expected, &format!("{threads} threads: {code:?}, {options:?}"));
    }
}

/// What is not asked for is not computed, which must not change the rest.
fn assert_each_output_alone<T>(decoder: &mut Decoder, llrs: &[T], expected: &[Frame], context: &str)
where
    T: Llr + Into<f64>,
{
    for expected in [expected, &expected[..1]] {
        let llrs = &llrs[..expected.len() * decoder.code().n()];
        let mut messages = vec![0xAA; expected.len() * decoder.code().k()];
        decoder.decode(llrs, Outputs::new().messages(&mut messages)).unwrap();
        assert!(
            messages.iter().eq(expected.iter().flat_map(|f| &f.message)),
            "messages, {context}"
        );
        let mut crc_ok = vec![false; expected.len()];
        decoder.decode(llrs, Outputs::new().crc_ok(&mut crc_ok)).unwrap();
        assert!(crc_ok.into_iter().eq(expected.iter().map(|f| f.crc_ok)), "crc_ok, {context}");
        if decoder.algorithm().has_p_error() {
            let mut p_error = vec![f64::NAN; expected.len()];
            decoder.decode(llrs, Outputs::new().p_error(&mut p_error)).unwrap();
            assert!(
                p_error.into_iter().eq(expected.iter().flat_map(|f| f.p_error)),
                "p_error, {context}"
            );
        }
        if decoder.algorithm().has_app() {
            let mut extrinsic = vec![T::default(); llrs.len()];
            decoder.decode(llrs, Outputs::new().extrinsic(&mut extrinsic)).unwrap();
            let wanted = expected.iter().flat_map(|f| f.extrinsic.iter().copied());
            assert!(extrinsic.into_iter().map(Into::into).eq(wanted), "extrinsic, {context}");
        }
    }
}

/// Checks both precisions, one with its own type and the other with floats, in turns.
fn check(rng: &mut Rng, code: &Code, options: &DecoderOptions, frames: usize) {
    let llrs = mixed_frames(rng, code, frames);
    let options = options.clone().arithmetic(Arithmetic::ALL[rng.random_range(0..2)]);
    let options = options.unknown_scale(rng.random_range(0..4) == 0);
    let [wide, narrow] = INTEGERS.map(|precision| options.clone().precision(precision).threads(1));
    if rng.random() {
        assert_independent(rng, code, &wide, &to_i16(&llrs));
        assert_independent(rng, code, &narrow, &llrs);
    } else {
        assert_independent(rng, code, &wide, &llrs);
        assert_independent(rng, code, &narrow, &to_i8(&llrs));
    }
}

fn usual_codes() -> [Code; 4] {
    [
        Code::builder(32, 11).crc(Crc::CRC6).dynamic(Dynamic::Full),
        Code::builder(128, 101).crc(Crc::CRC11).systematic(true),
        Code::builder(256, 85).crc(Crc::CRC6).dynamic(Dynamic::Partial(3)),
        Code::builder(1024, 512).crc(Crc::CRC11),
    ]
    .map(|builder| builder.build().unwrap())
}

#[test]
fn so_fscl_on_the_usual_codes() {
    let mut rng = rng(30);
    for (code, list) in usual_codes().iter().flat_map(|code| LIST_SIZES.map(|list| (code, list))) {
        check(&mut rng, code, &DecoderOptions::new().list_size(list), (FRAMES / list + 1).max(11));
    }
}

#[test]
fn so_fscl_on_random_codes() {
    let mut rng = rng(31);
    for round in 0..84 {
        let (n, list) = (2 << (round % 7), LIST_SIZES[round % 6]);
        let payload = rng.random_range(1..=n);
        let code = random_code(&mut rng, n, payload, [1.0, 100.0][round / 42]);
        check(&mut rng, &code, &DecoderOptions::new().list_size(list), (FRAMES / list + 1).max(11));
    }
}

#[test]
fn so_fscl_with_large_lists() {
    let mut rng = rng(34);
    for (code, list) in
        usual_codes()[..3].iter().flat_map(|code| LARGE_LISTS.map(|list| (code, list)))
    {
        check(&mut rng, code, &DecoderOptions::new().list_size(list), 6);
    }
}

/// A few frames of one path are decoded with their positions in the lanes. Floats too must then give
/// the bits of a batch.
#[test]
fn one_path_gives_the_same_in_calls_of_any_size() {
    let rng = &mut rng(77);
    for round in 0..42 {
        let n = 64 << (round % 7);
        let k =
            [1, n - 1, n / 16, rng.random_range(1..n), rng.random_range(1..n), n - 20][round / 7];
        let crc = [Crc::CRC6, Crc::CRC32][round % 2];
        let code = if k + crc.bits() < n && round % 3 > 0 {
            Code::builder(n, k).crc(crc).systematic(round % 4 == 0).build().unwrap()
        } else {
            let plain = random_code(rng, n, k, 0.2);
            let frozen = (0..n).filter(|&index| plain.frozen()[index]).collect();
            Code::builder(n, k).frozen(frozen).build().unwrap()
        };
        let llrs = mixed_frames(rng, &code, 26);
        for (options, isa) in
            modes(1).iter().flat_map(|mode| isas().into_iter().map(move |isa| (mode, isa)))
        {
            let algorithm = [Algorithm::Sc, Algorithm::SoFscl][rng.random_range(0..2)];
            let mut decoder =
                Decoder::new(&code, &options.clone().isa(isa).algorithm(algorithm)).unwrap();
            if decoder.precision() == Precision::F64 {
                continue;
            }
            let (expected, batch) = (call::<f32, f32>(&mut decoder, &llrs), rng.random_range(1..9));
            let got: Vec<_> = llrs
                .chunks(batch * n)
                .flat_map(|llrs| call::<f32, f32>(&mut decoder, llrs))
                .collect();
            assert_same(&got, &expected, &format!("{batch} a call: {decoder:?}"));
        }
    }
}

fn other_algorithms(list: usize) -> [DecoderOptions; 7] {
    let with = |algorithm| DecoderOptions::new().list_size(list).algorithm(algorithm);
    [
        with(Algorithm::SoFscl).soft(SoftOutput::Guided),
        with(Algorithm::SoAdaptive).soft(SoftOutput::Guided),
        with(Algorithm::Fscl),
        with(Algorithm::Sc),
        with(Algorithm::Adaptive),
        with(Algorithm::Bp).iterations(3),
        with(Algorithm::Scan).iterations(2),
    ]
}

#[test]
fn the_other_algorithms() {
    let mut rng = rng(32);
    for (code, list) in usual_codes().iter().zip([32, 8, 4]) {
        other_algorithms(list).iter().for_each(|options| check(&mut rng, code, options, FRAMES));
    }
}

#[test]
fn the_type_that_holds_the_input_does_not_matter() {
    let code = &usual_codes()[2];
    let llrs = mixed_frames(&mut rng(33), code, 22);
    let doubles: Vec<f64> = llrs.iter().map(|&llr| llr.into()).collect();
    for precision in INTEGERS {
        let options = options(precision, 4);
        assert_same(&decode(code, &options, &doubles), &decode(code, &options, &llrs), "f64, f32");
    }
}

/// Noisy frames in steps, made with integer arithmetic alone so that every machine gets the same.
fn integer_frames(code: &Code, frames: usize) -> Vec<i8> {
    let mut state = code.n() as u64;
    let mut draw = |bits: u32| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> (64 - bits)) as i8
    };
    let messages: Vec<u8> = (0..frames * code.k()).map(|_| draw(1) as u8).collect();
    let llr = |bit: u8| 12 - 24 * bit as i8 + draw(4) + draw(4) - draw(4) - draw(4);
    encode(code, &messages).into_iter().map(llr).collect()
}

/// Adds a frame to an FNV-1a hash. Floats count as f32, as their last bits may come from `exp`.
fn hash(state: u64, frame: &Frame) -> u64 {
    let bits = [&frame.message, &frame.codeword, &frame.list_messages, &frame.list_codewords];
    let bits = bits.into_iter().flatten().map(|&bit| u32::from(bit)).chain([frame.crc_ok.into()]);
    let floats = [&frame.app, &frame.extrinsic, &frame.list_metrics].into_iter().flatten();
    let floats =
        floats.chain(&frame.p_error).chain(&frame.p_error_bound).chain(&frame.ln_unvisited);
    // Adding zero turns -0 into 0.
    let words = bits.chain(floats.map(|&value| (value as f32 + 0.0).to_bits()));
    words.fold(state, |state, word| (state ^ u64::from(word)).wrapping_mul(0x100_0000_01B3))
}

/// Compares machines with one another. The constant changes whenever the integer arithmetic does:
/// take the new one from a run on x86-64, and every other architecture must then give it too.
#[test]
fn integer_outputs_are_the_same_on_every_machine() {
    const CHECKSUM: u64 = 0x4C3E_6FDF_0703_6F35;
    let mut decoders = LIST_SIZES.map(|list| DecoderOptions::new().list_size(list)).to_vec();
    decoders.extend(other_algorithms(8));
    decoders.push(DecoderOptions::new().list_size(64));
    decoders.push(DecoderOptions::new().unknown_scale(true).crc_aware(true));
    decoders
        .extend(decoders.clone().into_iter().map(|options| options.arithmetic(Arithmetic::LogMap)));
    for isa in isas() {
        let mut checksum = 0xCBF2_9CE4_8422_2325;
        for (code, options) in
            usual_codes().iter().flat_map(|c| decoders.iter().map(move |o| (c, o)))
        {
            let new = |precision| {
                Decoder::new(code, &options.clone().precision(precision).isa(isa).threads(1))
                    .unwrap()
            };
            let narrow = integer_frames(code, 9);
            let wide: Vec<i16> = narrow.iter().map(|&llr| 4 * i16::from(llr)).collect();
            checksum = call::<i8, i8>(&mut new(Precision::I8), &narrow).iter().fold(checksum, hash);
            checksum =
                call::<i16, i16>(&mut new(Precision::I16), &wide).iter().fold(checksum, hash);
        }
        assert!(checksum == CHECKSUM, "the checksum on {isa} is {checksum:#018X}");
    }
}
