//! Which codewords the soft output counts: under a CRC, for the message, and with shortened bits.

use softpolar::{
    APP_LIMIT, Algorithm, Arithmetic, Code, Crc, Decoder, DecoderOptions, Dynamic, Outputs,
    Precision, SoftOutput,
};

use crate::oracle::{encode, rng};
use crate::support::{
    LIST_SIZES, Sent, assert_close, decode, discrepancy, ln_sum, modes, options, penalty, sign,
};

fn message_llrs(code: &Code, options: &DecoderOptions, llrs: &[f32]) -> Vec<f64> {
    let mut output = vec![f64::NAN; llrs.len() / code.n() * code.k()];
    Decoder::new(code, options)
        .unwrap()
        .decode(llrs, Outputs::new().message_llrs(&mut output))
        .unwrap();
    output
}

#[test]
fn with_every_codeword_in_the_list_crc_aware_output_is_the_exact_posterior() {
    let messages: Vec<u8> =
        (0..8u8).flat_map(|number| [number & 1, number >> 1 & 1, number >> 2]).collect();
    for systematic in [false, true] {
        let code = Code::builder(16, 3)
            .crc("0x7".parse().unwrap())
            .systematic(systematic)
            .build()
            .unwrap();
        let (codewords, llrs) =
            (encode(&code, &messages), Sent::new(&mut rng(62), &code, -3.0, 20).llrs);
        let posterior = |words: &[u8], len: usize| -> Vec<f64> {
            let side = |frame: &[f32], index: usize, bit| {
                let pairs = words
                    .chunks(len)
                    .zip(codewords.chunks(16))
                    .filter(move |(word, _)| word[index] == bit);
                ln_sum(pairs.map(|(_, codeword)| -discrepancy(frame, codeword)))
            };
            llrs.chunks(16)
                .flat_map(|frame| (0..len).map(move |at| side(frame, at, 0) - side(frame, at, 1)))
                .collect()
        };
        for (options, tolerance) in [
            (options(Precision::F64, 32), 1e-9),
            (options(Precision::F64, 32).algorithm(Algorithm::SoScl), 1e-9),
            (options(Precision::F64, 1).algorithm(Algorithm::Map), 1e-9),
            (options(Precision::F32, 32), 1e-3),
            (options(Precision::I16, 32).arithmetic(Arithmetic::LogMap), 0.15),
            (options(Precision::I8, 32).arithmetic(Arithmetic::LogMap), 1.0),
        ] {
            let (options, context) =
                (options.crc_aware(true), format!("{tolerance}, {systematic}"));
            assert_close(
                &message_llrs(&code, &options, &llrs),
                &posterior(&messages, 3),
                tolerance,
                &context,
            );
            // The CRC fixes some code bits, whose APP is then at its limit.
            let limited =
                |app: Vec<f64>| app.into_iter().map(|llr| llr.min(15.0)).collect::<Vec<_>>();
            let app =
                decode(&code, &options, &llrs).into_iter().flat_map(|frame| frame.app).collect();
            assert_close(&limited(app), &limited(posterior(&codewords, 16)), tolerance, &context);
        }
    }
}

#[test]
fn crc_aware_output_agrees_with_a_confident_message_and_is_unchanged_after_a_failure() {
    let code = Code::builder(128, 64).crc(Crc::CRC11).build().unwrap();
    let sent = Sent::new(&mut rng(63), &code, 2.5, 300);
    for plain in modes(32)
        .into_iter()
        .flat_map(|options| [options.clone().soft(SoftOutput::Guided), options])
    {
        let aware = plain.clone().crc_aware(true);
        let (mut contradicted, mut failed, llrs) = (0, 0, message_llrs(&code, &aware, &sent.llrs));
        let pairs =
            decode(&code, &aware, &sent.llrs).into_iter().zip(decode(&code, &plain, &sent.llrs));
        for ((aware, plain), llrs) in pairs.zip(llrs.chunks(64)) {
            let agree = |llrs: &[f64], bits: &[u8]| {
                llrs.iter().zip(bits).all(|(llr, &bit)| llr * sign(bit) > 0.0)
            };
            assert_eq!((&aware.message, aware.p_error), (&plain.message, plain.p_error));
            if aware.p_error < Some(0.01) {
                assert!(agree(&aware.app, &aware.codeword) && agree(llrs, &aware.message));
                contradicted += usize::from(!agree(&plain.app, &plain.codeword));
            } else if !aware.crc_ok {
                assert_eq!(aware.app, plain.app);
                failed += 1;
            }
        }
        assert!(contradicted > 5 && failed > 0, "{contradicted}, {failed}: {plain:?}");
    }
}

