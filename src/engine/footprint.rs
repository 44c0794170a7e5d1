//! How much memory an engine takes, before it is built.

use softpolar_kernels::{LONGEST_IN_LANES, has_twin, long_frames};

use crate::call::options::Settings;
use crate::choices::{Arithmetic, Precision, SoftOutput};
use crate::code::polar::Code;

/// An upper estimate of the bytes in the tables of a long code, which all workers share.
pub fn shared_footprint(code: &Code) -> usize {
    16 * code.frozen().len() + 32 * code.plan().nodes().len()
}

/// The same for one worker, and a mother code of `n` bits in so many `nodes`. `tests/memory.rs` holds
/// it against what is really taken.
pub fn footprint(n: usize, nodes: usize, settings: &Settings) -> usize {
    if n > LONGEST_IN_LANES && settings.precision != Precision::F64 {
        return of_long_code(n, nodes, settings);
    }
    let (list, levels) = (settings.list_size, n.ilog2() as usize + 1);
    let vector = settings.backend().map_or(0, |backend| backend.vector_bytes());
    // For each bit, with elements of `size` bytes.
    let in_simd = |size: usize| {
        let walker = |list: usize| {
            let rows = if list > 32 { 256 * size } else { vector.max(list * size) };
            // Beside it may be a kernel on narrower vectors, or a twin on two registers.
            let twin =
                vector == 32 && has_twin(n, list, size, settings.arithmetic == Arithmetic::LogMap);
            let other = if twin { 2 } else { usize::from(settings.narrow.is_some()) };
            let copies = 1 + if rows == vector { other } else { 0 };
            copies * (7 * rows / 2 + 4 * rows / list + 100)
        };
        let graph = (2 * levels + 6) * vector + 100;
        let guidance =
            if settings.soft == SoftOutput::Guided { graph + vector * list / size / 8 } else { 0 };
        100 + if settings.schedule().is_some() {
            graph
        } else {
            settings.list_sizes().map(walker).sum::<usize>() + guidance
        }
    };
    let per_bit = match settings.precision {
        Precision::F64 => 300 + if settings.schedule().is_some() { 16 * levels } else { 48 * list },
        Precision::F32 => in_simd(4),
        Precision::I16 => in_simd(2),
        Precision::I8 => in_simd(1) + in_simd(2),
    };
    n.max(256) * per_bit
}

/// It counts what only some calls take: 16 bits for the frames that 8 cannot hold, and copies of a
/// frame in the caller's type.
fn of_long_code(n: usize, nodes: usize, settings: &Settings) -> usize {
    let vector = settings.backend().map_or(0, |backend| backend.vector_bytes());
    let in_simd = |size: usize| {
        let stage = |list: usize| {
            let row = if list > 32 { 256 * size } else { vector.max(list * size) };
            let frames = long_frames(list, row / size / list);
            // At worst a path shares no LLRs, and half of them are there twice while their store grows.
            let llrs = n * size / 2 * 3;
            // It also has three kinds of packed bits, and the indices of its blocks.
            let paths = frames * list * (llrs + n / 8 + n * size / 4 + n / 32);
            let alone = if list == 1 { 2 * n * size } else { 0 };
            paths + alone + frames * n * (2 * size + 1) + (row << 15) + 200 * (nodes + n / 2048)
        };
        let outlet = n * (3 * size + 14 + settings.list_size / 8);
        settings.list_sizes().map(stage).sum::<usize>() + outlet
    };
    let copies = 32 * n;
    match settings.precision {
        Precision::I8 => copies + in_simd(1) + in_simd(2),
        Precision::I16 => copies + in_simd(2),
        _ => copies + in_simd(4),
    }
}
