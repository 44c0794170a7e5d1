//! Input that has hurt users of other polar decoders, on every back end and precision.

use rand::RngExt;
use softpolar::{
    Algorithm, Arithmetic, Code, Crc, Decoder, DecoderOptions, Dynamic, Error, Llr, Outputs,
    Precision, SoftOutput,
};

use crate::invariants::decode_checked;
use crate::oracle::rng;
use crate::support::{
    INTEGERS, LIST_SIZES, Sent, call, decode, engines, options, scaled, sign, to_i8, to_i16,
};

/// SO-FSCL with each of the `lists`, on every back end and precision.
fn everywhere(lists: &[usize]) -> Vec<DecoderOptions> {
    let with_lists =
        |(precision, isa)| lists.iter().map(move |&list| options(precision, list).isa(isa));
    let exact = engines(&INTEGERS).into_iter().flat_map(with_lists);
    let exact = exact.map(|options| options.arithmetic(Arithmetic::LogMap));
    engines(Precision::ALL).into_iter().flat_map(with_lists).chain(exact).collect()
}

/// Every decoder there is, for a code with a CRC that is too large for `map`.
fn every_decoder() -> Vec<DecoderOptions> {
    let mut decoders = everywhere(&[1, 4, 32]);
    for options in everywhere(&[2]) {
        decoders.push(options.clone().soft(SoftOutput::Guided));
        decoders.push(options.clone().algorithm(Algorithm::SoAdaptive).list_size(64));
        let hard = [Algorithm::Fscl, Algorithm::Sc, Algorithm::Adaptive];
        decoders.extend(hard.map(|algorithm| options.clone().algorithm(algorithm)));
        let iterative = [Algorithm::Bp, Algorithm::Scan];
        decoders
            .extend(iterative.map(|algorithm| options.clone().algorithm(algorithm).iterations(8)));
    }
    let scalar = Algorithm::ALL.iter().filter(|&&a| !a.has_simd() && a != Algorithm::Map);
    decoders.extend(scalar.map(|&algorithm| options(Precision::F64, 4).algorithm(algorithm)));
    decoders
}

fn with_crc(n: usize, k: usize) -> Code {
    Code::builder(n, k).crc(Crc::CRC11).build().unwrap()
}

/// The codewords without noise, as LLRs of this `magnitude`.
fn clean(sent: &Sent, magnitude: f32) -> Vec<f32> {
    sent.codewords.iter().map(|&bit| sign(bit) as f32 * magnitude).collect()
}

/// Checks the messages and the signs of the APP, in one call and with the first frame alone.
fn assert_recovers(code: &Code, options: &DecoderOptions, sent: &Sent, llrs: &[f32]) {
    for llrs in [llrs, &llrs[..code.n().min(llrs.len())]] {
        let frames = decode_checked(code, options, llrs);
        let sent = sent.messages.chunks(code.k()).zip(sent.codewords.chunks(code.n()));
        for (frame, (message, codeword)) in frames.iter().zip(sent) {
            let context = || format!("{code:?}, {options:?}, LLRs like {}", llrs[0]);
            assert!(frame.message == message && frame.crc_ok, "message: {}", context());
            let signs = frame.app.iter().zip(codeword).all(|(app, &bit)| app * sign(bit) > 0.0);
            assert!(signs, "APP: {}", context());
            assert!(frame.p_error.is_none_or(|p_error| p_error < 0.01), "p_error: {}", context());
        }
    }
}

#[test]
fn infinite_and_huge_llrs_are_certain_bits() {
    let code = with_crc(128, 53);
    let sent = Sent::new(&mut rng(60), &code, 0.0, 3);
    for options in every_decoder() {
        for magnitude in [f32::INFINITY, 3e38, 400.0] {
            assert_recovers(&code, &options, &sent, &clean(&sent, magnitude));
        }
        let doubles: Vec<f64> = sent.codewords.iter().map(|&bit| sign(bit) * f64::MAX).collect();
        assert_eq!(sent.errors(&code, &options, &doubles), 0, "{options:?}");
    }
}

