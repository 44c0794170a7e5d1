//! Any word, found from its syndrome and a noisy copy.

use rand::RngExt;
use softpolar::{
    Code, Construction, Crc, Decoder, Dynamic, Error, Outputs, Precision, RateMatching,
};

use crate::oracle::{Rng, encode, random_bits, random_code, remainder, rng, transform};
use crate::support::{modes, options, sign};

fn syndromes(code: &Code, words: &[u8]) -> Vec<u8> {
    let mut syndromes = vec![0xAA; words.len() / code.n() * code.syndrome_len()];
    code.syndromes(words, &mut syndromes).unwrap();
    syndromes
}

/// The LLRs of `words` after a binary symmetric channel.
fn noisy(rng: &mut Rng, words: &[u8], crossover: f64) -> Vec<f64> {
    let magnitude = (1.0 / crossover - 1.0).ln();
    words.iter().map(|&bit| magnitude * sign(bit ^ u8::from(rng.random_bool(crossover)))).collect()
}

#[test]
fn a_syndrome_is_the_frozen_bits_and_then_the_crc_of_the_others() {
    for crc in [Crc::from_polynomial(0x3).unwrap(), Crc::CRC6, Crc::CRC32] {
        let code = Code::builder(256, 100).crc(crc).build().unwrap();
        let word = random_bits(&mut rng(1), 256);
        let (u, frozen) = (&transform(&word), code.frozen());
        let bits = |kind| (0..256).filter(move |&bit| frozen[bit] == kind).map(|bit| u[bit]);
        let check = remainder(crc, bits(false).chain(vec![0; crc.bits()]));
        let expected = bits(true).chain((0..crc.bits()).rev().map(|at| (check >> at) as u8 & 1));
        assert_eq!(syndromes(&code, &word), Vec::from_iter(expected));
    }
}

#[test]
fn every_kind_of_code_finds_any_word_in_every_mode() {
    let rng = &mut rng(2);
    let mut codes = Vec::from_iter((0..12).map(|_| random_code(rng, 128, 50, 0.0)));
    let (matched, whole) = (Code::builder(100, 30).crc(Crc::CRC11), Code::builder(128, 40));
    for &way in RateMatching::ALL {
        let matched = matched.clone().rate_matching(way);
        codes.push(matched.clone().dynamic(Dynamic::Full).build().unwrap());
        codes.push(matched.systematic(true).bit_reversed(true).build().unwrap());
    }
    codes.push(matched.rate_matching(RateMatching::Puncture).pac(0o133).build().unwrap());
    codes.push(whole.clone().construction(Construction::ReedMuller).pac(0o133).build().unwrap());
    for code in codes {
        let codewords = encode(&code, &random_bits(rng, 3 * code.k()));
        assert!(!syndromes(&code, &codewords).contains(&1), "{code:?}");
        let words = random_bits(rng, 70 * code.n());
        let (llrs, syndromes) = (noisy(rng, &words, 0.004), syndromes(&code, &words));
        for options in modes(4) {
            let (mut found, mut ok) = (vec![0; words.len()], [false; 70]);
            let outputs = Outputs::new().codewords(&mut found).crc_ok(&mut ok);
            let mut decoder = Decoder::new(&code, &options.clone().threads(2)).unwrap();
            decoder.decode_with_syndromes(&llrs, &syndromes, outputs).unwrap();
            assert!(found == words && ok == [true; 70], "{code:?}, {options:?}");
        }
    }
}

