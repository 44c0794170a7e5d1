//! What the 5G decoder and the iterated one allocate. The test is alone in its binary, so that it can count on all threads.

#[path = "common/allocations.rs"]
mod allocations;

use softpolar::nr::{Candidate, Decoder, Entry, Rntis, Transmission};
use softpolar::{
    Algorithm, Arithmetic, Code, Construction, DecoderOptions, IteratedCode, IteratedDecoder,
    Outputs, Precision, SoftOutput,
};

use allocations::count;

/// Every payload size, at lengths on both sides of each way to match rates.
fn sizes(step: usize) -> Vec<Transmission> {
    let lengths = |a: usize| {
        (0..44)
            .map(move |step| (f64::powi(1.14, step) * (a + 9) as f64) as usize)
            .chain([8192, 16385])
    };
    let uci = (3..=1706).flat_map(|a| lengths(a).map(move |e| Transmission::uci(a, e)));
    let dci = (1..=140)
        .flat_map(|a| lengths(a).chain([108, 216, 432]).map(move |e| Transmission::dci(a, e, 7)));
    let plain = (1..12).flat_map(|a| lengths(a).map(move |e| Transmission::downlink(a, e)));
    uci.chain(dci).chain(plain).flatten().step_by(step).chain(Transmission::pbch(5, 8)).collect()
}

/// From its first call on, also for rows that are too weak or too strong for a byte.
fn assert_that_iterated_decoders_never_allocate(noise: &[f32]) {
    let bch = |n, k| Code::builder(n, k).construction(Construction::Bch).build().unwrap();
    let (mut app, mut messages, mut rounds) = (vec![0i16; 3 * 1024], vec![0; 3 * 676], [0; 3]);
    let bytes = DecoderOptions::new().precision(Precision::I8);
    for rows in [bch(32, 26), bch(31, 26)] {
        let code = IteratedCode::product(&rows, &bch(32, 26)).unwrap();
        let weak = Vec::from_iter(noise[..3 * code.n()].iter().map(|llr| llr / 50.0));
        let log_map = bytes.clone().arithmetic(Arithmetic::LogMap);
        for options in
            [DecoderOptions::new(), bytes.clone().algorithm(Algorithm::SoAdaptive), log_map]
        {
            let mut decoder = IteratedDecoder::new(&code, &options.threads(1).rounds(2)).unwrap();
            for llrs in [&noise[..weak.len()], &weak] {
                let outputs = Outputs::new().messages(&mut messages).app(&mut app[..weak.len()]);
                assert_eq!(count(|| decoder.decode(llrs, outputs.rounds(&mut rounds)).unwrap()), 0);
            }
        }
    }
}

#[test]
fn nothing_allocates_after_the_warm_up() {
    let noise: Vec<f32> =
        (0..3 * 16385).map(|index: usize| (index * index % 23) as f32 - 9.0).collect();
    assert_that_iterated_decoders_never_allocate(&noise);
    let (mut app, mut payloads) = (vec![0i16; noise.len()], vec![0; 3 * 1706]);
    let mut call = |decoder: &mut Decoder, sizes: Transmission, frames: usize| {
        let (len, mut p_error) = (frames * sizes.e(), [0.0; 3]);
        let outputs =
            Outputs::new().messages(&mut payloads[..frames * sizes.a()]).app(&mut app[..len]);
        decoder.decode(sizes, &noise[..len], outputs.p_error(&mut p_error[..frames])).unwrap();
    };
    let options = |precision| DecoderOptions::new().precision(precision).list_size(8).threads(1);
    let candidates = [108, 864, 1728].map(|e| Candidate::new(40, &noise[..e]).unwrap());
    let (all, some) = (sizes(1), sizes(197));
    let threads = if cfg!(feature = "threads") { 2 } else { 1 };

    // Every plan fits into the room that a new one gets.
    let mut decoder = Decoder::new(&options(Precision::I8).plan_capacity(2)).unwrap();
    decoder.prepare(&[]).unwrap();
    for &sizes in &all {
        assert_eq!(count(|| call(&mut decoder, sizes, 0)), 0, "{sizes:?}");
    }

    // With or without a warm-up, a size that has its plan allocates nothing.
    for options in [options(Precision::I16), options(Precision::I8).soft(SoftOutput::Guided)] {
        let mut decoder = Decoder::new(&options).unwrap();
        let mut round = |frames| {
            count(|| some[..9].iter().for_each(|&sizes| call(&mut decoder, sizes, frames)))
        };
        assert!(round(1) > 0 && round(3) == 0, "{options:?}");
    }

    for options in [
        options(Precision::I8).arithmetic(Arithmetic::LogMap).unknown_scale(true).crc_aware(true),
        options(Precision::F32).list_size(2),
        options(Precision::I16).algorithm(Algorithm::SoAdaptive).budget(4.0),
        // The threads come last, since they allocate when they end.
        options(Precision::I8).algorithm(Algorithm::SoAdaptive).threads(threads),
    ] {
        let mut decoder = Decoder::new(&options.clone().plan_capacity(40)).unwrap();
        assert!(count(|| decoder.prepare(&some[..3]).unwrap()) > 0);
        let mut entries: Vec<_> = some
            .iter()
            .map(|&sizes| Entry::new(sizes, &noise[..sizes.e()], Outputs::new()))
            .collect();
        let allocations = count(|| {
            some.iter()
                .zip([1, 3].into_iter().cycle())
                .for_each(|(&sizes, frames)| call(&mut decoder, sizes, frames));
            assert_eq!(decoder.decode_slot(&mut entries), 0);
            decoder.search(&candidates, Rntis::Only(&[7, 9])).unwrap();
            decoder.combine(all[all.len() - 1], &noise[..4 * 864], Outputs::new()).unwrap();
        });
        assert_eq!(allocations, 0, "{options:?}");
    }
}
