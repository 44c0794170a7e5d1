//! Random payloads on both sides of every rule.

use std::collections::HashSet;

use softpolar::nr::{BitSelection, Channel, Decoder, Encoder, Transmission};
use softpolar::{Algorithm, Outputs, Precision};

use crate::link::{Link, decode, decoder, encode, options};
use crate::model;

const UCI_SIZES: [usize; 12] = [12, 13, 19, 20, 359, 360, 361, 1012, 1013, 1014, 1705, 1706];

/// The transmissions of `a` bits whose E is at a limit or next to a change of rule.
fn around_the_rules(channel: Channel, a: usize) -> Vec<Transmission> {
    let mut lengths = vec![1087, 1088, 1089, 8192, 16384, 16385];
    for blocks in [1, 2] {
        let crc = if channel == Channel::Dci {
            24
        } else if a <= 19 {
            6
        } else {
            11
        };
        let k = a.div_ceil(blocks).max(12) + crc;
        let mut edges = vec![k, k + 3, 16 * k / 7, 16 * k / 9, k + 189];
        edges.extend((5..=10).flat_map(|n| [1 << n, 9 << n >> 3, 3 << n >> 2]));
        lengths.extend(edges.iter().flat_map(|edge| blocks * edge - 1..=blocks * (edge + 1)));
    }
    lengths.sort_unstable();
    lengths.dedup();
    lengths.into_iter().filter_map(|e| Transmission::new(channel, a, e).ok()).collect()
}

#[test]
fn uci_encodes_as_the_specification_reads() {
    let (mut link, mut kinds) = (Link::new(1), HashSet::new());
    for uci in UCI_SIZES.iter().flat_map(|&a| around_the_rules(Channel::Uci, a)) {
        // A misplaced parity-check bit shows on half of the payloads only.
        let payloads = link.bits(uci.a() * if uci.a() < 20 { 6 } else { 1 });
        let modelled = payloads.chunks(uci.a()).flat_map(|payload| model::uci(payload, uci.e()));
        assert!(encode(uci, &payloads).into_iter().eq(modelled), "{uci:?}");
        kinds.insert((uci.crc(), uci.blocks(), uci.bit_selection()));
    }
    assert_eq!(kinds.len(), 9, "each selection with CRC-6, with CRC-11, and with two blocks");
}

#[test]
fn dci_and_bch_encode_as_the_specification_reads() {
    let (mut link, mut kinds) = (Link::new(8), HashSet::new());
    let sizes =
        [1, 11, 12, 13, 44, 139, 140].into_iter().flat_map(|a| around_the_rules(Channel::Dci, a));
    for (sizes, rnti) in sizes.zip([0, 0x4601, 0xFFFF, 0x8002, 1].into_iter().cycle()) {
        let (dci, payload) = (sizes.with_rnti(rnti).unwrap(), link.bits(sizes.a()));
        assert!(encode(dci, &payload) == model::dci(&payload, dci.e(), rnti), "{dci:?}");
        kinds.insert(dci.bit_selection());
    }
    assert_eq!(kinds.len(), 3);
    for payload in link.bits(8 * 32).chunks(32) {
        assert!(encode(Transmission::bch(), payload) == model::bch(payload));
    }
}

#[test]
fn every_boundary_decodes_back_at_every_precision() {
    let uci = UCI_SIZES.iter().flat_map(|&a| around_the_rules(Channel::Uci, a));
    let dci = [1, 11, 12, 13, 139, 140].into_iter().flat_map(|a| around_the_rules(Channel::Dci, a));
    let dci = dci.map(|dci| dci.with_rnti(0x8001).unwrap());
    let mut decoders: Vec<_> =
        Precision::ALL.iter().map(|&precision| decoder(precision, 2)).collect();
    let mut link = Link::new(2);
    for transmission in uci.chain(dci).chain([Transmission::bch()]) {
        let frames = link.frames(transmission, 1, 12.0);
        for decoder in &mut decoders {
            let decoded = decode(decoder, transmission, &frames.llrs);
            let case = format!("{transmission:?} in {}", decoder.precision());
            assert!(decoded.payloads == frames.payloads && decoded.crc_ok[0], "{case}");
            assert!(decoded.codewords == frames.sent, "{case}");
            let signs: Vec<u8> = decoded.app.iter().map(|&llr| u8::from(llr < 0.0)).collect();
            assert!(signs == frames.sent, "{case}");
            assert!(decoded.p_error[0] < 1e-2, "{case}: {}", decoded.p_error[0]);
        }
    }
}

