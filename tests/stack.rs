//! How much stack a decoder needs, to be built and to decode.
#![cfg(target_os = "linux")]

#[path = "common/isas.rs"]
mod isas;

use std::hint::black_box;

use softpolar::{
    Algorithm, Arithmetic, Code, Crc, Decoder, DecoderOptions, Dynamic, Outputs, Precision,
    SoftOutput, nr,
};

const PAINTED: usize = 512 << 10;

/// The bytes of stack that `work` touches.
fn depth(work: &mut dyn FnMut()) -> usize {
    #[inline(never)]
    fn paint() -> usize {
        black_box(&mut [0xA5u8; PAINTED]).as_ptr().addr()
    }
    let memory = std::fs::File::open("/proc/self/mem").unwrap();
    let (mut seen, start) = (vec![0; PAINTED], paint());
    black_box(work)();
    std::os::unix::fs::FileExt::read_exact_at(&memory, &mut seen, start as u64).unwrap();
    PAINTED - seen.iter().take_while(|&&byte| byte == 0xA5).count()
}

fn use_fully(options: &DecoderOptions) {
    let llrs: Vec<f32> = (0..3 * 256).map(|i| (i * i % 23) as f32 - 9.6).collect();
    let code =
        Code::builder(256, 128).crc(Crc::CRC11).dynamic(Dynamic::Partial(3)).build().unwrap();
    let (mut app, mut messages, mut bounds) = (llrs.clone(), vec![0; 3 * 128], [0.0; 3]);
    let (mut plain, mut chain) =
        (Decoder::new(&code, options).unwrap(), nr::Decoder::new(options).unwrap());
    let mut outputs = Outputs::new().messages(&mut messages);
    if plain.algorithm().has_p_error() {
        outputs = outputs.app(&mut app).p_error_bound(&mut bounds);
    }
    plain.decode(&llrs, outputs).unwrap();
    chain
        .decode(
            nr::Transmission::uci(128, 256).unwrap(),
            &llrs,
            Outputs::new().messages(&mut messages),
        )
        .unwrap();
}

#[test]
fn the_measure_sees_a_deep_stack() {
    let depth = depth(&mut || _ = black_box(&mut [0u8; 100_000]));
    assert!((99_000..110_000).contains(&depth), "{depth}");
}

#[test]
fn lists_up_to_32_need_under_32_kib_and_all_under_64() {
    let mut faults = Vec::new();
    for (isa, &precision) in isas::isas()
        .into_iter()
        .flat_map(|isa| Precision::ALL.iter().map(move |precision| (isa, precision)))
    {
        let usual = DecoderOptions::new().threads(1).isa(isa).precision(precision);
        for mode in [usual.clone(), usual.arithmetic(Arithmetic::LogMap)] {
            let with = |algorithm, list| (mode.clone().algorithm(algorithm).list_size(list), list);
            let mut decoders =
                [1, 4, 16, 32, 256].map(|list| with(Algorithm::SoFscl, list)).to_vec();
            decoders.extend([
                with(Algorithm::Sc, 1),
                with(Algorithm::Scan, 1),
                with(Algorithm::Adaptive, 32),
                with(Algorithm::Adaptive, 256),
            ]);
            decoders.extend(
                [32, 256].map(|list| {
                    (with(Algorithm::SoAdaptive, list).0.soft(SoftOutput::Guided), list)
                }),
            );
            for (options, list) in decoders {
                let kib = depth(&mut || use_fully(&options)) >> 10;
                if kib >= if list <= 32 { 32 } else { 64 } {
                    faults.push(format!("{kib} KiB: {options:?}"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
