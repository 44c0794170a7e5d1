//! Worker threads that are pinned within the cores of the process, and outlive a fork.

use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};

#[derive(Debug)]
pub struct Threads {
    count: usize,
    pin: bool,
    /// The threads, and the process that has them. A child inherits the value but not the threads.
    pool: Option<(ThreadPool, u32)>,
}

impl Threads {
    pub fn new(count: usize, pin: bool) -> Result<Self> {
        Ok(Self { count, pin, pool: Some(start(count, pin)?) })
    }

    /// Runs `work` on `workers` threads at once. A child process that can start no threads of its
    /// own runs it on the calling thread.
    pub fn run(&mut self, workers: usize, work: &(dyn Fn() + Sync)) {
        self.abandon_if_forked();
        if self.pool.is_none() {
            self.pool = start(self.count, self.pin).ok();
        }
        let Some((pool, _)) = &self.pool else { return work() };
        pool.install(|| (0..workers).into_par_iter().with_max_len(1).for_each(|_| work()));
    }

    /// Dropping the pool would take locks that its vanished threads may hold.
    fn abandon_if_forked(&mut self) {
        std::mem::forget(self.pool.take_if(|(_, process)| *process != std::process::id()));
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        self.abandon_if_forked();
    }
}

fn start(count: usize, pin: bool) -> Result<(ThreadPool, u32)> {
    // These are the cores of the affinity mask. With fewer workers than cores, pinning would crowd
    // every such pool on the machine onto the same first cores.
    let cores =
        core_affinity::get_core_ids().filter(|cores| pin && (1..=count).contains(&cores.len()));
    let pool = ThreadPoolBuilder::new()
        .num_threads(count)
        .thread_name(|index| format!("softpolar-{index}"))
        .start_handler(move |index| {
            if let Some(cores) = &cores {
                // A worker that the system refuses to pin still decodes.
                core_affinity::set_for_current(cores[index % cores.len()]);
            }
        })
        .build()
        .map_err(|cause| Error::Threads(cause.to_string()))?;
    Ok((pool, std::process::id()))
}