#[test]
fn so_do_bch_codes_and_matrices_in_another_order() {
    let (rng, crc) = (&mut rng(4), Crc::CRC6);
    let bch = |n, k| Code::builder(n, k).construction(Construction::Bch);
    let (whole, short) = (bch(32, 16).build().unwrap(), bch(31, 16).build().unwrap());
    let cyclic = Code::builder(32, 10).parity_check(whole.parity_check_matrix().unwrap());
    // The shifts of one codeword make a generator that is not systematic.
    let lowest = short.generator_matrix().unwrap().remove(15);
    let shifts = (0..16).map(|shift| lowest.iter().map(|bit| bit - shift).collect()).collect();
    let shifted = Code::builder(31, 10).generator(shifts);
    for builder in [bch(32, 10), bch(31, 10), cyclic.clone(), cyclic.systematic(true), shifted] {
        let code = builder.crc(crc).build().unwrap();
        assert!(!syndromes(&code, &encode(&code, &random_bits(rng, 30))).contains(&1), "{code:?}");
        let words = random_bits(rng, 70 * code.n());
        let (llrs, syndromes) = (noisy(rng, &words, 0.004), syndromes(&code, &words));
        let (mut found, mut ok, mut messages) = (vec![0; words.len()], [false; 70], [0; 700]);
        let outputs = Outputs::new().codewords(&mut found).crc_ok(&mut ok).messages(&mut messages);
        let mut decoder = Decoder::new(&code, &options(Precision::F32, 16)).unwrap();
        decoder.decode_with_syndromes(&llrs, &syndromes, outputs).unwrap();
        assert!(found == words && ok == [true; 70], "{code:?}");
    }
}

/// A short CRC passes many wrong words, so their number can be held against `p_error`.
#[test]
fn the_verdicts_mean_what_they_say() {
    const FRAMES: usize = 3000;
    let builder = Code::builder(128, 74).crc(Crc::CRC6).construction(Construction::Symmetric(0.06));
    let (code, rng) = (builder.build().unwrap(), &mut rng(3));
    let words = random_bits(rng, FRAMES * 128);
    let (llrs, given) = (noisy(rng, &words, 0.06), syndromes(&code, &words));
    let (mut found, mut ok) = (vec![0; words.len()], vec![false; FRAMES]);
    let [mut p_error, mut bound] = [(); 2].map(|()| vec![0.0; FRAMES]);
    let outputs = Outputs::new().codewords(&mut found).crc_ok(&mut ok);
    let outputs = outputs.p_error(&mut p_error).p_error_bound(&mut bound);
    let mut decoder = Decoder::new(&code, &options(Precision::F32, 8)).unwrap();
    decoder.decode_with_syndromes(&llrs, &given, outputs).unwrap();

    let own = syndromes(&code, &found);
    assert!(own.chunks(54).zip(given.chunks(54)).map(|(a, b)| a == b).eq(ok.iter().copied()));
    let passed = Vec::from_iter((0..FRAMES).filter(|&frame| ok[frame]));
    let is_wrong = |&&frame: &&usize| found[frame * 128..][..128] != words[frame * 128..][..128];
    let wrong = passed.iter().filter(is_wrong).count() as f64;
    let [expected, most] =
        [p_error, bound].map(|all| passed.iter().map(|&at| all[at]).sum::<f64>());
    assert!(passed.len() > FRAMES / 2 && wrong > 20.0, "{wrong} of {}", passed.len());
    assert!((wrong - expected).abs() < 4.0 * expected.sqrt(), "{wrong} against {expected}");
    assert!(most >= expected);
}

#[test]
fn bad_words_and_syndromes_are_refused() {
    let code = Code::builder(16, 4).crc(Crc::CRC6).build().unwrap();
    let mut decoder = Decoder::new(&code, &options(Precision::F32, 2)).unwrap();
    let mut decode =
        |syndromes: &[u8]| decoder.decode_with_syndromes(&[1f32; 32], syndromes, Outputs::new());
    assert!(matches!(decode(&[0; 12]), Err(Error::BufferLength { expected: 24, .. })));
    let second_is_bad = [[0; 12], [2; 12]].concat();
    assert!(matches!(decode(&second_is_bad), Err(Error::NotABit { frame: 1, .. })));
    assert!(matches!(code.syndromes(&[0; 17], &mut [0; 12]), Err(Error::PartialFrame { .. })));
    assert!(matches!(code.syndromes(&[0; 16], &mut [0; 6]), Err(Error::BufferLength { .. })));
    assert!(matches!(code.syndromes(&[7; 16], &mut [0; 12]), Err(Error::NotABit { value: 7, .. })));
}
