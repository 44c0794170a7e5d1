//! A workspace for each worker, the splitting of a call into jobs, and its first error.

use std::sync::Mutex;

use super::pool::{Pool, lock};
use crate::call::llr::Llrs;
use crate::call::options::DecoderOptions;
use crate::call::outputs::{Outputs, Shape};
use crate::error::{Error, Result};

/// A job holds at most this many LLRs, so that it is still in the cache after the search for NaN.
const JOB_LLRS: usize = 1 << 18;

/// With several workers, a call is cut into this many jobs for each, so that they end together.
const JOBS_A_WORKER: usize = 8;

pub struct Workers<W> {
    pool: Pool,
    pub spaces: Vec<W>,
}

/// How the frames of a call are shared out.
#[derive(Clone, Copy)]
pub struct Split {
    shape: Shape,
    job_frames: usize,
    /// The workers that get a job. They are the first ones.
    pub busy: usize,
}

impl<W: Send> Workers<W> {
    pub fn new(options: &DecoderOptions, workspace: impl Fn() -> Result<W>) -> Result<Self> {
        let pool = Pool::new(options)?;
        let spaces = (0..pool.workers()).map(|_| workspace()).collect::<Result<_>>()?;
        Ok(Self { pool, spaces })
    }

    /// Cuts `frames` into jobs that are multiples of `group`.
    pub fn split(&self, frames: usize, shape: Shape, group: usize) -> Split {
        let workers = self.spaces.len();
        let jobs = if workers == 1 { 1 } else { JOBS_A_WORKER * workers };
        let job_frames =
            frames.div_ceil(jobs).min(JOB_LLRS / shape.n).max(1).next_multiple_of(group);
        Split { shape, job_frames, busy: frames.div_ceil(job_frames).clamp(1, workers) }
    }

    /// Gives each job's frames, if they hold no NaN, to `decode`.
    pub fn decode(
        &mut self,
        Split { shape, job_frames, busy }: Split,
        llrs: Llrs<'_>,
        mut outputs: Outputs<'_>,
        decode: impl Fn(&mut W, Llrs<'_>, Outputs<'_>) -> Result<()> + Sync,
    ) -> Result<()> {
        let frames = llrs.len() / shape.n;
        let jobs = (0..frames).step_by(job_frames).map(|first| {
            let end = frames.min(first + job_frames);
            let llrs = llrs.slice(first * shape.n..end * shape.n);
            (first, (llrs, outputs.split_off(end - first, shape)))
        });
        self.run(busy, jobs, |workspace, first, (llrs, outputs)| {
            llrs.refuse_nan(first, shape.n)?;
            decode(workspace, llrs, outputs)
        })
    }

    /// Does the `jobs`, each with its place in the call, on the first `busy` workers. The error is
    /// that of the earliest place, so that it does not depend on the threads.
    pub fn run<J>(
        &mut self,
        busy: usize,
        jobs: impl Iterator<Item = (usize, J)> + Send,
        work: impl Fn(&mut W, usize, J) -> Result<()> + Sync,
    ) -> Result<()> {
        let failure: Mutex<Option<(usize, Error)>> = Mutex::new(None);
        self.pool.run(&mut self.spaces[..busy], jobs, |workspace, (place, job)| {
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
