//! A workspace for each worker, the splitting of a call into jobs, and its first error.

use std::sync::Mutex;
use std::time::Instant;

use softpolar_kernels::LONGEST_IN_LANES;

use super::pool::{Pool, lock};
use crate::call::llr::Llrs;
use crate::call::options::DecoderOptions;
use crate::call::outputs::{Outputs, Shape};
use crate::error::{Error, Result};
use crate::memory::has_room;

/// A job holds at most this many LLRs, so that it is still in the cache after the search for NaN. But
/// it holds one group of frames, however long they are.
const JOB_LLRS: usize = 1 << 18;

/// A call by itself costs about a twentieth of so many LLRs on one path.
const CALL_LLRS: usize = 1 << 13;

/// A call takes one worker for each so many seconds of work. Less does not repay waking a thread and
/// moving the data to its cache.
const SHARE: f32 = 50e-6;

pub struct Workers<W> {
    pool: Pool,
    pub spaces: Vec<W>,
    /// The seconds that an LLR took one worker lately. It never changes a result.
    pace: f32,
}

/// How the frames of a call are shared out.
#[derive(Clone, Copy)]
pub struct Split {
    shape: Shape,
    /// Jobs are multiples of so many frames.
    group: usize,
    /// The workers that may get a job. They are the first ones.
    pub busy: usize,
}

/// The frames of `n` LLRs that keep the vectors of `workers` full, and make their calls cheap.
pub fn batch_size(n: usize, group: usize, workers: usize) -> usize {
    if n > LONGEST_IN_LANES {
        return group * workers;
    }
    // Several workers need a few jobs each, to end together.
    let jobs = if workers == 1 { 1 } else { (16 * JOB_LLRS / (group * n)).clamp(1, 8) };
    (JOB_LLRS / n.next_power_of_two()).clamp(64, 4096).max(jobs * group).next_multiple_of(group)
        * workers
}

/// The fewest such frames that come within about 5% of that speed, with `list` paths.
pub fn min_batch_size(n: usize, list: usize, group: usize, workers: usize) -> usize {
    if workers > 1 {
        // Sharing a call costs as much as many frames do.
        return batch_size(n, group, workers);
    }
    (CALL_LLRS / n.next_power_of_two() / list).max(1).next_multiple_of(group)
}

impl<W: Send> Workers<W> {
    /// Each workspace comes to take at most so many `bytes`.
    pub fn new(
        options: &DecoderOptions,
        bytes: usize,
        workspace: impl Fn() -> Result<W>,
    ) -> Result<Self> {
        let mut pool = Pool::new(options)?;
        while !has_room(bytes.saturating_mul(pool.workers())) {
            let workers = pool.workers();
            if workers == 1 || options.threads.is_some() || options.cores.is_some() {
                let (each, s) = (bytes.div_ceil(1 << 20), if workers == 1 { "" } else { "s" });
                return Err(Error::InvalidSetting(format!(
                    "not enough memory for {workers} worker{s} of up to {each} MiB; take fewer threads, a smaller list or a shorter code"
                )));
            }
            pool = Pool::new(&options.clone().threads(workers / 2))?;
        }
        let spaces = (0..pool.workers()).map(|_| workspace()).collect::<Result<_>>()?;
        Ok(Self { pool, spaces, pace: SHARE })
    }

    /// Cuts `frames` into jobs that are multiples of `group`.
    pub fn split(&self, frames: usize, shape: Shape, group: usize) -> Split {
        let busy = if frames <= group { 1 } else { frames.div_ceil(group).min(self.spaces.len()) };
        Split { shape, group, busy }
    }

    /// Gives each job's frames, if they hold no NaN, to `decode`, with the index of the first.
    pub fn decode(
        &mut self,
        Split { shape, group, busy }: Split,
        llrs: Llrs<'_>,
        mut outputs: Outputs<'_>,
        decode: impl Fn(&mut W, usize, Llrs<'_>, Outputs<'_>) -> Result<()> + Sync,
    ) -> Result<()> {
        let work = |workspace: &mut W, first, (llrs, outputs): (Llrs<'_>, Outputs<'_>)| {
            llrs.refuse_nan(first, shape.n)?;
            decode(workspace, first, llrs, outputs)
        };
        if busy == 1 && llrs.len() <= JOB_LLRS {
            return work(&mut self.spaces[0], 0, (llrs, outputs));
        }
        let (frames, most, mut next) = (llrs.len() / shape.n, (JOB_LLRS / shape.n).max(1), 0);
        let jobs = |workers: usize| {
            std::iter::from_fn(move || {
                // Jobs shrink as the call goes on, so that they are few and yet end together.
                let share = (2 * (frames - next)).div_ceil(3 * workers - 1).min(most);
                let first = next;
                next = frames.min(first + share.next_multiple_of(group));
                let llrs = llrs.slice(first * shape.n..next * shape.n);
                (first < next).then(|| (first, (llrs, outputs.split_off(next - first, shape))))
            })
        };
        let workers = self.worth(llrs.len(), busy);
        self.run(workers, llrs.len(), jobs(workers), work)
    }

    /// How many of `most` workers gain from sharing so many `llrs`.
    pub fn worth(&self, llrs: usize, most: usize) -> usize {
        ((llrs as f32 * self.pace / SHARE) as usize).clamp(1, most.min(self.spaces.len()))
    }

    /// Does the `jobs` of a call of so many `llrs` on the first `busy` workers.
    pub fn run_all<J>(
        &mut self,
        busy: usize,
        llrs: usize,
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut W, J) + Sync,
    ) {
        if let [workspace] = &mut self.spaces[..] {
            return jobs.for_each(|job| work(workspace, job));
        }
        let seconds = Mutex::new(0.0);
        self.pool.run(&mut self.spaces[..busy], jobs, |workspace, job| {
            let start = Instant::now();
            work(workspace, job);
            *lock(&seconds) += start.elapsed().as_secs_f32();
        });
        // One call that the system delayed must not make the next ones look long.
        self.pace = (*lock(&seconds) / llrs.max(1) as f32).min(1.25 * self.pace).max(1e-12);
    }

    /// The same for jobs that can fail, each with its place in the call. The error is that of the
    /// earliest place, so that it does not depend on the threads.
    pub fn run<J>(
        &mut self,
        busy: usize,
        llrs: usize,
        jobs: impl Iterator<Item = (usize, J)> + Send,
        work: impl Fn(&mut W, usize, J) -> Result<()> + Sync,
    ) -> Result<()> {
        let failure: Mutex<Option<(usize, Error)>> = Mutex::new(None);
        self.run_all(busy, llrs, jobs, |workspace, (place, job)| {
            let is_first =
                |failed: &Option<(usize, _)>| failed.as_ref().is_none_or(|f| place < f.0);
            if !is_first(&lock(&failure)) {
                return;
            }
            if let Err(error) = work(workspace, place, job) {
                let mut failed = lock(&failure);
                if is_first(&failed) {
                    *failed = Some((place, error));
                }
            }
        });
        lock(&failure).take().map_or(Ok(()), |(_, error)| Err(error))
    }
}
