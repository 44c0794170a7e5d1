//! Timing the parts of a call. The engine is generic over its clock, so decoding without one
//! contains no trace of it.

use std::time::Instant;

use softpolar_kernels::{ListKernel, WalkTimes};

use super::kernel_llr::KernelLlr;
use crate::call::profile::{Part, Profile};

pub trait Clock {
    /// Books the time since the last lap to `part`.
    #[inline(always)]
    fn lap(&mut self, _part: Part) {}

    /// Splits the time since the last lap among the parts of the walk, which it may repeat.
    #[inline(always)]
    fn lap_walk<E: KernelLlr>(
        &mut self,
        _: &mut ListKernel<E>,
        _frames: &[&[E]],
        _scales: Option<&[f32]>,
    ) {
    }
}

pub struct NoClock;

impl Clock for NoClock {}

pub struct Stopwatch {
    pub profile: Profile,
    last: Instant,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { profile: Profile::default(), last: Instant::now() }
    }
}

impl Clock for Stopwatch {
    fn lap(&mut self, part: Part) {
        let now = Instant::now();
        self.profile.add(part, (now - self.last).as_secs_f64());
        self.last = now;
    }

    /// A step of the walk is as short as a look at the clock, and neighbouring steps overlap in the
    /// CPU. So the undisturbed walk gives the time, and a second one, step by step, the shares.
    fn lap_walk<E: KernelLlr>(
        &mut self,
        kernel: &mut ListKernel<E>,
        frames: &[&[E]],
        scales: Option<&[f32]>,
    ) {
        let seconds = self.last.elapsed().as_secs_f64();
        self.profile.floor += kernel.time_floor(frames);
        let WalkTimes { loading, f_and_g, merges, leaves: [rate0, repetition, rate1, spc, short] } =
            kernel.time_walk(frames, scales);
        let shares = [
            (Part::Transposition, loading),
            (Part::FAndG, f_and_g),
            (Part::Merges, merges),
            (Part::Rate0, rate0),
            (Part::Repetition, repetition),
            (Part::Rate1, rate1),
            (Part::Spc, spc),
            (Part::ShortSubtrees, short),
        ];
        let all: f64 = shares.iter().map(|(_, share)| share.max(0.0)).sum();
        for (part, share) in shares {
            self.profile.add(part, seconds * share.max(0.0) / all.max(f64::MIN_POSITIVE));
        }
        self.last = Instant::now();
    }
}
