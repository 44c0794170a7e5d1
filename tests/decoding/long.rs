//! Codes above 65,536 bits, whose upper levels run along the positions.

use std::sync::LazyLock;

use rand::RngExt;
use softpolar::{
    Algorithm, Arithmetic, Code, CodeBuilder, Construction, Crc, Decoder, DecoderOptions, Dynamic,
    Outputs, Precision, RateMatching, SoftOutput,
};

use crate::oracle::{random_bits, rng};
use crate::support::{
    Sent, assert_close, assert_same, decode, discrepancy, isas, options, sign, within_f32_limit,
};

const N: usize = 1 << 17;

fn half_rate(n: usize) -> CodeBuilder {
    Code::builder(n, n / 2).crc(Crc::CRC32).construction(Construction::Gaussian(1.2))
}

static CODE: LazyLock<Code> = LazyLock::new(|| half_rate(N).build().unwrap());

/// One frame is so noisy that the list loses it.
#[test]
fn f32_equals_the_reference_above_the_size_of_a_job() {
    let (code, rng) = (half_rate(1 << 19).build().unwrap(), &mut rng(1));
    let llrs = [1.0, 0.72].map(|ebn0| Sent::new(rng, &code, ebn0, 1).llrs).concat();
    let expected = decode(&code, &options(Precision::F64, 2), &llrs);
    assert!(expected[0].crc_ok && !expected[1].crc_ok);
    for (got, expected) in decode(&code, &options(Precision::F32, 2), &llrs).iter().zip(&expected) {
        assert_eq!(got.crc_ok, expected.crc_ok);
        // Once the word is lost, rounding alone chooses among the wrong ones.
        if expected.crc_ok {
            assert!(got.list_codewords == expected.list_codewords);
            assert!(got.list_messages == expected.list_messages);
            assert!(within_f32_limit(&got.list_metrics, &expected.list_metrics));
            assert!(within_f32_limit(&got.app, &expected.app));
        }
        let [got, expected] = [got, expected].map(|frame| frame.p_error_bound.unwrap().ln());
        assert_close(&[got], &[expected], 0.1, "ln of the bound");
    }
}

/// A code of two halves, the first frozen, is a shorter code sent twice. With the second copy erased,
/// it must give what the walker of short codes gives.
#[test]
fn the_tiles_decide_as_the_lanes_do() {
    let short =
        Code::builder(N / 2, N / 4).crc(Crc::CRC16).construction(Construction::Gaussian(1.2));
    let short = short.build().unwrap();
    let frozen = (0..N).filter(|&bit| bit < N / 2 || short.frozen()[bit - N / 2]).collect();
    let long = Code::builder(N, N / 4).crc(Crc::CRC16).frozen(frozen).build().unwrap();
    let llrs = Sent::new(&mut rng(2), &short, 1.0, 3).llrs;
    let padded = Vec::from_iter(llrs.chunks(N / 2).flat_map(|own| [own, &[0.0; N / 2]].concat()));
    for (arithmetic, list) in [(Arithmetic::MaxLog, 4), (Arithmetic::LogMap, 1)] {
        let options = options(Precision::I16, list).arithmetic(arithmetic);
        let pairs =
            decode(&long, &options, &padded).into_iter().zip(decode(&short, &options, &llrs));
        for (got, expected) in pairs {
            assert!(got.list_messages == expected.list_messages, "{options:?}");
            assert_eq!((got.crc_ok, got.list_metrics), (expected.crc_ok, expected.list_metrics));
        }
    }
}

/// A wrong ancestor anywhere above the tiles would give a path the metric of another word.
#[test]
fn every_path_has_the_metric_of_its_own_codeword() {
    let llrs = Sent::new(&mut rng(3), &CODE, 0.5, 2).llrs;
    let llrs = Vec::from_iter(llrs.iter().map(|llr| (llr * 16.0).round() / 16.0));
    for (list, frames) in [(8, 2), (64, 1)] {
        let (options, llrs) = (options(Precision::I16, list), &llrs[..frames * N]);
        for (frame, llrs) in decode(&CODE, &options, llrs).iter().zip(llrs.chunks(N)) {
            let costs =
                Vec::from_iter(frame.list_codewords.chunks(N).map(|c| discrepancy(llrs, c)));
            let expected = Vec::from_iter(costs.iter().map(|cost| cost - costs[0]));
            assert!(!frame.crc_ok && expected[list - 1] > 0.0);
            assert_close(&frame.list_metrics, &expected, 1e-9, "metrics");
        }
    }
}

