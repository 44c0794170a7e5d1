//! The time and the allocations of encoding a slot of DCIs, with an encoder for each.

use std::hint::black_box;

use softpolar::nr::{Encoder, Transmission};

use crate::speed::microseconds;
use crate::{allocations, header};

const SLOTS: usize = 2000;

pub fn print() {
    header(&["Slot of 16 DCIs: median, µs", "p99, µs", "Allocations"]);
    let payload: Vec<u8> = (0..140).map(|bit| (bit * bit / 5 % 2) as u8).collect();
    let (mut sent, mut times, mut state) = ([0; 1728], Vec::with_capacity(SLOTS), 1u32);
    let allocated = allocations::count(|| {
        for _ in 0..SLOTS {
            // Every DCI has a size from 28 to 83 bits, an aggregation level and an RNTI of its own.
            let slot = [(); 16].map(|()| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                let draw = state as usize >> 8;
                (28 + draw % 56, 108 << (draw / 56 % 5), (state >> 16) as u16)
            });
            times.push(microseconds(|| {
                for (a, e, rnti) in slot {
                    let encoder = Encoder::new(Transmission::dci(a, e, rnti).unwrap()).unwrap();
                    encoder.encode(&payload[..a], black_box(&mut sent[..e])).unwrap();
                }
            }));
        }
    });
    times.sort_by(f64::total_cmp);
    println!("| {:.1} | {:.1} | {allocated} |", times[SLOTS / 2], times[SLOTS * 99 / 100]);
}
