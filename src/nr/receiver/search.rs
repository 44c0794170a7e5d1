//! The blind search of PDCCH: many candidates, of which few hold a DCI for the caller.

use std::fmt;

use super::addressee::{Rntis, allowed_lead};
use super::batch::Batch;
use super::plans::Claim;
use super::recovery::{is_dead, recover_candidate};
use super::sizes::evidence;
use crate::call::frames::{Frames, Passing, Round};
use crate::call::llr::{Llr, Llrs, with_slice};
use crate::call::outputs::Outputs;
use crate::engine::budget::{Progress, Standing};
use crate::error::Result;
use crate::nr::stages::rate_matching::RateMatching;
use crate::nr::stages::rnti::crc_mask;
use crate::nr::stages::transmission::{Channel, MAX_DCI_BITS, Transmission};

/// LLRs that may hold a DCI of a certain size.
#[derive(Clone, Copy, Debug)]
pub struct Candidate<'a> {
    /// The transmission with the same code and the least E. Candidates that differ only in how
    /// often they repeat it can share a vector.
    pub(super) sizes: Transmission,
    pub(super) llrs: Llrs<'a>,
}

impl<'a> Candidate<'a> {
    /// A payload of `a` bits in these descrambled `llrs`, whose number is E.
    pub fn new<T: Llr>(a: usize, llrs: &'a [T]) -> Result<Self> {
        let n = Transmission::new(Channel::Dci, a, llrs.len())?.n();
        Ok(Self {
            sizes: Transmission::new(Channel::Dci, a, llrs.len().min(n))?,
            llrs: T::erase(llrs),
        })
    }
}

/// A DCI that a search found.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Match {
    /// The index of the candidate.
    pub candidate: usize,
    /// The RNTI that masks its CRC.
    pub rnti: u16,
    /// The estimated probability that the payload or the RNTI is wrong. It grows with the number
    /// of RNTIs tried, so one threshold serves any number.
    pub p_error: f64,
    /// A bound on that probability: see [`Outputs::p_error_bound`].
    pub p_error_bound: f64,
    bits: [u8; MAX_DCI_BITS],
    a: usize,
}

impl Match {
    /// The A bits of the payload.
    pub fn payload(&self) -> &[u8] {
        &self.bits[..self.a]
    }
}

impl fmt::Debug for Match {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Match");
        fields.field("candidate", &self.candidate).field("rnti", &self.rnti);
        fields.field("p_error", &self.p_error).field("p_error_bound", &self.p_error_bound);
        fields.field("payload", &self.payload()).finish()
    }
}

/// A candidate on its way through a search.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub candidate: usize,
    pub sizes: Transmission,
    pub claim: Claim,
    /// With its [`evidence`].
    pub found: Option<(Match, f64)>,
    pub progress: Progress,
}

impl Standing for Trial {
    fn standing(&self) -> (usize, Progress) {
        (self.candidate, self.progress)
    }

    fn progress(&mut self) -> &mut Progress {
        &mut self.progress
    }
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub candidates: &'a [Candidate<'a>],
    /// Distinct and ascending.
    pub rntis: Rntis<'a>,
}

