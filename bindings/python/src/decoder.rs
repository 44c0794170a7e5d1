//! Decoders, of a plain code or of 5G.

use std::sync::{Mutex, MutexGuard, PoisonError};

use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use softpolar::nr::{self, Rntis};
use softpolar::probe::{arithmetic_fault, input_fault};
use softpolar::scheme::{Receiver, Scheme};
use softpolar::{Algorithm, DecoderOptions, Error, Isa, Llr, Precision, by_name};

use crate::convert::{OrRaise, set_by_name};
use crate::frames::{in_slices, span};
use crate::nr::Transmission;
use crate::outputs::{Arrays, Llrs, with_array};
use crate::scheme::to_scheme;
use crate::search::search_in_slices;
use crate::slot::{decode_in_slices, lend};

/// This many lanes fill the widest vector.
const LANES: usize = 64;

/// A SIMD worker gets at least this many LLRs at a time, which hides the cost of waking it.
const SLICE_LLRS: usize = 1 << 16;

#[pyclass(frozen, module = "softpolar._native")]
pub struct Options(pub DecoderOptions);

#[pymethods]
impl Options {
    #[new]
    #[pyo3(signature = (**given))]
    fn new(given: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let mut given = given.into_iter().flatten().filter(|(_, value)| !value.is_none());
        let options = given.try_fold(DecoderOptions::new(), |options, (name, value)| {
            set_by_name(by_name::DECODER, options, name.extract()?, &value)
        });
        options.map(Self)
    }

    /// Every keyword.
    #[classattr]
    fn names() -> Vec<&'static str> {
        by_name::DECODER.iter().map(|(name, _)| *name).collect()
    }

    #[getter]
    fn description(&self) -> String {
        softpolar::phrases::of_decoder(&self.0).join(", ")
    }

    /// Why the arithmetic loses many frames of `scheme`, if it is known to.
    fn arithmetic_fault(&self, #[pyo3(from_py_with = to_scheme)] scheme: Scheme) -> Option<String> {
        arithmetic_fault(&scheme, &self.0, "arithmetic=\"log-map\"")
    }

    /// What is wrong with `llrs`, if it matters to such a decoder.
    fn input_fault(
        &self,
        #[pyo3(from_py_with = to_scheme)] scheme: Scheme,
        llrs: &Bound<'_, PyAny>,
        soft: bool,
    ) -> PyResult<Option<String>> {
        let llrs = Llrs::borrow(llrs)?;
        Ok(
            with_array!(llrs => input_fault(&scheme, &self.0, llrs.as_slice()?, (soft, "unknown_scale=True"))),
        )
    }
}

/// A call leaves nothing in the workspaces that the next one relies on, so a panic spoils nothing.
fn lock(receiver: &Mutex<Receiver>) -> MutexGuard<'_, Receiver> {
    receiver.lock().unwrap_or_else(PoisonError::into_inner)
}

#[pyclass(frozen, module = "softpolar._native")]
pub struct Decoder {
    /// The lock is only ever taken without the GIL, and for one slice of a call.
    receiver: Mutex<Receiver>,
    algorithm: Algorithm,
    precision: Precision,
    isa: Isa,
    #[pyo3(get)]
    list_size: usize,
    #[pyo3(get)]
    threads: usize,
    /// The frames that share a budget.
    together: usize,
}

type Found<'py> = (usize, u16, f64, f64, Bound<'py, PyArray1<u8>>);

#[pymethods]
impl Decoder {
    /// Without a code, it decodes 5G transmissions.
    #[new]
    fn new(py: Python<'_>, code: Option<&Bound<'_, PyAny>>, options: &Options) -> PyResult<Self> {
        let scheme = code.map(to_scheme).transpose()?;
        let build = || match &scheme {
            Some(scheme) => scheme.receiver(&options.0),
            None => nr::Decoder::new(&options.0).map(Receiver::Nr),
        };
        let receiver = py.detach(build).or_raise()?;
        Ok(Self {
            algorithm: receiver.algorithm(),
            precision: receiver.precision(),
            isa: receiver.isa(),
            list_size: receiver.list_size(),
            threads: receiver.threads(),
            together: softpolar::by_name::frames_that_belong_together(
                &options.0,
                if let Some(Scheme::Plain(code)) = &scheme { code.n() } else { 1 },
            ),
            receiver: Mutex::new(receiver),
        })
    }

