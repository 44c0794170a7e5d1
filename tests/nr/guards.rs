//! What must not pass: a neighbour's DCI, a dead channel, and a DCI of another size.

use softpolar::nr::{Candidate, Decoder, Rntis, Transmission};
use softpolar::{Algorithm, Arithmetic, Outputs, Precision};

use crate::link::{Link, decode, decoder, encode, neighbours, options};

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
            let [passed, refused] = neighbours(&options, ebn0, gain, frames);
            let error = |share: f64| 2.0 * (share / frames as f64).sqrt();
            let holds = passed <= 0.015 + error(0.015) && refused <= 0.001 + error(0.001);
            assert!(holds, "{passed}, {refused} at {ebn0} dB and a gain of {gain}: {options:?}");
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
