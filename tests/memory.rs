//! What a decoder allocates, counted for each thread so that tests can run side by side.

#[path = "common/isas.rs"]
mod isas;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use softpolar::{
    Algorithm, Code, Construction, Crc, Decoder, DecoderOptions, Dynamic, Outputs, Precision,
    RateMatching, SoftOutput,
};

struct Counting;

thread_local! {
    static CALLS: Cell<usize> = const { Cell::new(0) };
    static LIVE_BYTES: Cell<isize> = const { Cell::new(0) };
    /// No request is granted that would go past this.
    static CAP: Cell<isize> = const { Cell::new(isize::MAX) };
}

// SAFETY: every request fails, or goes unchanged to the system allocator.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if LIVE_BYTES.get().saturating_add_unsigned(layout.size()) > CAP.get() {
            return std::ptr::null_mut();
        }
        CALLS.set(CALLS.get() + 1);
        LIVE_BYTES.set(LIVE_BYTES.get() + layout.size() as isize);
        // SAFETY: the caller keeps the contract of `alloc`.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.set(LIVE_BYTES.get() - layout.size() as isize);
        // SAFETY: the caller keeps the contract of `dealloc`.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// One worker of each precision on each back end of this CPU.
fn workers() -> impl Iterator<Item = DecoderOptions> {
    isas::isas().into_iter().flat_map(|isa| {
        let worker =
            move |&precision| DecoderOptions::new().threads(1).isa(isa).precision(precision);
        Precision::ALL.iter().map(worker)
    })
}

/// The allocations of the first calls of a new decoder, asked for all that it has.
fn allocations(code: &Code, options: &DecoderOptions) -> usize {
    let mut decoder = Decoder::new(code, options).unwrap();
    let (n, k, list, algorithm) = (code.n(), code.k(), decoder.list_size(), decoder.algorithm());
    let mut count = 0;
    for frames in [35, 1] {
        // No codeword is near, so `adaptive` goes through all its stages.
        let llrs: Vec<f32> = (0..frames * n).map(|i| (i * i % 23) as f32 / 4.0 - 2.6).collect();
        let mut bits = [k, n, list * k, list * n].map(|len| vec![0; frames * len]);
        let mut numbers = [n, n, 1, list].map(|len| vec![0.0; frames * len]);
        let [messages, codewords, list_messages, list_codewords] = &mut bits;
        let [app, extrinsic, p_error, list_metrics] = &mut numbers;
        let mut crc_ok = vec![false; frames];
        let mut outputs =
            Outputs::new().messages(messages).codewords(codewords).crc_ok(&mut crc_ok);
        if algorithm.has_app() {
            outputs = outputs.app(app).extrinsic(extrinsic);
        }
        if algorithm.has_p_error() {
            outputs = outputs.p_error(p_error);
        }
        if algorithm.has_list() {
            outputs = outputs.list_messages(list_messages).list_codewords(list_codewords);
            outputs = outputs.list_metrics(list_metrics);
        }
        let values = vec![1; frames * code.frozen().iter().filter(|&&frozen| frozen).count()];
        let before = CALLS.get();
        decoder.decode(&llrs, outputs).unwrap();
        let mut packed = Outputs::new().packed_messages(&mut messages[..frames * k.div_ceil(8)]);
        packed = packed.codewords(codewords);
        decoder.decode_with_frozen_values(&llrs, &values, packed).unwrap();
        count += CALLS.get() - before;
    }
    count
}

#[test]
fn decoding_allocates_nothing() {
    let builder = Code::builder(64, 4).crc(Crc::CRC6);
    let laid_out = Code::builder(50, 4)
        .crc(Crc::CRC6)
        .rate_matching(RateMatching::Puncture)
        .bit_reversed(true);
    for builder in [builder.clone().dynamic(Dynamic::Full), builder.systematic(true), laid_out] {
        let code = builder.build().unwrap();
        for worker in workers() {
            let mut decoders = vec![worker.clone().soft(SoftOutput::Guided)];
            decoders.extend([1, 2, 4, 8, 16, 32, 256].map(|list| worker.clone().list_size(list)));
            let scalar = Decoder::new(&code, &worker).unwrap().precision() == Precision::F64;
            let algorithms =
                Algorithm::ALL.iter().filter(|algorithm| scalar || algorithm.has_simd());
            decoders.extend(algorithms.map(|&algorithm| worker.clone().algorithm(algorithm)));
            for options in decoders {
                assert_eq!(allocations(&code, &options), 0, "{code:?}, {options:?}");
            }
        }
    }
}

#[test]
fn frozen_values_of_a_long_systematic_code_allocate_nothing() {
    let code = Code::builder(4096, 2048).systematic(true).build().unwrap();
    assert_eq!(allocations(&code, &DecoderOptions::new().precision(Precision::I8).threads(1)), 0);
}

