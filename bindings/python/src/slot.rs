//! The entries of a slot, whose arrays may be of any types.

use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softpolar::{Llr, nr};

use crate::outputs::{Arrays, Llrs, with_array};

/// Arrays that no other call can borrow meanwhile.
pub trait Lent {
    fn entry(&mut self) -> PyResult<nr::Entry<'_>>;
}

impl<'py, T: Llr + Element> Lent for (nr::Transmission, PyReadonlyArray1<'py, T>, Arrays<'py, T>) {
    fn entry(&mut self) -> PyResult<nr::Entry<'_>> {
        Ok(nr::Entry::new(self.0, self.1.as_slice()?, self.2.buffers()?.all()))
    }
}

pub fn lend<'py>(
    transmission: nr::Transmission,
    llrs: &Bound<'py, PyAny>,
    outputs: &Bound<'py, PyDict>,
) -> PyResult<Box<dyn Lent + 'py>> {
    let llrs = Llrs::borrow(llrs)?;
    Ok(with_array!(llrs => Box::new((transmission, llrs, Arrays::borrow(outputs)?))))
}
