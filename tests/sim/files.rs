//! Result files, CSV and plots.

use std::fs;
use std::ops::ControlFlow;

use rand::{RngExt, SeedableRng};
use softpolar::sim::{Metric, Plot, Results, Simulation};
use softpolar::{Algorithm, Code, DecoderOptions, Stop};

use crate::{assert_refused, finish_elsewhere, small_code, small_simulation};

/// The first of two shards, of a repetition code with an error limit, on the AWGN link.
const AWGN_V1: &str = include_str!("data/awgn-v1.json");
/// The second of two shards, of a code with a CRC and dynamic bits, on the MIMO link.
const MIMO_V1: &str = include_str!("data/mimo-v1.json");

/// A change to the random sequences must raise the format version, or else a resumed run would
/// mix two sets of frames.
#[test]
fn version_1_files_carry_on_with_the_same_frames() {
    for (text, other_shard) in [(AWGN_V1, 2), (MIMO_V1, 1)] {
        let mut results = Results::from_json(text).unwrap();
        assert!(results.points()[0].frame_errors > 10);
        let simulation = results.simulation().unwrap();
        let rest = simulation.start().unwrap().shard(other_shard, 2).unwrap();
        results.merge(&finish_elsewhere(&rest)).unwrap();
        assert_eq!(results.revisions(), [1, 3]);
        let stored = Results::from_json(&results.to_json()).unwrap();
        assert!(stored.warning().unwrap().contains("[1, 3]"));
        assert_eq!(simulation.run().unwrap().warning(), None);
        let counts = |results: Results| -> Vec<_> {
            results.points().iter().map(|at| (at.frames, at.frame_errors, at.bit_errors)).collect()
        };
        assert_eq!(counts(results), counts(simulation.run().unwrap()));
    }
}

#[test]
fn a_growing_list_of_version_2_carries_on_under_its_own_rule() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sim/data/growing-v2.json");
    let growing = DecoderOptions::new()
        .algorithm(Algorithm::SoAdaptive)
        .list_size(8)
        .tolerance(0.3)
        .threads(1);
    let longer = |options: &DecoderOptions| {
        Simulation::new(&Code::new(64, 32).unwrap(), options).ebn0([1.0]).frames(2000)
    };
    let errors = |stop| longer(&growing.clone().stop(stop)).run().unwrap().points()[0].frame_errors;
    assert_ne!(errors(Stop::Estimate), errors(Stop::Bound));

    let mut results = longer(&growing).start().unwrap().resume(path).unwrap();
    assert_eq!(results.points()[0].frames, 500);
    assert_eq!(finish_elsewhere(&results).points()[0].frame_errors, errors(Stop::Estimate));
    longer(&growing).advance(&mut results, |_| ControlFlow::Continue(())).unwrap();
    assert_eq!(results.points()[0].frame_errors, errors(Stop::Estimate));
    assert_refused(longer(&growing.stop(Stop::Bound)).start().unwrap().resume(path), "stop");
}

#[test]
fn resuming_takes_only_its_own_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.json");
    let blank = small_simulation().start().unwrap();
    assert_eq!(blank.clone().resume(&path).unwrap().progress(), 0.0);

    let results = small_simulation().run().unwrap();
    results.save(&path).unwrap();
    assert_eq!(blank.clone().resume(&path).unwrap().to_json(), results.to_json());
    assert_refused(blank.shard(1, 2).unwrap().resume(&path), "shard is none");
    assert_refused(small_simulation().seed(1).start().unwrap().resume(&path), "seed");
    assert_refused(results.save(folder.path().join("absent/run.json")), "absent");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_that_another_program_has_saved_again_still_loads() {
    let folder = tempfile::tempdir().unwrap();
    let (path, results) = (folder.path().join("run.json"), Results::from_json(AWGN_V1).unwrap());
    let text = format!("\u{feff} {{\"note\": [1],\r\n{}", &AWGN_V1[1..]);
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        fs::write(&path, bytes).unwrap();
        assert_eq!(Results::load(&path).unwrap().to_json(), results.to_json());
    }
    assert!(matches!(Results::load(folder.path()), Err(softpolar::sim::Error::Io { .. })));
}