/// If the estimate were too low, an allocation would fail and end the process.
#[test]
fn too_little_memory_is_an_error_and_enough_is_not() {
    for (n, worker) in
        [256, 4096].into_iter().flat_map(|n| workers().map(move |worker| (n, worker)))
    {
        let code =
            Code::builder(n, n / 2).crc(Crc::CRC11).dynamic(Dynamic::Partial(3)).build().unwrap();
        let mut decoders = [1, 2, 8, 32, 256].map(|list| worker.clone().list_size(list)).to_vec();
        decoders.push(
            worker
                .clone()
                .algorithm(Algorithm::SoAdaptive)
                .list_size(64)
                .soft(SoftOutput::Guided)
                .crc_aware(true),
        );
        decoders.extend(
            [Algorithm::Adaptive, Algorithm::Bp, Algorithm::Scan]
                .map(|algorithm| worker.clone().algorithm(algorithm)),
        );
        for options in decoders {
            let before = LIVE_BYTES.get();
            let decoder = Decoder::new(&code, &options).unwrap();
            let taken = LIVE_BYTES.get() - before;
            drop(decoder);
            let [scant, ample] = [taken - 1, 4 * taken].map(|room| {
                CAP.set(before + room);
                let built = Decoder::new(&code, &options).map(drop);
                CAP.set(isize::MAX);
                built
            });
            assert!(scant.unwrap_err().to_string().contains("not enough memory for 1 worker of"));
            assert_eq!(ample, Ok(()), "{taken} bytes at N = {n}: {options:?}");
        }
    }
}

fn worker_bytes(worker: &DecoderOptions, n: usize, list: usize) -> f64 {
    let code =
        Code::builder(n, n / 2).crc(Crc::CRC11).dynamic(Dynamic::Partial(3)).build().unwrap();
    let before = LIVE_BYTES.get();
    let _decoder = Decoder::new(&code, &worker.clone().list_size(list)).unwrap();
    (LIVE_BYTES.get() - before) as f64
}

#[test]
fn a_worker_needs_under_1_mib_at_n_1024_with_8_paths() {
    for worker in workers() {
        let bytes = worker_bytes(&worker, 1024, 8);
        assert!((8192.0..1_048_576.0).contains(&bytes), "{bytes} bytes: {worker:?}");
    }
}

#[test]
fn memory_grows_as_n_times_l() {
    for worker in workers() {
        let base = worker_bytes(&worker, 1024, 8);
        for (n, list) in [(16384, 8), (1024, 32), (16384, 32), (1024, 256)] {
            let growth = worker_bytes(&worker, n, list) / base;
            let limit = 1.1 * (n * list) as f64 / (1024.0 * 8.0);
            assert!(growth <= limit, "{growth} times at N={n}, L={list}: {worker:?}");
        }
    }
}

#[test]
fn a_long_code_takes_at_most_4_n_l_values_and_no_more_than_was_asked_for() {
    let n = 1 << 18;
    let code = Code::builder(n, n / 8 * 7).crc(Crc::CRC32).build().unwrap();
    // Two frames of noise, on which the paths share least.
    let noise = |at: usize| ((at * at).wrapping_mul(0x9E37_79B9) >> 24) as i8 / 4;
    let llrs = Vec::from_iter((0..2 * n).map(noise));
    let (syndrome, mut word) = (vec![0; 2 * n / 8], vec![1; 2 * n]);
    for (precision, size, list) in [
        (Precision::I8, 1, 16),
        (Precision::I16, 2, 16),
        (Precision::F32, 4, 8),
        (Precision::I8, 1, 64),
    ] {
        let options = DecoderOptions::new().threads(1).precision(precision).list_size(list);
        let before = LIVE_BYTES.get();
        let mut decoder = Decoder::new(&code, &options).unwrap();
        decoder
            .decode_with_syndromes(&llrs, &syndrome, Outputs::new().codewords(&mut word))
            .unwrap();
        let taken = LIVE_BYTES.get() - before;
        assert!(taken as usize <= 4 * n * list * size, "{taken} bytes: {options:?}");
        drop(decoder);
        CAP.set(before + taken - 1);
        let refused = Decoder::new(&code, &options).map(drop);
        CAP.set(isize::MAX);
        assert!(refused.unwrap_err().to_string().contains("not enough memory"));
    }
}

#[test]
fn a_long_code_is_built_within_the_memory_that_it_asks_for() {
    let n = 1 << 17;
    let whole = Code::builder(n, n / 8 * 7).crc(Crc::CRC32);
    let matched = Code::builder(n - 9, n / 2).rate_matching(RateMatching::Shorten);
    let given = whole.clone().order(whole.reliability_order().unwrap()).systematic(true);
    for builder in [whole.construction(Construction::Erasure(0.1)), matched, given] {
        let [scant, enough] = [71, 72].map(|bytes| {
            let builder = builder.clone();
            CAP.set(LIVE_BYTES.get() + (bytes * n) as isize);
            let built = builder.build().map(drop);
            CAP.set(isize::MAX);
            built
        });
        assert!(scant.unwrap_err().to_string().contains("not enough memory: building a code"));
        assert_eq!(enough, Ok(()));
    }
}