    #[getter]
    fn algorithm(&self) -> &'static str {
        self.algorithm.name()
    }

    #[getter]
    fn precision(&self) -> &'static str {
        self.precision.name()
    }

    #[getter]
    fn isa(&self) -> &'static str {
        self.isa.name()
    }

    #[getter]
    fn has_app(&self) -> bool {
        self.algorithm.has_app()
    }

    #[getter]
    fn has_p_error(&self) -> bool {
        self.algorithm.has_p_error()
    }

    fn batch_size(
        &self,
        py: Python<'_>,
        #[pyo3(from_py_with = to_scheme)] scheme: Scheme,
    ) -> usize {
        py.detach(|| lock(&self.receiver).batch_size(&scheme))
    }

    fn min_batch_size(
        &self,
        py: Python<'_>,
        #[pyo3(from_py_with = to_scheme)] code: Scheme,
    ) -> usize {
        py.detach(|| lock(&self.receiver).min_batch_size(&code))
    }

    /// Decodes frames of a code or a transmission into the arrays of `outputs`. With `repetitions`,
    /// so many of them make one. A `coset` has the frozen values of each frame or, if it says so, its syndrome.
    fn decode(
        &self,
        #[pyo3(from_py_with = to_scheme)] scheme: Scheme,
        llrs: &Bound<'_, PyAny>,
        outputs: &Bound<'_, PyDict>,
        repetitions: Option<usize>,
        coset: Option<(PyReadonlyArray1<'_, u8>, bool)>,
    ) -> PyResult<()> {
        let llrs = Llrs::borrow(llrs)?;
        let coset = match &coset {
            Some((bits, are_syndromes)) => Some((bits.as_slice()?, *are_syndromes)),
            None => None,
        };
        with_array!(llrs => self.run(&scheme, llrs.as_slice()?, outputs, repetitions, coset))
    }

    fn prepare(&self, py: Python<'_>, expected: Vec<PyRef<'_, Transmission>>) -> PyResult<()> {
        let expected: Vec<_> = expected.iter().map(|transmission| transmission.0).collect();
        py.detach(|| self.with_nr(|decoder| decoder.prepare(&expected))).or_raise()
    }

    /// Returns the cause for each entry that it refused.
    fn decode_slot<'py>(
        &self,
        py: Python<'py>,
        entries: Vec<(PyRef<'py, Transmission>, Bound<'py, PyAny>, Bound<'py, PyDict>)>,
    ) -> PyResult<Vec<Option<String>>> {
        let lent =
            entries.iter().map(|(transmission, llrs, outputs)| lend(transmission.0, llrs, outputs));
        let mut lent = lent.collect::<PyResult<Vec<_>>>()?;
        let errors = decode_in_slices(py, &mut lent, self.first_slice(), |entries| {
            self.with_nr(|decoder| Ok(decoder.decode_slot(entries))).map(drop)
        })?;
        Ok(errors.iter().map(|error| error.as_ref().map(Error::to_string)).collect())
    }

    /// Returns the candidate, the RNTI, `p_error`, its bound and the payload of each match.
    fn search<'py>(
        &self,
        py: Python<'py>,
        candidates: Vec<(usize, Bound<'py, PyAny>)>,
        rntis: Option<Vec<u16>>,
    ) -> PyResult<(Vec<Found<'py>>, Vec<usize>)> {
        let borrow = |(a, llrs): &(usize, _)| py.check_signals().and(Ok((*a, Llrs::borrow(llrs)?)));
        let arrays = candidates.iter().map(borrow).collect::<PyResult<Vec<_>>>()?;
        let rntis = rntis.as_deref().map_or(Rntis::Any, Rntis::Only);
        let (matches, stopped_early) =
            search_in_slices(py, &arrays, self.first_slice(), |candidates| {
                self.with_nr(|decoder| {
                    Ok((
                        decoder.search(candidates, rntis)?.to_vec(),
                        decoder.stopped_early().to_vec(),
                    ))
                })
            })?;
        let describe = |dci: nr::Match| {
            (
                dci.candidate,
                dci.rnti,
                dci.p_error,
                dci.p_error_bound,
                PyArray1::from_slice(py, dci.payload()),
            )
        };
        Ok((matches.into_iter().map(describe).collect(), stopped_early))
    }
}

impl Decoder {
    fn with_nr<R>(
        &self,
        work: impl FnOnce(&mut nr::Decoder) -> softpolar::Result<R>,
    ) -> softpolar::Result<R> {
        match &mut *lock(&self.receiver) {
            Receiver::Nr(decoder) => work(decoder),
            _ => Err(Error::InvalidSetting("this takes a 5G decoder".into())),
        }
    }

    fn run<T: Llr + Element>(
        &self,
        scheme: &Scheme,
        llrs: &[T],
        outputs: &Bound<'_, PyDict>,
        repetitions: Option<usize>,
        coset: Option<(&[u8], bool)>,
    ) -> PyResult<()> {
        let width = scheme.frame_len() * repetitions.unwrap_or(1).max(1);
        let mut arrays = Arrays::<T>::borrow(outputs)?;
        let (mut buffers, total) = (arrays.buffers()?, llrs.len() / width);
        // A block of an iterated code fills the vectors by itself, and may take long.
        let share = if scheme.is_iterated() { 1 } else { self.share(width) };
        in_slices(outputs.py(), total, share * self.threads, |frames| {
            let (llrs, outputs) = (&llrs[span(&frames, width)], buffers.select(&frames, total));
            match (&mut *lock(&self.receiver), repetitions, coset) {
                (Receiver::Plain(decoder), _, Some((all, are_syndromes))) => {
                    let bits = &all[span(&frames, all.len() / total.max(1))];
                    if are_syndromes {
                        decoder.decode_with_syndromes(llrs, bits, outputs)
                    } else {
                        decoder.decode_with_frozen_values(llrs, bits, outputs)
                    }
                }
                (receiver, Some(repetitions), _) => {
                    receiver.combine(scheme, llrs, repetitions, outputs)
                }
                (receiver, ..) => receiver.decode(scheme, llrs, outputs),
            }
        })
    }

    /// The frames of mixed sizes that a call starts with: in SIMD with up to 8 paths, those of any
    /// real slot.
    fn first_slice(&self) -> usize {
        self.share(SLICE_LLRS / 2048 * self.list_size.max(8)) * self.threads
    }

    /// The fewest frames with which a worker runs at full speed.
    fn share(&self, width: usize) -> usize {
        let paths = if self.algorithm.has_list() { self.list_size } else { 1 };
        let frames = match (self.precision, self.algorithm) {
            (Precision::F64, _) => 1,
            // With thousands of iterations, more would keep Ctrl-C waiting.
            (_, Algorithm::Bp | Algorithm::Scan) => LANES,
            // No worker takes more of such long frames at once.
            _ if width > SLICE_LLRS => 2,
            _ => (LANES / paths).max(SLICE_LLRS / width.next_power_of_two()),
        };
        frames.next_multiple_of(self.together)
    }
}
