//! The curves that `softpolar paper` draws.

use anyhow::Result;
use softpolar::sim::{Link, Metric, Simulation, sweep};
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, Crc, DecoderOptions, Dynamic, IteratedCode,
    Precision, SoftOutput,
};

const STATIC: Dynamic = Dynamic::None;
const PARTIAL: Dynamic = Dynamic::Partial(3);

pub struct Figure {
    pub name: &'static str,
    pub title: String,
    /// A plot and a table for each.
    pub metrics: &'static [Metric],
    pub ebn0: Vec<f64>,
    /// The error limit of a point, at effort 1.
    pub errors: u64,
    pub curves: Vec<Curve>,
}

pub struct Curve {
    pub label: String,
    pub simulation: Simulation,
    /// The frame limit of a point, at effort 1.
    pub frames: u64,
}

pub fn figures() -> Result<Vec<Figure>> {
    Ok(vec![
        soft_decoders()?,
        mimo("mimo-256", (256, 85, Crc::CRC6), sweep(2.5, 0.5, 5.0)?)?,
        mimo("mimo-512", (512, 256, Crc::CRC11), sweep(3.0, 0.5, 5.0)?)?,
        mimo("mimo-1024", (1024, 512, Crc::CRC11), sweep(3.0, 0.5, 4.5)?)?,
        dynamic_bits()?,
        calibration()?,
        product()?,
    ])
}

fn decoder(algorithm: Algorithm, list: usize) -> DecoderOptions {
    DecoderOptions::new().algorithm(algorithm).list_size(list)
}

fn guided(list: usize) -> DecoderOptions {
    decoder(Algorithm::SoFscl, list).soft(SoftOutput::Guided)
}

fn soft_decoders() -> Result<Figure> {
    // With one code and the same limits, the list decoders are compared on the same frames.
    let rows = [
        ("BP, 50 iterations", STATIC, decoder(Algorithm::Bp, 2)),
        ("SCAN, 20 iterations", STATIC, decoder(Algorithm::Scan, 2)),
        ("Soft list", STATIC, decoder(Algorithm::SoftList, 2)),
        ("G-SCAN", STATIC, decoder(Algorithm::GScan, 2)),
        ("Pyndiah", STATIC, decoder(Algorithm::Pyndiah, 2)),
        ("SO-SCL", STATIC, decoder(Algorithm::SoScl, 2)),
        ("SO-FSCL", STATIC, decoder(Algorithm::SoFscl, 2)),
        ("Guided", STATIC, guided(2)),
        ("SO-FSCL, partial", PARTIAL, decoder(Algorithm::SoFscl, 2)),
    ];
    let curves = rows.into_iter().map(|(label, dynamic, options)| {
        let simulation =
            Simulation::new(&Code::builder(512, 256).dynamic(dynamic).build()?, &options);
        Ok(Curve { label: label.into(), simulation, frames: 30_000 })
    });
    Ok(Figure {
        name: "soft-decoders",
        title: "Soft-output decoders on (512,256), L=2".into(),
        metrics: &[Metric::AppBer, Metric::LogLoss],
        ebn0: sweep(1.0, 0.5, 3.0)?,
        errors: 400,
        curves: curves.collect::<Result<_>>()?,
    })
}

/// N, K and the CRC.
type Sizes = (usize, usize, Crc);
/// A label, the frozen bits, the decoder and the frame limit.
type Receiver = (String, Dynamic, DecoderOptions, u64);

fn mimo(name: &'static str, sizes: Sizes, ebn0: Vec<f64>) -> Result<Figure> {
    let frames = 20_000_000 / sizes.0 as u64;
    let hard = ("Hard, L=16".into(), PARTIAL, decoder(Algorithm::Fscl, 16), frames);
    let paper = [2, 4, 8].map(|list| {
        (format!("SO-FSCL, L={list}"), PARTIAL, decoder(Algorithm::SoFscl, list), frames)
    });
    let ours = [2, 4, 8].map(|list| (format!("Guided, L={list}"), STATIC, guided(list), frames));
    mimo_figure(name, sizes, ebn0, [hard].into_iter().chain(paper).chain(ours))
}

fn dynamic_bits() -> Result<Figure> {
    let (fast, slow) = (decoder(Algorithm::SoFscl, 4), decoder(Algorithm::SoScl, 4));
    let receivers = [
        ("SO-FSCL, L=4, static".into(), STATIC, fast.clone(), 100_000),
        ("SO-FSCL, L=4, partial".into(), PARTIAL, fast.clone(), 100_000),
        ("SO-FSCL, L=4, full".into(), Dynamic::Full, fast, 100_000),
        ("SO-SCL, L=4, full".into(), Dynamic::Full, slow, 10_000),
    ];
    mimo_figure("dynamic-bits", (512, 256, Crc::CRC11), sweep(3.0, 0.5, 5.0)?, receivers)
}

fn mimo_figure(
    name: &'static str,
    (n, k, crc): Sizes,
    ebn0: Vec<f64>,
    receivers: impl IntoIterator<Item = Receiver>,
) -> Result<Figure> {
    let curves = receivers.into_iter().map(|(label, dynamic, options, frames)| {
        let code = Code::builder(n, k).crc(crc).dynamic(dynamic).build()?;
        Ok(Curve {
            label,
            simulation: Simulation::new(&code, &options).link(Link::Mimo2x2),
            frames,
        })
    });
    Ok(Figure {
        name,
        title: format!("2×2 MIMO, ({n},{k}) + CRC-{}", crc.bits()),
        metrics: &[Metric::Fer],
        ebn0,
        errors: 400,
        curves: curves.collect::<Result<_>>()?,
    })
}

fn calibration() -> Result<Figure> {
    let code = Code::builder(128, 53).crc(Crc::CRC11).build()?;
    let curves = [Precision::F32, Precision::I16, Precision::I8].map(|precision| Curve {
        label: precision.to_string(),
        simulation: Simulation::new(&code, &decoder(Algorithm::SoFscl, 8).precision(precision)),
        frames: 500_000,
    });
    Ok(Figure {
        name: "calibration",
        title: "Frames that pass the CRC: (128,53) + CRC-11, L=8".into(),
        metrics: &[Metric::Calibration],
        ebn0: vec![0.0, 1.5],
        errors: 500_000,
        curves: curves.into(),
    })
}

fn product() -> Result<Figure> {
    let code = Code::builder(64, 57).construction(Construction::Bch).build()?;
    let square = IteratedCode::product(&code, &code)?;
    let bytes = |list| decoder(Algorithm::SoFscl, list).precision(Precision::I8);
    let rows = [
        ("L=4, alpha 0.5, f32", decoder(Algorithm::SoFscl, 4).alpha(&[0.5])),
        ("L=4, i8 max-log", bytes(4)),
        ("L=4, i8 log-map", bytes(4).arithmetic(Arithmetic::LogMap)),
        ("L=16, i8 log-map", bytes(16).arithmetic(Arithmetic::LogMap)),
    ];
    let curves = rows.map(|(label, options)| Curve {
        label: label.into(),
        simulation: Simulation::iterated(&square, &options),
        frames: 10_000,
    });
    Ok(Figure {
        name: "product",
        title: "The product code eBCH(64,57)², SO-FSCL".into(),
        metrics: &[Metric::Fer],
        ebn0: sweep(2.25, 0.25, 3.0)?,
        errors: 200,
        curves: curves.into(),
    })
}
