//! The search for an error rate, ML errors, and Es/N0.

use std::ops::ControlFlow;

use softpolar::nr::Transmission;
use softpolar::sim::{Axis, Link, Metric, Modulation, Plot, Results, Simulation};
use softpolar::{Algorithm, Code, Crc, DecoderOptions, Precision};

use crate::{
    assert_refused, finish_elsewhere, normal_tail, only_point, small_code, small_simulation,
};

fn search(code: &Code) -> Simulation {
    Simulation::new(code, &DecoderOptions::new().threads(1)).target_fer(0.02)
}

fn frames(results: &Results) -> u64 {
    results.points().iter().map(|point| point.frames).sum()
}

#[test]
fn the_interval_of_a_repetition_code_holds_the_ebn0_of_bpsk() {
    let holds = |seed: &u64| {
        let target = search(&Code::new(8, 1).unwrap()).seed(*seed).run().unwrap().target().unwrap();
        let fer = |ebn0: f64| normal_tail((2.0 * 10f64.powf(ebn0 / 10.0)).sqrt());
        let [high, low] = target.ebn0_interval.unwrap().map(fer);
        assert!(high / low < 2.0);
        (low..high).contains(&0.02)
    };
    assert!((0..40).filter(holds).count() >= 35);
}

#[test]
fn uci_reaches_its_known_ebn0_in_fewer_frames_than_three_points() {
    let options = DecoderOptions::new().algorithm(Algorithm::Fscl).list_size(8);
    let results = Simulation::nr(Transmission::uci(64, 128).unwrap(), &options)
        .target_fer(1e-3)
        .run()
        .unwrap();
    let ebn0 = results.target().unwrap().ebn0.unwrap();
    assert!((ebn0 - 3.55).abs() < 0.1 && frames(&results) < 200_000, "{results}");
}

#[test]
fn a_search_is_the_same_on_threads_in_shards_and_after_interruptions() {
    let simulation = search(&small_code());
    let whole = simulation.run().unwrap();
    assert_eq!(simulation.clone().threads(3).run().unwrap().points(), whole.points());
    let [mut stopped, mut sharded] = [(); 2].map(|()| simulation.start().unwrap());
    while !stopped.is_complete() {
        assert!(stopped.progress() < 1.0 && stopped.points().iter().all(|point| !point.complete));
        stopped.simulation().unwrap().advance(&mut stopped, |_| ControlFlow::Break(())).unwrap();
        stopped = Results::from_json(&stopped.to_json()).unwrap();
    }
    while !sharded.is_complete() {
        let shards = [3, 1, 2].map(|number| sharded.shard(number, 300_000).unwrap());
        shards.iter().for_each(|shard| sharded.merge(&finish_elsewhere(shard)).unwrap());
        sharded.merge(&finish_elsewhere(&sharded.shard(1, 1).unwrap())).unwrap();
    }
    for other in [stopped, sharded] {
        assert_eq!((other.points(), other.target()), (whole.points(), whole.target()));
    }
}

#[test]
fn a_search_keeps_its_limits_and_says_where_it_falls_short() {
    let limited = search(&small_code()).errors(10_000).frames(9000).run().unwrap();
    assert!((5000..=9000).contains(&frames(&limited)) && limited.target().unwrap().ebn0.is_some());
    assert!(limited.warning().unwrap().contains("the accuracy of only"));
    let coin = search(&Code::new(8, 1).unwrap()).target_fer(0.9).run().unwrap();
    assert!(coin.target().unwrap().ebn0.is_none() && coin.warning().unwrap().contains("no Eb/N0"));
    let empty =
        Results::from_json(&search(&small_code()).frames(1).run().unwrap().to_json()).unwrap();
    assert!(empty.points().is_empty() && empty.progress() == 1.0);

    for fer in [0.0, 1.0, f64::NAN] {
        assert_refused(search(&small_code()).target_fer(fer).start(), "must be from");
    }
    assert_refused(search(&small_code()).ebn0([1.0]).start(), "its own points");
    assert_refused(search(&small_code()).link(Link::Bsc).start(), "probabilities");
}

#[test]
fn searches_form_a_curve_for_each_decoder_and_length() {
    let run = |(n, k, list)| {
        let options = DecoderOptions::new().list_size(list);
        Simulation::new(&Code::new(n, k).unwrap(), &options)
            .target_fer(0.1)
            .errors(30)
            .run()
            .unwrap()
    };
    let curves = |runs: &[Results]| -> Vec<(String, Vec<f64>)> {
        let chart =
            runs.iter().fold(Plot::new(Metric::suited_to(runs)), Plot::curve).chart().unwrap();
        assert_eq!(
            chart.curves[0].marks.last().unwrap().y,
            runs[0].target().unwrap().ebn0.unwrap()
        );
        chart
            .curves
            .into_iter()
            .map(|curve| (curve.label, curve.marks.iter().map(|mark| mark.x).collect()))
            .collect()
    };
    let by_length = curves(&[(32, 12, 1), (32, 4, 1), (16, 4, 2), (16, 8, 2)].map(run));
    assert_eq!(
        by_length,
        [("N=32, L=1".into(), vec![4.0, 12.0]), ("N=16, L=2".into(), vec![4.0, 8.0])]
    );
    assert_eq!(curves(&[(32, 16, 1), (16, 8, 1)].map(run))[0].1, [8.0, 16.0]);
}

