//! Mixed transmissions in one call.

use softpolar::nr::{Decoder, Entry, Transmission};
use softpolar::{Algorithm, Arithmetic, Outputs, Precision, SoftOutput};

use crate::link::{Decoded, Link, decode, esn0, options};

/// Sizes that share codes in every way: by RNTI, by repetition, and across channels.
fn mix() -> Vec<Transmission> {
    let uci = [
        (12, 40),
        (16, 120),
        (16, 300),
        (16, 310),
        (40, 70),
        (40, 140),
        (40, 600),
        (40, 601),
        (361, 1089),
        (362, 1090),
    ];
    let dci = [
        (5, 108, 1),
        (32, 864, 2),
        (44, 432, 0x4601),
        (44, 432, 0xC601),
        (44, 864, 3),
        (44, 1728, 4),
    ];
    let uci = uci.into_iter().map(|(a, e)| Transmission::uci(a, e));
    let all = uci.chain(dci.map(|(a, e, rnti)| Transmission::dci(a, e, rnti)));
    all.chain([Ok(Transmission::bch()), Transmission::pbch(1, 4), Transmission::pbch(2, 64)])
        .flatten()
        .collect()
}

#[test]
fn each_entry_gets_what_its_own_call_gives() {
    let mut link = Link::new(51);
    let sizes: Vec<_> = mix().into_iter().cycle().take(57).collect();
    let llrs: Vec<Vec<f32>> = (sizes.iter().zip([1, 1, 0, 3, 1, 70, 1].into_iter().cycle()))
        .map(|(&sizes, frames)| link.frames(sizes, frames, esn0(sizes, 3.0)).llrs)
        .collect();
    for options in [
        options(Precision::I8, 8)
            .algorithm(Algorithm::SoAdaptive)
            .arithmetic(Arithmetic::LogMap)
            .plan_capacity(2),
        options(Precision::I16, 4).crc_aware(true).threads(3),
        options(Precision::F32, 2).plan_capacity(5).threads(2),
        options(Precision::I8, 2).soft(SoftOutput::Guided).plan_capacity(3),
        options(Precision::F64, 2),
    ] {
        // A new decoder for each has never seen another code.
        let alone = |(&sizes, llrs): (_, &Vec<f32>)| {
            decode(&mut Decoder::new(&options.clone().threads(1)).unwrap(), sizes, llrs)
        };
        let expected: Vec<Decoded> = sizes.iter().zip(&llrs).map(alone).collect();
        let mut got: Vec<_> = sizes
            .iter()
            .zip(&llrs)
            .map(|(&sizes, llrs)| Decoded::blank(sizes, llrs.len()))
            .collect();
        let parts = sizes.iter().zip(&llrs).zip(&mut got);
        let mut entries: Vec<_> =
            parts.map(|((&sizes, llrs), all)| Entry::new(sizes, llrs, all.outputs())).collect();
        let mut decoder = Decoder::new(&options).unwrap();
        assert_eq!([(); 2].map(|()| decoder.decode_slot(&mut entries)), [0, 0]);
        for (index, (got, expected)) in got.iter().zip(&expected).enumerate() {
            assert!(got == expected, "{:?}, {options:?}", sizes[index]);
        }
    }
}

#[test]
fn a_bad_entry_loses_no_other() {
    let (mut link, uci) = (Link::new(52), Transmission::uci(361, 1089).unwrap());
    let sent = link.frames(uci, 1, 3.0);
    let bytes: Vec<i8> = sent.llrs.iter().map(|llr| (4.0 * llr) as i8).collect();
    let ([mut first, mut second, mut third], mut packed) = ([[9; 361]; 3], [0xFF; 46]);
    let mut entries = [
        Entry::new(uci, &[f32::NAN; 1089], Outputs::new().messages(&mut first)),
        Entry::new(uci, &bytes, Outputs::new().packed_messages(&mut packed)),
        Entry::new(uci, &sent.llrs[1..], Outputs::new()),
        Entry::new(uci, &sent.llrs, Outputs::new().messages(&mut second)),
        Entry::new(uci, &sent.llrs, Outputs::new().messages(&mut third[1..])),
    ];
    assert_eq!(Decoder::new(&options(Precision::I8, 4)).unwrap().decode_slot(&mut entries), 3);
    for (entry, cause) in
        entries.iter().zip(["NaN", "fine", "inside a frame", "fine", "361 are needed"])
    {
        assert!(
            entry
                .status()
                .map_or_else(|error| error.to_string(), |()| "fine".into())
                .contains(cause)
        );
    }
    assert!(first == [9; 361] && second[..] == sent.payloads);
    assert!(
        (0..368)
            .map(|at| packed[at / 8] >> (7 - at % 8) & 1)
            .eq(sent.payloads.into_iter().chain([0; 7]))
    );
}
