//! The error rates and the confidence of every mode on every channel:
//! `cargo bench --bench matrix [-- TEXT]`.
//!
//! `TEXT` keeps the cases whose name holds it, such as `rates`, `confidence`, `bound` or `Burst`.
//! The exit status tells whether all limits held.

#[path = "../tests/common/channels.rs"]
mod channels;
#[path = "../tests/common/confidence.rs"]
mod confidence;
#[path = "../tests/common/families.rs"]
mod families;
#[path = "../tests/common/matrix.rs"]
mod matrix;
#[path = "../tests/common/scores.rs"]
mod scores;

use std::process::ExitCode;

use softpolar::{Arithmetic, Code, Crc, DecoderOptions};

use channels::Channel;
use confidence::{under, verdicts};
use families::{extended_bch, pac, reed_muller};

/// N, K, whether there is a CRC, and L.
const CODES: [(usize, usize, bool, usize); 21] = [
    (32, 4, false, 2),
    (32, 16, false, 4),
    (32, 31, false, 4),
    (128, 40, false, 4),
    (128, 53, true, 32),
    (256, 1, false, 1),
    (256, 16, false, 8),
    (512, 50, false, 8),
    (512, 256, false, 1),
    (1024, 32, true, 4),
    (1024, 256, true, 16),
    (1024, 512, true, 8),
    (1024, 850, true, 4),
    (1024, 982, true, 4),
    (2048, 1024, false, 2),
    (4096, 128, true, 4),
    (4096, 3600, true, 4),
    (16384, 64, true, 8),
    (16384, 2048, true, 2),
    (65536, 256, false, 4),
    (65536, 32768, true, 4),
];

fn polar((n, k, crc, list): (usize, usize, bool, usize)) -> (Code, usize) {
    let code = if crc { Code::builder(n, k).crc(Crc::CRC11) } else { Code::builder(n, k) };
    (code.build().expect("a valid code"), list)
}

/// Each with its list size.
fn for_confidence() -> impl Iterator<Item = (Code, usize)> {
    let polar_codes = [
        (32, 16, false, 4),
        (128, 53, true, 32),
        (128, 64, false, 256),
        (256, 128, false, 32),
        (1024, 512, true, 8),
        (1024, 960, false, 4),
        (4096, 3066, false, 8),
    ];
    let others = [
        (reed_muller(64, 57), 4),
        (reed_muller(128, 64), 4),
        (reed_muller(256, 93), 32),
        (pac(128, 64), 32),
        (extended_bch(67, 3), 8),
        (extended_bch(137, 2), 16),
    ];
    polar_codes.into_iter().map(polar).chain(others)
}

/// Prints how close the bound comes on AWGN, where 2% of frames are lost. Returns the cases in which it
/// should come closer.
fn closeness() -> Vec<String> {
    println!("Wrong frames that pass, and the sum of their bounds over those, in each mode.");
    let mut faults = Vec::new();
    for (n, k, crc, list) in [
        (64, 32, false, 4),
        (256, 128, false, 4),
        (256, 128, false, 32),
        (1024, 512, false, 4),
        (1024, 850, false, 8),
        (128, 53, true, 8),
        (512, 256, true, 8),
    ] {
        let (code, options) = (polar((n, k, crc, list)).0, DecoderOptions::new().list_size(list));
        // Few wrong frames pass a CRC, unless most frames fail.
        let (rate, frames) = if crc { (0.5, 100_000) } else { (0.02, 20_000) };
        let db = scores::waterfall(&code, &options, Channel::Awgn, 2000, rate);
        let sent = Channel::Awgn.send(&code, db, frames, 1);
        print!("({n},{k}), CRC {crc}, L = {list}:");
        for (precision, arithmetic) in matrix::MODES {
            let options = options.clone().precision(precision).arithmetic(arithmetic);
            let (wrong, sum) =
                under(&verdicts(&code, &options, &sent), if crc { 1f64.next_down() } else { 1.0 });
            print!(" {wrong}, {:.2};", sum / wrong as f64);
            if !crc && arithmetic == Arithmetic::LogMap && sum > 1.6 * wrong as f64 {
                faults.push(format!(
                    "({n},{k}), {precision}: a bound of {sum:.0} for {wrong} errors"
                ));
            }
        }
        println!();
    }
    faults
}

fn main() -> ExitCode {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    let mut faults = Vec::new();
    type Check = fn(&Code, &DecoderOptions, Channel, usize) -> (String, Vec<String>);
    let mut run = |part: &str, check: Check, (code, list): (Code, usize), frames: usize| {
        for channel in Channel::ALL {
            if format!("{part} ({},{}) {channel:?}", code.n(), code.k()).contains(&wanted) {
                let (table, broken) =
                    check(&code, &DecoderOptions::new().list_size(list), channel, frames);
                print!("{table}");
                faults.extend(broken);
            }
        }
    };
    println!("Frame errors in {:?};", matrix::MODES);
    println!(
        "in the waterfall, log-map's errors, log-loss and p_error over those of f32, in i16 and i8."
    );
    for case @ (n, ..) in CODES {
        run("rates", matrix::check, polar(case), ((1 << 24) / n).clamp(100, 20_000));
    }
    println!("The per cent of strong LLRs that each integer mode turns or empties.");
    for (code, list) in for_confidence() {
        let frames = ((1 << 23) / code.n() / list).clamp(200, 20_000);
        run("confidence", confidence::check, (code, list), frames);
    }
    if "bound".contains(&wanted) {
        faults.extend(closeness());
    }
    faults.iter().for_each(|fault| println!("{fault}"));
    println!("{} limits were broken.", faults.len());
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
