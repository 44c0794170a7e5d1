//! The error rates of every integer mode on every channel: `cargo bench --bench matrix [-- TEXT]`.
//!
//! `TEXT` keeps the cases whose name holds it. The exit status tells whether all limits held.

#[path = "../tests/common/channels.rs"]
mod channels;
#[path = "../tests/common/matrix.rs"]
mod matrix;
#[path = "../tests/common/scores.rs"]
mod scores;

use std::process::ExitCode;

use softpolar::{Code, Crc, DecoderOptions};

use channels::Channel;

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

fn main() -> ExitCode {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    println!("Frame errors in {:?};", matrix::MODES);
    println!(
        "in the waterfall, log-map's errors, log-loss and p_error over those of f32, in i16 and i8."
    );
    let mut faults = Vec::new();
    for (n, k, crc, list) in CODES {
        let code = if crc { Code::builder(n, k).crc(Crc::CRC11) } else { Code::builder(n, k) };
        let (code, options) =
            (code.build().expect("a valid code"), DecoderOptions::new().list_size(list));
        for channel in Channel::ALL {
            if format!("({n},{k}) {channel:?}").contains(&wanted) {
                let (table, broken) =
                    matrix::check(&code, &options, channel, ((1 << 24) / n).clamp(100, 20_000));
                print!("{table}");
                faults.extend(broken);
            }
        }
    }
    faults.iter().for_each(|fault| println!("{fault}"));
    println!("{} limits were broken.", faults.len());
    if faults.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