#[test]
fn damaged_files_are_refused() {
    for (from, to, cause) in [
        ("\"version\":1", "\"version\":4", "format version 4"),
        ("\"version\":1", "\"version\":2", "no revision"),
        ("softpolar-sim", "other", "its format"),
        ("\"n\":8", "\"n\":4000000000", "power of two"),
        ("\"first\":0", "\"first\":18446744073709551615", "do not fit"),
        ("\"ebn0\":[", "\"ebn0\":[7,", "do not fit"),
        ("\"seed\"", "\"sead\"", "sead"),
    ] {
        assert_refused(Results::from_json(&AWGN_V1.replace(from, to)), cause);
    }
    assert_refused(Results::from_json(&AWGN_V1[..AWGN_V1.len() / 2]), "not a valid result file");
}

#[test]
fn no_number_in_a_file_causes_a_panic() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let settings = MIMO_V1.find("\"settings\"").unwrap();
    let starts: Vec<_> = MIMO_V1.match_indices(':').filter(|&(at, _)| at > settings).collect();
    let mut accepted = 0;
    for _ in 0..1500 {
        let start = starts[rng.random_range(0..starts.len())].0 + 1;
        let end = start + MIMO_V1[start..].find(|c: char| !c.is_ascii_digit()).unwrap();
        let number = [0, 1, 77, 1 << 40, u64::MAX][rng.random_range(0..5)];
        let text = format!("{}{number}{}", &MIMO_V1[..start], &MIMO_V1[end..]);
        let Ok(results) = Results::from_json(&text) else { continue };
        let mut merged = results.simulation().unwrap().start().unwrap();
        merged.merge(&results).unwrap();
        assert!(!format!("{merged}{}{}", merged.to_csv(), merged.progress()).contains("NaN"));
        accepted += 1;
    }
    assert!(accepted > 100);
}

fn hard_results() -> Results {
    let options = DecoderOptions::new().algorithm(Algorithm::Sc);
    Simulation::new(&small_code(), &options).ebn0([0.0, 2.0, 30.0]).frames(200).run().unwrap()
}

#[test]
fn csv_has_the_numbers_of_the_points() {
    let results = hard_results();
    let csv = results.to_csv();
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(rows.len(), 4);
    for (row, point) in rows[1..].iter().zip(results.points()) {
        let field = |name| row[rows[0].iter().position(|&head| head == name).unwrap()];
        assert_eq!(field("fer").parse(), Ok(point.fer));
        assert_eq!(field("fer_high").parse(), Ok(point.fer_interval[1]));
        assert_eq!(field("bit_errors").parse(), Ok(point.bit_errors));
        assert_eq!((field("log_loss"), field("complete")), ("", "1"));
    }
}

#[test]
fn plots_label_what_differs_and_keep_text_as_text() {
    let (soft, hard) = (small_simulation().run().unwrap(), hard_results());
    let plot = Plot::new(Metric::Fer).curve(&soft).curve(&hard);
    let svg = plot.labelled_curve("</text><script>&\u{1}", &soft).to_svg().unwrap();
    let lines: Vec<_> = svg.lines().collect();
    for text in ["(32,10) + crc6, awgn, f32", "so-fscl, L=4", "sc"] {
        assert!(lines.contains(&text), "{text}");
    }
    assert!(svg.contains("&lt;script&gt;&amp;") && !svg.contains(['\u{1}']));
    assert_refused(Plot::new(Metric::LogLoss).curve(&hard).to_svg(), "no app output");
}

#[test]
fn plots_survive_one_point_and_no_errors() {
    for (&metric, ebn0) in Metric::ALL.iter().flat_map(|m| [(m, -100.0), (m, 1.0), (m, 40.0)]) {
        let results = small_simulation().ebn0([ebn0]).frames(20).run().unwrap();
        let svg = Plot::new(metric).curve(&results).to_svg().unwrap();
        assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"));
    }
}

#[test]
fn a_pac_run_is_stored_whole_and_plotted_beside_its_bound() {
    let code = softpolar::Code::builder(32, 16).pac(0o133).build().unwrap();
    let options = DecoderOptions::new().algorithm(Algorithm::SoAdaptive).tolerance(0.01);
    let results = Simulation::new(&code, &options).ebn0([1.0, 3.0]).frames(500).run().unwrap();
    let again =
        Results::from_json(&results.to_json()).unwrap().simulation().unwrap().run().unwrap();
    assert_eq!(again.points(), results.points());
    let plot = |metric| Plot::new(metric).curve(&again).normal_approximation(true).to_svg();
    let svg = plot(Metric::Fer).unwrap();
    assert!(svg.contains("PAC 133") && svg.contains("Normal approximation (32,16)"));
    assert_refused(plot(Metric::Ber), "is for fer");
}
