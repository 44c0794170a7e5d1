//! What must not pass: a neighbour's DCI, a dead channel, and a DCI of another size.

use softpolar::nr::{Candidate, Decoder, Match, Rntis, Transmission};
use softpolar::{Algorithm, Arithmetic, Outputs, Precision};

use crate::link::{Link, decode, decoder, encode, esn0, neighbours, options};

#[test]
fn a_neighbour_s_dci_fails_at_any_scale() {
    for (options, frames) in [
        (options(Precision::I8, 8).algorithm(Algorithm::Adaptive), 4000),
        (
            options(Precision::I8, 8)
                .algorithm(Algorithm::SoAdaptive)
                .arithmetic(Arithmetic::LogMap),
            4000,
        ),
        (options(Precision::I16, 32).algorithm(Algorithm::Fscl), 2000),
        (options(Precision::F32, 8), 2000),
        (options(Precision::F64, 4).algorithm(Algorithm::Adaptive), 400),
    ] {
        for (ebn0, gain) in [(3.0, 0.25), (3.0, 4.0), (6.0, 0.25), (6.0, 1.0), (8.0, 4.0)] {
            let [passed, refused] = neighbours(&options, 432, ebn0, gain, frames);
            let error = |share: f64| 2.0 * (share / frames as f64).sqrt();
            let holds = passed <= 0.015 + error(0.015) && refused <= 0.001 + error(0.001);
            assert!(holds, "{passed}, {refused} at {ebn0} dB and a gain of {gain}: {options:?}");
        }
    }
}

#[test]
fn a_neighbour_s_dci_fails_at_any_strength() {
    let strong: Vec<f32> = include_str!("../data/faults/strong-dci.txt")
        .split_whitespace()
        .map(|word| word.parse().unwrap())
        .collect();
    let integers = [Precision::I16, Precision::I8].into_iter().flat_map(|precision| {
        Arithmetic::ALL.iter().map(move |&arithmetic| options(precision, 8).arithmetic(arithmetic))
    });
    for options in integers.chain([options(Precision::F32, 8)]) {
        let mut decoder = Decoder::new(&options).unwrap();
        let passes = [0x4601, 0xC601].map(|rnti| {
            decode(&mut decoder, Transmission::dci(44, 432, rnti).unwrap(), &strong).crc_ok[0]
        });
        assert_eq!(passes, [true, false], "{options:?}");
        // At 60 dB there is next to no noise, and every LLR is past `LLR_LIMIT`.
        let points = [10.0, 14.0, 17.0, 20.0, 25.0, 30.0, 40.0, 60.0].map(|ebn0| (ebn0, 1.0));
        for (ebn0, gain) in points.into_iter().chain([(60.0, 1e-5), (60.0, 1e-4)]) {
            for e in [108, 216, 432, 1728] {
                let shares = neighbours(&options, e, ebn0, gain, 70);
                assert_eq!(
                    shares, [0.0; 2],
                    "E = {e} at {ebn0} dB and a gain of {gain}: {options:?}"
                );
            }
        }
    }
}

#[test]
fn a_list_stops_growing_at_a_path_for_any_rnti() {
    let sizes = Transmission::dci(44, 216, 0x4601).unwrap();
    let llrs = Link::new(34).frames(sizes, 40, 5.0).llrs;
    for &precision in Precision::ALL {
        let mut decoder =
            Decoder::new(&options(precision, 8).algorithm(Algorithm::Adaptive)).unwrap();
        let (mut lists, mut rntis) = ([0; 40], [0; 40]);
        let outputs = Outputs::new().list_sizes(&mut lists).rntis(&mut rntis);
        decoder.decode(sizes.with_any_rnti().unwrap(), &llrs, outputs).unwrap();
        assert_eq!((lists, rntis), ([1; 40], [0x4601; 40]), "{precision}");
    }
}

#[test]
fn every_call_has_a_bound_above_its_p_error() {
    let (mut link, dci) = (Link::new(35), Transmission::dci(44, 216, 7).unwrap());
    let pbch = Transmission::pbch(321, 8).unwrap();
    for &precision in Precision::ALL {
        let mut decoder = decoder(precision, 4);
        for sizes in
            [Transmission::uci(40, 140).unwrap(), Transmission::uci(361, 1089).unwrap(), pbch, dci]
        {
            let llrs = link.frames(sizes, 20, esn0(sizes, 4.0)).llrs;
            let all = decode(&mut decoder, sizes, &llrs);
            let pairs = || all.p_error.iter().zip(&all.p_error_bound);
            assert!(
                pairs().all(|(p_error, bound)| (*p_error..=1.0).contains(bound)),
                "{sizes:?} in {precision}"
            );
            assert!(
                pairs().any(|(p_error, bound)| p_error < bound && *bound < 1e-3),
                "{sizes:?} in {precision}"
            );
            let mut alone = [f64::NAN; 20];
            decoder.decode(sizes, &llrs, Outputs::new().p_error_bound(&mut alone)).unwrap();
            assert_eq!(alone[..], all.p_error_bound);
            if sizes == pbch {
                decoder
                    .combine(pbch, &llrs[..864], Outputs::new().p_error_bound(&mut alone[..1]))
                    .unwrap();
                assert!(
                    (all.p_error_bound[0]..1e-3).contains(&alone[0]),
                    "{} in {precision}",
                    alone[0]
                );
            }
            if sizes == dci {
                let candidates: Vec<_> =
                    llrs.chunks(216).map(|llrs| Candidate::new(44, llrs).unwrap()).collect();
                let found = decoder.search(&candidates, Rntis::Only(&[7])).unwrap();
                let same = |dci: &Match| {
                    (dci.p_error_bound / all.p_error_bound[dci.candidate] - 1.0).abs() < 1e-3
                };
                assert!(found.len() > 15 && found.iter().all(same), "{precision}");
            }
        }
    }
}

