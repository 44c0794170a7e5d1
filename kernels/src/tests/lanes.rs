use bytemuck::{Pod, bytes_of};
use rand::RngExt;
use softpolar_macros::kernel;

use super::support::{Rng, backends, rng};
use super::vectors::{lanes_of, vector};
use crate::isa::backend::{Backend, dispatch};
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::lanes::{LARGE, Lanes, SMALL};
use crate::lane::large::long::Long;
use crate::lane::large::moves::permute_all;
use crate::lane::large::row::Unsigned;
use crate::lane::sort::Ranked;
use crate::lane::transpose;
use crate::lane::unpack::Gather;
use crate::list::lists::packed_len;

// Each is compiled once, with its back end's instructions.
impl<S: Simd, E: Element, const L: usize> Lanes<S, E, L> {
    #[kernel(self.s)]
    fn sorted(self, metric: S::V) -> Ranked<S::V> {
        self.sort(metric)
    }

    #[kernel(self.s)]
    fn permuted(self, a: S::V, source: S::V) -> S::V {
        let moved = self.permute(a, source);
        assert!(bytes_of(&moved) == bytes_of(&self.load_permuted(&a, source)));
        moved
    }

    #[kernel(self.s)]
    fn halved(self, first: S::V, second: S::V, peaked: bool) -> (Ranked<S::V>, Ranked<S::V>, S::V) {
        self.best_half(first, second, peaked)
    }
}

fn forks<S: Simd, E: Element + Pod, const L: usize>(s: S, list: usize, rng: &mut Rng) {
    let lanes = Lanes::<S, E, L>::new(s, list);
    let costs = |vector: S::V| lanes_of::<E>(vector).into_iter().map(E::cost).collect::<Vec<_>>();
    let mut metrics = || {
        let bits = vector(s, rng);
        if E::FLOAT { s.i32_to_f32(s.shr32(bits, 27)) } else { bits }
    };
    let (mut first, second) = (metrics(), metrics());
    let survivors = lanes.halved(first, metrics(), false).0.metric;
    let peaked = rng.random();
    if peaked {
        first = survivors;
    }
    let (kept, pruned, took_second) = lanes.halved(first, second, peaked);
    let in_order = |mut costs: Vec<f32>| {
        costs.sort_by(f32::total_cmp);
        costs
    };
    for frame in (0..S::BYTES / E::SIZE).step_by(list) {
        let of = |vector: S::V| costs(vector)[frame..frame + list].to_vec();
        let all = in_order([of(first), of(second)].concat());
        assert_eq!([in_order(of(kept.metric)), in_order(of(pruned.metric))].concat(), all);
        assert_eq!(of(lanes.sorted(first).metric), in_order(of(first)));
        assert_eq!(of(lanes.least(first)), vec![in_order(of(first))[0]; list]);
    }
    for (Ranked { metric, source }, mask) in [(kept, took_second), (pruned, s.not(took_second))] {
        let moved = s.select(mask, lanes.permuted(second, source), lanes.permuted(first, source));
        assert_eq!(costs(moved), costs(metric), "a source leads to another metric");
    }
    let again = lanes.sorted(lanes.sorted(first).metric);
    assert_eq!(
        lanes_of::<u8>(again.source),
        lanes_of::<u8>(lanes.identity()),
        "sorted paths moved"
    );
    assert!(!s.any(lanes.halved(s.zero(), s.zero(), peaked).2), "a tie went to the second kind");
}

#[test]
fn a_fork_keeps_the_best_half_of_each_frame() {
    let rng = &mut rng(3);
    for backend in backends() {
        for _ in 0..100 {
            dispatch!(backend, s => {
                forks::<_, i8, 1>(s, 1, rng);
                forks::<_, i8, 4>(s, 4, rng);
                for list in [2, 4, 8, 16] {
                    forks::<_, i8, SMALL>(s, list, rng);
                }
                forks::<_, i16, SMALL>(s, 8, rng);
                forks::<_, f32, SMALL>(s, 2, rng);
                forks::<_, i8, 32>(Wide::<_, 2>(s), 32, rng);
            });
            #[cfg(target_arch = "x86_64")]
            if let Backend::Avx2(s) = backend {
                forks::<_, i8, 32>(s, 32, rng);
                forks::<_, i16, 16>(s, 16, rng);
            }
            for list in [64, 128, 256] {
                forks::<_, i8, LARGE>(Long::<1>(backend), list, rng);
                forks::<_, i16, LARGE>(Long::<2>(backend), list, rng);
                forks::<_, f32, LARGE>(Long::<4>(backend), list, rng);
            }
        }
    }
}

