//! Bad input gets an error that names the cause.

use softpolar::nr::{Candidate, Channel, Decoder, Encoder, Rntis, Transmission};
use softpolar::{Algorithm, Outputs, Precision, Result};

use crate::link::{decoder, options};

#[track_caller]
fn refused<T: std::fmt::Debug>(result: Result<T>, words: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(words), "{message:?} lacks {words:?}");
}

#[test]
fn sizes_outside_the_standard_get_the_allowed_range() {
    use Channel::{Bch, Dci, Uci};
    for (channel, a, e, words) in [
        (Uci, 2, 100, "A must be from 3 to 1706, not 2: the code of 1 or 2 bits depends on"),
        (Uci, 11, 10, "E must be from 11 to 8192"),
        (Uci, 1707, 4000, "A must be from 3 to 1706"),
        (Uci, usize::MAX, usize::MAX, "A must be from 3 to 1706"),
        (Uci, 12, 20, "E must be from 21 to 8192, not 20"),
        (Uci, 20, 0, "E must be from 31 to 8192"),
        (Uci, 359, 8193, "E must be from 370 to 8192"),
        (Uci, 360, 16386, "E must be from 371 to 16385"),
        (Uci, 1012, 1022, "E must be from 1023 to 16385"),
        (Uci, 1013, 1035, "E must be from 1036 to 16385"),
        (Uci, 1706, usize::MAX, "E must be from 1728 to 16385"),
        (Dci, 0, 108, "A must be from 1 to 140"),
        (Dci, 141, 864, "A must be from 1 to 140"),
        (Dci, 1, 35, "E must be from 36 to 8192"),
        (Dci, 140, 108, "E must be from 164 to 8192"),
        (Bch, 24, 864, "A must be from 32 to 32"),
        (Bch, 32, 863, "E must be from 864 to 864"),
    ] {
        refused(Transmission::new(channel, a, e), words);
    }
    refused(Candidate::new(100, &[0i8; 108]), "E must be from 124 to 8192");
    refused(Transmission::bch().with_rnti(1), "CRC of dci, not bch");
    refused("pdsch".parse::<Channel>(), "choose from uci, dci, bch");
}

#[test]
fn the_encoder_leaves_its_output_alone_on_an_error() {
    let encoder = Encoder::new(Transmission::uci(361, 1089).unwrap()).unwrap();
    let (mut payloads, mut sent) = ([0; 2 * 361], [7; 2 * 1089]);
    refused(encoder.encode(&payloads[1..], &mut sent), "no multiple of 361");
    refused(encoder.encode(&payloads, &mut sent[1..]), "2178 are needed");
    payloads[361 + 300] = 2;
    refused(encoder.encode(&payloads, &mut sent), "frame 1, position 300 is 2");
    assert_eq!(sent, [7; 2 * 1089]);
}

#[test]
fn the_first_nan_is_named() {
    let uci = Transmission::uci(361, 1089).unwrap();
    let mut llrs = vec![1.0; 100 * 1089];
    // The last bit of an odd E belongs to neither block.
    llrs[40 * 1089 + 1088] = f32::NAN;
    llrs[99 * 1089] = f32::NAN;
    for threads in [1, 4] {
        let mut decoder = Decoder::new(&options(Precision::I16, 1).threads(threads)).unwrap();
        refused(decoder.decode(uci, &llrs, Outputs::new()), "frame 40, position 1088 is NaN");
        let parts = [&llrs[..108], &llrs[99 * 1089 - 5..][..216]];
        let candidates = parts.map(|llrs| Candidate::new(20, llrs).unwrap());
        refused(decoder.search(&candidates, Rntis::Any), "frame 1, position 5 is NaN");
    }
}

#[test]
fn wrong_buffers_and_missing_outputs_are_refused() {
    let (bch, llrs) = (Transmission::bch(), [1i8; 1728]);
    let mut soft = decoder(Precision::F32, 1);
    refused(soft.decode(bch, &llrs[1..], Outputs::new()), "no multiple of 864");
    refused(soft.decode(bch, &llrs, Outputs::new().app(&mut [0.0; 1024])), "1728 are needed");
    refused(
        soft.decode(bch, &llrs, Outputs::new().list_codewords(&mut [0; 1728])),
        "list_codewords",
    );
    let segmented = Transmission::uci(400, 1728).unwrap();
    refused(soft.decode(segmented, &llrs, Outputs::new().list_metrics(&mut [0.0])), "two blocks");

    let mut hard = Decoder::new(&options(Precision::F32, 4).algorithm(Algorithm::Fscl)).unwrap();
    refused(hard.decode(bch, &llrs, Outputs::new().p_error(&mut [0.0; 2])), "no p_error");
    refused(hard.search(&[], Rntis::Any), "needs so-fscl, so-adaptive or so-scl");
}
