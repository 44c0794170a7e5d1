//! How far `p_error` can be trusted, at L = 8. The noise is seeded, so the figures repeat.

use softpolar::nr::{Candidate, Decoder, Rntis, Transmission};
use softpolar::{Algorithm, Arithmetic, Outputs, Precision};

use crate::link::{self, Link, decode, decoder, esn0, log_loss, options};
use crate::{header, label};

const PRECISIONS: [Precision; 3] = [Precision::F32, Precision::I16, Precision::I8];
const CHUNK: usize = 1000;

/// Each accepts a frame whose `p_error`, or its bound, is at most this; the first stands for the CRC alone.
const THRESHOLDS: [f64; 4] = [1.0, 1e-1, 1e-2, 1e-3];

/// The number of frames that each threshold accepts.
#[derive(Default)]
struct Accepted([[usize; THRESHOLDS.len()]; 2]);

impl Accepted {
    fn add(&mut self, p_error: f64, bound: f64) {
        for (counts, doubt) in self.0.iter_mut().zip([p_error, bound]) {
            for (count, threshold) in counts.iter_mut().zip(THRESHOLDS) {
                *count += usize::from(doubt <= threshold);
            }
        }
    }
}

/// A row for each doubt: the share of `silent` frames accepted, and of `sent` frames not accepted intact.
fn print_alarms(name: &str, (alarms, silent): (Accepted, usize), (hits, sent): (Accepted, usize)) {
    let percent = |count: usize, of: usize| 100.0 * count as f64 / of as f64;
    let cell = |(&alarms, hits): (&usize, usize)| {
        format!("{:.4} / {:.2}", percent(alarms, silent), percent(sent - hits, sent))
    };
    for ((alarms, hits), doubt) in alarms.0.iter().zip(hits.0).zip(["p_error", "its bound"]) {
        let cells: Vec<_> = alarms.iter().zip(hits).map(cell).collect();
        println!("| {name}, {doubt} | {} |", cells.join(" | "));
    }
}

fn alarm_header() {
    header(&["False alarms / missed, %", "CRC alone", "≤ 0.1", "≤ 0.01", "≤ 0.001"]);
}

pub fn uci_alarms() {
    alarm_header();
    let chunks = 200;
    for (a, e, ebn0) in [(16, 120, 3.5), (32, 120, 3.5)] {
        let uci = Transmission::uci(a, e).unwrap();
        for precision in [Precision::F32, Precision::I8] {
            let (mut link, mut decoder) = (Link::new(4), decoder(precision, 8));
            let (mut alarms, mut hits) = (Accepted::default(), Accepted::default());
            for _ in 0..chunks {
                let silent = decode(&mut decoder, uci, &link.silence(CHUNK * e, esn0(uci, ebn0)));
                let frames = link.frames(uci, CHUNK, esn0(uci, ebn0));
                let sent = decode(&mut decoder, uci, &frames.llrs);
                for (frame, wrong) in sent.wrong(&frames.payloads).into_iter().enumerate() {
                    if silent.crc_ok[frame] {
                        alarms.add(silent.p_error[frame], silent.p_error_bound[frame]);
                    }
                    if sent.crc_ok[frame] && !wrong {
                        hits.add(sent.p_error[frame], sent.p_error_bound[frame]);
                    }
                }
            }
            let name = format!("{a}/{e}, {}, {ebn0} dB, {precision}", uci.crc());
            print_alarms(&name, (alarms, chunks * CHUNK), (hits, chunks * CHUNK));
        }
    }
}

pub fn dci_alarms() {
    alarm_header();
    let (dci, chunks) = (Transmission::dci(44, 216, 0).unwrap(), 200);
    let noise = esn0(dci, 3.5);
    let search = |decoder: &mut Decoder, llrs: &[f32], rntis: Rntis| {
        let candidates: Vec<_> =
            llrs.chunks(216).map(|llrs| Candidate::new(44, llrs).unwrap()).collect();
        decoder.search(&candidates, rntis).unwrap().to_vec()
    };
    let many: Vec<u16> = (0..1024).map(|index| 61 * index).collect();
    for (name, rntis) in [("1,024 RNTIs", Rntis::Only(&many)), ("any RNTI", Rntis::Any)] {
        let (mut link, mut decoder) = (Link::new(5), decoder(Precision::I16, 8));
        let (mut alarms, mut hits) = (Accepted::default(), Accepted::default());
        for _ in 0..chunks {
            for found in search(&mut decoder, &link.silence(CHUNK * 216, noise), rntis) {
                alarms.add(found.p_error, found.p_error_bound);
            }
            let frames = link.frames(dci, CHUNK, noise);
            for found in search(&mut decoder, &frames.llrs, rntis) {
                if found.rnti == 0
                    && frames.payloads[44 * found.candidate..].starts_with(found.payload())
                {
                    hits.add(found.p_error, found.p_error_bound);
                }
            }
        }
        print_alarms(name, (alarms, chunks * CHUNK), (hits, chunks * CHUNK));
    }
}

