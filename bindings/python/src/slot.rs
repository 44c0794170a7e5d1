//! The entries of a slot, whose arrays may be of any types.

use std::ops::Range;

use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softpolar::{Error, Llr, nr};

use crate::frames::{in_slices, shifted, span};
use crate::outputs::{Arrays, Buffers, Llrs, with_array};

/// The arrays of an entry, which no other call can borrow meanwhile.
pub trait Lent {
    fn memory(&mut self) -> PyResult<Box<dyn Memory + '_>>;
}

/// Their memory, which can be used without the GIL.
pub trait Memory: Send {
    fn frames(&self) -> usize;
    fn entry(&mut self, frames: &Range<usize>) -> nr::Entry<'_>;
}

impl<'py, T: Llr + Element> Lent for (nr::Transmission, PyReadonlyArray1<'py, T>, Arrays<'py, T>) {
    fn memory(&mut self) -> PyResult<Box<dyn Memory + '_>> {
        Ok(Box::new((self.0, self.1.as_slice()?, self.2.buffers()?)))
    }
}

impl<T: Llr> Memory for (nr::Transmission, &[T], Buffers<'_, T>) {
    fn frames(&self) -> usize {
        self.1.len() / self.0.frame_len()
    }

    fn entry(&mut self, frames: &Range<usize>) -> nr::Entry<'_> {
        let (llrs, total) = (&self.1[span(frames, self.0.frame_len())], self.frames());
        nr::Entry::new(self.0, llrs, self.2.select(frames, total))
    }
}

pub fn lend<'py>(
    transmission: nr::Transmission,
    llrs: &Bound<'py, PyAny>,
    outputs: &Bound<'py, PyDict>,
) -> PyResult<Box<dyn Lent + 'py>> {
    llrs.py().check_signals()?;
    let llrs = Llrs::borrow(llrs)?;
    Ok(with_array!(llrs => Box::new((transmission, llrs, Arrays::borrow(outputs)?))))
}

/// Gives the slot to `decode` in slices of frames, the first of `size`, so that Ctrl-C also stops an
/// entry of many frames. Returns the first error of each entry.
pub fn decode_in_slices(
    py: Python<'_>,
    lent: &mut [Box<dyn Lent + '_>],
    size: usize,
    decode: impl Fn(&mut [nr::Entry<'_>]) -> softpolar::Result<()> + Sync,
) -> PyResult<Vec<Option<Error>>> {
    // Where each entry lies among the frames of the slot. An empty one counts as a frame, so that
    // it too is checked.
    let (mut slot, mut total) = (Vec::new(), 0);
    for arrays in lent {
        let (memory, start) = (arrays.memory()?, total);
        total += memory.frames().max(1);
        slot.push((start..total, memory, None));
    }
    in_slices(py, total, size, |slice| {
        let first = slot.partition_point(|(place, ..)| place.end <= slice.start);
        let parts = (slot[first..].iter_mut())
            .take_while(|(place, ..)| place.start < slice.end)
            .map(|(place, memory, error)| {
                let start = slice.start.saturating_sub(place.start);
                let end = memory.frames().min(slice.end - place.start);
                (memory.entry(&(start..end)), (start, error))
            });
        let (mut entries, errors): (Vec<_>, Vec<_>) = parts.unzip();
        decode(&mut entries)?;
        for (entry, (start, error)) in entries.iter().zip(errors) {
            if let Err(cause) = entry.status() {
                error.get_or_insert(shifted(cause, start));
            }
        }
        Ok(())
    })?;
    Ok(slot.into_iter().map(|(.., error)| error).collect())
}
