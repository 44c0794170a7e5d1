//! How a caller offers its work to other threads, and takes the offer back.
//!
//! rayon's scopes allocate, and wait for a thread to wake even when the caller has done all the
//! work meanwhile. An offer costs no allocation, and nobody waits for a thread that has not begun.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{dangling_mut, null_mut};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

/// A thread with nothing to do stays awake this long, which is a few times what waking it takes.
const PATIENCE: Duration = Duration::from_micros(100);

/// The place of one helping thread. It holds null, an offer, or `TAKEN`.
#[derive(Debug, Default)]
pub struct Seat {
    offer: AtomicPtr<()>,
    closed: AtomicBool,
}

const TAKEN: *mut () = dangling_mut();

struct Offer<'a> {
    work: &'a (dyn Fn() + Sync),
    /// The seats that hold it or work on it. It lives until there are none.
    holders: AtomicUsize,
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Offer<'_> {
    fn run(&self) {
        if let Err(panic) = catch_unwind(AssertUnwindSafe(self.work)) {
            *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic);
        }
    }
}

impl Seat {
    /// Does the work that is offered, until the seat is closed. It must be unparked for both.
    pub fn serve(&self) {
        let mut idle = Instant::now();
        while !self.closed.load(Acquire) {
            let offer = self.offer.load(Relaxed);
            if offer.is_null()
                || self.offer.compare_exchange(offer, TAKEN, Acquire, Relaxed).is_err()
            {
                if idle.elapsed() < PATIENCE {
                    thread::yield_now();
                } else {
                    thread::park();
                    idle = Instant::now();
                }
                continue;
            }
            let offer = offer.cast::<Offer<'_>>();
            // SAFETY: this seat counts among the holders, and `share` does not return before the
            // subtraction, which is the last use of the offer.
            unsafe {
                (*offer).run();
                self.offer.store(null_mut(), Release);
                (*offer).holders.fetch_sub(1, Release);
            }
            idle = Instant::now();
        }
    }

    pub fn close(&self) {
        self.closed.store(true, Release);
    }
}

/// Runs `work` on the calling thread, and on up to `helpers` of the free `seats` if their threads
/// come in time.
pub fn share<'a>(
    seats: impl Iterator<Item = (&'a Seat, &'a thread::Thread)> + Clone,
    helpers: usize,
    work: &(dyn Fn() + Sync),
) {
    let offer = Offer { work, holders: AtomicUsize::new(0), panic: Mutex::new(None) };
    let address = std::ptr::from_ref(&offer).cast_mut().cast::<()>();
    let swap =
        |seat: &Seat, old, new| seat.offer.compare_exchange(old, new, AcqRel, Relaxed).is_ok();
    // The count wraps if a helper is done before it is counted, and is right when all are.
    for (_, thread) in
        seats.clone().filter(|(seat, _)| swap(seat, null_mut(), address)).take(helpers)
    {
        offer.holders.fetch_add(1, Relaxed);
        thread.unpark();
    }
    offer.run();
    let untaken = seats.filter(|(seat, _)| swap(seat, address, null_mut())).count();
    let waiting = Instant::now();
    while offer.holders.load(Acquire) != untaken {
        if waiting.elapsed() < 10 * PATIENCE {
            thread::yield_now()
        } else {
            thread::sleep(PATIENCE)
        }
    }
    if let Some(panic) = offer.panic.into_inner().unwrap_or_else(PoisonError::into_inner) {
        resume_unwind(panic);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn a_helper_s_panic_reaches_the_caller_and_leaves_the_seat_usable() {
        let (seat, caller, both) = (Seat::default(), thread::current().id(), Barrier::new(2));
        thread::scope(|scope| {
            let helper = scope.spawn(|| seat.serve());
            let run = |work: &(dyn Fn() + Sync)| {
                catch_unwind(AssertUnwindSafe(|| {
                    share([(&seat, helper.thread())].into_iter(), 1, work)
                }))
            };
            let failed = run(&|| {
                both.wait();
                assert_eq!(thread::current().id(), caller);
            });
            let runs = AtomicUsize::new(0);
            let next = run(&|| {
                both.wait();
                runs.fetch_add(1, Relaxed);
            });
            seat.close();
            helper.thread().unpark();
            assert!(failed.is_err() && next.is_ok() && runs.into_inner() == 2);
        });
    }

    #[test]
    fn nobody_waits_for_a_thread_that_does_not_come() {
        let (seat, runs) = (Seat::default(), AtomicUsize::new(0));
        share([(&seat, &thread::current())].into_iter(), 1, &|| _ = runs.fetch_add(1, Relaxed));
        assert!(runs.into_inner() == 1 && seat.offer.into_inner().is_null());
    }
}
