//! Product and GLDPC codes.

use numpy::PyArray1;
use pyo3::prelude::*;
use softpolar::phrases;
use softpolar::scheme::Scheme;

use crate::code::Code;
use crate::convert::OrRaise;
use crate::frames::encode;

#[pyclass(frozen, eq, module = "softpolar._native")]
#[derive(PartialEq)]
pub struct IteratedCode(pub softpolar::IteratedCode);

#[pymethods]
impl IteratedCode {
    #[staticmethod]
    fn product(py: Python<'_>, rows: &Code, columns: &Code) -> PyResult<Self> {
        py.detach(|| softpolar::IteratedCode::product(&rows.0, &columns.0)).map(Self).or_raise()
    }

    #[staticmethod]
    fn tanner(py: Python<'_>, component: &Code, checks: Vec<Vec<usize>>) -> PyResult<Self> {
        py.detach(|| softpolar::IteratedCode::tanner(&component.0, &checks)).map(Self).or_raise()
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.n()
    }

    #[getter]
    fn k(&self) -> usize {
        self.0.k()
    }

    #[getter]
    fn layers(&self) -> usize {
        self.0.layers()
    }

    #[getter]
    fn information_positions(&self) -> Option<Vec<usize>> {
        self.0.information_positions()
    }

    #[getter]
    fn description(&self) -> String {
        phrases::of_scheme(&Scheme::Iterated(self.0.clone())).join(", ")
    }

    fn encode(
        &self,
        messages: &Bound<'_, PyArray1<u8>>,
        sent: &Bound<'_, PyArray1<u8>>,
    ) -> PyResult<()> {
        encode(messages, sent, (self.k(), self.n()), |bits, sent| self.0.encode(bits, sent))
    }
}
