//! Which frames of one point have been counted, and which are still to do.
//!
//! A point counts the frames from 0 up to its frame limit, or up to the one that brings its last
//! allowed error. Threads, shards and resumed runs deliver frames in any order, so that end may be
//! learnt late. Counts are therefore kept apart wherever the point could still turn out to end.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::tally::Tally;
use crate::sim::link::score::Outcome;

/// The counts of consecutive frames.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Span {
    first: u64,
    counts: Tally,
}

impl Span {
    /// Sums the outcomes of the frames from `first` on, with a cut after each error if `cut`.
    pub fn split(mut first: u64, outcomes: &[Outcome], cut: bool) -> Vec<Self> {
        let runs = outcomes.split_inclusive(|outcome| cut && outcome.bit_errors > 0);
        runs.map(|run| {
            let mut span = Self { first, counts: Tally::default() };
            run.iter().for_each(|outcome| span.counts.count(outcome));
            first = span.end();
            span
        })
        .collect()
    }

    fn end(&self) -> u64 {
        self.first.saturating_add(self.counts.frames)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ledger {
    /// The frames that this run answers for: ascending and disjoint.
    scope: Vec<Range<u64>>,
    /// Ascending and disjoint.
    spans: Vec<Span>,
    /// The time spent, in all sittings and shards together.
    pub seconds: f64,
}

impl Ledger {
    pub fn new(scope: impl IntoIterator<Item = Range<u64>>) -> Self {
        let scope = scope.into_iter().filter(|frames| !frames.is_empty()).collect();
        Self { scope, spans: Vec::new(), seconds: 0.0 }
    }

    /// The same scope with no counts.
    pub fn emptied(&self) -> Self {
        Self::new(self.scope.iter().cloned())
    }

    /// The same counts in the scope of a `blank` ledger.
    pub fn within(&self, blank: &Self) -> Self {
        Self { scope: blank.scope.clone(), ..self.clone() }
    }

    /// The frame after the last one that it answers for.
    pub fn scope_end(&self) -> u64 {
        self.scope.last().map_or(0, |frames| frames.end)
    }

    /// From now on, it answers for the first so many `frames`.
    pub fn answer_for(&mut self, frames: u64) {
        self.scope = std::iter::once(0..frames).collect();
    }

    /// Whether the counts, made under the error limit `old`, are a part of those under other limits.
    pub fn can_grow(&self, old: Option<u64>, (max_frames, new): (u64, Option<u64>)) -> bool {
        let end = self.spans.last().map_or(0, Span::end);
        // Spans are kept apart only where the old limit could fall, so a lower one needs room for
        // every frame in a gap to be an error.
        let most_errors = self.total().frame_errors.saturating_add(end - self.total().frames);
        let is_raised =
            new.is_none_or(|new| old.is_some_and(|old| old <= new) || most_errors < new);
        end <= max_frames && is_raised
    }

    pub fn total(&self) -> Tally {
        let mut total = Tally::default();
        self.spans.iter().for_each(|span| total.add(&span.counts));
        total
    }

    /// The frames that are still to do, ascending.
    pub fn missing(&self, max_errors: Option<u64>) -> Vec<Range<u64>> {
        let errors: u64 = self.spans.iter().map(|span| span.counts.frame_errors).sum();
        let last = self.spans.last().filter(|_| max_errors.is_some_and(|max| errors >= max));
        let end = last.map_or(u64::MAX, Span::end);
        let mut missing = Vec::new();
        for scope in &self.scope {
            let (mut next, end) = (scope.start, scope.end.min(end));
            for span in &self.spans {
                missing.extend(Some(next..span.first.min(end)).filter(|gap| !gap.is_empty()));
                next = next.max(span.end());
            }
            missing.extend(Some(next..end).filter(|gap| !gap.is_empty()));
        }
        missing
    }

    /// Adds spans of frames that are not counted yet, and drops what lies past the last error.
    pub fn insert(&mut self, spans: Vec<Span>, max_errors: Option<u64>) {
        let max_errors = max_errors.unwrap_or(u64::MAX);
        self.spans.extend(spans);
        self.spans.sort_by_key(|span| span.first);
        let (mut counted, mut errors) = (0, 0);
        self.spans.dedup_by(|next, span| {
            let errors_so_far = errors + span.counts.frame_errors;
            if errors_so_far >= max_errors {
                return true;
            }
            let uncounted = span.first - counted;
            let may_end_here =
                span.counts.frame_errors > 0 && errors_so_far + uncounted >= max_errors;
            let join = span.end() == next.first && !may_end_here;
            if join {
                span.counts.add(&next.counts);
            } else {
                (counted, errors) = (counted + span.counts.frames, errors_so_far);
            }
            join
        });
    }

    /// A frame that both have counted.
    pub fn overlap(&self, other: &Self) -> Option<u64> {
        other.spans.iter().find_map(|theirs| {
            let ours = self.spans.partition_point(|ours| ours.end() <= theirs.first);
            let ours = self.spans.get(ours).filter(|ours| ours.first < theirs.end())?;
            Some(ours.first.max(theirs.first))
        })
    }

    /// Takes in the counts of a ledger that does not overlap this one, and from then on answers
    /// for all of the point's `frames`.
    pub fn merge(&mut self, other: &Self, frames: u64, max_errors: Option<u64>) {
        self.answer_for(frames);
        self.seconds += other.seconds;
        self.insert(other.spans.clone(), max_errors);
    }

    /// Whether a ledger from a file keeps the order that the other methods rely on.
    pub fn is_consistent(&self, frames: u64) -> bool {
        fn ascend(ranges: impl Iterator<Item = Range<u64>>, frames: u64) -> bool {
            ranges.flat_map(|range| [range.start, range.end]).chain([frames]).is_sorted()
        }
        ascend(self.scope.iter().cloned(), frames)
            && ascend(self.spans.iter().map(|span| span.first..span.end()), frames)
            && self.spans.iter().all(|span| span.counts.is_possible())
            && (0.0..1e15).contains(&self.seconds)
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn any_order_of_arrival_ends_at_the_same_frame() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..2000 {
            let (rate, limit) = (rng.random::<f64>(), Some(rng.random_range(1..70)));
            let mut frames = [Outcome::default(); 60];
            frames.iter_mut().for_each(|frame| frame.bit_errors = rng.random_bool(rate).into());
            let mut expected = Tally::default();
            for frame in &frames {
                if Some(expected.frame_errors) < limit {
                    expected.count(frame);
                }
            }

            let size = rng.random_range(1..20);
            let mut jobs: Vec<_> = (0..).step_by(size).zip(frames.chunks(size)).collect();
            jobs.shuffle(&mut rng);
            let mut ledgers = [(); 2].map(|()| Ledger::new(Some(0..60)));
            for (first, job) in jobs {
                ledgers[rng.random_range(0..2)].insert(Span::split(first, job, true), limit);
            }
            let [mut merged, other] = ledgers;
            assert_eq!(merged.overlap(&other), None);
            merged.merge(&other, 60, limit);
            assert_eq!(merged.spans, [Span { first: 0, counts: expected }]);
            assert!(merged.missing(limit).is_empty() && merged.is_consistent(60));
        }
    }
}
