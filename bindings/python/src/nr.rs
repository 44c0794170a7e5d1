//! 5G transmissions.

use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use softpolar::nr;

use crate::convert::{OrRaise, named};
use crate::frames::encode;

#[pyclass(frozen, module = "softpolar._native")]
pub struct Transmission(pub nr::Transmission);

#[pymethods]
impl Transmission {
    #[new]
    #[pyo3(signature = (channel, a, e, rnti, *, any_rnti=false, recovered=false, cell=None))]
    fn new(
        channel: &str,
        a: usize,
        e: usize,
        rnti: Option<u16>,
        any_rnti: bool,
        recovered: bool,
        cell: Option<(u16, u8)>,
    ) -> PyResult<Self> {
        let mut all = nr::Transmission::new(named(channel)?, a, e).or_raise()?;
        if let Some((cell_id, lmax)) = cell {
            if all != nr::Transmission::bch() {
                return Err(PyValueError::new_err(format!("a cell_id is for bch, not {channel}")));
            }
            all = nr::Transmission::pbch(cell_id, lmax).or_raise()?;
        }
        all = rnti.map_or(Ok(all), |rnti| all.with_rnti(rnti)).or_raise()?;
        all = if any_rnti { all.with_any_rnti().or_raise()? } else { all };
        Ok(Self(if recovered { all.recovered() } else { all }))
    }

    #[getter]
    fn frame_len(&self) -> usize {
        self.0.frame_len()
    }

    #[getter]
    fn channel(&self) -> &'static str {
        self.0.channel().name()
    }

    #[getter]
    fn a(&self) -> usize {
        self.0.a()
    }

    #[getter]
    fn e(&self) -> usize {
        self.0.e()
    }

    #[getter]
    fn rnti(&self) -> Option<u16> {
        self.0.rnti()
    }

    #[getter]
    fn n(&self) -> usize {
        self.0.n()
    }

    #[getter]
    fn blocks(&self) -> usize {
        self.0.blocks()
    }

    fn encode(
        &self,
        messages: &Bound<'_, PyArray1<u8>>,
        sent: &Bound<'_, PyArray1<u8>>,
    ) -> PyResult<()> {
        let encoder = nr::Encoder::new(self.0).or_raise()?;
        encode(messages, sent, (self.a(), self.frame_len()), |bits, sent| {
            encoder.encode(bits, sent)
        })
    }
}