/// Wrong payloads that passed the CRC against the sum of `p_error`, and the log-loss of the APP.
pub fn calibration() {
    header(&["Seen / predicted; log-loss", "f32", "i16", "i8"]);
    for (a, e, ebn0) in [
        (19, 40, 2.0),
        (19, 73, 1.0),
        (37, 96, 1.0),
        (37, 128, 0.5),
        (37, 146, 0.5),
        (100, 290, 0.0),
    ] {
        let uci = Transmission::uci(a, e).unwrap();
        let cells = PRECISIONS.map(|precision| {
            let (mut link, mut decoder, chunks) = (Link::new(6), decoder(precision, 8), 200);
            let (mut seen, mut predicted, mut loss) = (0, 0.0, 0.0);
            for _ in 0..chunks {
                let frames = link.frames(uci, CHUNK, esn0(uci, ebn0));
                let decoded = decode(&mut decoder, uci, &frames.llrs);
                let wrong = decoded.wrong(&frames.payloads);
                for frame in (0..CHUNK).filter(|&frame| decoded.crc_ok[frame]) {
                    seen += usize::from(wrong[frame]);
                    predicted += decoded.p_error[frame];
                }
                loss += log_loss(&decoded.app, &frames.sent) / f64::from(chunks);
            }
            format!("{seen} / {predicted:.0}; {loss:.3}")
        });
        println!("| {}, {ebn0} dB | {} |", label(uci), cells.join(" | "));
    }
}

/// The worst of each share over gains from 0.25 to 4, on 20,000 frames.
pub fn neighbours() {
    header(&[
        "A neighbour's passed / own refused, %",
        "3 dB",
        "4 dB",
        "6 dB",
        "10 dB",
        "20 dB",
        "40 dB",
    ]);
    let exact = options(Precision::I8, 8).arithmetic(Arithmetic::LogMap);
    for (name, options) in [
        ("so-fscl, f32", options(Precision::F32, 8)),
        ("so-fscl, i8", options(Precision::I8, 8)),
        ("fscl, i16, L = 32", options(Precision::I16, 32).algorithm(Algorithm::Fscl)),
        ("adaptive, i8", options(Precision::I8, 8).algorithm(Algorithm::Adaptive)),
        ("so-adaptive, i8 log-map", exact.clone().algorithm(Algorithm::SoAdaptive)),
        ("so-fscl, i8 log-map, unknown scale", exact.unknown_scale(true)),
    ] {
        let cells = [3.0, 4.0, 6.0, 10.0, 20.0, 40.0].map(|ebn0| {
            let shares =
                [0.25, 1.0, 4.0].map(|gain| link::neighbours(&options, 432, ebn0, gain, 20_000));
            let worst =
                |index: usize| 100.0 * shares.iter().map(|pair| pair[index]).fold(0.0, f64::max);
            format!("{:.2} / {:.3}", worst(0), worst(1))
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}

/// 2,000 messages at an Es/N0 of -12.5 dB for a QPSK symbol, in `i8`.
pub fn pbch() {
    header(&["Repetitions", "Block error rate"]);
    let (pbch, mut decoder, mut link) =
        (Transmission::pbch(321, 8).unwrap(), decoder(Precision::I8, 8), Link::new(9));
    for repetitions in 1..=4 {
        let fails = |_: &usize| {
            let mut messages = link.bits(32).repeat(repetitions);
            (0..)
                .zip(messages.chunks_mut(32))
                .for_each(|(v, message)| message[25..27].copy_from_slice(&[v / 2, v % 2]));
            let (llrs, mut got) = (link.send(&link::encode(pbch, &messages), -15.5), [0; 32]);
            decoder.combine(pbch, &llrs, Outputs::new().messages(&mut got)).unwrap();
            got != messages[..32]
        };
        println!("| {repetitions} | {} |", (0..2000).filter(fails).count() as f64 / 2000.0);
    }
}
