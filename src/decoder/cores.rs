//! The cores that threads run on.

use std::thread;

use core_affinity::CoreId;

/// The cores of the calling thread and those of the process, which are its first thread's. So a
/// thread that has pinned itself does not confine the workers that it starts.
pub fn usable() -> Vec<usize> {
    let own = core_affinity::get_core_ids().into_iter().flatten().map(|core| core.id);
    let mut cores: Vec<usize> = own.chain(system::of_process()).collect();
    cores.sort_unstable();
    cores.dedup();
    cores
}

/// How many of the [`usable`] cores the process can keep busy. A container's quota may allow fewer.
pub fn count() -> usize {
    // This knows the quota, but counts only the cores of the thread that asks. So a thread asks that
    // may run on all of them.
    let ask = || thread::available_parallelism().map_or(1, usize::from);
    let (own, cores) = (ask(), usable());
    if own >= cores.len() {
        return own;
    }
    let unpinned = thread::Builder::new().spawn(move || {
        allow(&cores);
        ask()
    });
    unpinned.ok().and_then(|thread| thread.join().ok()).unwrap_or(own)
}

/// Whether the calling thread could be pinned to `core`.
pub fn pin(core: usize) -> bool {
    core_affinity::set_for_current(CoreId { id: core })
}

pub use system::{allow, current};

#[cfg(target_os = "linux")]
mod system {
    use rustix::process::getpid;
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    pub fn of_process() -> impl Iterator<Item = usize> {
        let set = sched_getaffinity(Some(getpid())).unwrap_or_default();
        (0..CpuSet::MAX_CPU).filter(move |&core| set.is_set(core))
    }

    /// Lets the calling thread run on any of `cores`. If the system refuses, it stays as it is.
    pub fn allow(cores: &[usize]) {
        let mut set = CpuSet::new();
        cores.iter().for_each(|&core| set.set(core));
        sched_setaffinity(None, &set).ok();
    }

    /// The core that the calling thread is on.
    pub fn current() -> Option<usize> {
        Some(sched_getcpu())
    }
}

/// Elsewhere a new thread does not inherit the cores of the one that starts it.
#[cfg(not(target_os = "linux"))]
mod system {
    pub fn of_process() -> impl Iterator<Item = usize> {
        std::iter::empty()
    }

    pub fn allow(_: &[usize]) {}

    pub fn current() -> Option<usize> {
        None
    }
}
