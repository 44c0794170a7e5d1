//! The time and the allocations of whole slots, on one core in `i8` with up to 8 paths.

use softpolar::nr::{Decoder, Entry};
use softpolar::{Algorithm, Outputs, Precision};

use crate::link::options;
use crate::speed::microseconds;
use crate::traffic::{USERS, sizes, slots};
use crate::{allocations, header};

pub fn print() {
    header(&["Slot of 64 UCIs", "Plans", "Mean, µs", "p99.9, µs", "Allocations", "Errors"]);
    let sizes = sizes();
    let slots = slots(&sizes, 4000);
    for (algorithm, capacity) in [
        (Algorithm::SoAdaptive, 1024),
        (Algorithm::SoAdaptive, 256),
        (Algorithm::SoFscl, 1024),
        (Algorithm::Sc, 1024),
    ] {
        let mut decoder =
            Decoder::new(&options(Precision::I8, 8).algorithm(algorithm).plan_capacity(capacity))
                .unwrap();
        decoder.prepare(&sizes).unwrap();
        let (mut times, mut allocated, mut errors) = (Vec::with_capacity(slots.len()), 0, 0);
        let mut results = [([0; 256], [0.0]); USERS];
        for slot in &slots {
            allocated += allocations::count(|| {
                times.push(microseconds(|| {
                    let mut user = slot.iter();
                    let mut entries = results.each_mut().map(|(payload, p_error)| {
                        let uci = user.next().unwrap();
                        let outputs = Outputs::new().messages(&mut payload[..uci.sizes.a()]);
                        Entry::new(
                            uci.sizes,
                            &uci.llrs,
                            if algorithm.has_p_error() {
                                outputs.p_error(p_error)
                            } else {
                                outputs
                            },
                        )
                    });
                    assert_eq!(decoder.decode_slot(&mut entries), 0);
                }));
            });
            errors += slot
                .iter()
                .zip(&results)
                .filter(|(uci, (got, _))| !got.starts_with(&uci.payload))
                .count();
        }
        times.sort_by(f64::total_cmp);
        let (mean, tail) =
            (times.iter().sum::<f64>() / times.len() as f64, times[times.len() * 999 / 1000]);
        let errors = 100.0 * errors as f64 / (USERS * slots.len()) as f64;
        println!(
            "| {algorithm} | {capacity} | {mean:.0} | {tail:.0} | {allocated} | {errors:.3}% |"
        );
    }
}
