//! The kernels, one vector of frames at a time: `cargo bench --bench kernels`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use softpolar_kernels::tuning::Knee;
use softpolar_kernels::{
    Backend, Compiled, Kind, Leaf, ListKernel, Masses, Rule, SoftFrame, SyndromeTables, Tree,
};

const N: usize = 256;
const LEAF: usize = 16;

/// A tree whose leaves are all of one kind, so that it spends its time in one node kernel.
fn kernel<E: Compiled>(backend: Backend, rule: Rule, kind: Kind, list: usize) -> ListKernel<E> {
    let frozen = match kind {
        Kind::Rate0 => LEAF,
        Kind::Repetition => LEAF - 1,
        Kind::Spc => 1,
        Kind::Rate1 => 0,
    };
    let mut leaves = [Leaf { len: LEAF, frozen, shortened: 0 }; N / LEAF];
    // Rate-0 leaves are skipped until there is more than one path.
    leaves[0] = Leaf { frozen: 0, ..leaves[0] };
    let tree =
        Tree { leaves: &leaves, constraints: &[], systematic: false, taps: None, general: false };
    E::list_kernel(backend, rule, tree, list)
}

fn syndrome_tables() -> SyndromeTables {
    let positions: Vec<u32> = (0..N as u32).collect();
    let columns: Vec<u32> = positions.iter().map(|position| position + 0x400).collect();
    let mut tables = SyndromeTables::default();
    tables.fill(N, &positions, &columns);
    tables
}

fn element<E: Compiled>(
    criterion: &mut Criterion,
    name: &str,
    backend: Backend,
    rule: Rule,
    llr: fn(i8) -> E,
) {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let llrs: Vec<E> = (0..1024 * N).map(|_| llr(rng.random_range(-4..30))).collect();
    let frames: Vec<&[E]> = llrs.chunks(N).collect();
    let mut group = criterion.benchmark_group(name);
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(400));
    for list in [1, 4, 32] {
        let mut spc = kernel::<E>(backend, rule, Kind::Spc, list);
        let (scales, mut vectors) = (vec![4.0; spc.frames()], frames.chunks(spc.frames()).cycle());
        group.throughput(Throughput::Elements(spc.frames() as u64));
        let id = |name: &str| BenchmarkId::new(name, format!("L={list}"));
        let mut next = || vectors.next().expect("an endless cycle");
        group.bench_function(id("f_g"), |bencher| {
            bencher.iter_custom(|count| {
                Duration::from_secs_f64((0..count).map(|_| spc.time_floor(next())).sum())
            });
        });
        for kind in [Kind::Rate0, Kind::Repetition, Kind::Rate1, Kind::Spc] {
            let mut kernel = kernel::<E>(backend, rule, kind, list);
            group.bench_function(id(&format!("{kind:?}")), |bencher| {
                bencher.iter(|| {
                    kernel.walk(next(), Some(Masses { scales: &scales, lost: false }), &[])
                });
            });
        }
        let (inputs, mut app) = (next(), vec![E::default(); N]);
        spc.walk(inputs, Some(Masses { scales: &scales, lost: false }), &[]);
        group
            .bench_function(id("transposition"), |bencher| bencher.iter(|| spc.unload_codewords()));
        group.bench_function(id("app"), |bencher| {
            bencher.iter(|| {
                for (slot, &input) in inputs.iter().enumerate() {
                    let frame = &mut SoftFrame {
                        input,
                        guide: None,
                        app: Some(&mut app),
                        extrinsic: None,
                        caller: None,
                    };
                    E::posterior(backend, rule, &spc.lists().list(slot), frame);
                }
            });
        });
        let crc = &syndrome_tables();
        group.bench_function(id("crc"), |bencher| bencher.iter(|| spc.find_syndromes(crc)));
    }
}

fn kernels(criterion: &mut Criterion) {
    let portable = Some(Backend::portable());
    for (name, backend) in
        [("portable", portable), ("avx2", Backend::avx2()), ("avx512", Backend::avx512())]
    {
        let Some(backend) = backend else {
            eprintln!("skipped: this CPU lacks the {name} back end");
            continue;
        };
        for (arithmetic, rule) in
            [("max-log", Rule::MaxLog(Knee::FITTED)), ("log-map", Rule::Exact)]
        {
            element::<i8>(criterion, &format!("{name}/i8/{arithmetic}"), backend, rule, |llr| llr);
            element::<i16>(
                criterion,
                &format!("{name}/i16/{arithmetic}"),
                backend,
                rule,
                i16::from,
            );
        }
        element::<f32>(criterion, &format!("{name}/f32"), backend, Rule::Exact, |llr| {
            f32::from(llr) / 4.0
        });
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