#[test]
fn with_a_full_list_every_error_is_an_ml_error() {
    let plain = Code::new(16, 5).unwrap();
    let checked = Code::builder(16, 2).crc(Crc::CRC6).bit_reversed(true).build().unwrap();
    for (code, list) in [(&plain, 32), (&checked, 256)] {
        let options = DecoderOptions::new().algorithm(Algorithm::SoScl).list_size(list);
        for (link, modulation) in
            [(Link::Awgn, Modulation::Bpsk), (Link::Rayleigh, Modulation::Qpsk)]
        {
            let point = only_point(
                Simulation::new(code, &options).link(link).modulation(modulation).errors(60),
                -3.0,
            );
            assert_eq!(point.ml_errors, Some(60), "{link}");
        }
    }
}

#[test]
fn ml_errors_bound_the_errors_of_a_full_list() {
    let run = |options: DecoderOptions| {
        Simulation::new(&Code::new(32, 8).unwrap(), &options)
            .ebn0([1.0])
            .frames(3000)
            .run()
            .unwrap()
    };
    let best = run(DecoderOptions::new().list_size(256)).points()[0].frame_errors;
    for precision in [Precision::F32, Precision::I8] {
        let results = run(DecoderOptions::new().algorithm(Algorithm::Sc).precision(precision));
        let (point, row) = (&results.points()[0], results.to_string());
        let ml_errors = point.ml_errors.unwrap();
        assert!(best / 2 < ml_errors && ml_errors < best && best < point.frame_errors, "{row}");
        assert!(
            row.ends_with(&format!(" {ml_errors}"))
                && results.to_csv().ends_with(&format!(",{ml_errors}\n"))
        );
        let chart = Plot::new(Metric::Fer).curve(&results).ml_bound(true).chart().unwrap();
        assert_eq!(chart.curves[1].marks[0].y, ml_errors as f64 / 3000.0);
    }
    let erased = small_simulation().ebn0([]).link(Link::Bec).probability([0.6]);
    for unknown in [
        small_simulation().link(Link::Mimo2x2),
        small_simulation().modulation(Modulation::Qam16),
        erased,
    ] {
        assert_eq!(unknown.run().unwrap().points()[0].ml_errors, None);
    }
}

#[test]
fn esn0_is_ebn0_and_the_message_bits_of_a_symbol() {
    let base = Simulation::new(&Code::new(16, 4).unwrap(), &DecoderOptions::new()).frames(200);
    for (simulation, bits) in [
        (base.clone(), 0.25f64),
        (base.clone().modulation(Modulation::Qam16), 1.0),
        (base.clone().link(Link::Rayleigh).modulation(Modulation::Qpsk), 0.5),
        (base.clone().link(Link::Mimo2x2), 0.25),
        (base.clone().link(Link::Product), 0.0625),
    ] {
        let esn0 = 10.0 * bits.log10() - 1.0;
        let point =
            finish_elsewhere(&simulation.clone().esn0([esn0]).start().unwrap()).points().remove(0);
        let same = only_point(simulation, -1.0);
        assert!((point.ebn0 + 1.0).abs() < 1e-9 && (same.esn0.unwrap() - esn0).abs() < 1e-9);
        assert!(
            point.esn0 == Some(esn0) && point.bit_errors == same.bit_errors && point.bit_errors > 0
        );
    }
    assert_refused(base.clone().ebn0([1.0]).esn0([1.0]).start(), "not both");
    assert_refused(base.esn0([200.0]).start(), "Es/N0 must be");
}

#[test]
fn a_plot_has_one_axis_and_names_it() {
    let per_bit = small_simulation().run().unwrap();
    let per_symbol = small_simulation()
        .ebn0([])
        .esn0(per_bit.points().iter().filter_map(|point| point.esn0))
        .run()
        .unwrap();
    assert!(
        per_symbol.to_string().contains("\n Es/N0") && per_symbol.to_csv().starts_with("esn0,")
    );
    let plot = Plot::new(Metric::Fer).curve(&per_symbol).normal_approximation(true);
    assert_eq!(plot.chart().unwrap().x_label, "Es/N0 (dB)");
    assert_refused(plot.clone().curve(&per_bit).to_svg(), "cannot share a plot");
    assert_refused(plot.clone().axis(Axis::Probability).to_svg(), "cannot share a plot");
    assert_refused(
        plot.clone().axis(Axis::Ebn0).points_on(Axis::Esn0, "a", [(1.0, 0.1)]).to_svg(),
        "cannot share",
    );
    let [on_bits, on_symbols] = [Axis::Ebn0, Axis::Esn0]
        .map(|axis| plot.clone().curve(&per_bit).axis(axis).chart().unwrap());
    for (bits, symbols) in on_bits.curves.iter().zip(&on_symbols.curves) {
        let (bits, symbols) = (&bits.marks[0], &symbols.marks[0]);
        assert!(
            (bits.x - 1.0).abs() < 1e-9
                && (symbols.x + 4.0515).abs() < 1e-4
                && (bits.y / symbols.y - 1.0).abs() < 1e-6
        );
    }
}
