//! The lending of work to other threads, in the orders of events that loom can find.

// Included by its path, the file is built on loom while the library is not built again.
#[path = "../src/seat.rs"]
mod seat;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use loom::cell::UnsafeCell;
use loom::thread;
use seat::{Seat, share};

/// Two seats. A helper serves the first, and nobody the second.
type Seats = Arc<[Seat; 2]>;

/// Runs a `caller` beside the helper, in every order with up to so many `preemptions`. It must return
/// true, for "the helper took part", in some orders and false in others.
fn explore(preemptions: usize, caller: fn(&Seats) -> bool) {
    let seen = Arc::new([AtomicBool::new(false), AtomicBool::new(false)]);
    let (mut model, noted) = (loom::model::Builder::new(), Arc::clone(&seen));
    model.preemption_bound = Some(preemptions);
    model.check(move || {
        let seats = Arc::new([(); 2].map(|()| Seat::new(thread::current())));
        let (lent, noted) = (Arc::clone(&seats), Arc::clone(&noted));
        thread::spawn(move || {
            noted[usize::from(caller(&lent))].store(true, Relaxed);
            lent[0].close();
        });
        seats[0].serve();
    });
    assert!(seen.iter().all(|seen| seen.load(Relaxed)), "{seen:?}");
}

/// What a caller lends. loom fails the test unless each use by a helper is ordered after the
/// caller's `new` and before its `reclaim`.
struct Loan {
    cell: UnsafeCell<()>,
    caller: thread::ThreadId,
    helped: AtomicUsize,
}

// SAFETY: the cell holds no data.
unsafe impl Sync for Loan {}

impl Loan {
    fn new() -> Self {
        Self { cell: UnsafeCell::new(()), caller: thread::current().id(), helped: 0.into() }
    }

    /// Returns whether a helper runs it.
    fn work(&self) -> bool {
        let helps = thread::current().id() != self.caller;
        self.helped.fetch_add(usize::from(helps), Relaxed);
        // Other threads get a turn in the middle of the work.
        thread::yield_now();
        self.cell.with(|_| helps)
    }

    /// Returns whether a helper took part.
    fn reclaim(&self) -> bool {
        self.cell.with_mut(|_| ());
        let helped = self.helped.load(Relaxed);
        assert!(helped <= 1, "one seat ran the work {helped} times");
        helped == 1
    }
}

fn lend(seats: &Seats) -> bool {
    let loan = Loan::new();
    share(&seats[..1], |_| true, 1, &|| _ = loan.work());
    loan.reclaim()
}

#[test]
fn offers_follow_each_other_at_one_address() {
    explore(4, |seats| [(); 2].map(|()| lend(seats)) == [true; 2]);
}

#[test]
fn two_threads_may_serve_one_seat() {
    explore(2, |seats| {
        let served = Arc::clone(seats);
        let second = thread::spawn(move || served[0].serve());
        let helped = lend(seats);
        seats[0].close();
        second.thread().unpark();
        helped
    });
}

#[test]
fn two_callers_may_share_one_seat() {
    explore(2, |seats| {
        let shared = Arc::clone(seats);
        let other = thread::spawn(move || lend(&shared));
        lend(seats) & other.join().unwrap()
    });
}

#[test]
fn a_panic_in_the_work_reaches_the_caller_and_leaves_the_seat_usable() {
    fn caller<const IN_HELPER: bool>(seats: &Seats) -> bool {
        let loan = Loan::new();
        let work = || {
            if loan.work() == IN_HELPER {
                resume_unwind(Box::new(()));
            }
        };
        let outcome = catch_unwind(AssertUnwindSafe(|| share(&seats[..1], |_| true, 1, &work)));
        let helped = loan.reclaim();
        assert_eq!(outcome.is_err(), helped || !IN_HELPER);
        helped & lend(seats)
    }
    explore(3, caller::<true>);
    explore(3, caller::<false>);
}

#[test]
fn a_panic_between_two_seats_takes_the_offer_back() {
    explore(4, |seats| {
        let loan = Loan::new();
        let suits = |index| index == 0 || resume_unwind(Box::new(()));
        let offer = || share(&seats[..], suits, 2, &|| _ = loan.work());
        assert!(catch_unwind(AssertUnwindSafe(offer)).is_err());
        loan.reclaim()
    });
}

#[test]
fn nobody_waits_for_a_thread_that_does_not_come() {
    loom::model(|| {
        let loan = Loan::new();
        share(&[Seat::new(thread::current())], |_| true, 1, &|| _ = loan.work());
        assert!(!loan.reclaim());
    });
}
