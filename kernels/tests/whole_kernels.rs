//! Whole kernels on every back end against the portable one, which the tests of `softpolar` hold
//! against the scalar reference.

#[path = "../src/tests/support.rs"]
mod support;

use rand::RngExt;
use softpolar_kernels::tuning::Knee;
use softpolar_kernels::{
    Backend, Caller, Compiled, Kind, Leaf, ListKernel, Masses, Ratio, Rule, Schedule, SoftFrame,
    SoftOutputs, SoftRun, SyndromeTables, Tree, padded,
};
use support::{Rng, backends, rng};

const FRAMES: usize = 67;
const RULES: [Rule; 2] = [Rule::MaxLog(Knee::FITTED), Rule::Exact];

struct Case {
    frozen: Vec<bool>,
    leaves: Vec<Leaf>,
    constraints: Vec<(usize, Vec<usize>)>,
    columns: Vec<u32>,
}

impl Case {
    fn new(rng: &mut Rng, n: usize, dynamic: bool) -> Self {
        let mut case =
            Self { frozen: vec![], leaves: vec![], constraints: vec![], columns: vec![] };
        case.grow(rng, n);
        for target in (1..n).filter(|&target| dynamic && case.frozen[target] && target % 3 == 0) {
            case.constraints.push((target, vec![rng.random_range(0..target)]));
        }
        case.columns = (0..n).map(|_| rng.random()).collect();
        case
    }

    fn grow(&mut self, rng: &mut Rng, len: usize) {
        if len > 4 && rng.random_range(0..len) > 2 {
            let (start, leaves) = (self.frozen.len(), self.leaves.len());
            (0..2).for_each(|_| self.grow(rng, len / 2));
            // Halves that make a leaf together are given as one, as a tree demands.
            let mask = &self.frozen[start..];
            let first_frozen = |count| (0..len).all(|bit| mask[bit] == (bit < count));
            if Kind::of(len, first_frozen).is_some() {
                let frozen = mask.iter().filter(|&&frozen| frozen).count();
                self.leaves.truncate(leaves);
                self.leaves.push(Leaf { len, frozen, shortened: 0 });
            }
            return;
        }
        let frozen = [len, 0, len - 1, 1][rng.random_range(0..4)];
        self.frozen.extend((0..len).map(|bit| bit < frozen));
        self.leaves.push(Leaf { len, frozen, shortened: 0 });
    }

    fn tree(&self) -> Tree<'_> {
        let (leaves, constraints) = (&self.leaves, &self.constraints);
        let taps = (self.frozen.len() == 64).then_some(0x1_2345);
        Tree { leaves, constraints, systematic: false, taps, general: false }
    }

    /// Every kernel that the back end has for so many paths.
    fn kernels<E: Compiled>(
        &self,
        (backend, rule): (Backend, Rule),
        list: usize,
    ) -> Vec<ListKernel<E>> {
        let twin = E::twin_kernel(backend, rule, self.tree(), list);
        [E::list_kernel(backend, rule, self.tree(), list)].into_iter().chain(twin).collect()
    }

    /// For each frame, its bits and its numbers.
    fn decode<E: Compiled + Into<f32>>(
        &self,
        (backend, rule): (Backend, Rule),
        kernel: &mut ListKernel<E>,
        soft: bool,
        llrs: &[E],
    ) -> Vec<(Vec<u32>, Vec<f32>)> {
        let (n, mut crc) = (self.frozen.len(), SyndromeTables::default());
        crc.fill(n, &(0..n as u32).collect::<Vec<_>>(), &self.columns);
        let (frames, mut decoded) = (llrs.chunks(padded::<E>(n)).collect::<Vec<_>>(), Vec::new());
        for frames in frames.chunks(kernel.frames()) {
            let masses = Masses { scales: &[4.0; FRAMES][..frames.len()], lost: true };
            kernel.walk(frames, soft.then_some(masses), &[]);
            kernel.unload_codewords();
            kernel.find_syndromes(&crc);
            kernel.unload_payloads();
            for (slot, &input) in frames.iter().enumerate() {
                let (lists, list) = (kernel.lists(), kernel.lists().list(slot));
                let (mut bits, mut numbers) = (Vec::new(), Vec::new());
                for (path, metric) in list.metrics.iter().enumerate() {
                    let words = [list.codeword(path), lists.payload(slot, path)];
                    bits.extend(
                        words
                            .iter()
                            .flat_map(|word| &word[..n.div_ceil(8)])
                            .map(|&byte| u32::from(byte)),
                    );
                    bits.push(lists.syndrome(slot, path));
                    numbers.push(metric.cost());
                }
                if soft {
                    let (mut app, mut extrinsic) = (input.to_vec(), input.to_vec());
                    let frame = &mut SoftFrame {
                        input,
                        guide: None,
                        caller: None,
                        app: Some(&mut app),
                        extrinsic: Some(&mut extrinsic),
                    };
                    E::posterior(backend, rule, &list, frame);
                    numbers.extend(app[..n].iter().chain(&extrinsic[..n]).map(|&llr| llr.into()));
                    numbers.extend([list.unvisited, lists.lost[slot]]);
                }
                decoded.push((bits, numbers));
            }
        }
        decoded
    }

    fn pass_messages<E: Compiled + Into<f32>>(
        &self,
        (backend, rule): (Backend, Rule),
        schedule: Schedule,
        llrs: &[E],
    ) -> Vec<f32> {
        let (n, mut kernel) =
            (self.frozen.len(), E::graph_kernel(backend, rule, &self.frozen, schedule));
        let (frames, mut extrinsic) = (llrs.chunks(padded::<E>(n)).collect::<Vec<_>>(), Vec::new());
        for frames in frames.chunks(kernel.frames()) {
            kernel.run(frames);
            extrinsic.extend(
                (0..frames.len())
                    .flat_map(|slot| &kernel.extrinsic(slot)[..n])
                    .map(|&llr| llr.into()),
            );
        }
        extrinsic
    }
}

