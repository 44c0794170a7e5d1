//! A stack of its own for the walker of a large list. Its vectors take up to 1 KiB each, and so its
//! temporaries would overflow the small stack of a caller's thread.

use corosensei::on_stack;
use corosensei::stack::DefaultStack;

use super::convolution::Convolution;
use super::dynamic::Constraints;
use super::lists::Lists;
use super::steps::Step;
use super::syndrome::SyndromeTables;
use super::unvisited::accumulator::Masses;
use super::walk::{Subtree, Walk};

/// As for a Rust thread. An optimised build touches about 120 KiB of it.
const BYTES: usize = 2 << 20;

struct OnOwnStack<E> {
    walker: Box<dyn Walk<E>>,
    stack: DefaultStack,
}

/// If the system refuses a stack, the `walker` stays on the caller's.
pub fn on_own_stack<E: 'static>(walker: Box<dyn Walk<E>>) -> Box<dyn Walk<E>> {
    match DefaultStack::new(BYTES) {
        Ok(stack) => Box::new(OnOwnStack { walker, stack }),
        Err(_) => walker,
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident: $type:ty),*);)*) => {$(
        fn $method(&mut self, $($argument: $type),*) {
            on_stack(&mut self.stack, || self.walker.$method($($argument),*));
        }
    )*};
}

impl<E> Walk<E> for OnOwnStack<E> {
    fn frames(&self) -> usize {
        self.walker.frames()
    }

    forward! {
        begin(masses: Option<Masses<'_>>);
        load(frames: &[&[E]], subtree: Subtree, lists: &mut Lists<E>);
        run(steps: &[Step], constraints: &Constraints, ahead: &[u8]);
        rank(lists: &mut Lists<E>);
        unload(packed: &mut [u8], stride: usize);
        transform(convolution: Option<&Convolution>);
        syndromes(crc: &SyndromeTables, syndromes: &mut [u32]);
        load_paths(len: usize, first: usize, paths: &[&[E]]);
        move_like_paths(vector: &mut [u8]);
        unload_first(bits: usize, packed: &mut [u8], stride: usize);
    }
}
