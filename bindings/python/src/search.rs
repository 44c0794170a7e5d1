//! A blind search in slices, so that Ctrl-C gets a hearing.

use pyo3::prelude::*;
use softpolar::Error;
use softpolar::nr::{Candidate, Match};

use crate::convert::OrRaise;
use crate::frames::in_ranges;
use crate::outputs::{Llrs, with_array};

/// One candidate of the call.
struct Given<'a> {
    index: usize,
    candidate: Candidate<'a>,
    llrs: &'a [u8],
    /// A, and the bytes of an LLR.
    sizes: (usize, usize),
}

/// Returns what one call of `search` on all `arrays` would. Candidates on the same LLRs compete, so
/// they stay in one slice. The first slice has `size` such groups.
pub fn search_in_slices(
    py: Python<'_>,
    arrays: &[(usize, Llrs<'_>)],
    size: usize,
    search: impl Fn(&[Candidate<'_>]) -> softpolar::Result<(Vec<Match>, Vec<bool>)> + Sync,
) -> PyResult<(Vec<Match>, Vec<usize>)> {
    let mut all = Vec::with_capacity(arrays.len());
    for (index, (a, llrs)) in arrays.iter().enumerate() {
        all.push(with_array!(llrs => {
            let llrs = llrs.as_slice()?;
            let candidate = Candidate::new(*a, llrs).or_raise()?;
            let sizes = (*a, size_of_val(&llrs[0]));
            Given { index, candidate, llrs: bytemuck::cast_slice(llrs), sizes }
        }));
    }
    all.sort_by_key(|given| (given.llrs, given.sizes));
    // In the order of the call, so that an error names the first bad candidate.
    let mut groups: Vec<_> = all.chunk_by(|a, b| a.llrs == b.llrs).collect();
    groups.sort_by_cached_key(|group| group.iter().map(|given| given.index).min());

    let (mut matches, mut stopped_early) = (Vec::new(), Vec::new());
    in_ranges(py, groups.len(), size, |slice| {
        // Equal candidates are decoded once, and so no group is long.
        let mut equals: Vec<_> = (groups[slice].iter())
            .flat_map(|group| group.chunk_by(|a, b| a.sizes == b.sizes))
            .collect();
        equals.sort_by_key(|equal| equal[0].index);
        let candidates: Vec<_> = equals.iter().map(|equal| equal[0].candidate).collect();
        let (found, stopped) = search(&candidates).map_err(|mut error| {
            if let Error::NotANumber { frame, .. } = &mut error {
                *frame = equals[*frame][0].index;
            }
            error
        })?;
        let stopped = equals.iter().zip(stopped).filter(|&(_, stopped)| stopped);
        stopped_early.extend(stopped.flat_map(|(equal, _)| equal.iter().map(|given| given.index)));
        for mut dci in found {
            for given in equals[dci.candidate] {
                dci.candidate = given.index;
                matches.push(dci);
            }
        }
        Ok(())
    })?;
    matches.sort_by_key(|dci| dci.candidate);
    stopped_early.sort_unstable();
    Ok((matches, stopped_early))
}
