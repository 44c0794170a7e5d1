//! What the unit tests share with those of whole kernels.

use std::io::Write;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::Backend;

pub type Rng = Xoshiro256PlusPlus;

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// The back ends of this CPU, the portable one first, and the stand-ins.
pub fn backends() -> Vec<Backend> {
    let mut backends = vec![Backend::portable()];
    backends.extend(Backend::stand_ins());
    for (name, backend) in [("avx2", Backend::avx2()), ("avx512", Backend::avx512())] {
        if backend.is_none() {
            // Written directly, the line gets past the harness's capture.
            writeln!(std::io::stderr(), "skipped: this CPU lacks the {name} back end").ok();
        }
        backends.extend(backend);
    }
    backends
}
