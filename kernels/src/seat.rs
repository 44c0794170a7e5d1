//! How a caller offers its work to other threads, and takes the offer back.
//!
//! rayon's scopes allocate, and wait for a thread to wake even when the caller has done all the
//! work meanwhile. An offer costs no allocation, and nobody waits for a thread that has not begun.
//!
//! In a test build the atomics and threads are loom's, with which `tests/seat.rs` tries the orders
//! in which threads can meet here.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
#[cfg(not(test))]
use std::{sync::atomic, thread};

#[cfg(test)]
use loom::{sync::atomic, thread};

/// A thread with nothing to do stays awake this long, which is a few times what waking it takes.
/// Under loom, nothing may depend on the clock.
const PATIENCE: Duration = Duration::from_micros(if cfg!(test) { 0 } else { 100 });

/// The place of one helping thread.
#[derive(Debug)]
pub struct Seat {
    /// Null, the address of an [`Offer`], or that address marked as [`taken`] while a helper works
    /// on it. An offer lives as long as any seat holds its address in either form.
    offer: atomic::AtomicPtr<()>,
    closed: atomic::AtomicBool,
    helper: thread::Thread,
}

struct Offer<'a> {
    work: &'a (dyn Fn() + Sync),
    /// Those of the helpers. All are kept, since dropping one could panic again.
    panics: Mutex<Vec<Box<dyn Any + Send>>>,
}

/// Sets the lowest bit, which is clear in the address of any offer.
fn taken(offer: *mut ()) -> *mut () {
    offer.map_addr(|address| address | 1)
}

impl Seat {
    /// An offer wakes the `helper`, which should [`serve`](Self::serve) the seat.
    pub fn new(helper: thread::Thread) -> Self {
        Self {
            offer: atomic::AtomicPtr::new(null_mut()),
            closed: atomic::AtomicBool::new(false),
            helper,
        }
    }

    /// Does the work that is offered, until the seat is closed. Any other thread than the seat's
    /// helper may call this too, but nothing will wake it.
    pub fn serve(&self) {
        let mut idle = Instant::now();
        while !self.closed.load(Acquire) {
            if self.help() {
                idle = Instant::now();
            } else if idle.elapsed() < PATIENCE {
                thread::yield_now();
            } else {
                thread::park();
                idle = Instant::now();
            }
        }
    }

    /// Does the work on offer. Returns whether there was any.
    fn help(&self) -> bool {
        let seen = self.offer.load(Relaxed);
        if seen.is_null() || seen == taken(seen) {
            return false;
        }
        // The offer that was seen may have ended, and a new one may lie at the same address. Only
        // the pointer that the exchange returns is valid for the new one.
        let Ok(offer) = self.offer.compare_exchange(seen, taken(seen), Acquire, Relaxed) else {
            return false;
        };
        // SAFETY: only `share` puts an unmarked address into a seat, and it neither returns nor
        // unwinds while the seat holds the mark. Only the store below removes that.
        let offer = unsafe { &*offer.cast::<Offer<'_>>() };
        if let Err(panic) = catch_unwind(AssertUnwindSafe(offer.work)) {
            offer.panics.lock().unwrap_or_else(PoisonError::into_inner).push(panic);
        }
        self.offer.store(null_mut(), Release);
        true
    }

    /// Makes the helper return from [`serve`](Self::serve).
    pub fn close(&self) {
        self.closed.store(true, Release);
        self.helper.unpark();
    }
}

/// When dropped, it takes an offer back from all seats, and waits for those who work on it.
struct Withdrawal<'a> {
    seats: &'a [Seat],
    offer: *mut (),
}

impl Drop for Withdrawal<'_> {
    fn drop(&mut self) {
        for seat in self.seats {
            seat.offer.compare_exchange(self.offer, null_mut(), Relaxed, Relaxed).ok();
        }
        let waiting = Instant::now();
        for seat in self.seats {
            while seat.offer.load(Acquire) == taken(self.offer) {
                thread::yield_now();
                if waiting.elapsed() > 10 * PATIENCE {
                    std::thread::sleep(PATIENCE);
                }
            }
        }
    }
}

/// Runs `work` on the calling thread, and on up to `helpers` of the free `seats` whose index `suits`,
/// if their threads come in time. A panic of any of them reaches the caller.
pub fn share(
    seats: &[Seat],
    suits: impl Fn(usize) -> bool,
    helpers: usize,
    work: &(dyn Fn() + Sync),
) {
    let offer = Offer { work, panics: Mutex::default() };
    let address = std::ptr::from_ref(&offer).cast_mut().cast::<()>();
    let withdrawal = Withdrawal { seats, offer: address };
    (seats.iter().enumerate())
        .filter_map(|(index, seat)| suits(index).then_some(seat))
        .filter(|seat| seat.offer.compare_exchange(null_mut(), address, Release, Relaxed).is_ok())
        .take(helpers)
        .for_each(|seat| seat.helper.unpark());
    work();
    drop(withdrawal);
    if let Some(panic) = offer.panics.into_inner().unwrap_or_else(PoisonError::into_inner).pop() {
        resume_unwind(panic);
    }
}
