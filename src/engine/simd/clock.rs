//! Timing the parts of a call.

use std::time::Instant;

use softpolar_kernels::{ListKernel, Masses, WalkTimes};

use super::kernel_llr::KernelLlr;
use crate::call::profile::{Part, Profile};

/// A profile and the time of its last lap, if the call is timed.
pub struct Clock<'a>(Option<(&'a mut Profile, Instant)>);

impl<'a> Clock<'a> {
    pub const IDLE: Self = Self(None);

    pub fn start(profile: &'a mut Profile) -> Self {
        Self(Some((profile, Instant::now())))
    }

    /// Books the time since the last lap to `part`.
    #[inline]
    pub fn lap(&mut self, part: Part) {
        if let Some((profile, last)) = &mut self.0 {
            let now = Instant::now();
            profile.add(part, (now - std::mem::replace(last, now)).as_secs_f64());
        }
    }

    /// Splits the time since the last lap among the parts of the walk.
    ///
    /// A step of the walk is as short as a look at the clock, and neighbouring steps overlap in the
    /// CPU. So the undisturbed walk gives the time, and a second one, step by step, the shares.
    pub fn lap_walk<E: KernelLlr>(
        &mut self,
        kernel: &mut ListKernel<E>,
        frames: &[&[E]],
        masses: Option<Masses<'_>>,
    ) {
        let Some((profile, last)) = &mut self.0 else { return };
        let seconds = last.elapsed().as_secs_f64();
        profile.floor += kernel.time_floor(frames);
        let WalkTimes { loading, f_and_g, merges, rate0, repetition, rate1, spc, short_subtrees } =
            kernel.time_walk(frames, masses);
        let shares = [
            (Part::Transposition, loading),
            (Part::FAndG, f_and_g),
            (Part::Merges, merges),
            (Part::Rate0, rate0),
            (Part::Repetition, repetition),
            (Part::Rate1, rate1),
            (Part::Spc, spc),
            (Part::ShortSubtrees, short_subtrees),
        ];
        let all: f64 = shares.iter().map(|(_, share)| share.max(0.0)).sum();
        for (part, share) in shares {
            profile.add(part, seconds * share.max(0.0) / all.max(f64::MIN_POSITIVE));
        }
        *last = Instant::now();
    }
}
