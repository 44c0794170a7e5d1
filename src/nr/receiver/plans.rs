//! The plans that all workers share: the tables of codes, and channel interleavers.

use softpolar_kernels::Backend;

use super::cache::Cache;
use crate::call::tuning::Tuning;
use crate::engine::tables::{Room, Tables};
use crate::nr::stages::block::{BlockCode, Spare};
use crate::nr::stages::chain::Chain;
use crate::nr::stages::channel_interleaver::Interleaver;
use crate::nr::stages::rate_matching::MAX_N;
use crate::nr::stages::transmission::Transmission;

/// It holds every code of 5G. The longest CRC is on codes of half the length, and the input
/// interleaver breaks a DCI into short pieces.
const ROOM: Room = Room { n: MAX_N, nodes: 128, crc_bits: 16, gathers: 96 };

pub struct Plans {
    backend: Backend,
    tuning: Tuning,
    codes: Cache<(Tables, Spare)>,
    interleavers: Cache<Interleaver>,
}

/// Where the plans of a transmission are, for one round.
#[derive(Clone, Copy, Debug, Default)]
pub struct Claim {
    /// For each block.
    pub codes: [usize; 2],
    interleaver: Option<usize>,
}

fn blank(backend: Backend) -> (Tables, Spare) {
    (Tables::with_room(backend, ROOM), BlockCode::spare())
}

impl Plans {
    pub fn new(backend: Backend, tuning: Tuning, capacity: usize) -> Self {
        Self { backend, tuning, codes: Cache::new(capacity), interleavers: Cache::new(capacity) }
    }

    pub fn reserve(&mut self) {
        self.codes.reserve(|| blank(self.backend));
        self.interleavers.reserve(Interleaver::with_room);
    }

    /// Starts a round, and finds or builds the plans of the first `items`, as many as fit and at
    /// least one. Returns their number.
    pub fn claim<T>(
        &mut self,
        items: &mut [T],
        parts: impl Fn(&mut T) -> (Transmission, &mut Claim),
    ) -> usize {
        self.codes.next_round();
        self.interleavers.next_round();
        let claims = items.iter_mut().map(parts);
        claims
            .map_while(|(transmission, claim)| self.find(transmission).map(|found| *claim = found))
            .count()
    }

    /// The same for one transmission.
    pub fn claim_one(&mut self, transmission: Transmission) -> Claim {
        let mut claim = [Claim::default()];
        self.claim(&mut claim, |claim| (transmission, claim));
        claim[0]
    }

    fn find(&mut self, transmission: Transmission) -> Option<Claim> {
        let mut claim = Claim::default();
        if transmission.is_short() {
            return Some(claim);
        }
        for (block, slot) in claim.codes[..transmission.blocks()].iter_mut().enumerate() {
            let code = BlockCode::new(transmission, block);
            let fill = |(tables, spare): &mut (Tables, Spare)| {
                code.write(tables.code.rewrite(), spare);
                tables.fill(&self.tuning);
            };
            *slot = self.codes.find(code.key(), || blank(self.backend), fill)?;
        }
        if let Some(e) = transmission.interleaved() {
            let fill = |interleaver: &mut Interleaver| interleaver.fill(e);
            claim.interleaver =
                Some(self.interleavers.find(e as u64, Interleaver::with_room, fill)?);
        }
        Some(claim)
    }

    pub fn tables(&self, slot: usize) -> &Tables {
        &self.codes.get(slot).0
    }

    pub fn chain(&self, transmission: Transmission, claim: Claim) -> Chain<'_> {
        Chain::new(transmission, claim.interleaver.map(|slot| self.interleavers.get(slot)))
    }
}
