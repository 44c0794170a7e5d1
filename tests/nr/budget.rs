//! A budget that the entries of a slot, or the candidates of a search, share.

use softpolar::nr::{Candidate, Decoder, Entry, Rntis, Transmission};
use softpolar::{Algorithm, Outputs, Precision};

use crate::link::{Link, esn0, options};

#[test]
fn the_users_of_a_slot_share_their_budget() {
    let mut link = Link::new(80);
    // Each has a code of its own, and every other one is silent. The last has two blocks.
    let mut sizes = Vec::from_iter((30..70).map(|a| Transmission::uci(a, 3 * a).unwrap()));
    sizes.push(Transmission::uci(400, 1200).unwrap());
    let llrs = Vec::from_iter(sizes.iter().enumerate().map(|(user, &uci)| match user % 2 {
        0 => link.silence(uci.frame_len(), esn0(uci, 3.0)),
        _ => link.frames(uci, 1, esn0(uci, 3.0)).llrs,
    }));
    for &precision in Precision::ALL {
        let run = |options| {
            let mut results = vec![([0], [true], [false]); sizes.len()];
            let mut entries =
                Vec::from_iter(results.iter_mut().enumerate().map(|(user, (size, stop, ok))| {
                    let outputs = Outputs::new().list_sizes(size).stopped_early(stop).crc_ok(ok);
                    Entry::new(sizes[user], &llrs[user], outputs)
                }));
            assert_eq!(Decoder::new(&options).unwrap().decode_slot(&mut entries), 0);
            results
        };
        let free = options(precision, 8).algorithm(Algorithm::SoAdaptive);
        let (wanted, got) = (run(free.clone()), run(free.clone().budget(4.0)));
        assert_eq!(run(free.clone().budget(11.0)), wanted);
        assert_eq!(run(free.budget(4.0).threads(2)), got);
        let spent: usize =
            got.iter().map(|([size], ..)| [0, 1, 3, 0, 0, 0, 0, 0, 11][usize::from(*size)]).sum();
        assert!((4 * sizes.len() - 8..=4 * sizes.len()).contains(&spent), "{spent}");
        for (got, wanted) in got.iter().zip(&wanted) {
            assert_eq!(
                (got.1, wanted.1, got.2),
                ([got.0 < wanted.0], [false], wanted.2),
                "{precision}"
            );
        }
    }
}

#[test]
fn a_search_spends_its_budget_where_a_dci_is() {
    let (mut link, dci) = (Link::new(81), Transmission::dci(40, 216, 0x4601).unwrap());
    let (sent, noise) =
        (link.frames(dci, 60, esn0(dci, 2.5)), link.silence(240 * 216, esn0(dci, 2.5)));
    let regions = noise.chunks(216).chain(sent.llrs.chunks(216));
    let candidates = Vec::from_iter(regions.map(|llrs| Candidate::new(40, llrs).unwrap()));
    for &precision in Precision::ALL {
        let [one, some, all] = [1.0, 3.0, 11.0].map(|budget| {
            let options = options(precision, 8).algorithm(Algorithm::SoAdaptive).budget(budget);
            let mut decoder = Decoder::new(&options).unwrap();
            let found = decoder.search(&candidates, Rntis::Only(&[0x4601])).unwrap().len();
            (found, decoder.stopped_early()[..240].iter().filter(|&&stopped| stopped).count())
        });
        assert_eq!((one.1, all.1), (240, 0));
        assert!(
            some.1 > 180 && 2 * some.0 > one.0 + all.0,
            "{precision}: {one:?} {some:?} {all:?}"
        );
    }
}
