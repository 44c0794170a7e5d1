//! Long calls, cut into slices so that Ctrl-C gets a hearing between them.

use std::ops::Range;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use softpolar::Error;

use crate::convert::OrRaise;

/// Slices grow until they take this long.
const SLICE_TIME: Duration = Duration::from_millis(15);

/// Taking the GIL can cost a switch interval of 5 ms, so it is taken only this often.
const SIGNAL_TIME: Duration = Duration::from_millis(100);

/// As [`in_ranges`], for `work` whose errors count the frames from the start of its range.
pub fn in_slices(
    py: Python<'_>,
    frames: usize,
    size: usize,
    mut work: impl FnMut(Range<usize>) -> softpolar::Result<()> + Send,
) -> PyResult<()> {
    in_ranges(py, frames, size, |range| {
        work(range.clone()).map_err(|error| shifted(error, range.start))
    })
}

/// Calls `work` on consecutive ranges that cover `frames`, without the GIL. The first has `size`
/// frames. With no frames there is still one call, so that the library checks it.
pub fn in_ranges(
    py: Python<'_>,
    frames: usize,
    mut size: usize,
    mut work: impl FnMut(Range<usize>) -> softpolar::Result<()> + Send,
) -> PyResult<()> {
    py.detach(|| {
        let (mut start, mut listened) = (0, Instant::now());
        loop {
            // The last slice takes the remainder. A lone frame would take the decoder's path for
            // single frames, and so the path would depend on the clock.
            let end = if frames - start < 2 * size { frames } else { start + size };
            let begun = Instant::now();
            work(start..end).or_raise()?;
            if end == frames {
                return Ok(());
            }
            if begun.elapsed() < SLICE_TIME {
                size *= 4;
            }
            if listened.elapsed() > SIGNAL_TIME {
                Python::attach(|py| py.check_signals())?;
                listened = Instant::now();
            }
            start = end;
        }
    })
}

/// Does the `work` of building a code of `n` bits, without the GIL. A long code takes seconds, so it
/// is built on a thread of its own. After Ctrl-C, that thread ends unheard.
pub fn building<T: Send + 'static>(
    py: Python<'_>,
    n: usize,
    work: impl FnOnce() -> softpolar::Result<T> + Send + 'static,
) -> PyResult<T> {
    py.detach(|| {
        if n <= 1 << 16 {
            return work().or_raise();
        }
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || _ = sender.send(work()))?;
        loop {
            match receiver.recv_timeout(SIGNAL_TIME) {
                Ok(result) => return result.or_raise(),
                Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("building the code failed"));
                }
            }
        }
    })
}

/// The error of a call whose first frame is number `start`.
pub fn shifted(mut error: Error, start: usize) -> Error {
    if let Error::NotANumber { frame, .. } | Error::NotABit { frame, .. } = &mut error {
        *frame += start;
    }
    error
}

/// The values of these `frames`, of `width` values each.
pub fn span(frames: &Range<usize>, width: usize) -> Range<usize> {
    frames.start * width..frames.end * width
}

/// Encodes frames of `k` bits into `sent`, which holds as many frames of `n`.
pub fn encode(
    messages: &Bound<'_, PyArray1<u8>>,
    sent: &Bound<'_, PyArray1<u8>>,
    (k, n): (usize, usize),
    encoder: impl Fn(&[u8], &mut [u8]) -> softpolar::Result<()> + Sync,
) -> PyResult<()> {
    let (py, messages, mut sent) = (sent.py(), messages.try_readonly()?, sent.try_readwrite()?);
    let (messages, sent) = (messages.as_slice()?, sent.as_slice_mut()?);
    in_slices(py, messages.len() / k, ((1 << 24) / n.max(k)).clamp(1, 256), |frames| {
        encoder(&messages[span(&frames, k)], &mut sent[span(&frames, n)])
    })
}
