//! PAC codes: u is a word v, which is 0 at the frozen positions, convolved with a generator.

use crate::error::{Error, Result};

/// A frozen bit may depend on most of the bits before it, so the work grows as N².
const MAX_N: usize = 4096;

/// The taps of a `generator` whose highest bit is the undelayed one: bit j is set if `v[i - j]` adds
/// to `u[i]`.
pub(super) fn taps(generator: u64, n: usize) -> Result<u64> {
    if generator.is_multiple_of(2) {
        let cause =
            format!("the PAC generator {generator:o} must be odd in octal: its last tap is a 1");
        return Err(Error::InvalidCode(cause));
    }
    if n > MAX_N {
        return Err(Error::OutOfRange {
            what: "N of a PAC code",
            value: n,
            min: 2,
            max: MAX_N,
            reason: "",
        });
    }
    Ok(generator.reverse_bits() >> generator.leading_zeros())
}

/// The frozen bits of u, each as the XOR of earlier ones.
pub(super) fn constraints(taps: u64, frozen: &[bool]) -> Vec<(usize, Vec<usize>)> {
    // v is u convolved with this inverse of the generator.
    let (mut inverse, mut past) = (Vec::with_capacity(frozen.len()), 1u64);
    for _ in frozen {
        inverse.push(past & 1 == 1);
        past = past << 1 | u64::from((past << 1 & taps).count_ones() % 2);
    }
    // After as many frozen bits as the generator has memory, nothing earlier counts.
    let (memory, mut since, mut run, mut constraints) =
        (taps.ilog2() as usize, 0, usize::MAX, Vec::new());
    for (target, &is_frozen) in frozen.iter().enumerate() {
        if run >= memory {
            since = target;
        }
        let sources: Vec<usize> =
            (since..target).filter(|source| is_frozen && inverse[target - source]).collect();
        constraints.extend((!sources.is_empty()).then_some((target, sources)));
        run = if is_frozen { run.saturating_add(1) } else { 0 };
    }
    constraints
}