#[test]
fn integers_depend_on_no_back_end_thread_or_neighbour() {
    let sent = Sent::new(&mut rng(4), &CODE, 1.4, 3);
    for options in [
        options(Precision::I8, 4),
        options(Precision::I16, 2).arithmetic(Arithmetic::LogMap),
        options(Precision::I8, 1).algorithm(Algorithm::Sc),
        options(Precision::I8, 2).algorithm(Algorithm::SoAdaptive),
    ] {
        let expected = decode(&CODE, &options, &sent.llrs);
        assert!(expected[2].message == sent.messages[2 * CODE.k()..], "{options:?}");
        for isa in isas() {
            let got = decode(&CODE, &options.clone().isa(isa), &sent.llrs[N..2 * N]);
            assert_same(&got, &expected[1..2], &format!("{isa}, {options:?}"));
        }
        assert_same(&decode(&CODE, &options.threads(2), &sent.llrs), &expected, "two threads");
    }
}

#[test]
fn clean_frames_leave_their_budget_to_noisy_ones_on_any_thread() {
    let llrs = [0.0, 3.0].map(|ebn0| Sent::new(&mut rng(6), &CODE, ebn0, 2).llrs).concat();
    for threads in [1, 2] {
        let options = options(Precision::I8, 2).algorithm(Algorithm::Adaptive).budget(2.0);
        let (mut decoder, mut sizes) =
            (Decoder::new(&CODE, &options.threads(threads)).unwrap(), [0; 4]);
        decoder.decode(&llrs, Outputs::new().list_sizes(&mut sizes)).unwrap();
        assert_eq!(sizes, [2, 2, 1, 1]);
    }
}

#[test]
fn keys_of_any_length_and_layout_are_reconciled() {
    let (n, rng) = (100_000, &mut rng(5));
    let builder =
        Code::builder(n, 79_000).crc(Crc::CRC32).construction(Construction::Gaussian(3.0));
    for builder in [
        builder.clone().rate_matching(RateMatching::Shorten).systematic(true),
        builder
            .construction(Construction::Symmetric(0.02))
            .rate_matching(RateMatching::Puncture)
            .bit_reversed(true),
    ] {
        let (code, keys) = (builder.build().unwrap(), random_bits(rng, 2 * n));
        if code.is_bit_reversed() {
            // Both ends of a link must find this code, on any machine and in any version.
            let frozen = (0u64..).zip(code.frozen()).filter(|(_, frozen)| **frozen);
            assert_eq!(frozen.map(|(bit, _)| bit * bit).sum::<u64>(), 82_297_550_693_755);
        }
        let mut syndromes = vec![0; 2 * code.syndrome_len()];
        code.syndromes(&keys, &mut syndromes).unwrap();
        // The second copy has too many errors, and the first is so strong that it takes 16 bits.
        let noisy = |(at, &bit): (usize, &u8)| match at < n {
            true => 1e9 * sign(bit ^ u8::from(rng.random_bool(0.01))),
            false => 3.0 * sign(bit ^ u8::from(rng.random_bool(0.05))),
        };
        let llrs = Vec::from_iter(keys.iter().enumerate().map(noisy));
        let (mut found, mut ok) = (vec![0; 2 * n], [false; 2]);
        let mut decoder = Decoder::new(&code, &options(Precision::I8, 2)).unwrap();
        let outputs = Outputs::new().codewords(&mut found).crc_ok(&mut ok);
        decoder.decode_with_syndromes(&llrs, &syndromes, outputs).unwrap();
        assert!(ok == [true, false] && found[..n] == keys[..n], "{code:?}: {ok:?}");
    }
}

#[test]
fn what_cannot_go_so_far_names_its_limit() {
    let usual = DecoderOptions::new().threads(1);
    let mut errors = vec![
        half_rate(N).dynamic(Dynamic::Partial(3)).build().unwrap_err(),
        half_rate(N).constraints(vec![(1, vec![0])]).build().unwrap_err(),
        Decoder::new(&CODE, &usual.clone().soft(SoftOutput::Guided)).unwrap_err(),
        Decoder::new(&CODE, &usual).unwrap().profile(&[0f32; 0], Outputs::new()).unwrap_err(),
    ];
    for algorithm in [Algorithm::Bp, Algorithm::Scan, Algorithm::Pyndiah, Algorithm::Map] {
        errors.push(Decoder::new(&CODE, &usual.clone().algorithm(algorithm)).unwrap_err());
    }
    for error in errors {
        assert!(error.to_string().contains("N = 65536"), "{error}");
    }
}
