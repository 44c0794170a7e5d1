//! The rows of a graph, and the kernel that runs operations on them.

use std::cell::Cell;
use std::marker::PhantomData;

use bytemuck::{cast_slice, cast_slice_mut};
use softpolar_macros::kernel;

use super::program::{Operation, Value};
use crate::isa::simd::Simd;
use crate::isa::wide::Wide;
use crate::lane::element::Element;
use crate::lane::transpose;

/// Rows with their back end erased.
pub trait Arena<E>: Send {
    /// The frames in a vector.
    fn frames(&self) -> usize;
    fn load(&mut self, frames: &[&[E]], first_row: usize);
    fn run(&mut self, operations: &[Operation]);
    /// Fills `frames`, which has room for a whole vector of them.
    fn unload(&self, first_row: usize, frames: &mut [E]);
}

pub fn arena<S: Simd, E: Element>(s: S, rows: usize) -> Box<dyn Arena<E::Value>> {
    Box::new(Rows::<S, E> { s, rows: vec![s.zero(); rows], element: PhantomData })
}

struct Rows<S: Simd, E> {
    s: S,
    rows: Vec<S::V>,
    element: PhantomData<E>,
}

impl<S: Simd, E: Element> Arena<E::Value> for Rows<S, E> {
    fn frames(&self) -> usize {
        S::BYTES / E::SIZE
    }

    fn load(&mut self, frames: &[&[E::Value]], first_row: usize) {
        let rows = cast_slice_mut(&mut self.rows[first_row..]);
        transpose::to_rows(self.s.native(), frames, frames.len(), 1, rows, S::BYTES);
    }

    #[kernel(self.s)]
    fn run(&mut self, operations: &[Operation]) {
        let rows = Cell::from_mut(&mut self.rows[..]).as_slice_of_cells();
        for &operation in operations {
            apply::<S, E>(self.s, rows, operation);
        }
    }

    fn unload(&self, first_row: usize, frames: &mut [E::Value]) {
        let lanes = S::BYTES / E::SIZE;
        let len = frames.len() / lanes;
        let rows = cast_slice(&self.rows[first_row..][..len]);
        transpose::from_rows(self.s.native(), rows, lanes, frames, len);
    }
}

#[inline(always)]
fn apply<S: Simd, E: Element>(
    s: S,
    rows: &[Cell<S::V>],
    Operation { target, len, value }: Operation,
) {
    let run = |first: u32| &rows[first as usize..][..len as usize];
    let target = run(target);
    match value {
        Value::Zero | Value::Certain => {
            let row = E::splat(s, if value == Value::Zero { E::default() } else { E::CERTAIN });
            for target in target {
                target.set(row);
            }
        }
        Value::Rows(a) => {
            for (target, a) in target.iter().zip(run(a)) {
                target.set(a.get());
            }
        }
        Value::Sum(a, b) => {
            for (target, (a, b)) in target.iter().zip(run(a).iter().zip(run(b))) {
                target.set(E::add(s, a.get(), b.get()));
            }
        }
        // Two rows at a time, for the reason given at `fg::interleaved_f`.
        Value::F(a, b) if E::FLOAT && len > 1 => {
            let pairs = run(a).as_chunks::<2>().0.iter().zip(run(b).as_chunks::<2>().0);
            for ([first, second], ([a, c], [b, d])) in target.as_chunks().0.iter().zip(pairs) {
                let both = E::f(Wide::<S, 2>(s), [a.get(), c.get()], [b.get(), d.get()]);
                first.set(both[0]);
                second.set(both[1]);
            }
        }
        Value::F(a, b) => {
            for (target, (a, b)) in target.iter().zip(run(a).iter().zip(run(b))) {
                target.set(E::f(s, a.get(), b.get()));
            }
        }
    }
}
