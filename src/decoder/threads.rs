//! The threads that help a caller: where they run, who shares them, and what a fork leaves of them.

use std::sync::{Arc, Mutex, Weak};
use std::thread::{self, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};
use softpolar_kernels::seat::{Seat, share};

use super::cores;
use crate::error::{Error, Result};

/// Threads that are pinned to the same cores could only take turns, so decoders share them.
static PINNED: Mutex<Vec<Weak<Crew>>> = Mutex::new(Vec::new());

/// One decoder's hold on its threads.
#[derive(Debug)]
pub struct Threads {
    workers: usize,
    pin: bool,
    cores: Option<Vec<usize>>,
    crew: Option<Arc<Crew>>,
}

#[derive(Debug)]
struct Crew {
    /// A child inherits the value but not the threads.
    process: u32,
    /// The core of each thread, if it is pinned.
    cores: Vec<Option<usize>>,
    seats: Arc<[Seat]>,
    /// In this order, dropping them tells the threads to end and then waits for that.
    threads: Option<(ThreadPool, Vec<Joined>)>,
}

/// Waits for a thread when dropped. A library may be unloaded only once no thread runs its code.
#[derive(Debug)]
struct Joined(Option<JoinHandle<()>>);

impl Drop for Joined {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

impl Threads {
    /// The caller is one of the `workers`.
    pub fn new(workers: usize, pin: bool, cores: Option<Vec<usize>>) -> Result<Self> {
        let threads = Self { workers, pin, cores, crew: None };
        Ok(Self { crew: Some(threads.find_crew()?), ..threads })
    }

    /// Runs `work` on the calling thread, and on up to `workers` threads in all. A child process
    /// that can start no threads of its own runs it alone.
    pub fn run(&mut self, workers: usize, work: &(dyn Fn() + Sync)) {
        if !self.crew.as_ref().is_some_and(|crew| crew.is_alive()) {
            self.crew = self.find_crew().ok();
        }
        let Some(crew) = &self.crew else { return work() };
        // A thread on the caller's core would only displace it.
        let own = cores::current();
        let suits = |seat: usize| crew.cores[seat].is_none() || crew.cores[seat] != own;
        share(&crew.seats, suits, workers - 1, work);
    }

    fn find_crew(&self) -> Result<Arc<Crew>> {
        let usable = cores::usable();
        // With fewer workers than cores, pinning would crowd every such process on the machine
        // onto the same first cores.
        let fills = self.pin && (1..=self.workers).contains(&usable.len());
        let Some(pinned) = self.cores.as_ref().or(fills.then_some(&usable)) else {
            return Crew::start(vec![None; self.workers - 1], &usable, false);
        };
        let count = pinned.len().max(self.workers - 1);
        let cores: Vec<_> = pinned.iter().copied().map(Some).cycle().take(count).collect();
        // A fork may have left the lock held for ever, and sharing is not worth waiting long for.
        let attempt = |_| PINNED.try_lock().inspect_err(|_| thread::yield_now()).ok();
        let mut all = (0..1000).find_map(attempt);
        let known = all.iter().flat_map(|all| all.iter()).filter_map(Weak::upgrade);
        if let Some(crew) = { known }.find(|crew| crew.is_alive() && crew.cores == cores) {
            return Ok(crew);
        }
        let crew = Crew::start(cores, &usable, self.cores.is_some())?;
        if let Some(all) = &mut all {
            all.retain(|crew| crew.strong_count() > 0);
            all.push(Arc::downgrade(&crew));
        }
        Ok(crew)
    }
}

impl Crew {
    /// Unless the cores are `chosen`, a thread that the system refuses to pin still decodes.
    fn start(cores: Vec<Option<usize>>, usable: &[usize], chosen: bool) -> Result<Arc<Self>> {
        let mut joined = Vec::new();
        let pool = ThreadPoolBuilder::new()
            .num_threads(cores.len())
            .spawn_handler(|worker| {
                let named = thread::Builder::new().name(format!("softpolar-{}", worker.index()));
                joined.push(Joined(Some(named.spawn(|| worker.run())?)));
                Ok(())
            })
            .build()
            .map_err(|cause| Error::Threads(cause.to_string()))?;
        let (threads, refused): (Vec<_>, Vec<_>) = pool
            .broadcast(|context| {
                cores::allow(usable);
                (thread::current(), cores[context.index()].filter(|&core| !cores::pin(core)))
            })
            .into_iter()
            .unzip();
        if let Some(core) = refused.into_iter().flatten().find(|_| chosen) {
            return Err(Error::Threads(format!(
                "the system lets no thread be pinned to core {core}"
            )));
        }
        let seats: Arc<[Seat]> = threads.into_iter().map(Seat::new).collect();
        let served = Arc::clone(&seats);
        pool.spawn_broadcast(move |context| served[context.index()].serve());
        Ok(Arc::new(Self {
            process: std::process::id(),
            cores,
            seats,
            threads: Some((pool, joined)),
        }))
    }

    fn is_alive(&self) -> bool {
        self.process == std::process::id()
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        if !self.is_alive() {
            // Dropping the pool would take locks that its vanished threads may hold, and then
            // wait for them.
            return std::mem::forget(self.threads.take());
        }
        self.seats.iter().for_each(Seat::close);
    }
}
