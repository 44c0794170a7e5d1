//! The bound on the error probability, and the growing list that stops on it.

use softpolar::{Algorithm, Arithmetic, Code, Precision, Stop};

use crate::channels::Channel;
use crate::confidence::{check, under, verdicts};
use crate::families::{extended_bch, pac, reed_muller};
use crate::matrix::MODES;
use crate::support::{assert_close, decode, modes, options};

#[test]
fn the_quick_part_of_the_matrix() {
    let codes = [(reed_muller(64, 22), 8), (pac(64, 32), 4), (extended_bch(67, 2), 4)];
    for ((code, list), channel) in
        codes.iter().flat_map(|code| Channel::ALL.map(|channel| (code, channel)))
    {
        let (line, faults) = check(code, &options(Precision::F32, *list), channel, 600);
        assert!(faults.is_empty(), "{line}{faults:#?}");
    }
}

/// The estimate halves the pruned path for the frozen bit that follows, and the bound does not.
#[test]
fn a_later_frozen_bit_does_not_lower_the_bound() {
    let code = Code::builder(4, 2).frozen(vec![0, 2]).build().unwrap();
    // Bit 1 has the LLR 2·f(4, 4), and bit 3 is as good as certain.
    let lost = (-4.0 * 2f64.tanh().powi(2).atanh()).exp();
    let bitwise = options(Precision::F64, 1).algorithm(Algorithm::SoScl);
    let exact = [
        (Precision::F64, 2e-3),
        (Precision::F32, 2e-3),
        (Precision::I16, 0.1),
        (Precision::I8, 0.35),
    ];
    let exact = exact
        .map(|(precision, limit)| (options(precision, 1).arithmetic(Arithmetic::LogMap), limit));
    for (options, limit) in exact.into_iter().chain([(bitwise, 2e-3)]) {
        let frame = &decode(&code, &options, &[4f32; 4])[0];
        let logs = [frame.p_error.unwrap().ln(), frame.p_error_bound.unwrap().ln()];
        let expected = [lost / 2.0, lost].map(|odds| (odds / (1.0 + odds)).ln());
        assert_close(&logs, &expected, limit, &format!("{options:?}"));
    }
}

#[test]
fn the_bound_is_near_the_errors_of_a_5g_code_in_every_mode() {
    let code = Code::new(256, 128).unwrap();
    let sent = Channel::Awgn.send(&code, -1.0, 5000, 5);
    for (precision, arithmetic) in MODES {
        let options = options(precision, 4).arithmetic(arithmetic);
        let (wrong, sum) = under(&verdicts(&code, &options, &sent), 1.0);
        let limits = if arithmetic == Arithmetic::LogMap { 1.0..1.6 } else { 0.5..2.0 };
        assert!(
            wrong > 100 && limits.contains(&(sum / wrong as f64)),
            "{sum} for {wrong}: {options:?}"
        );
    }
}

/// With one path, integers walk as floats do, and all that differs is the rounding of U.
#[test]
fn log_map_has_the_bound_of_the_reference_even_from_many_equal_terms() {
    let code = Code::new(4096, 3000).unwrap();
    for magnitude in [3.5, 4.5, 5.5] {
        let llrs = vec![magnitude; code.n()];
        let ln_bound = |precision| {
            let options = options(precision, 1).arithmetic(Arithmetic::LogMap);
            decode(&code, &options, &llrs)[0].p_error_bound.unwrap().ln()
        };
        for (precision, limit) in [(Precision::F32, 0.01), (Precision::I16, 0.5)] {
            assert_close(
                &[ln_bound(precision)],
                &[ln_bound(Precision::F64)],
                limit,
                &format!("{precision} at {magnitude}"),
            );
        }
    }
}

#[test]
fn the_bound_saves_the_frames_on_which_the_estimate_is_sure_and_wrong() {
    let numbers = |text: &str| {
        text.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<f64>>()
    };
    for (code, llrs, sent) in [
        (
            Code::new(256, 128).unwrap(),
            include_str!("../data/faults/burst.txt"),
            include_str!("../data/faults/burst.sent.txt"),
        ),
        (
            reed_muller(256, 93),
            include_str!("../data/faults/reed-muller.txt"),
            include_str!("../data/faults/reed-muller.sent.txt"),
        ),
    ] {
        let sent: Vec<u8> =
            sent.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect();
        let growing = |mode: &softpolar::DecoderOptions, stop| {
            decode(&code, &mode.clone().algorithm(Algorithm::SoAdaptive).stop(stop), &numbers(llrs))
        };
        for mode in modes(32) {
            assert!(
                growing(&mode, Stop::Bound).iter().flat_map(|frame| &frame.message).eq(&sent),
                "{mode:?}"
            );
        }
        let hasty = growing(&options(Precision::F32, 32), Stop::Estimate).remove(0);
        assert!(
            !sent.starts_with(&hasty.message)
                && hasty.p_error < Some(1e-4)
                && hasty.p_error_bound > Some(0.1)
        );
    }
}