impl Batch<'_> {
    /// Decodes at most a batch of candidates with one code, and judges the list of each.
    pub fn search(
        &mut self,
        Request { candidates, rntis }: Request<'_>,
        trials: &mut [Trial],
    ) -> Result<()> {
        let Self { settings, plans, engines, stages, decoded } = self;
        let Trial { sizes, claim: Claim { codes: [slot, _], .. }, .. } = trials[0];
        let (matching, mask, tables) = (sizes.rate_matching(), crc_mask(sizes), plans.tables(slot));
        let received = |trial: &Trial| {
            let llrs = candidates[trial.candidate].llrs;
            (llrs, RateMatching { e: llrs.len(), ..matching })
        };
        let recovered = stages.recovered.first(trials.len() * matching.n);
        for ((llrs, own), codeword) in
            trials.iter().map(received).zip(recovered.chunks_exact_mut(matching.n))
        {
            let buffers = (stages.scratch.first(matching.n), codeword);
            with_slice!(Llrs, llrs, llrs => recover_candidate(llrs, own, settings.convention, buffers));
        }

        let (frames, list, a) = (trials.len(), settings.list_size, sizes.a());
        let mut outputs = Outputs::new()
            .list_messages(&mut decoded.list_messages[..frames * list * a])
            .list_metrics(&mut decoded.metrics[..frames * list])
            .ln_unvisited(&mut decoded.ln_unvisited[..frames]);
        outputs.list_syndromes = Some(&mut decoded.syndromes[..frames * list]);
        outputs.ln_bound = Some(&mut decoded.ln_bound[..frames]);
        let passing = Passing { mask, sought: rntis.sought() };
        let round = settings.budget.map(|_| Round { list: trials[0].progress.list, chosen: None });
        outputs.promises = round.map(|_| &mut decoded.promises[..frames]);
        let input = Frames { passing, round, ..Frames::new(Llrs::F32(recovered)) };
        engines.get(settings, plans, slot)?.decode(tables, input, outputs, None);

        for (frame, (trial, codeword)) in
            trials.iter_mut().zip(recovered.chunks(matching.n).map(Llrs::F32)).enumerate()
        {
            trial.progress.promise = decoded.promises[frame];
            let found = decoded
                .list(frame, list)
                .addressed(mask, rntis, || allowed_lead(settings, tables.demand, codeword));
            trial.found = found.filter(|_| !is_dead(codeword, matching, sizes.block_payload())).map(|dci| {
                let (mut bits, (llrs, own)) = ([0; MAX_DCI_BITS], received(trial));
                let payload = &decoded.list_messages[(frame * list + dci.path) * a..][..a];
                bits[..a].copy_from_slice(payload);
                let sent = (&tables.code, payload, mask ^ u32::from(dci.rnti));
                let evidence = with_slice!(Llrs, llrs, llrs => evidence(sent, own, llrs, settings.convention));
                let [p_error, p_error_bound] = dci.doubts();
                (Match { candidate: trial.candidate, rnti: dci.rnti, p_error, p_error_bound, bits, a }, evidence)
            });
        }
        Ok(())
    }
}

/// Adds the matches of `trials` to `matches`. Of those with different sizes on the same LLRs, it
/// keeps the likeliest, and counts the others against it.
pub(super) fn choose_sizes(
    candidates: &[Candidate<'_>],
    trials: &mut [Trial],
    matches: &mut Vec<Match>,
) {
    let bytes = |trial: &Trial| -> &[u8] {
        with_slice!(Llrs, candidates[trial.candidate].llrs, llrs => bytemuck::cast_slice(llrs))
    };
    let key =
        |trial: &Trial| (trial.found.is_none(), trial.found.map(|_| bytes(trial)), trial.sizes.a());
    trials.sort_unstable_by_key(key);
    let found = &trials[..trials.partition_point(|trial| trial.found.is_some())];
    for rivals in found.chunk_by(|a, b| bytes(a) == bytes(b)) {
        let sizes = || rivals.chunk_by(|a, b| a.sizes.a() == b.sizes.a());
        let evidence = |same: &[Trial]| same[0].found.map_or(f64::MIN, |(_, evidence)| evidence);
        let Some(best) = sizes().max_by(|a, b| evidence(a).total_cmp(&evidence(b))) else {
            continue;
        };
        let others = sizes().filter(|same| same[0].sizes.a() != best[0].sizes.a());
        let odds: f64 = others.map(|same| (evidence(same) - evidence(best)).exp()).sum();
        let weighed = |(dci, _): (Match, f64)| {
            let [p_error, p_error_bound] =
                [dci.p_error, dci.p_error_bound].map(|own| (own + odds) / (1.0 + odds));
            Match { p_error, p_error_bound, ..dci }
        };
        matches.extend(best.iter().filter_map(|trial| trial.found).map(weighed));
    }
    matches.sort_unstable_by_key(|dci| dci.candidate);
}
