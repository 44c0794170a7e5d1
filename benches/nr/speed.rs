//! Times on one core at L = 8.

use std::time::Instant;

use softpolar::nr::{self, Candidate, Encoder, Rntis, Transmission};
use softpolar::{Algorithm, Decoder, Llr, Outputs, Precision};

use crate::link::{Link, decoder, esn0, options};
use crate::{header, label};

const FRAMES: usize = 256;

fn cases() -> impl Iterator<Item = Transmission> {
    let uci = [
        (16, 32),
        (16, 120),
        (64, 288),
        (200, 416),
        (400, 1000),
        (1000, 2016),
        (25, 1080),
        (20, 7676),
    ];
    let dci = [(44, 108), (44, 432), (44, 1728)];
    let uci = uci.into_iter().map(|(a, e)| Transmission::uci(a, e).unwrap());
    let dci = dci.into_iter().map(|(a, e)| Transmission::dci(a, e, 0x4601).unwrap());
    uci.chain(dci).chain([Transmission::bch()])
}

pub fn microseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    1e6 * start.elapsed().as_secs_f64()
}

/// The least of each of the times that `round` takes together, so that they see the same machine.
fn least<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    (0..rounds).fold([f64::INFINITY; N], |least, _| {
        let times = round();
        std::array::from_fn(|index| least[index].min(times[index]))
    })
}

/// The time of a frame with its APP, and two shares of it. Rate recovery is what the chain adds to
/// the plain decoding of the same codes with hard output; the second is all that it adds.
fn overhead<T: Llr>(sizes: Transmission, precision: Precision, cast: fn(f32) -> T) -> String {
    let quantise = |llrs: Vec<f32>| -> Vec<T> {
        llrs.iter().map(|llr| cast(llr * T::DEFAULT_SCALE as f32)).collect()
    };
    let (mut link, noise) = (Link::new(1), esn0(sizes, 4.0));
    let received = quantise(link.frames(sizes, FRAMES, noise).llrs);
    let code = Encoder::new(sizes).unwrap().codes()[0].clone();
    let blocks = FRAMES * sizes.blocks();
    let mut codewords = vec![0; blocks * code.n()];
    code.encode(&link.bits(blocks * code.k()), &mut codewords).unwrap();
    let same_energy = noise + 10.0 * (received.len() as f32 / codewords.len() as f32).log10();
    let recovered = quantise(link.send(&codewords, same_energy));

    let mut whole = decoder(precision, 8);
    let mut plain = Decoder::new(&code, &options(precision, 8)).unwrap();
    let (mut messages, mut crc_ok) = (vec![0; FRAMES * sizes.a()], vec![false; blocks]);
    let mut app = vec![T::default(); received.len().max(recovered.len())];
    let mut round = |soft: bool| {
        let outputs = Outputs::new().messages(&mut messages).crc_ok(&mut crc_ok[..FRAMES]);
        let outputs = if soft { outputs.app(&mut app[..received.len()]) } else { outputs };
        let whole = microseconds(|| whole.decode(sizes, &received, outputs).unwrap());
        assert!(crc_ok[..FRAMES].iter().filter(|ok| **ok).count() > FRAMES / 2);
        let outputs = Outputs::new().messages(&mut messages).crc_ok(&mut crc_ok);
        let outputs = if soft { outputs.app(&mut app[..recovered.len()]) } else { outputs };
        [whole, microseconds(|| plain.decode(&recovered, outputs).unwrap())]
    };
    let [whole, plain, hard_whole, hard_plain] = least(25, || {
        let (soft, hard) = (round(true), round(false));
        [soft[0], soft[1], hard[0], hard[1]]
    });
    let [recovery, all] = [hard_whole - hard_plain, whole - plain].map(|time| 100.0 * time / whole);
    format!("{:.2}; {recovery:.0}%; {all:.0}%", whole / FRAMES as f64)
}

pub fn recovery() {
    header(&["µs a frame; recovery; whole chain", "f32", "i16", "i8"]);
    for sizes in cases() {
        let cells = [
            overhead(sizes, Precision::F32, |llr| llr),
            overhead(sizes, Precision::I16, |steps| steps.round() as i16),
            overhead(sizes, Precision::I8, |steps| steps.round() as i8),
        ];
        println!("| {} | {} |", label(sizes), cells.join(" | "));
    }
}

/// One codeword a call in `i8`, with its payload and `p_error`, and what a missing plan adds.
pub fn latency() {
    header(&["µs: median; 99th percentile", "so-fscl", "so-adaptive", "a miss"]);
    for sizes in cases() {
        let llrs = Link::new(2).frames(sizes, 1000, esn0(sizes, 4.0)).llrs;
        let llrs: Vec<i8> = llrs.iter().map(|llr| (4.0 * llr).round() as i8).collect();
        let (mut payload, mut p_error) = (vec![0; sizes.a()], [0.0]);
        let cells = [Algorithm::SoFscl, Algorithm::SoAdaptive].map(|algorithm| {
            let mut decoder =
                nr::Decoder::new(&options(Precision::I8, 8).algorithm(algorithm)).unwrap();
            let mut call = |llrs: &[i8]| {
                let outputs = Outputs::new().messages(&mut payload).p_error(&mut p_error);
                microseconds(|| decoder.decode(sizes, llrs, outputs).unwrap())
            };
            // The least of a few runs of each frame leaves the machine's own delays out.
            let frames = || llrs.chunks(sizes.e());
            let mut times = vec![f64::INFINITY; frames().len()];
            for _ in 0..5 {
                times
                    .iter_mut()
                    .zip(frames())
                    .for_each(|(time, llrs)| *time = time.min(call(llrs)));
            }
            times.sort_by(f64::total_cmp);
            format!("{:.1}; {:.1}", times[500], times[990])
        });
        let mut decoder = nr::Decoder::new(&options(Precision::I8, 8).plan_capacity(2)).unwrap();
        let [miss] = least(50, || {
            let mut plan = |sizes| decoder.decode::<f32>(sizes, &[], Outputs::new()).unwrap();
            // These push the plan out of the cache.
            (40..60).for_each(|e| plan(Transmission::uci(20, e).unwrap()));
            [microseconds(|| plan(sizes))]
        });
        println!("| {} | {} | {miss:.1} |", label(sizes), cells.join(" | "));
    }
}

/// The 44 candidates of a slot: two sizes in 6, 6, 4, 4 and 2 places of the five aggregation levels.
pub fn search() {
    header(&["Precision", "44 candidates and 4 RNTIs, µs"]);
    let mut link = Link::new(3);
    let lengths =
        [6, 6, 4, 4, 2].into_iter().zip(0..).flat_map(|(places, level)| vec![108 << level; places]);
    let mut regions: Vec<_> = lengths.map(|e| link.silence(e, 0.0)).collect();
    regions[12] = link.frames(Transmission::dci(44, 432, 2).unwrap(), 1, 0.0).llrs;
    let candidates: Vec<_> = regions
        .iter()
        .flat_map(|llrs| [39, 44].map(|a| Candidate::new(a, llrs).unwrap()))
        .collect();
    for precision in [Precision::F32, Precision::I16, Precision::I8] {
        let mut decoder = decoder(precision, 8);
        let mut search = || decoder.search(&candidates, Rntis::Only(&[1, 2, 3, 4])).unwrap().len();
        let [time] = least(200, || [microseconds(|| assert_eq!(search(), 1))]);
        println!("| {precision} | {time:.0} |");
    }
}
