//! A bounded cache whose values are filled again in place.

pub struct Cache<V> {
    capacity: usize,
    /// The key and the slot of each value in use, by key.
    index: Vec<(u64, usize)>,
    /// Each with its key and the last round that used it. Those beyond `index.len()` are blank.
    slots: Vec<(u64, u64, V)>,
    round: u64,
    random: u64,
}

impl<V> Cache<V> {
    pub fn new(capacity: usize) -> Self {
        Self { capacity, index: Vec::new(), slots: Vec::new(), round: 1, random: 0 }
    }

    /// Makes all values now, so that nothing allocates later.
    pub fn reserve(&mut self, blank: impl Fn() -> V) {
        self.index.reserve(self.capacity - self.index.len());
        self.slots.resize_with(self.capacity, || (0, 0, blank()));
    }

    /// Lets the values that were found so far be replaced.
    pub fn next_round(&mut self) {
        self.round += 1;
    }

    /// The slot of `key`, which stays so for this round. `None` if the round has used all others.
    pub fn find(
        &mut self,
        key: u64,
        blank: impl FnOnce() -> V,
        fill: impl FnOnce(&mut V),
    ) -> Option<usize> {
        let place = |index: &[(u64, usize)], key| index.binary_search_by_key(&key, |entry| entry.0);
        let slot = match place(&self.index, key) {
            Ok(found) => self.index[found].1,
            Err(_) => {
                let mut slot = self.index.len();
                if slot == self.capacity {
                    slot = self.victim()?;
                    self.index.remove(place(&self.index, self.slots[slot].0).ok()?);
                } else if slot == self.slots.len() {
                    self.slots.push((0, 0, blank()));
                }
                fill(&mut self.slots[slot].2);
                self.index.insert(place(&self.index, key).err()?, (key, slot));
                slot
            }
        };
        (self.slots[slot].0, self.slots[slot].1) = (key, self.round);
        Some(slot)
    }

    /// The older of two random slots. Always to take the oldest would miss on every call of a cycle
    /// that is one longer than the cache.
    fn victim(&mut self) -> Option<usize> {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let free_from = |first: u64| {
            let slots = (0..self.capacity).map(|step| (first as usize + step) % self.capacity);
            { slots }.find(|&slot| self.slots[slot].1 != self.round)
        };
        let pair = [free_from(self.random >> 44)?, free_from(self.random >> 24 & 0xfffff)?];
        pair.into_iter().min_by_key(|&slot| self.slots[slot].1)
    }

    pub fn get(&self, slot: usize) -> &V {
        &self.slots[slot].2
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_just_beyond_the_capacity_mostly_hits() {
        let (mut cache, mut misses) = (Cache::new(64), 0);
        for key in (0..65).cycle().take(65 * 100) {
            cache.next_round();
            let slot = cache.find(key, || 0, |value| (*value, misses) = (key, misses + 1));
            assert_eq!(*cache.get(slot.unwrap()), key);
        }
        assert!((65..650).contains(&misses) && cache.slots.len() == 64, "{misses}");
    }

    #[test]
    fn a_round_keeps_what_it_has_found() {
        let mut cache = Cache::new(2);
        let slots = [7, 8, 9, 7].map(|key| cache.find(key, || (), |()| {}));
        assert_eq!(slots, [Some(0), Some(1), None, Some(0)]);
    }
}
