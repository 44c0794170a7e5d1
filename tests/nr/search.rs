//! The blind search of PDCCH.

use softpolar::nr::{Candidate, Decoder, Match, Rntis, Transmission};
use softpolar::{Algorithm, Outputs, Precision};

use crate::link::{Link, decoder, esn0, options};

fn summary(matches: &[Match]) -> Vec<(usize, u16, Vec<u8>)> {
    let likely = matches.iter().filter(|dci| dci.p_error < 0.01);
    likely.map(|dci| (dci.candidate, dci.rnti, dci.payload().to_vec())).collect()
}

#[test]
fn finds_each_dci_among_candidates_of_mixed_sizes() {
    let mut link = Link::new(16);
    let (sizes, rntis) = ([9, 39, 44, 67], [0x4601, 0xFFFF, 2, 0x4601]);
    let (mut regions, mut expected) = (Vec::new(), Vec::new());
    for region in 0..45 {
        let (e, size) = (108 << (region % 5), region % 4);
        // A third is silent, and a third is for someone else.
        let rnti = if region % 3 == 1 { rntis[size] } else { rntis[size] ^ 0x10 };
        let frames = link.frames(Transmission::dci(sizes[size], e, rnti).unwrap(), 1, 5.0);
        regions.push(if region % 3 == 0 { link.silence(e, 5.0) } else { frames.llrs });
        if region % 3 == 1 {
            expected.push((4 * region + size, rnti, frames.payloads));
        }
    }
    let candidates: Vec<_> =
        regions.iter().flat_map(|llrs| sizes.map(|a| Candidate::new(a, llrs).unwrap())).collect();
    for (&precision, threads) in Precision::ALL.iter().zip([1, 2, 1, 3]) {
        let mut decoder = Decoder::new(&options(precision, 8).threads(threads)).unwrap();
        let found = decoder.search(&candidates, Rntis::Only(&rntis)).unwrap();
        assert_eq!(summary(found), expected, "{precision}");
        assert_eq!(decoder.search(&candidates[..20], Rntis::Only(&[])).unwrap(), []);
        assert_eq!(decoder.search(&[], Rntis::Any).unwrap(), []);
    }
}

#[test]
fn without_an_rnti_the_residue_is_the_rnti() {
    let mut link = Link::new(17);
    for (rnti, &precision) in [0, 1, 0x8000, 0xFFFF].into_iter().zip(Precision::ALL) {
        let frames = link.frames(Transmission::dci(41, 432, rnti).unwrap(), 1, -2.0);
        let candidates = [Candidate::new(41, &frames.llrs).unwrap()];
        let found = summary(decoder(precision, 8).search(&candidates, Rntis::Any).unwrap());
        assert_eq!(found, [(0, rnti, frames.payloads)]);
    }
}

#[test]
fn p_error_grows_with_the_number_of_rntis() {
    let frames = Link::new(18).frames(Transmission::dci(41, 216, 7).unwrap(), 1, -2.0);
    let candidates = [Candidate::new(41, &frames.llrs).unwrap()];
    // With one path, the unvisited mass is the only rival.
    let mut decoder = decoder(Precision::F32, 1);
    let mut odds = |rntis: &[u16]| {
        let p_error = decoder.search(&candidates, Rntis::Only(rntis)).unwrap()[0].p_error;
        p_error / (1.0 - p_error)
    };
    let hundred: Vec<u16> = (0..100).collect();
    assert!((odds(&hundred) / odds(&[7]) - 100.0).abs() < 1e-6);
    assert_eq!(odds(&[7, 7, 7]), odds(&[7]));
}

#[test]
fn a_threshold_rejects_most_false_alarms_of_noise() {
    let noise = Link::new(19).silence(2000 * 216, -3.0);
    let candidates: Vec<_> =
        noise.chunks(216).map(|llrs| Candidate::new(41, llrs).unwrap()).collect();
    for &precision in Precision::ALL {
        let mut decoder = decoder(precision, 8);
        let alarms = decoder.search(&candidates, Rntis::Any).unwrap();
        // Each of 8 paths passes 8 CRC bits by chance, but paths that differ in the RNTI pass together.
        assert!((20..100).contains(&alarms.len()), "{precision}: {}", alarms.len());
        let kept = summary(alarms).len();
        assert!(5 * kept < alarms.len(), "{precision}: {kept} of {}", alarms.len());
    }
}

#[test]
fn a_search_may_hold_more_codes_than_the_cache() {
    let mut link = Link::new(20);
    let sent = |a| link.frames(Transmission::dci(a, 216, a as u16).unwrap(), 1, 5.0);
    let frames: Vec<_> = (1..=140).map(sent).collect();
    let candidates: Vec<_> =
        frames.iter().map(|dci| Candidate::new(dci.payloads.len(), &dci.llrs).unwrap()).collect();
    let found = summary(
        Decoder::new(&options(Precision::I16, 2).plan_capacity(9))
            .unwrap()
            .search(&candidates, Rntis::Any)
            .unwrap(),
    );
    assert!(found.into_iter().eq((0..140).map(|i| (i, i as u16 + 1, frames[i].payloads.clone()))));
}

#[test]
fn a_growing_list_finds_what_its_largest_size_finds() {
    let dci = Transmission::dci(40, 216, 0x4601).unwrap();
    let sent = Link::new(72).frames(dci, 300, esn0(dci, 2.5));
    let candidates =
        Vec::from_iter(sent.llrs.chunks(216).map(|llrs| Candidate::new(40, llrs).unwrap()));
    for &precision in Precision::ALL {
        let [fixed, growing] = [Algorithm::SoFscl, Algorithm::SoAdaptive].map(|algorithm| {
            let mut decoder = Decoder::new(&options(precision, 8).algorithm(algorithm)).unwrap();
            let mut sizes = [0; 300];
            decoder.decode(dci, &sent.llrs, Outputs::new().list_sizes(&mut sizes)).unwrap();
            let found = decoder.search(&candidates, Rntis::Only(&[7, 0x4601])).unwrap();
            assert!(
                found.iter().all(|dci| dci.payload() == &sent.payloads[40 * dci.candidate..][..40])
            );
            (found.len(), sizes.iter().filter(|&&size| size == 1).count())
        });
        assert!(growing.0 >= fixed.0 && fixed.0 > 250 && growing.1 > 100, "{fixed:?}, {growing:?}");
    }
}
