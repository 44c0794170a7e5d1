//! The downlink's chain with a plain CRC.

use softpolar::Precision;
use softpolar::nr::Transmission;

use crate::link::{Link, decode, decoder};
use crate::model;

#[test]
fn every_size_follows_the_clauses_and_comes_back() {
    let (mut link, mut decoder) = (Link::new(61), decoder(Precision::I16, 4));
    let others = (1..=140).map(|a| (a, [a + 24, 2 * a + 40, 3 * a + 70, 600][a % 4]));
    for (a, e) in others.chain([(32, 864), (32, 1386), (32, 1782)]) {
        let sizes = Transmission::downlink(a, e).unwrap();
        let frames = link.frames(sizes, 1, 12.0);
        assert_eq!(frames.sent, model::downlink(&frames.payloads, e), "{sizes:?}");
        let got = decode(&mut decoder, sizes, &frames.llrs);
        assert!(got.payloads == frames.payloads && got.crc_ok[0], "{sizes:?}");
    }
    assert!(Transmission::downlink(141, 864).is_err() && Transmission::downlink(1, 24).is_err());
}

#[test]
fn a_plain_crc_passes_here_and_not_as_a_dci() {
    let text = include_str!("../data/faults/downlink-plain-crc.txt");
    let llrs: Vec<f32> = text.split_whitespace().map(|llr| llr.parse().unwrap()).collect();
    let [plain, dci] = [Transmission::downlink(30, 124), Transmission::dci(30, 124, 0)]
        .map(|sizes| decode(&mut decoder(Precision::F32, 8), sizes.unwrap(), &llrs));
    assert_eq!(plain.payloads, b"001010011111111101001011000001".map(|digit| digit - b'0'));
    assert!(plain.crc_ok[0] && !dci.crc_ok[0]);
}