fn moves<U: Unsigned>(backend: Backend, rng: &mut Rng) {
    for (len, changes) in (0..=35).flat_map(|len| [0, 9, 32, 40, 600].map(|changes| (len, changes)))
    {
        let mut source = U::INDICES;
        for _ in 0..changes {
            source[usize::from(rng.random::<u8>())] = rng.random::<u8>().into();
        }
        let mut rows = vec![U::INDICES; len];
        rng.fill(bytemuck::cast_slice_mut::<_, u8>(&mut rows));
        let expected: Vec<_> =
            rows.iter().map(|row| source.map(|from| row[from.into() as usize])).collect();
        permute_all::<U, _>(backend, &mut rows, &source);
        assert!(rows == expected, "{backend:?}: {len} rows, {changes} changes");
    }
}

#[test]
fn long_vectors_move_alike_however_many_rows_and_lanes_do() {
    let rng = &mut rng(5);
    for backend in backends() {
        moves::<u8>(backend, rng);
        moves::<u16>(backend, rng);
        moves::<u32>(backend, rng);
    }
}

fn transposes<S: Simd>(s: S, rng: &mut Rng) {
    let (lanes, len) = (S::BYTES / 2, 96);
    let values: Vec<i16> = (0..lanes * len).map(|_| rng.random()).collect();
    let frames: Vec<&[i16]> = values.chunks(len).collect();
    for run in (0..=lanes.ilog2()).map(|level| 1 << level) {
        let (count, mut rows) = (lanes / run, vec![0i16; len / run * lanes]);
        let given = rng.random_range(1..=count);
        transpose::to_rows(
            s,
            &frames[..given],
            count,
            run,
            bytemuck::cast_slice_mut(&mut rows),
            S::BYTES,
        );
        for (index, &value) in rows.iter().enumerate() {
            let (row, frame) = (index / lanes, index % lanes / run);
            assert_eq!(value, frames[frame.min(given - 1)][row * run + index % run]);
        }
    }
    let mut output = vec![0; values.len()];
    transpose::from_rows(s, &values, lanes, &mut output, len);
    assert!(
        (0..values.len()).all(|index| output[index % lanes * len + index / lanes] == values[index])
    );
}

#[test]
fn transposition_and_gathering_move_each_value_to_its_place() {
    let rng = &mut rng(4);
    for backend in backends() {
        dispatch!(backend, s => transposes(s, rng));
        for round in 0..200 {
            let packed: Vec<u8> = (0..packed_len(512)).map(|_| rng.random()).collect();
            let mut positions: Vec<u32> = (0..=round).map(|_| rng.random_range(0..512)).collect();
            positions[..round - round % 3 * round / 3].sort_unstable();
            let mut bits = vec![9; 5 * positions.len()];
            Gather::new(backend, &positions).run(&[&packed[..]; 5], &mut bits);
            let expected = positions.iter().map(|&at| packed[at as usize / 8] >> (7 - at % 8) & 1);
            assert_eq!(bits, expected.collect::<Vec<_>>().repeat(5));
        }
    }
}

#[test]
fn reversal_moves_each_value_to_its_reversed_index() {
    fn check<T: Pod + PartialEq>(rng: &mut Rng, n: usize) {
        let mut values = vec![T::zeroed(); 2 * n];
        rng.fill(bytemuck::cast_slice_mut::<_, u8>(&mut values));
        let (values, output) = values.split_at_mut(n);
        crate::reverse_order(values, output);
        let source = |index: usize| (0..n.ilog2()).fold(0, |all, bit| all << 1 | index >> bit & 1);
        assert!(
            (0..n).all(|index| output[index] == values[source(index)]),
            "{n} of {}",
            size_of::<T>()
        );
    }
    let rng = &mut rng(9);
    for n in (0..14).map(|level| 1 << level) {
        check::<u8>(rng, n);
        check::<u16>(rng, n);
        check::<u32>(rng, n);
        check::<u64>(rng, n);
    }
}

#[test]
fn a_sample_counts_the_moderate_magnitudes_of_four_chunks() {
    let rng = &mut rng(10);
    for (backend, len) in
        backends().into_iter().flat_map(|backend| [16, 32, 64, 1024].map(|len| (backend, len)))
    {
        let (frames, mut samples) =
            (Vec::from_iter((0..3 * len).map(|_| rng.random::<i8>())), [[0; 2]; 3]);
        crate::sample_bytes(backend, &frames, len, 100, &mut samples);
        for (frame, sample) in frames.chunks(len).zip(samples) {
            let seen = (0..4).flat_map(|quarter| &frame[quarter * len / 64 * 16..][..16]);
            let counted = seen
                .map(|llr| u16::from(llr.unsigned_abs()))
                .filter(|size| (1..=100).contains(size));
            assert_eq!(sample, [counted.clone().sum(), counted.count() as u16]);
        }
    }
}
