//! Whole decoding calls on one thread: `cargo bench --bench decode`.

use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar::{
    Algorithm, Code, Crc, Decoder, DecoderOptions, Llr, Outputs, Precision, RateMatching,
    SoftOutput,
};

const FRAMES: usize = 1024;
const EBN0_DB: f32 = 2.0;

/// Messages, and their LLRs after BPSK over AWGN.
fn noisy(code: &Code) -> (Vec<u8>, Vec<f32>) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let messages: Vec<u8> = (0..FRAMES * code.k()).map(|_| rng.random_range(0..2)).collect();
    let mut codewords = vec![0; FRAMES * code.n()];
    code.encode(&messages, &mut codewords).expect("whole frames");
    let mean = 4.0 * code.k() as f32 / code.n() as f32 * 10f32.powf(EBN0_DB / 10.0);
    let llr = |&bit: &u8| {
        let noise: f32 = rng.sample(StandardNormal);
        mean * (1.0 - 2.0 * f32::from(bit)) + (2.0 * mean).sqrt() * noise
    };
    (messages, codewords.iter().map(llr).collect())
}

fn precision<T: Llr>(criterion: &mut Criterion, precision: Precision, convert: fn(f32) -> T) {
    let code = Code::builder(1024, 512).crc(Crc::CRC11).build().expect("a valid code");
    let ((sent, llrs), n, k) = (noisy(&code), code.n(), code.k());
    let llrs: Vec<T> = llrs.iter().map(|llr| convert(llr * T::DEFAULT_SCALE as f32)).collect();
    let options = || DecoderOptions::new().precision(precision).threads(1);
    let mut group = criterion.benchmark_group(precision.name());
    group
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    for (name, options, batch) in [
        ("sc", options().algorithm(Algorithm::Sc), 256),
        ("adaptive L=32", options().algorithm(Algorithm::Adaptive).list_size(32), 256),
        ("fscl L=8, one frame", options().algorithm(Algorithm::Fscl).list_size(8), 1),
        ("fscl L=4", options().algorithm(Algorithm::Fscl), 256),
        ("so-fscl L=4", options(), 256),
        ("so-fscl L=4, guided", options().soft(SoftOutput::Guided), 256),
        ("so-fscl L=8", options().list_size(8), 256),
        ("so-fscl L=32", options().list_size(32), 64),
    ] {
        let mut decoder = Decoder::new(&code, &options).expect("valid options");
        let (mut messages, mut app) = (vec![0; batch * k], vec![T::default(); batch * n]);
        let mut calls = llrs.chunks(batch * n).zip(sent.chunks(batch * k)).cycle();
        let mut errors_in_a_call = || {
            let (llrs, sent) = calls.next().expect("an endless cycle");
            let outputs = Outputs::new().messages(&mut messages);
            let outputs =
                if decoder.algorithm().has_app() { outputs.app(&mut app) } else { outputs };
            decoder.decode(llrs, outputs).expect("fitting buffers");
            messages.chunks(k).zip(sent.chunks(k)).filter(|(got, sent)| got != sent).count()
        };
        let errors: usize = (0..256 / batch).map(|_| errors_in_a_call()).sum();
        assert!(errors < 64, "{name} in {precision} gets {errors} of 256 frames wrong");
        group.throughput(Throughput::Elements(batch as u64));
        group.bench_function(name, |bencher| bencher.iter(&mut errors_in_a_call));
    }
}

/// Layouts and packed bits beside the plain code: `sc` in `i8`, and the encoder.
fn layouts(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("layouts");
    group
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(500));
    group.throughput(Throughput::Elements(FRAMES as u64));
    for (name, builder) in [
        ("plain", Code::builder(1024, 512)),
        ("bit-reversed", Code::builder(1024, 512).bit_reversed(true)),
        ("shortened", Code::builder(1000, 512).rate_matching(RateMatching::Shorten)),
    ] {
        let code = builder.crc(Crc::CRC11).build().expect("a valid code");
        let ((mut messages, llrs), n, k) = (noisy(&code), code.n(), code.k());
        let llrs: Vec<i8> = llrs.iter().map(|llr| (llr * 4.0).round() as i8).collect();
        let (mut packed, mut sent) = (vec![0; FRAMES * k / 8], vec![0; FRAMES * n]);
        let options = DecoderOptions::new().algorithm(Algorithm::Sc).precision(Precision::I8);
        let mut decoder = Decoder::new(&code, &options.threads(1)).expect("valid options");
        let mut time = |work: &str, call: &mut dyn FnMut() -> softpolar::Result<()>| {
            group.bench_function(format!("{work}, {name}"), |bencher| {
                bencher.iter(|| call().expect("fitting buffers"))
            });
        };
        time("sc", &mut || decoder.decode(&llrs, Outputs::new().messages(&mut messages)));
        time("sc to packed bits", &mut || {
            decoder.decode(&llrs, Outputs::new().packed_messages(&mut packed))
        });
        time("encode", &mut || code.encode(&messages, &mut sent));
        time("encode_packed", &mut || code.encode_packed(&packed, &mut sent[..FRAMES * n / 8]));
    }
}

fn decode(criterion: &mut Criterion) {
    precision(criterion, Precision::I8, |steps| steps.round() as i8);
    precision(criterion, Precision::I16, |steps| steps.round() as i16);
    precision(criterion, Precision::F32, |nats| nats);
}

criterion_group!(benches, decode, layouts);
criterion_main!(benches);
