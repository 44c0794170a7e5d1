//! The sizes that frames and lists must keep to.

use crate::isa::simd::CHUNK;

/// The bytes in a register of the widest back end.
pub const WIDEST_REGISTER: usize = 64;

/// The most frames that a vector holds.
pub const MOST_FRAMES: usize = 64;

/// The most paths that a frame can have.
pub const MOST_PATHS: usize = 256;

/// The most paths that are held in registers.
pub const PATHS_IN_REGISTERS: usize = 32;

/// The longest code that is walked in the lanes from its root. A longer one is called *long*.
pub const LONGEST_IN_LANES: usize = 1 << 16;

/// The levels of its tree. The walker gets a longer code in tiles.
pub const LEVELS: usize = LONGEST_IN_LANES.ilog2() as usize;

/// The longest code that is walked in two registers side by side. Beyond it, their rows miss the cache.
const LONGEST_TWIN: usize = 1024;

/// Whether AVX2 has a [twin](crate::Compiled::twin_kernel) for a code of `n` bits with `list` paths, in
/// elements of `size` bytes. Each twin lengthens the build, so there are only those that gain much.
pub fn has_twin(n: usize, list: usize, size: usize, exact: bool) -> bool {
    let most = if size == 1 {
        PATHS_IN_REGISTERS
    } else if exact {
        CHUNK / size
    } else {
        0
    };
    n <= LONGEST_TWIN && (2..=most).contains(&list)
}

/// The frames of a long code that are decoded together with `list` paths, where a vector holds so
/// many. Each takes memory of its own, so they are few.
pub fn long_frames(list: usize, in_a_vector: usize) -> usize {
    in_a_vector.min(list).min(2)
}

/// Metrics are brought back to 0 after this many rows of a Rate-0 or repetition
/// node, so that in a long one only the hopeless candidates saturate.
pub const BLOCK: usize = 16;

/// The same for bytes that are summed in 16 bits.
pub const WIDE_BLOCK: usize = 256;

/// The length that the kernels need of a frame of `n` LLRs. What fills it up does not matter.
pub const fn padded<E>(n: usize) -> usize {
    // A register, and at least a value for each path in registers.
    let vector = WIDEST_REGISTER / size_of::<E>();
    let least = if vector > PATHS_IN_REGISTERS { vector } else { PATHS_IN_REGISTERS };
    if n > least { n } else { least }
}
