//! An allocator that counts the requests of all threads but the test harness's.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

static ALLOCATIONS: AtomicUsize = AtomicUsize::new(0);

thread_local!(static IS_HARNESS: Cell<bool> = const { Cell::new(false) });

fn note() {
    // The harness runs on the thread that allocates first, and goes on beside the test.
    if ALLOCATIONS.fetch_add(usize::from(!IS_HARNESS.get()), Relaxed) == 0 {
        IS_HARNESS.set(true);
    }
}

/// How often the process allocates during `work`.
pub fn count(work: impl FnOnce()) -> usize {
    IS_HARNESS.set(false);
    let before = ALLOCATIONS.load(Relaxed);
    work();
    ALLOCATIONS.load(Relaxed) - before
}

struct Counting;

// SAFETY: every request goes to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note();
        // SAFETY: the caller's guarantees are those that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        note();
        // SAFETY: as above.
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: `pointer` came from `System` with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;
