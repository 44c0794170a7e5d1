//! Lists of 64, 128 and 256 paths, against the reference and against every codeword.

use softpolar::{Algorithm, Code, Construction, Crc, Dynamic, Precision};

use crate::invariants::decode_checked;
use crate::oracle::rng;
use crate::support::{
    LARGE_LISTS, Sent, assert_close, decode, discrepancy, isas, modes, options, within_f32_limit,
};

fn codes() -> [Code; 4] {
    [
        Code::builder(16, 11),
        Code::builder(64, 32).construction(Construction::ReedMuller).pac(0o133),
        Code::builder(128, 90).crc(Crc::CRC6).dynamic(Dynamic::Partial(3)),
        Code::builder(512, 490).systematic(true),
    ]
    .map(|builder| builder.build().unwrap())
}

#[test]
fn f32_follows_the_reference_on_every_back_end() {
    for (code, list) in codes().iter().flat_map(|code| LARGE_LISTS.map(|list| (code, list))) {
        let llrs = Sent::new(&mut rng(80), code, 4.0, 5).llrs;
        let expected = decode_checked(code, &options(Precision::F64, list), &llrs);
        for isa in isas() {
            let frames = decode_checked(code, &options(Precision::F32, list).isa(isa), &llrs);
            for (got, expected) in frames.iter().zip(&expected) {
                let close = within_f32_limit(&got.list_metrics, &expected.list_metrics)
                    && within_f32_limit(&got.app, &expected.app)
                    && within_f32_limit(
                        &[got.ln_unvisited.unwrap(), got.p_error_bound.unwrap().ln()],
                        &[expected.ln_unvisited.unwrap(), expected.p_error_bound.unwrap().ln()],
                    );
                assert!(close && got.message == expected.message, "{code:?}, L = {list} on {isa}");
            }
        }
    }
}

/// In a code of one node, the list is exactly the best L codewords, in any arithmetic.
#[test]
fn one_node_gives_the_best_codewords_in_every_mode() {
    for (n, k) in [(16, 16), (16, 15), (512, 511)] {
        let code = Code::new(n, k).unwrap();
        let llrs: Vec<f32> = Sent::new(&mut rng(81), &code, 2.0, 5)
            .llrs
            .iter()
            .map(|llr| (4.0 * llr).round() / 4.0)
            .collect();
        for list in LARGE_LISTS {
            let expected = decode(&code, &options(Precision::F64, list), &llrs);
            for options in modes(list)
                .iter()
                .flat_map(|mode| isas().into_iter().map(|isa| mode.clone().isa(isa)))
            {
                for ((got, expected), llrs) in
                    decode_checked(&code, &options, &llrs).iter().zip(&expected).zip(llrs.chunks(n))
                {
                    let costs = |words: &[u8]| {
                        words.chunks(n).map(|word| discrepancy(llrs, word)).collect::<Vec<_>>()
                    };
                    assert_close(
                        &costs(&got.list_codewords),
                        &costs(&expected.list_codewords),
                        0.51,
                        &format!("{options:?}"),
                    );
                }
            }
        }
    }
}

#[test]
fn a_list_of_all_codewords_gives_the_exact_app() {
    for (k, list) in [(6, 64), (7, 128), (8, 256)] {
        let code = Code::builder(32, k).pac(0o133).build().unwrap();
        let llrs = Sent::new(&mut rng(82), &code, 0.0, 4).llrs;
        let exact = decode(&code, &options(Precision::F64, 1).algorithm(Algorithm::Map), &llrs);
        let references = [Algorithm::SoFscl, Algorithm::SoScl]
            .map(|algorithm| options(Precision::F64, list).algorithm(algorithm));
        for options in references.into_iter().chain([options(Precision::F32, list)]) {
            for (got, exact) in decode_checked(&code, &options, &llrs).iter().zip(&exact) {
                assert_close(&got.app, &exact.app, 1e-3, &format!("{options:?}"));
                assert_eq!(got.message, exact.message);
            }
        }
    }
}
