//! The sizes that frames and lists must keep to.

/// The most bytes that any back end reads from a frame at once.
const PADDING: usize = 64;

/// The most frames that a vector holds.
pub const MOST_FRAMES: usize = 64;

/// The most paths that a frame can have.
pub const MOST_PATHS: usize = 32;

/// The length that the kernels need of a frame of `n` LLRs. What fills it up does not matter.
pub const fn padded<E>(n: usize) -> usize {
    // A vector of the widest back end, and at least a value for each path.
    let vector = PADDING / size_of::<E>();
    let least = if vector > MOST_PATHS { vector } else { MOST_PATHS };
    if n > least { n } else { least }
}