#[test]
fn a_dead_channel_fails() {
    let uci = [(12, 40), (40, 70), (40, 140), (40, 2000), (361, 1089)]
        .map(|(a, e)| Transmission::uci(a, e).unwrap());
    for (&precision, algorithm) in Precision::ALL.iter().zip([
        Algorithm::Fscl,
        Algorithm::Sc,
        Algorithm::Scan,
        Algorithm::SoAdaptive,
    ]) {
        let mut decoder = Decoder::new(&options(precision, 4).algorithm(algorithm)).unwrap();
        for sizes in uci.into_iter().chain([Transmission::bch(), Transmission::bch().recovered()]) {
            // Nothing, next to nothing, and a payload of zeros that was really sent.
            let e = sizes.frame_len();
            let mut llrs = [vec![0i8; 2 * e], vec![9; e]].concat();
            llrs[e..e + 5].fill(9);
            let mut crc_ok = [true; 3];
            decoder.decode(sizes, &llrs, Outputs::new().crc_ok(&mut crc_ok)).unwrap();
            assert_eq!(crc_ok, [false, false, true], "{sizes:?}, {algorithm}");
        }
    }
    let mut decoder = decoder(Precision::F32, 8);
    assert_eq!(decode(&mut decoder, uci[0], &[0f32; 40]).p_error, [1.0]);
    let candidates: Vec<_> = (1..=140).map(|a| Candidate::new(a, &[0f32; 216]).unwrap()).collect();
    assert_eq!(decoder.search(&candidates, Rntis::Any).unwrap(), []);
}

#[test]
fn of_several_sizes_on_the_same_llrs_the_true_one_is_chosen() {
    let (mut link, mut decoder, mut mistaken) = (Link::new(32), decoder(Precision::I16, 8), 0);
    for (a, e) in [(39, 216), (52, 432), (20, 1728)] {
        let sizes = [a - 7, a, a + 2, a + 5, a + 24];
        for llrs in link.frames(Transmission::dci(a, e, 0x4601).unwrap(), 500, 2.0).llrs.chunks(e) {
            // Equal LLRs are the same, wherever they lie.
            let copies = sizes.map(|_| llrs.to_vec());
            let candidates: Vec<_> = sizes
                .iter()
                .zip(&copies)
                .map(|(&a, llrs)| Candidate::new(a, llrs).unwrap())
                .collect();
            let found = decoder.search(&candidates, Rntis::Any).unwrap();
            assert_eq!(
                found.iter().map(|dci| (dci.candidate, dci.rnti)).collect::<Vec<_>>(),
                [(1, 0x4601)]
            );
            for longer in candidates[2..].chunks(1) {
                mistaken += decoder
                    .search(longer, Rntis::Any)
                    .unwrap()
                    .iter()
                    .filter(|dci| dci.p_error < 0.01)
                    .count();
            }
        }
    }
    assert!(mistaken > 1, "no longer size would have matched alone");
}

#[test]
fn a_dci_for_any_rnti_tells_it() {
    let (mut link, unknown) =
        (Link::new(33), Transmission::dci(39, 108, 0).unwrap().with_any_rnti().unwrap());
    let (payloads, rntis) = (link.bits(3 * 39), [0x1234, 0xFFFF, 0]);
    let sent = payloads
        .chunks(39)
        .zip(rntis)
        .flat_map(|(payload, rnti)| encode(unknown.with_rnti(rnti).unwrap(), payload));
    let sent: Vec<u8> = sent.collect();
    let llrs = link.send(&sent, 5.0);
    for (&precision, algorithm) in Precision::ALL.iter().zip([
        Algorithm::Adaptive,
        Algorithm::SoAdaptive,
        Algorithm::Sc,
        Algorithm::SoFscl,
    ]) {
        let (mut got, mut codewords, mut found) = (vec![0; 3 * 39], vec![0; 3 * 108], [7; 3]);
        let outputs = Outputs::new().messages(&mut got).codewords(&mut codewords).rntis(&mut found);
        Decoder::new(&options(precision, 8).algorithm(algorithm))
            .unwrap()
            .decode(unknown, &llrs, outputs)
            .unwrap();
        assert!((&got, &codewords, found) == (&payloads, &sent, rntis), "{algorithm}");
    }
}
