//! Error rates against those that others have measured.

use std::path::Path;

use softpolar::sim::{Link, Point, Simulation};
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, Crc, DecoderOptions, Dynamic, Precision, SoftOutput,
};

use crate::only_point;

/// How many standard deviations the point's frame error rate lies above another measured one.
fn excess(point: &Point, errors: f64, frames: f64) -> f64 {
    let pooled = (point.frame_errors as f64 + errors) / (point.frames as f64 + frames);
    let variance = pooled * (1.0 - pooled) * (1.0 / point.frames as f64 + 1.0 / frames);
    (point.fer - errors / frames) / variance.sqrt()
}

#[track_caller]
pub fn assert_same_rate(point: &Point, errors: f64, frames: f64) {
    assert!(excess(point, errors, frames).abs() < 3.0, "{} against {}", point.fer, errors / frames);
}

/// Checks that our curve passes within 0.1 dB of the point that another program measured.
#[track_caller]
fn assert_near_curve(simulation: Simulation, ebn0: f64, errors: f64, frames: f64) {
    let points = simulation.ebn0([ebn0 - 0.1, ebn0 + 0.1]).errors(150).run().unwrap().points();
    let (rates, theirs) = ([points[0].fer, points[1].fer], errors / frames);
    let [left, right] = [0, 1].map(|side| excess(&points[side], errors, frames));
    assert!(left > -2.5 && right < 2.5, "{rates:?} around {theirs} at {ebn0} dB");
}

fn decoder(algorithm: Algorithm, list: usize) -> DecoderOptions {
    DecoderOptions::new().algorithm(algorithm).list_size(list)
}

/// AFF3CT decodes with min-sum, as the integer precisions do.
fn min_sum(algorithm: Algorithm, list: usize) -> DecoderOptions {
    decoder(algorithm, list).precision(Precision::I16)
}

#[test]
fn list_decoding_matches_aff3ct() {
    let code = Code::builder(1024, 512).crc(Crc::CRC11).build().unwrap();
    for (list, ebn0, fer) in [(2, 1.5, 0.206), (2, 2.0, 0.0313), (4, 1.5, 0.0824), (8, 1.5, 0.0401)]
    {
        let simulation = Simulation::new(&code, &min_sum(Algorithm::Fscl, list));
        assert_near_curve(simulation, ebn0, 600.0, 600.0 / fer);
    }
}

#[test]
#[ignore = "needs SOFTPOLAR_THIRD_PARTY"]
fn curves_match_the_references_of_aff3ct() {
    let folder = std::env::var("SOFTPOLAR_THIRD_PARTY").expect("SOFTPOLAR_THIRD_PARTY is unset");
    let scan = min_sum(Algorithm::Scan, 1).iterations(4);
    for (name, n, k, options, points) in [
        ("N1024_K512_SC_5G_intra", 1024, 512, min_sum(Algorithm::Sc, 1), [1.5, 2.5]),
        (
            "N2048_K1024_ASCL_L008_CRC32_SPC4",
            2048,
            1024,
            min_sum(Algorithm::Adaptive, 8),
            [1.0, 1.4],
        ),
        ("N2048_K1723_SCAN_GA_naive_i4", 2048, 1723, scan, [3.25, 3.75]),
        ("N2048_K1723_SCL_L32_NO_SPC", 2048, 1723, min_sum(Algorithm::Fscl, 32), [2.75, 3.25]),
    ] {
        let path = Path::new(&folder).join(format!("aff3ct/Polar_{name}_p32.txt"));
        let text = std::fs::read_to_string(path).unwrap();
        for ebn0 in points {
            // The columns start with Es/N0, Eb/N0, frames, bit errors and frame errors.
            let numbers = |line: &str| -> Vec<f64> {
                line.split('|').filter_map(|field| field.trim().parse().ok()).collect()
            };
            let row = text.lines().map(numbers).find(|row| row.get(1) == Some(&ebn0)).unwrap();
            let mut code = Code::builder(n, k).systematic(true);
            if !name.contains("5G") {
                code = code.construction(Construction::Gaussian(ebn0));
            }
            if name.contains("CRC32") {
                code = code.crc(Crc::CRC32);
            }
            let simulation = Simulation::new(&code.build().unwrap(), &options);
            assert_near_curve(simulation, ebn0, row[4], row[2]);
        }
    }
}

#[test]
fn so_fscl_and_so_scl_agree_on_the_same_noise() {
    let code = Code::builder(256, 128).dynamic(Dynamic::Partial(3)).build().unwrap();
    let [fast, slow] = [Algorithm::SoFscl, Algorithm::SoScl].map(|algorithm| {
        only_point(Simulation::new(&code, &decoder(algorithm, 2)).frames(2000), 1.5)
    });
    let soft = |point: &Point| [point.fer, point.app_ber.unwrap(), point.log_loss.unwrap()];
    // Independent runs of this length differ by about 8%.
    for (fast, slow) in soft(&fast).into_iter().zip(soft(&slow)) {
        assert!((fast / slow - 1.0).abs() < 0.04, "{fast} against {slow}");
    }
}

/// The rates of an independent model of the link, over 8,000 frames or more.
#[test]
fn mimo_matches_the_model_and_guided_beats_it() {
    let code = Code::builder(512, 256).crc(Crc::CRC11).build().unwrap();
    let run = |options| {
        only_point(Simulation::new(&code, &options).link(Link::Mimo2x2).frames(6000), 4.0)
    };
    let (hard, paper) = (run(decoder(Algorithm::Fscl, 16)), run(decoder(Algorithm::SoFscl, 4)));
    assert_same_rate(&hard, 0.041 * 8000.0, 8000.0);
    assert_same_rate(&paper, 0.078 * 8000.0, 8000.0);
    let guided = run(decoder(Algorithm::SoFscl, 4).soft(SoftOutput::Guided));
    assert!(guided.fer < hard.fer && guided.fer <= paper.fer / 2.0, "{}", guided.fer);
}

/// Yuan et al. give a block error rate of 0.32 over 100 blocks, and 20 errors at a rate of 0.019.
/// At an α of 0.5, the longer list loses several times as many blocks.
#[test]
fn at_the_default_alpha_a_longer_list_loses_no_more_blocks() {
    let code = Code::builder(32, 26).construction(Construction::Bch).build().unwrap();
    let errors = |options: DecoderOptions| {
        let options = options.precision(Precision::I8).arithmetic(Arithmetic::LogMap);
        only_point(Simulation::new(&code, &options).link(Link::Product).frames(300), 1.8)
            .frame_errors
    };
    let [short, long] = [4, 16].map(|list| errors(DecoderOptions::new().list_size(list)));
    let at_half = errors(DecoderOptions::new().list_size(16).alpha(&[0.5]));
    assert!(long <= short && 2 * long < at_half, "{short}, {long}, {at_half}");
}

#[test]
fn the_product_code_matches_yuan_et_al() {
    let code = Code::builder(64, 57).construction(Construction::ReedMuller).build().unwrap();
    let product = Simulation::new(&code, &DecoderOptions::new().alpha(&[0.5])).link(Link::Product);
    assert_same_rate(&only_point(product.clone().frames(100), 2.5), 32.0, 100.0);
    assert_same_rate(&only_point(product.frames(800), 2.75), 20.0, 20.0 / 0.019);
}
