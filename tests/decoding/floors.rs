//! The integer modes beside `f32`, on every channel. `benches/matrix.rs` has many more codes.

use softpolar::{Code, Crc, DecoderOptions, Precision};

use crate::channels::Channel;
use crate::matrix::check;
use crate::scores::Scores;
use crate::support::{modes, options};

fn with_crc(n: usize, k: usize) -> Code {
    Code::builder(n, k).crc(Crc::CRC11).build().unwrap()
}

#[test]
fn the_quick_part_of_the_matrix() {
    let codes = [
        (Code::new(32, 31).unwrap(), 2),
        (Code::new(128, 40).unwrap(), 4),
        (with_crc(256, 128), 8),
        (Code::new(1024, 4).unwrap(), 1),
    ];
    for ((code, list), channel) in
        codes.iter().flat_map(|code| Channel::ALL.map(|channel| (code, channel)))
    {
        let options = DecoderOptions::new().list_size(*list).threads(1);
        let (table, faults) = check(code, &options, channel, (1 << 17) / code.n());
        assert!(faults.is_empty(), "{table}{faults:#?}");
    }
}

#[test]
fn no_mode_fails_where_f32_is_safe() {
    for (code, list, channel, db, frames) in [
        (with_crc(1024, 512), 8, Channel::Bsc, 4.5, 3000),
        (with_crc(4096, 128), 4, Channel::Bsc, -10.0, 100),
        (with_crc(16384, 64), 8, Channel::Awgn, -20.5, 30),
        (with_crc(1024, 993), 4, Channel::Rayleigh, 24.0, 500),
        (with_crc(1024, 850), 4, Channel::Known, 0.0, 200),
    ] {
        let sent = channel.send(&code, db, frames, 2);
        for options in &modes(list)[1..] {
            let errors = Scores::new(&code, options, &sent, false).errors();
            assert!(errors <= 1.0, "{errors} errors on {channel:?}: {code:?}, {options:?}");
        }
    }
}

/// Min-sum does not see the magnitude of hard decisions, so `i16` on true LLRs is the measure.
#[test]
fn max_log_takes_hard_decisions_and_marked_bits_at_any_magnitude() {
    let code = with_crc(512, 256);
    for (channel, db) in [(Channel::Bsc, 3.5), (Channel::Known, -5.0)] {
        let mut sent = channel.send(&code, db, 1000, 3);
        let (usual, llrs) =
            (Scores::new(&code, &options(Precision::I16, 8), &sent, false).errors(), sent.llrs);
        for magnitude in [0.01, 1.0, 6.5, 31.75, 1000.0, f32::INFINITY] {
            let changed = |&llr: &f32| match channel {
                Channel::Bsc => magnitude.copysign(llr),
                _ => llr.clamp(-magnitude.max(30.0), magnitude.max(30.0)),
            };
            sent.llrs = llrs.iter().map(changed).collect();
            for precision in [Precision::I16, Precision::I8] {
                let errors = Scores::new(&code, &options(precision, 8), &sent, false).errors();
                assert!(
                    errors <= 1.35 * usual + 5.0,
                    "{channel:?} at {magnitude} in {precision}: {errors}, not {usual}"
                );
            }
        }
    }
}
