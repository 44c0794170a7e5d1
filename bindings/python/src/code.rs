//! Plain codes.

use numpy::PyArray1;
use pyo3::prelude::*;
use softpolar::CodeBuilder;

use crate::convert::{OrRaise, With, parse};
use crate::frames::encode;

#[pyclass(frozen, eq, module = "softpolar._native")]
#[derive(PartialEq)]
pub struct Code(pub softpolar::Code);

#[pymethods]
impl Code {
    #[new]
    #[pyo3(signature = (
        n, k, *, crc, construction, order, frozen, info, dynamic, constraints, systematic, pac,
        parity_check
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        py: Python<'_>,
        n: usize,
        k: usize,
        crc: Option<&str>,
        construction: Option<&str>,
        order: Option<Vec<usize>>,
        frozen: Option<Vec<usize>>,
        info: Option<Vec<usize>>,
        dynamic: Option<&str>,
        constraints: Vec<(usize, Vec<usize>)>,
        systematic: bool,
        pac: Option<u64>,
        parity_check: Option<Vec<Vec<usize>>>,
    ) -> PyResult<Self> {
        let builder = softpolar::Code::builder(n, k)
            .with(CodeBuilder::crc, parse(crc)?)
            .with(CodeBuilder::construction, parse(construction)?)
            .with(CodeBuilder::order, order)
            .with(CodeBuilder::frozen, frozen)
            .with(CodeBuilder::info, info)
            .with(CodeBuilder::dynamic, parse(dynamic)?)
            .with(CodeBuilder::pac, pac)
            .with(CodeBuilder::parity_check, parity_check)
            .constraints(constraints)
            .systematic(systematic);
        py.detach(|| builder.build()).map(Self).or_raise()
    }

    #[staticmethod]
    fn dimension(n: usize, rows: Vec<Vec<usize>>) -> PyResult<usize> {
        softpolar::Code::dimension(n, &rows).or_raise()
    }

    #[getter]
    fn pac(&self) -> Option<u64> {
        self.0.pac()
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
    fn crc(&self) -> Option<String> {
        self.0.crc().map(|crc| crc.to_string())
    }

    #[getter]
    fn systematic(&self) -> bool {
        self.0.is_systematic()
    }

    #[getter]
    fn frozen<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<bool>> {
        PyArray1::from_slice(py, self.0.frozen())
    }

    #[getter]
    fn constraints(&self) -> Vec<(usize, Vec<usize>)> {
        self.0.constraints().to_vec()
    }

    fn encode(
        &self,
        messages: &Bound<'_, PyArray1<u8>>,
        sent: &Bound<'_, PyArray1<u8>>,
    ) -> PyResult<()> {
        encode(messages, sent, (self.k(), self.n()), |bits, sent| self.0.encode(bits, sent))
    }
}