#[test]
fn message_llrs_are_as_good_as_those_of_the_reference() {
    for (systematic, crc_aware) in [(false, false), (false, true), (true, true)] {
        let code = Code::builder(128, 58).crc(Crc::CRC6).systematic(systematic).build().unwrap();
        let sent = Sent::new(&mut rng(64), &code, 1.5, 400);
        let losses = modes(4).into_iter().map(|options| {
            let llrs = message_llrs(&code, &options.crc_aware(crc_aware), &sent.llrs);
            llrs.iter().zip(&sent.messages).map(|(llr, &bit)| penalty(llr * sign(bit))).sum::<f64>()
        });
        let losses: Vec<f64> = losses.collect();
        assert!(losses[0] < 0.25 * sent.messages.len() as f64, "{losses:?}");
        for (loss, limit) in losses[1..].iter().zip([0.01, 0.35, 0.35, 0.06, 0.12]) {
            assert!((loss / losses[0] - 1.0).abs() < limit, "{losses:?}");
        }
    }
}

#[test]
fn the_unvisited_mass_of_log_map_is_that_of_the_reference() {
    let code = Code::builder(128, 64).dynamic(Dynamic::Partial(3)).build().unwrap();
    let llrs = Sent::new(&mut rng(65), &code, 2.0, 100).llrs;
    for list in LIST_SIZES {
        let expected = decode(&code, &options(Precision::F64, list), &llrs);
        for (precision, limit) in [(Precision::I16, 0.15), (Precision::I8, 0.5)] {
            let got =
                decode(&code, &options(precision, list).arithmetic(Arithmetic::LogMap), &llrs);
            let gaps = got
                .iter()
                .zip(&expected)
                .map(|(a, b)| (a.ln_unvisited.unwrap() - b.ln_unvisited.unwrap()).abs());
            let mut gaps: Vec<f64> = gaps.collect();
            gaps.sort_by(f64::total_cmp);
            assert!(gaps[75] < limit, "{precision}, L = {list}: {}", gaps[75]);
        }
    }
}

#[test]
fn code_bits_that_the_frozen_set_fixes_are_shortened_bits() {
    let full = Code::new(256, 156).unwrap();
    let info = (0..200).filter(|&index| !full.frozen()[index]).collect::<Vec<_>>();
    let code = Code::builder(256, info.len()).info(info).build().unwrap();
    let sent = Sent::new(&mut rng(66), &code, 3.0, 2000);
    let mut certain = sent.llrs.clone();
    certain.chunks_mut(256).for_each(|frame| frame[200..].fill(f32::INFINITY));
    let channel: f64 = certain
        .iter()
        .zip(&sent.codewords)
        .map(|(&llr, &bit)| penalty(f64::from(llr) * sign(bit)))
        .sum();
    // Whether the caller says so or not.
    for (options, llrs) in
        modes(4).iter().flat_map(|options| [(options, &certain), (options, &sent.llrs)])
    {
        let frames = decode(&code, options, llrs);
        let wrong = frames
            .iter()
            .zip(sent.messages.chunks(code.k()))
            .filter(|(got, sent)| got.message != *sent);
        let predicted: f64 = frames.iter().filter_map(|frame| frame.p_error).sum();
        assert!(
            (0.5..2.0).contains(&(predicted / wrong.clone().count() as f64)),
            "{predicted}: {options:?}"
        );
        assert!(wrong.clone().all(|(frame, _)| frame.p_error > Some(1e-4)), "{options:?}");
        assert!(sent.log_loss(&frames) < 0.3 * channel / certain.len() as f64, "{options:?}");
        assert!(frames.iter().all(|frame| frame.app[200..] == [APP_LIMIT; 56]));
    }
}