/// Integers agree to the bit; floats differ where only one back end fuses a multiplication.
fn agree<E: Compiled>(a: &[f32], b: &[f32]) -> bool {
    let slack = if E::FLOAT { 1e-3 } else { 0.0 };
    a.len() == b.len()
        && a.iter().zip(b).all(|(a, b)| a == b || (a - b).abs() <= slack * (1.0 + b.abs()))
}

fn compare<E: Compiled + Into<f32>>(
    seed: u64,
    rule: Rule,
    llr: impl Fn(&mut Rng) -> E,
    nudge: impl Fn(&mut Rng, E) -> E,
) {
    let (rng, backends) = (&mut rng(seed), backends());
    let widths = || backends.iter().map(|backend| backend.vector_bytes());
    assert!(widths().min() < widths().max(), "nothing to compare the portable back end with");
    for (round, n) in [2, 8, 32, 64, 128, 256, 256].into_iter().enumerate() {
        let case = Case::new(rng, n, round % 2 == 1);
        let llrs: Vec<E> = (0..FRAMES * padded::<E>(n)).map(|_| llr(rng)).collect();
        for (list, soft) in [
            (1, false),
            (1, true),
            (2, true),
            (4, false),
            (4, true),
            (8, true),
            (16, true),
            (32, true),
            ([64, 128, 256][round % 3], true),
        ] {
            let portable = &mut E::list_kernel(backends[0], rule, case.tree(), list);
            let expected = case.decode((backends[0], rule), portable, soft, &llrs);
            // In floats, a near tie may fall the other way. A frame is excused only if a nudge to its
            // input shows that it has one, on the portable back end alone.
            let mut steady = [true; FRAMES];
            for _ in 0..if E::FLOAT { 4 } else { 0 } {
                let nudged: Vec<E> = llrs.iter().map(|&llr| nudge(rng, llr)).collect();
                let got = case.decode((backends[0], rule), portable, soft, &nudged);
                for (steady, (got, expected)) in steady.iter_mut().zip(got.iter().zip(&expected)) {
                    *steady &= got.0 == expected.0 && agree::<E>(&got.1, &expected.1);
                }
            }
            // Near ties grow with the number of paths.
            let unsteady = steady.iter().filter(|&&steady| !steady).count();
            assert!(unsteady <= (list / 16).max(3), "N = {n}, L = {list}: {unsteady}");
            assert!(
                steady[FRAMES - 3..].contains(&true),
                "the last vector has no frame to judge by"
            );
            let kernels = |&backend| {
                case.kernels((backend, rule), list).into_iter().map(move |kernel| (backend, kernel))
            };
            for (backend, mut kernel) in backends[1..].iter().flat_map(kernels) {
                let got = case.decode((backend, rule), &mut kernel, soft, &llrs);
                for (frame, (got, expected)) in got.iter().zip(&expected).enumerate() {
                    let same = got.0 == expected.0 && agree::<E>(&got.1, &expected.1);
                    assert!(
                        same || !steady[frame],
                        "{backend:?}, N = {n}, L = {list}, frame {frame}"
                    );
                }
            }
        }
        for schedule in [Schedule::Guide, Schedule::Scan(2), Schedule::Bp(2)] {
            let expected = case.pass_messages((backends[0], rule), schedule, &llrs);
            for &backend in &backends[1..] {
                let got = case.pass_messages((backend, rule), schedule, &llrs);
                assert!(agree::<E>(&got, &expected), "{backend:?}, N = {n}, {schedule:?}");
            }
        }
    }
}

#[test]
fn i8_is_the_same_on_every_back_end() {
    for rule in RULES {
        compare::<i8>(5, rule, |rng| rng.random_range(-20..40), |_, llr| llr);
    }
}

#[test]
fn i16_is_the_same_on_every_back_end() {
    for rule in RULES {
        compare::<i16>(6, rule, |rng| rng.random_range(-800..1600), |_, llr| llr);
    }
}

#[test]
fn f32_agrees_on_every_back_end() {
    compare::<f32>(
        7,
        Rule::Exact,
        |rng| rng.random_range(-10.0..20.0),
        |rng, llr| llr * (1.0 + rng.random_range(-1e-6..1e-6)),
    );
}