/// As after shortening: the certain bits must not drown the others.
#[test]
fn certain_bits_among_noisy_ones_only_help() {
    let code = with_crc(128, 53);
    let sent = Sent::new(&mut rng(61), &code, 1.5, 200);
    for options in everywhere(&[4]) {
        let before = sent.errors(&code, &options, &sent.llrs);
        for (certain, magnitude) in [(1, 3e38), (32, f32::INFINITY), (72, f32::INFINITY)] {
            let mut llrs = sent.llrs.clone();
            for (llrs, clean) in llrs.chunks_mut(128).zip(clean(&sent, magnitude).chunks(128)) {
                llrs[128 - certain..].copy_from_slice(&clean[128 - certain..]);
            }
            let after = sent.errors(&code, &options, &llrs);
            let limit = if certain == 1 { before + before / 8 } else { before / 2 };
            assert!(
                after <= limit,
                "{certain} certain: {after} errors, {before} before: {options:?}"
            );
        }
    }
}

#[test]
fn opposite_certainties_and_vanishing_llrs_give_no_nan() {
    let mut rng = rng(62);
    let palettes: [&[f32]; 4] = [
        &[f32::INFINITY],
        &[3e38, 0.0, 1.0, f32::INFINITY],
        &[1e-44, 0.0, 1e-30],
        &[1e5, 1e-3, 90.0],
    ];
    let dynamic = Code::builder(64, 5).crc(Crc::CRC6).dynamic(Dynamic::Full).build().unwrap();
    for code in [with_crc(128, 53), with_crc(32, 21), dynamic] {
        let mut llrs = Vec::new();
        for palette in palettes {
            let mut draw = || {
                palette[rng.random_range(0..palette.len())] * sign(rng.random_range(0..2)) as f32
            };
            llrs.extend((0..2 * code.n()).map(|_| draw()));
        }
        for options in every_decoder() {
            decode_checked(&code, &options, &llrs);
            decode_checked(&code, &options, &llrs[..code.n()]);
        }
    }
}

/// A repetition code at full scale, where `contrary` of every 16 LLRs point the wrong way.
fn assert_sums_saturate<T: Llr>(n: usize, options: &DecoderOptions, extremes: [T; 2]) {
    let mut decoder = Decoder::new(&Code::new(n, 1).unwrap(), options).unwrap();
    let frame = |bit: usize, contrary: usize| {
        (0..n).map(move |index| extremes[bit ^ usize::from(index * 7 % 17 < contrary)])
    };
    let cases = [(0, 0), (1, 0), (0, 2), (1, 2)];
    let llrs: Vec<T> = cases.iter().flat_map(|&(bit, contrary)| frame(bit, contrary)).collect();
    let mut frames = call::<T, f64>(&mut decoder, &llrs);
    frames.extend(llrs.chunks(n).flat_map(|llrs| call::<T, f64>(&mut decoder, llrs)));
    for (frame, (bit, contrary)) in frames.iter().zip(cases.iter().cycle()) {
        assert_eq!(frame.message, [*bit as u8], "N={n}, {contrary} contrary: {options:?}");
        assert!(frame.p_error.unwrap() < 0.01, "N={n}, {contrary} contrary: {options:?}");
    }
}

#[test]
fn sums_saturate_in_long_repetition_nodes() {
    for options in everywhere(&[1, 2, 8]) {
        for n in [16, 1024, 8192] {
            assert_sums_saturate(n, &options, [i8::MAX, i8::MIN]);
            assert_sums_saturate(n, &options, [i16::MAX, i16::MIN]);
            assert_sums_saturate(n, &options, [f32::MAX, f32::MIN]);
        }
    }
}

#[test]
fn low_rate_codes_keep_their_error_rate() {
    for (n, k, ebn0) in [(1024, 1, 0.0), (512, 12, 1.0)] {
        let code = Code::new(n, k).unwrap();
        let sent = Sent::new(&mut rng(63), &code, ebn0, 400);
        let exact = sent.errors(&code, &options(Precision::F64, 2), &sent.llrs);
        for options in everywhere(&[2]) {
            let errors = sent.errors(&code, &options, &sent.llrs);
            assert!(
                exact > 20 && 100 * errors <= 135 * exact,
                "{errors}, not {exact}: {code:?}, {options:?}"
            );
        }
    }
}

