//! The blind search of PDCCH.

use std::mem::MaybeUninit;

use softpolar::nr::{Candidate, Channel, Match, Rntis, Transmission};

use crate::array::{Array, Llrs, with_array};
use crate::nr::softpolar_nr_decoder;
use crate::status::{
    Failure, Result, SOFTPOLAR_ERROR_ARGUMENT, SOFTPOLAR_ERROR_LENGTH, call, create, given,
    softpolar_status,
};

/// PDCCH candidates, and the matches of the last run. It keeps the pointers to the caller's LLRs,
/// so it can run again on the next slot.
#[derive(Default)]
pub struct softpolar_nr_search {
    candidates: Vec<(usize, Llrs)>,
    /// Its references count only during a run. It is kept so that a run allocates nothing.
    borrowed: Vec<Candidate<'static>>,
    matches: Vec<Match>,
    stopped_early: Vec<bool>,
}

/// # Safety
/// The LLRs of every candidate are still there.
unsafe fn run(
    search: Option<&mut softpolar_nr_search>,
    decoder: Option<&mut softpolar_nr_decoder>,
    rntis: Result<Rntis<'_>>,
) -> softpolar_status {
    call(|| {
        let softpolar_nr_search { candidates, borrowed, matches, stopped_early } =
            given("search", search)?;
        matches.clear();
        stopped_early.clear();
        borrowed.clear();
        for &(a, llrs) in &*candidates {
            // SAFETY: the caller's promise.
            borrowed.push(with_array!(llrs => Candidate::new(a, unsafe { llrs.read() }))?);
        }
        let decoder = &mut given("decoder", decoder)?.0;
        matches.extend(decoder.search(borrowed, rntis?)?);
        stopped_early.extend(decoder.stopped_early());
        Ok(())
    })
}

fn found(search: Option<&softpolar_nr_search>, index: usize) -> Result<&Match> {
    let matches = &given("search", search)?.matches;
    matches.get(index).ok_or_else(|| {
        let cause = format!("there is no match {index}: the search has {}", matches.len());
        Failure(SOFTPOLAR_ERROR_ARGUMENT, cause)
    })
}

fn add<T>(
    search: Option<&mut softpolar_nr_search>,
    a: usize,
    llrs: *const T,
    e: usize,
    typed: fn(Array<T>) -> Llrs,
) -> softpolar_status {
    call(|| {
        Transmission::new(Channel::Dci, a, e)?;
        given("search", search)?.candidates.push((a, typed(Array::new("llrs", llrs, e)?)));
        Ok(())
    })
}

/// A search with no candidates yet.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_new(
    created: Option<&mut MaybeUninit<Option<Box<softpolar_nr_search>>>>,
) -> softpolar_status {
    create(created, || Ok(softpolar_nr_search::default()))
}

/// Adds a candidate: a payload of `a` bits in `e` descrambled LLRs. Candidates count from 0, and
/// may overlap.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_add_f32(
    search: Option<&mut softpolar_nr_search>,
    a: usize,
    llrs: *const f32,
    e: usize,
) -> softpolar_status {
    add(search, a, llrs, e, Llrs::F32)
}

/// As softpolar_nr_search_add_f32, for doubles.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_add_f64(
    search: Option<&mut softpolar_nr_search>,
    a: usize,
    llrs: *const f64,
    e: usize,
) -> softpolar_status {
    add(search, a, llrs, e, Llrs::F64)
}

/// As softpolar_nr_search_add_f32, for LLRs in steps, by default 16 to a nat.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_add_i16(
    search: Option<&mut softpolar_nr_search>,
    a: usize,
    llrs: *const i16,
    e: usize,
) -> softpolar_status {
    add(search, a, llrs, e, Llrs::I16)
}

/// As softpolar_nr_search_add_f32, for LLRs in steps, by default 4 to a nat.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_add_i8(
    search: Option<&mut softpolar_nr_search>,
    a: usize,
    llrs: *const i8,
    e: usize,
) -> softpolar_status {
    add(search, a, llrs, e, Llrs::I8)
}

/// Removes every candidate and match.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_clear(
    search: Option<&mut softpolar_nr_search>,
) -> softpolar_status {
    call(|| {
        let search = given("search", search)?;
        search.candidates.clear();
        search.matches.clear();
        search.stopped_early.clear();
        Ok(())
    })
}

/// Looks for a DCI to one of the `rntis`, and keeps at most one match for each candidate. The
/// algorithm must be SO_FSCL, SO_ADAPTIVE or SO_SCL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_search_run(
    search: Option<&mut softpolar_nr_search>,
    decoder: Option<&mut softpolar_nr_decoder>,
    rntis: *const u16,
    len: usize,
) -> softpolar_status {
    let rntis = Array::new("rntis", rntis, len);
    // SAFETY: the contract atop the header.
    unsafe { run(search, decoder, rntis.map(|rntis| Rntis::Only(rntis.read()))) }
}

/// As softpolar_nr_search_run, for any RNTI. That of a match is the residue of its CRC.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_search_run_any(
    search: Option<&mut softpolar_nr_search>,
    decoder: Option<&mut softpolar_nr_decoder>,
) -> softpolar_status {
    // SAFETY: the contract atop the header.
    unsafe { run(search, decoder, Ok(Rntis::Any)) }
}

/// The number of matches of the last run; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_count(search: Option<&softpolar_nr_search>) -> usize {
    search.map_or(0, |search| search.matches.len())
}

/// Describes a match; they count from 0, in the order of their candidates. It has only passed the
/// CRC: reject false alarms by a threshold on `p_error`, or better on its bound.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_match(
    search: Option<&softpolar_nr_search>,
    index: usize,
    candidate: Option<&mut MaybeUninit<usize>>,
    rnti: Option<&mut MaybeUninit<u16>>,
    p_error: Option<&mut MaybeUninit<f64>>,
) -> softpolar_status {
    call(|| {
        let dci = found(search, index)?;
        given("candidate", candidate)?.write(dci.candidate);
        given("rnti", rnti)?.write(dci.rnti);
        given("p_error", p_error)?.write(dci.p_error);
        Ok(())
    })
}

/// Whether the last run had such a `candidate`, and its list would have grown further but for the budget.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_stopped_early(
    search: Option<&softpolar_nr_search>,
    candidate: usize,
) -> bool {
    search.is_some_and(|search| search.stopped_early.get(candidate) == Some(&true))
}

/// Writes the bound on the `p_error` of a match.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_p_error_bound(
    search: Option<&softpolar_nr_search>,
    index: usize,
    p_error_bound: Option<&mut MaybeUninit<f64>>,
) -> softpolar_status {
    call(|| {
        let dci = found(search, index)?;
        given("p_error_bound", p_error_bound)?.write(dci.p_error_bound);
        Ok(())
    })
}

/// Writes the payload of a match. `len` is the A of its candidate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn softpolar_nr_search_payload(
    search: Option<&softpolar_nr_search>,
    index: usize,
    payload: *mut u8,
    len: usize,
) -> softpolar_status {
    call(|| {
        let (bits, payload) =
            (found(search, index)?.payload(), Array::new("payload", payload, len)?);
        if len != bits.len() {
            let cause = format!("payload holds {len} values, but A is {}", bits.len());
            return Err(Failure(SOFTPOLAR_ERROR_LENGTH, cause));
        }
        // SAFETY: the contract atop the header.
        unsafe { payload.write() }.copy_from_slice(bits);
        Ok(())
    })
}

/// Frees a search.
#[unsafe(no_mangle)]
pub extern "C" fn softpolar_nr_search_free(search: Option<Box<softpolar_nr_search>>) {
    drop(search);
}