/// Frames from weak to saturated, of which a few bits are wrong.
fn of_any_strength<E: Compiled>(rng: &mut Rng, n: usize, cast: fn(f32) -> E) -> Vec<E> {
    let frame = |_| {
        let top = E::CERTAIN.cost() / [1.0, 1.5, 4.0, 16.0][rng.random_range(0..4)];
        let least = -top * [0.1, 0.5, 1.0][rng.random_range(0..3)];
        (0..padded::<E>(n)).map(|_| cast(rng.random_range(least..top))).collect::<Vec<_>>()
    };
    (0..FRAMES).flat_map(frame).collect()
}

fn compare_runs<E: Compiled + PartialEq + std::fmt::Debug>(seed: u64, cast: fn(f32) -> E) {
    let rng = &mut rng(seed);
    for (n, list) in
        [8, 16, 32, 64, 128, 256].into_iter().flat_map(|n| [2, 4, 8].map(|list| (n, list)))
    {
        let (case, llrs) = (Case::new(rng, n, false), of_any_strength(rng, n, cast));
        for backend in backends() {
            let kernel = &mut case.kernels((backend, Rule::Exact), list).pop().unwrap();
            let ratio = &Ratio::new(backend, 0.7).unwrap();
            let frames = llrs.chunks(padded::<E>(n)).collect::<Vec<_>>();
            for (round, frames) in frames.chunks(kernel.frames()).enumerate() {
                kernel.walk(frames, Some(Masses { scales: &[], lost: false }), &[]);
                kernel.unload_codewords();
                let (lists, first) =
                    (kernel.lists(), usize::from(round % 3 == 2 && frames.len() > 1));
                let inputs = &frames[first..];
                let original: Vec<E> =
                    inputs.iter().flat_map(|frame| &frame[..n]).copied().collect();
                let caller =
                    (round % 2 == 1).then_some(Caller { ratio, input: &original, strong: 63 });
                let [mut together, mut apart] =
                    [(); 2].map(|()| [original.clone(), original.clone()]);
                let [app, extrinsic] = together.each_mut().map(|output| Some(&mut output[..]));
                let outputs = SoftOutputs { app, extrinsic, caller };
                E::posteriors(
                    backend,
                    Rule::Exact,
                    SoftRun { n, lists, first, discount: 0.0, inputs, outputs },
                );
                for (frame, &input) in inputs.iter().enumerate() {
                    let [app, extrinsic] =
                        apart.each_mut().map(|output| Some(&mut output[frame * n..][..n]));
                    let caller = caller.map(|caller| Caller { input: &input[..n], ..caller });
                    let outputs = &mut SoftFrame { input, guide: None, app, extrinsic, caller };
                    E::posterior(backend, Rule::Exact, &lists.list(first + frame), outputs);
                }
                assert_ne!(apart[1], original);
                assert_eq!(together, apart, "{backend:?}, N = {n}, L = {list}");
            }
        }
    }
}

#[test]
fn a_run_of_frames_has_the_llrs_of_each_alone() {
    compare_runs(9, |llr| llr as i8);
    compare_runs(10, |llr| llr as i16);
}

fn compare_few<E: Compiled + Into<f32>>(seed: u64, cast: fn(f32) -> E) {
    let rng = &mut rng(seed);
    for n in [128, 256, 1024, 1024] {
        let (case, llrs) = (Case::new(rng, n, false), of_any_strength(rng, n, cast));
        for backend in backends() {
            let kernel = &mut E::list_kernel(backend, Rule::Exact, case.tree(), 1);
            let mut decode = |llrs| case.decode((backend, Rule::Exact), kernel, true, llrs);
            let llrs = &llrs[..64 * n];
            let expected = decode(llrs);
            for frames in 1..=7 {
                let got: Vec<_> = llrs.chunks(frames * n).flat_map(&mut decode).collect();
                assert!(got == expected, "{backend:?}, N = {n}, {frames} frames");
            }
        }
    }
}

#[test]
fn a_few_frames_of_one_path_have_the_results_of_a_full_vector() {
    compare_few(11, |llr| llr as i8);
    compare_few(12, |llr| llr as i16);
}

#[test]
fn the_guide_is_one_iteration_of_scan() {
    let rng = &mut rng(8);
    for round in 0..60 {
        let case = Case::new(rng, 2 << (round % 7), false);
        let llrs: Vec<f32> = (0..3 * padded::<f32>(case.frozen.len()))
            .map(|_| rng.random_range(-4.0..8.0))
            .collect();
        let [guide, scan] = [Schedule::Guide, Schedule::Scan(1)].map(|schedule| {
            let extrinsic = case.pass_messages((Backend::portable(), Rule::Exact), schedule, &llrs);
            extrinsic.into_iter().map(|llr| llr.min(1e6)).collect::<Vec<_>>()
        });
        assert!(agree::<f32>(&guide, &scan), "{:?}", case.frozen);
    }
}