#[test]
fn an_all_zero_frame_passes_the_crc_but_is_not_trusted() {
    let long_crc = Code::builder(128, 40).crc(Crc::CRC24C).dynamic(Dynamic::Partial(3));
    let short = Code::builder(32, 12).crc(Crc::CRC6);
    let codes = [long_crc, short, Code::builder(16, 3), Code::builder(256, 256)];
    for code in
        codes.map(|builder| builder.build().unwrap()).into_iter().chain([with_crc(1024, 512)])
    {
        for options in everywhere(&LIST_SIZES) {
            for (frames, zero) in [(1, 0.0), (2, -0.0)] {
                for frame in decode_checked(&code, &options, &vec![zero; frames * code.n()]) {
                    assert!(frame.crc_ok && !frame.message.contains(&1), "{code:?}, {options:?}");
                    let p_error = frame.p_error.unwrap();
                    assert!(p_error > 0.5, "p_error is {p_error}: {code:?}, {options:?}");
                }
            }
        }
    }
}

#[test]
fn tiny_codes_extreme_rates_and_lists_longer_than_the_codebook() {
    let mut rng = rng(64);
    for (n, k) in
        [(2, 1), (2, 2), (4, 1), (4, 2), (4, 3), (4, 4), (16, 1), (16, 4), (16, 16), (128, 128)]
    {
        let code = Code::new(n, k).unwrap();
        let sent = Sent::new(&mut rng, &code, 0.0, 5);
        for options in everywhere(&LIST_SIZES) {
            assert_recovers(&code, &options, &sent, &clean(&sent, 20.0));
            decode_checked(&code, &options, &sent.llrs);
        }
    }
}

#[test]
fn the_longest_code() {
    let code = Code::builder(65536, 32768).crc(Crc::CRC32).dynamic(Dynamic::Partial(3));
    let code = code.build().unwrap();
    let sent = Sent::new(&mut rng(65), &code, 3.5, 2);
    for options in everywhere(&[2]) {
        assert_recovers(&code, &options, &sent, &sent.llrs);
    }
}

#[test]
fn any_number_of_frames() {
    let code = with_crc(32, 9);
    for frames in [0, 1, 2, 3, 5, 9, 17, 33, 65, 129] {
        let sent = Sent::new(&mut rng(66), &code, 14.0, frames);
        for options in every_decoder() {
            assert_recovers(&code, &options, &sent, &sent.llrs);
        }
    }
}

/// With a long CRC on a code that is mostly one SPC node, a path that the node should have kept
/// is a frame lost.
#[test]
fn large_spc_nodes_lose_nothing_at_32_paths() {
    for (n, k, ebn0) in [(128, 103, 5.0), (128, 96, 4.0)] {
        let code = Code::builder(n, k).crc(Crc::CRC24C).build().unwrap();
        let sent = Sent::new(&mut rng(67), &code, ebn0, 250);
        let bitwise = options(Precision::F64, 32).algorithm(Algorithm::SoScl);
        let expected = sent.errors(&code, &bitwise, &sent.llrs);
        for options in everywhere(&[32]) {
            let errors = sent.errors(&code, &options, &sent.llrs);
            assert!(
                expected > 25 && 10 * errors <= 11 * expected,
                "{errors}, not {expected}: {options:?}"
            );
        }
    }
}

/// Only the last flips of the node find the words that flip one strong bit and the weakest.
#[test]
fn a_large_node_tries_all_its_flips() {
    let magnitude = |rank: usize| if rank == 0 { 0.5 } else { 6.0 + rank as f32 / 16.0 };
    let llrs: Vec<f32> = (0..64).map(|index| magnitude(index * 27 % 64)).collect();
    let code = Code::new(64, 63).unwrap();
    for options in everywhere(&[32]) {
        for frame in
            [1, 2].iter().flat_map(|&frames| decode_checked(&code, &options, &llrs.repeat(frames)))
        {
            for word in frame.list_codewords.chunks(64).skip(1) {
                let flipped: Vec<usize> =
                    (0..64).filter(|&i| word[i] == 1).map(|i| i * 27 % 64).collect();
                // Rounding may swap ranks that are near one another.
                assert!(matches!(flipped[..], [0, ..48]), "{flipped:?}: {options:?}");
            }
        }
    }
}

