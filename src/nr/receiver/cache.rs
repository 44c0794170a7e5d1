//! A worker's most recently used chains, with their engines.

use std::sync::Arc;

use crate::call::options::Settings;
use crate::engine::factory::new_engine;
use crate::engine::interface::Engine;
use crate::error::Result;
use crate::nr::stages::chain::Chain;
use crate::nr::stages::transmission::Transmission;

/// The number of chains that a worker keeps.
const CAPACITY: usize = 64;

/// Frames go through the stages in batches of about this many LLRs, which stay in the CPU's cache.
const BATCH_LLRS: usize = 1 << 12;

/// A chain that is ready to decode.
pub(super) struct Entry {
    /// The transmission that it was built for, whose RNTI does not matter.
    pub sizes: Transmission,
    pub chain: Arc<Chain>,
    /// One for each distinct code of the chain.
    engines: Vec<Box<dyn Engine>>,
    /// The number of frames in a batch; a multiple of the engines' group.
    pub batch: usize,
}

impl Entry {
    /// The chain, and the engine of one of its blocks.
    pub fn parts(&mut self, block: usize) -> (&Chain, &mut dyn Engine) {
        let last = self.engines.len() - 1;
        (&self.chain, self.engines[block.min(last)].as_mut())
    }
}

pub(super) struct Cache {
    settings: Settings,
    /// The most recently used comes first.
    entries: Vec<Entry>,
}

impl Cache {
    pub fn new(settings: Settings) -> Self {
        Self { settings, entries: Vec::with_capacity(CAPACITY) }
    }

    /// The entry for these sizes. A new one takes the `shared` chain of another worker, if given.
    pub fn get(
        &mut self,
        transmission: Transmission,
        shared: Option<&Arc<Chain>>,
    ) -> Result<&mut Entry> {
        let key = |sizes: Transmission| (sizes.channel(), sizes.a(), sizes.e());
        let fits = |entry: &Entry| key(entry.sizes) == key(transmission);
        if let Some(found) = self.entries.iter().position(fits) {
            self.entries[..=found].rotate_right(1);
            return Ok(&mut self.entries[0]);
        }
        let chain = match shared {
            Some(chain) => Arc::clone(chain),
            None => Arc::new(Chain::new(transmission)?),
        };
        let engines: Vec<_> = (chain.codes.chunk_by(|left, right| left.k() == right.k()))
            .map(|same| new_engine(&same[0], &self.settings))
            .collect::<Result<_>>()?;
        let frames = BATCH_LLRS / transmission.e().max(chain.matching.n);
        let batch = frames.max(1).next_multiple_of(engines[0].group());
        self.entries.truncate(CAPACITY - 1);
        self.entries.insert(0, Entry { sizes: transmission, chain, engines, batch });
        Ok(&mut self.entries[0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::call::options::DecoderOptions;

    #[test]
    fn keeps_only_the_most_recently_used_whatever_the_rnti() {
        let mut cache = Cache::new(DecoderOptions::new().resolve().unwrap());
        let mut chain = |a, rnti| {
            Arc::clone(&cache.get(Transmission::dci(a, 216, rnti).unwrap(), None).unwrap().chain)
        };
        let (busy, idle) = (chain(1, 0), chain(2, 0));
        for a in 3..=CAPACITY + 1 {
            chain(a, 0);
            assert!(Arc::ptr_eq(&busy, &chain(1, a as u16)));
        }
        assert!(!Arc::ptr_eq(&idle, &chain(2, 0)));
        assert_eq!(cache.entries.len(), CAPACITY);
    }
}
