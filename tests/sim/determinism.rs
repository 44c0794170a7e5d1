//! Counts depend on the settings and the seed alone.

use std::ops::ControlFlow;

use softpolar::nr::Transmission;
use softpolar::sim::{Link, Simulation};
use softpolar::{Code, Construction, DecoderOptions, Dynamic, Isa, Precision};

use crate::{assert_refused, finish_elsewhere, only_point, small_code, small_simulation};

/// Every link, with and without an error limit that ends its first point early.
fn simulations(precision: Precision) -> Vec<Simulation> {
    let options = DecoderOptions::new().precision(precision).threads(1);
    let hamming = Code::builder(8, 4).construction(Construction::ReedMuller).build().unwrap();
    let dynamic = Code::builder(32, 12).dynamic(Dynamic::Partial(2)).build().unwrap();
    let links = [
        Simulation::new(&dynamic, &options.clone().llr_scale(6.0)),
        Simulation::new(&small_code(), &options).link(Link::Mimo2x2),
        Simulation::new(&hamming, &options).link(Link::Product).rounds(3),
        Simulation::nr(Transmission::dci(12, 54, 77).unwrap(), &options),
    ];
    let links = links.map(|link| link.ebn0([0.0, 6.0]).frames(301).seed(9));
    links.clone().into_iter().chain(links.map(|link| link.errors(25))).collect()
}

#[test]
fn threads_change_nothing() {
    for simulation in [Precision::F32, Precision::I8].into_iter().flat_map(simulations) {
        let alone = simulation.run().unwrap().points();
        assert!(alone[0].frame_errors >= 25);
        assert_eq!(simulation.threads(3).run().unwrap().points(), alone);
    }
}

#[test]
fn integer_back_ends_change_nothing() {
    for isa in crate::isas::isas() {
        for simulation in simulations(Precision::I16) {
            let points = |isa| simulation.clone().isa(isa).run().unwrap().points();
            assert_eq!(points(isa), points(Isa::Portable));
        }
    }
}

#[test]
fn shards_merge_in_any_order_into_the_same_counts() {
    for simulation in [Precision::F32, Precision::I16].into_iter().flat_map(simulations) {
        let blank = simulation.start().unwrap();
        let shard = |number| finish_elsewhere(&blank.shard(number, 5).unwrap());
        let mut merged = shard(4);
        assert!(merged.is_complete());
        for number in [2, 5, 3, 1] {
            merged.merge(&shard(number)).unwrap();
            assert_eq!(merged.is_complete(), number == 1);
        }
        assert_eq!(merged.points(), simulation.run().unwrap().points());
    }
}

#[test]
fn later_shards_leave_out_finished_points() {
    let simulation = small_simulation().frames(100_000).errors(10);
    let mut merged = simulation.start().unwrap();
    merged.merge(&finish_elsewhere(&merged.shard(1, 10).unwrap())).unwrap();
    assert!(merged.is_complete() && merged.shard(2, 10).unwrap().is_complete());
    assert_eq!(merged.points(), simulation.run().unwrap().points());
}

#[test]
fn more_shards_than_frames_are_harmless() {
    let simulation = small_simulation().frames(3);
    let mut merged = simulation.start().unwrap();
    for number in 1..=7 {
        merged.merge(&finish_elsewhere(&merged.shard(number, 7).unwrap())).unwrap();
    }
    assert_eq!(merged.points(), simulation.run().unwrap().points());
}

#[test]
fn an_interrupted_run_and_a_missing_shard_can_be_finished() {
    let simulation = small_simulation();
    let whole = simulation.run().unwrap().points();
    let mut stopped = simulation.start().unwrap();
    simulation.advance(&mut stopped, |_| ControlFlow::Break(())).unwrap();
    assert!(!stopped.is_complete() && stopped.progress() > 0.0 && stopped.progress() <= 0.5);
    assert_eq!(finish_elsewhere(&stopped).points(), whole);

    let mut gappy = simulation.start().unwrap();
    gappy.merge(&finish_elsewhere(&gappy.shard(2, 3).unwrap())).unwrap();
    assert_eq!(finish_elsewhere(&gappy).points(), whole);
}

#[test]
fn a_point_ends_with_its_last_error() {
    let point = only_point(small_simulation().errors(20), 1.0);
    assert_eq!(point.frame_errors, 20);
    assert_eq!(only_point(small_simulation().frames(point.frames), 1.0), point);
    assert_eq!(only_point(small_simulation().frames(point.frames - 1), 1.0).frame_errors, 19);
}

#[test]
fn the_seed_matters_and_other_points_and_the_llr_sign_do_not() {
    let point = small_simulation().run().unwrap().points().remove(1);
    assert_ne!(only_point(small_simulation().seed(1), 3.0), point);
    let flipped = Simulation::new(&small_code(), &DecoderOptions::new().positive_is_one(true));
    assert_eq!(only_point(flipped.frames(300), 3.0), point);
}

#[test]
fn other_settings_and_overlaps_do_not_merge() {
    let base = small_simulation();
    let mut results = base.run().unwrap();
    let before = results.to_json();
    let with = |code: Code, options| Simulation::new(&code, &options).ebn0([1.0, 3.0]).frames(300);
    let reordered = Code::builder(32, 10).crc(softpolar::Crc::CRC6).order((0..32).collect());
    for (other, cause) in [
        (base.clone().seed(4), "seed is 0 in one and 4 in the other"),
        (base.clone().frames(301), "max_frames"),
        (base.clone().errors(9), "max_errors is none"),
        (base.clone().ebn0([1.0]), "ebn0"),
        (base.clone().link(Link::Mimo2x2).rounds(1), "link"),
        (with(small_code(), DecoderOptions::new().list_size(8)), "list is 4"),
        (with(reordered.build().unwrap(), DecoderOptions::new()), "frozen"),
    ] {
        assert_refused(results.merge(&other.start().unwrap()), cause);
        assert_refused(other.advance(&mut results, |_| ControlFlow::Continue(())), cause);
    }
    let shard = finish_elsewhere(&base.start().unwrap().shard(2, 3).unwrap());
    assert_refused(results.merge(&shard), "both have counted frame 100");
    assert_eq!(results.to_json(), before);
}
