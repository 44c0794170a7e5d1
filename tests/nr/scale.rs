//! Demappers whose LLRs are right only up to a factor, and the LLRs of the payload.

use softpolar::nr::{Decoder, Transmission};
use softpolar::{Arithmetic, Outputs, Precision};

use crate::link::{Link, esn0, options};

#[test]
fn at_an_unknown_scale_one_threshold_serves_every_gain() {
    const FRAMES: usize = 6000;
    let (uci, mut link) = (Transmission::uci(16, 120).unwrap(), Link::new(70));
    let (sent, noise) =
        (link.frames(uci, FRAMES, esn0(uci, 3.5)), link.silence(FRAMES * 120, esn0(uci, 3.5)));
    let exact = [Precision::F32, Precision::I16, Precision::I8]
        .map(|precision| options(precision, 8).arithmetic(Arithmetic::LogMap));
    for options in exact
        .into_iter()
        .chain([Precision::I16, Precision::I8].map(|precision| options(precision, 8)))
    {
        let mut decoder = Decoder::new(&options.clone().unknown_scale(true)).unwrap();
        for gain in [0.05, 1.0, 50.0] {
            let [misses, rejected] = [&sent.llrs, &noise].map(|llrs| {
                let (llrs, mut p_error) =
                    (Vec::from_iter(llrs.iter().map(|llr| llr * gain)), [0.0; FRAMES]);
                decoder.decode(uci, &llrs, Outputs::new().p_error(&mut p_error)).unwrap();
                p_error.iter().filter(|&&p_error| p_error > 1e-3).count() as f64 / FRAMES as f64
            });
            assert!(
                misses < 0.03 && rejected > 0.995,
                "{misses}, {rejected} at {gain}: {options:?}"
            );
        }
    }
}

#[test]
fn message_llrs_have_the_signs_of_the_payload() {
    let sizes = [
        Transmission::uci(15, 90),
        Transmission::uci(1201, 2001),
        Transmission::dci(40, 216, 0x4601),
    ];
    for transmission in sizes.map(Result::unwrap) {
        let sent = Link::new(71).frames(transmission, 9, esn0(transmission, 8.0));
        for &precision in Precision::ALL {
            let mut llrs = vec![0i16; sent.payloads.len()];
            let mut decoder = Decoder::new(&options(precision, 4).crc_aware(true)).unwrap();
            decoder
                .decode(transmission, &sent.llrs, Outputs::new().message_llrs(&mut llrs))
                .unwrap();
            let sure = |(&llr, &bit): (&i16, &u8)| llr.abs() > 80 && (llr < 0) == (bit == 1);
            assert!(llrs.iter().zip(&sent.payloads).all(sure), "{transmission:?} in {precision}");
        }
    }
}
