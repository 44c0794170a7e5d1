//! Sharing jobs among workers, with or without threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::call::options::DecoderOptions;
use crate::error::Result;

/// Shares jobs among workers. The caller is one of them.
#[derive(Debug)]
pub(crate) struct Pool {
    workers: usize,
    #[cfg(feature = "threads")]
    threads: Option<super::threads::Threads>,
}

impl Pool {
    #[cfg(feature = "threads")]
    pub fn new(options: &DecoderOptions) -> Result<Self> {
        let chosen = options.threads.or(options.cores.as_ref().map(Vec::len));
        let workers = chosen.unwrap_or_else(super::cores::count);
        let start = || super::threads::Threads::new(workers, options.pin, options.cores.clone());
        Ok(Self { workers, threads: (workers > 1).then(start).transpose()? })
    }

    #[cfg(not(feature = "threads"))]
    pub fn new(options: &DecoderOptions) -> Result<Self> {
        match options.threads.or(options.cores.as_ref().map(Vec::len)) {
            None | Some(1) => Ok(Self { workers: 1 }),
            Some(_) => Err(crate::error::Error::Threads("the `threads` feature is off".into())),
        }
    }

    pub fn workers(&self) -> usize {
        self.workers
    }

    /// Does every job on one of the `workspaces`, of which there is at most one for each worker.
    /// Workers take the next job as they become free.
    pub fn run<W: Send, J>(
        &mut self,
        workspaces: &mut [W],
        jobs: impl Iterator<Item = J> + Send,
        work: impl Fn(&mut W, J) + Sync,
    ) {
        if let [workspace] = workspaces {
            return jobs.for_each(|job| work(workspace, job));
        }
        let jobs = Mutex::new(jobs);
        let drain = |workspace: &mut W| {
            while let Some(job) = { lock(&jobs).next() } {
                work(workspace, job);
            }
        };
        let workers = workspaces.len();
        let workspaces = Mutex::new(workspaces.iter_mut());
        // The caller comes first nearly always, and so finds its workspace in its cache.
        self.on_workers(workers, &|| {
            if let Some(workspace) = { lock(&workspaces).next() } {
                drain(workspace);
            }
        });
    }

    /// Runs `work` on up to `workers` threads at once, and at least once.
    #[cfg_attr(not(feature = "threads"), expect(unused_variables, reason = "there is one worker"))]
    fn on_workers(&mut self, workers: usize, work: &(dyn Fn() + Sync)) {
        #[cfg(feature = "threads")]
        if let Some(threads) = self.threads.as_mut() {
            return threads.run(workers, work);
        }
        work();
    }
}

/// A panic in a worker reaches the caller anyway, so poisoning adds nothing.
pub(crate) fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}