#[test]
fn every_list_size_and_algorithm_decodes_each_channel() {
    let mut choices = Vec::new();
    for &precision in Precision::ALL {
        choices.extend([1, 2, 4, 8, 16, 32].map(|list| options(precision, list)));
        let hard = [Algorithm::Fscl, Algorithm::Sc, Algorithm::Adaptive];
        choices.extend(hard.map(|algorithm| options(precision, 8).algorithm(algorithm)));
    }
    choices.push(options(Precision::F64, 4).algorithm(Algorithm::SoScl));
    let uci = [(13, 40), (17, 301), (361, 1089)].map(|(a, e)| Transmission::uci(a, e).unwrap());
    let dci = [(7, 108), (44, 108)].map(|(a, e)| Transmission::dci(a, e, 0xFFFE).unwrap());
    let mut link = Link::new(3);
    for transmission in uci.into_iter().chain(dci).chain([Transmission::bch()]) {
        let frames = link.frames(transmission, 3, 4.0);
        assert!(frames.llrs.iter().any(|llr| llr.abs() < 4.0));
        for options in &choices {
            let (mut payloads, mut crc_ok) = (vec![2; frames.payloads.len()], [false; 3]);
            let outputs = Outputs::new().messages(&mut payloads).crc_ok(&mut crc_ok);
            Decoder::new(options).unwrap().decode(transmission, &frames.llrs, outputs).unwrap();
            let right = payloads == frames.payloads && crc_ok == [true; 3];
            assert!(right, "{transmission:?} {options:?}");
        }
    }
}

#[test]
fn every_short_transmission_has_room_for_its_bits() {
    // Puncturing freezes bits beforehand, and the room is tightest at its highest rate.
    for channel in [Channel::Uci, Channel::Dci] {
        for a in 12..=448 {
            let all = (a..1024).filter_map(|e| Transmission::new(channel, a, e).ok());
            let mut punctured: Vec<_> =
                all.filter(|sizes| sizes.bit_selection() == BitSelection::Puncturing).collect();
            punctured.dedup_by_key(|sizes| sizes.n());
            for sizes in punctured {
                let checks = if channel == Channel::Uci && a < 20 { 3 } else { 0 };
                assert!(Encoder::new(sizes).unwrap().codes()[0].constraints().len() <= checks);
            }
        }
    }
}

#[test]
fn parity_check_bits_appear_only_in_short_uci() {
    let dynamic = |channel, a| {
        let encoder = Encoder::new(Transmission::new(channel, a, 216).unwrap()).unwrap();
        !encoder.codes()[0].constraints().is_empty()
    };
    assert!((12..=19).all(|a| dynamic(Channel::Uci, a)));
    assert!(!dynamic(Channel::Uci, 20));
    assert!(!(1..=25).any(|a| dynamic(Channel::Dci, a)));
}

#[test]
fn only_dci_has_the_leading_ones() {
    let silent =
        |channel| !encode(Transmission::new(channel, 32, 864).unwrap(), &[0; 32]).contains(&1);
    assert!(silent(Channel::Uci) && silent(Channel::Bch) && !silent(Channel::Dci));
}

#[test]
fn a_short_dci_is_padded_with_zeros_which_the_decoder_uses() {
    let mut link = Link::new(4);
    let full = Transmission::dci(12, 108, 77).unwrap();
    let mut errors = |a| {
        let short = Transmission::dci(a, 108, 77).unwrap();
        let frames = link.frames(short, 200, -4.0);
        let padded: Vec<u8> = frames
            .payloads
            .chunks(a)
            .flat_map(|payload| [payload, &[0; 12][a..]].concat())
            .collect();
        assert_eq!(frames.sent, encode(full, &padded));
        [short, full].map(|sizes| {
            let decoded = decode(&mut decoder(Precision::F32, 2), sizes, &frames.llrs);
            decoded.crc_ok.iter().filter(|ok| !**ok).count()
        })
    };
    let [knowing, ignoring] =
        (1..12).map(&mut errors).fold([0; 2], |s, e| [s[0] + e[0], s[1] + e[1]]);
    assert!(4 * knowing < 3 * ignoring, "{knowing} failures against {ignoring}");
}

#[test]
fn a_wrong_rnti_fails_the_crc_even_one_bit_away() {
    let mut link = Link::new(5);
    for (a, e) in [(12, 108), (44, 108), (40, 432)] {
        let dci = Transmission::dci(a, e, 0x4601).unwrap();
        let llrs = link.frames(dci, 2, 3.0).llrs;
        for &precision in Precision::ALL {
            let mut decoder = decoder(precision, 32);
            assert_eq!(decode(&mut decoder, dci, &llrs).crc_ok, [true; 2]);
            for flips in (0..16).map(|bit| 1 << bit).chain([0x4601]) {
                let decoded = decode(&mut decoder, dci.with_rnti(0x4601 ^ flips).unwrap(), &llrs);
                let verdict = (decoded.crc_ok, decoded.p_error);
                assert_eq!(
                    verdict,
                    (vec![false; 2], vec![1.0; 2]),
                    "{dci:?} {precision} {flips:#x}"
                );
            }
        }
    }
}
