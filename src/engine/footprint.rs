//! How much memory an engine takes, before it is built.

use crate::call::options::Settings;
use crate::choices::{Precision, SoftOutput};

/// An upper estimate of the bytes for a mother code of `n` bits. `tests/memory.rs` holds it against
/// what is really taken.
pub fn footprint(n: usize, settings: &Settings) -> usize {
    let (list, levels) = (settings.list_size, n.ilog2() as usize + 1);
    let vector = settings.backend().map_or(0, |backend| backend.vector_bytes());
    // For each bit, with elements of `size` bytes.
    let in_simd = |size: usize| {
        let walker = |list: usize| {
            let rows = if list > 32 { 256 * size } else { vector.max(list * size) };
            let copies = 1 + usize::from(settings.narrow.is_some() && rows == vector);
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
