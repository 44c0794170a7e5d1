//! Plain codes.

use numpy::{PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use softpolar::probe::{
    Ranks, frozen_fault, larger_looks_better, order_fault, pac_fault, ranks_in_place_of_order,
};
use softpolar::scheme::Scheme;
use softpolar::{CodeBuilder, phrases};

use crate::convert::{OrRaise, With, parse};
use crate::frames::{building, encode};

#[pyclass(frozen, eq, module = "softpolar._native")]
#[derive(PartialEq)]
pub struct Code(pub softpolar::Code);

#[pymethods]
impl Code {
    #[new]
    #[pyo3(signature = (
        n, k, *, crc, construction, order, scores, frozen, info, dynamic, constraints, systematic, pac,
        parity_check, generator, rate_matching, bit_reversed, frozen_values
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are keywords in Python")]
    fn new(
        py: Python<'_>,
        n: usize,
        k: usize,
        crc: Option<&str>,
        construction: Option<&str>,
        order: Option<Vec<usize>>,
        scores: Option<Vec<f64>>,
        frozen: Option<Vec<usize>>,
        info: Option<Vec<usize>>,
        dynamic: Option<&str>,
        constraints: Vec<(usize, Vec<usize>)>,
        systematic: bool,
        pac: Option<u64>,
        parity_check: Option<Vec<Vec<usize>>>,
        generator: Option<Vec<Vec<usize>>>,
        rate_matching: Option<&str>,
        bit_reversed: bool,
        frozen_values: Option<Vec<u8>>,
    ) -> PyResult<Self> {
        let builder = softpolar::Code::builder(n, k)
            .with(CodeBuilder::crc, parse(crc)?)
            .with(CodeBuilder::construction, parse(construction)?)
            .with(CodeBuilder::order, order)
            .with(CodeBuilder::scores, scores)
            .with(CodeBuilder::frozen, frozen)
            .with(CodeBuilder::info, info)
            .with(CodeBuilder::dynamic, parse(dynamic)?)
            .with(CodeBuilder::pac, pac)
            .with(CodeBuilder::parity_check, parity_check)
            .with(CodeBuilder::generator, generator)
            .with(CodeBuilder::rate_matching, parse(rate_matching)?)
            .with(CodeBuilder::frozen_values, frozen_values)
            .bit_reversed(bit_reversed)
            .constraints(constraints)
            .systematic(systematic);
        building(py, n, move || builder.build()).map(Self)
    }

    #[staticmethod]
    fn dimension(n: usize, rows: Vec<Vec<usize>>) -> PyResult<usize> {
        softpolar::Code::dimension(n, &rows).or_raise()
    }

    #[staticmethod]
    fn reliability_order<'py>(
        py: Python<'py>,
        n: usize,
        k: usize,
        construction: Option<&str>,
        rate_matching: Option<&str>,
    ) -> PyResult<Bound<'py, PyArray1<i64>>> {
        let builder = softpolar::Code::builder(n, k)
            .with(CodeBuilder::construction, parse(construction)?)
            .with(CodeBuilder::rate_matching, parse(rate_matching)?);
        let order = building(py, n, move || builder.reliability_order())?;
        Ok(PyArray1::from_iter(py, order.into_iter().map(|index| index as i64)))
    }

    fn syndromes(
        &self,
        words: &Bound<'_, PyArray1<u8>>,
        syndromes: &Bound<'_, PyArray1<u8>>,
    ) -> PyResult<()> {
        let sizes = (self.n(), self.0.syndrome_len());
        encode(words, syndromes, sizes, |words, syndromes| self.0.syndromes(words, syndromes))
    }

    #[getter]
    fn rate_matching(&self) -> Option<&'static str> {
        self.0.rate_matching().map(|way| way.name())
    }

    #[getter]
    fn bit_reversed(&self) -> bool {
        self.0.is_bit_reversed()
    }

    #[getter]
    fn frozen_values(&self) -> Option<&[u8]> {
        self.0.frozen_values()
    }

    #[getter]
    fn description(&self) -> String {
        let mut all = phrases::of_scheme(&Scheme::Plain(self.0.clone()));
        all.insert(1, phrases::frozen_set(&self.0, None));
        all.join(", ")
    }

    /// What looks mistaken about it, and about what it was built from.
    fn faults(&self, order: Vec<usize>, scores: Vec<f64>, pac: Option<u64>) -> Vec<String> {
        let crc = self.0.crc().filter(|crc| crc.longer().is_some()).and_then(|crc| crc.remark());
        let ranks = ranks_in_place_of_order(&order).map(|ranks| {
            let sign = if ranks == Ranks::BestHighest { "-" } else { "" };
            format!("the order looks like a rank for each index, but is used as it is; ranks go in as scores={sign}ranks")
        });
        let turned = larger_looks_better(&scores).then(|| {
            "the larger scores look like the better ones, but count as the worse; if they are better, negate them".into()
        });
        let positions = ranks.or(turned).or_else(|| frozen_fault(&self.0, "bit_reversed=True"));
        [crc, positions, pac.and_then(pac_fault)].into_iter().flatten().collect()
    }

    /// The same for a BCH code or a matrix.
    fn order_fault(&self) -> Option<String> {
        order_fault(&self.0)
    }

    #[getter]
    fn reordered(&self) -> bool {
        self.0.is_reordered()
    }

    fn generator_matrix(&self, py: Python<'_>) -> PyResult<Vec<Vec<usize>>> {
        py.detach(|| self.0.generator_matrix()).or_raise()
    }

    fn parity_check_matrix(&self, py: Python<'_>) -> PyResult<Vec<Vec<usize>>> {
        py.detach(|| self.0.parity_check_matrix()).or_raise()
    }

    fn information_positions(&self, py: Python<'_>) -> PyResult<Vec<usize>> {
        py.detach(|| self.0.information_positions()).or_raise()
    }

    fn check<'py>(&self, words: PyReadonlyArray1<'py, u8>) -> PyResult<Bound<'py, PyArray1<bool>>> {
        let (py, words) = (words.py(), words.as_slice()?);
        let mut verdicts = vec![false; words.len() / self.n()];
        py.detach(|| self.0.check(words, &mut verdicts)).or_raise()?;
        Ok(PyArray1::from_vec(py, verdicts))
    }

    fn encode_with_frozen_values(
        &self,
        messages: PyReadonlyArray1<'_, u8>,
        values: PyReadonlyArray1<'_, u8>,
        mut sent: PyReadwriteArray1<'_, u8>,
    ) -> PyResult<()> {
        let (py, messages, values, sent) =
            (messages.py(), messages.as_slice()?, values.as_slice()?, sent.as_slice_mut()?);
        py.detach(|| self.0.encode_with_frozen_values(messages, values, sent)).or_raise()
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