#[test]
fn nan_is_refused_with_its_frame_and_position() {
    let code = with_crc(128, 53);
    let mut llrs = vec![1.0; 600 * 128];
    (llrs[300 * 128 + 77], llrs[599 * 128]) = (f32::NAN, -f32::NAN);
    let threads = if cfg!(feature = "threads") { 2 } else { 1 };
    for options in everywhere(&[1]) {
        let mut decoder = Decoder::new(&code, &options.threads(threads)).unwrap();
        let mut refusal = |llrs: &[f32]| decoder.decode(llrs, Outputs::new()).unwrap_err();
        assert!(matches!(refusal(&llrs), Error::NotANumber { frame: 300, position: 77, .. }));
        assert_eq!(
            refusal(&llrs[599 * 128..]).to_string(),
            "the LLR at frame 0, position 0 is NaN"
        );
        assert!(matches!(refusal(&llrs[..200]), Error::PartialFrame { len: 200, .. }));
        assert!(call::<f32, f32>(&mut decoder, &llrs[..256]).iter().all(|frame| frame.crc_ok));
    }
}

#[test]
fn wrong_buffers_and_missing_outputs_are_refused() {
    let code = with_crc(32, 9);
    let mut decoder =
        Decoder::new(&code, &options(Precision::F32, 4).algorithm(Algorithm::Fscl)).unwrap();
    let mut refusal =
        |outputs: Outputs<'_>| decoder.decode(&[1.0f32; 32], outputs).unwrap_err().to_string();
    assert!(refusal(Outputs::new().messages(&mut [0; 20])).contains("holds 20 values, but 9"));
    assert!(refusal(Outputs::new().app(&mut [0.0f32; 32])).contains("fscl decoder has no app"));
}

#[test]
fn the_sign_convention_mirrors_input_and_output() {
    let code = with_crc(64, 21);
    let llrs = Sent::new(&mut rng(68), &code, 2.0, 9).llrs;
    for options in everywhere(&[4]) {
        let mut mirrored =
            decode(&code, &options.clone().positive_is_one(true), &scaled(&llrs, -1.0));
        for frame in &mut mirrored {
            frame.app.iter_mut().chain(&mut frame.extrinsic).for_each(|llr| *llr = -*llr);
        }
        assert!(mirrored == decode(&code, &options, &llrs), "{options:?}");
    }
}

/// Whatever the types and the scale, LLRs stand for the same nats, up to rounding.
#[test]
fn integer_input_and_output_are_in_steps() {
    let code = with_crc(64, 21);
    let llrs: Vec<f32> =
        Sent::new(&mut rng(69), &code, 1.0, 40).llrs.iter().map(|llr| llr.round()).collect();
    for options in everywhere(&[4]) {
        let new = |options: &DecoderOptions| Decoder::new(&code, options).unwrap();
        let nats = call::<f32, f32>(&mut new(&options), &llrs);
        let doubled = to_i8(&scaled(&llrs, 0.5));
        for (steps, limit, frames) in [
            (16.0, 2000.0, call::<i16, i16>(&mut new(&options), &to_i16(&llrs))),
            (4.0, 31.75, call::<i8, i8>(&mut new(&options), &to_i8(&llrs))),
            (2.0, 63.5, call::<i8, i8>(&mut new(&options.clone().llr_scale(2.0)), &doubled)),
        ] {
            let (mut error, mut total) = (0.0, 0.0);
            for (got, expected) in frames.iter().zip(&nats) {
                let expected = expected.app.iter().chain(&expected.extrinsic);
                for (got, expected) in got.app.iter().chain(&got.extrinsic).zip(expected) {
                    error += (got / steps - expected.clamp(-limit, limit)).abs();
                    total += expected.abs();
                }
            }
            assert!(error < 0.15 * total, "{steps} steps: off by {}: {options:?}", error / total);
        }
    }
}

#[test]
fn a_decoder_tells_the_precision_that_runs_and_the_call_that_fills_it() {
    let new = |k| {
        Decoder::new(
            &Code::new(1024, k).unwrap(),
            &options(Precision::I8, 8).isa(softpolar::Isa::Portable),
        )
        .unwrap()
    };
    assert_eq!([new(512).precision(), new(8).precision()], [Precision::I8, Precision::I16]);
    assert_eq!([new(512).min_batch_size(), new(8).min_batch_size()], [2, 1]);
}
