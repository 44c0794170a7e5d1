//! The blind search of PDCCH: many candidates, of which few hold a DCI for the caller.

use std::fmt;

use super::addressee::Rntis;
use super::batch::Batch;
use super::recovery::recover_candidate;
use crate::call::llr::{Llr, Llrs, with_slice};
use crate::call::outputs::Outputs;
use crate::error::Result;
use crate::nr::stages::rate_matching::RateMatching;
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
        fields.field("p_error", &self.p_error).field("payload", &self.payload()).finish()
    }
}

/// The part of a search that has one code.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub sizes: Transmission,
    /// Indices into `candidates`.
    pub members: &'a [usize],
    pub candidates: &'a [Candidate<'a>],
    /// Distinct and ascending.
    pub rntis: Rntis<'a>,
}

impl Batch<'_> {
    /// Decodes at most a batch of candidates, and judges the list of each.
    pub fn search(&mut self, request: Request<'_>, found: &mut [Option<Match>]) {
        let Self { settings, entry, stages, decoded } = self;
        let (matching, crc_mask) = (entry.chain.matching, entry.chain.crc_mask);
        let recovered = stages.recovered.first(request.members.len() * matching.n);
        for (&member, codeword) in
            request.members.iter().zip(recovered.chunks_exact_mut(matching.n))
        {
            let llrs = request.candidates[member].llrs;
            let own = RateMatching { e: llrs.len(), ..matching };
            let buffers = (stages.scratch.first(matching.n), codeword);
            with_slice!(Llrs, llrs, llrs => recover_candidate(llrs, own, settings.convention, buffers));
        }

        let (frames, list, a) = (request.members.len(), settings.list_size, request.sizes.a());
        let mut outputs = Outputs::new()
            .list_messages(&mut decoded.list_messages[..frames * list * a])
            .list_metrics(&mut decoded.metrics[..frames * list])
            .ln_unvisited(&mut decoded.ln_unvisited[..frames]);
        outputs.list_syndromes = Some(&mut decoded.syndromes[..frames * list]);
        (outputs.crc_mask, outputs.sought) = (crc_mask, request.rntis.sought());
        entry.parts(0).1.decode(Llrs::F32(recovered), outputs);

        for (frame, (&candidate, slot)) in request.members.iter().zip(found).enumerate() {
            *slot = decoded.list(frame, list).addressed(crc_mask, request.rntis).map(|dci| {
                let mut bits = [0; MAX_DCI_BITS];
                let payload = &decoded.list_messages[(frame * list + dci.path) * a..][..a];
                bits[..a].copy_from_slice(payload);
                Match { candidate, rnti: dci.rnti, p_error: dci.p_error(), bits, a }
            });
        }
    }
}
