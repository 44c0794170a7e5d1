//! The state of a simulation: its settings, what is counted, and what is left.

use std::collections::BTreeSet;
use std::ops::Range;

use super::ledger::Ledger;
use super::point::Point;
use super::spec::Spec;
use super::target::{self, Target};
use crate::code::construction::Construction;
use crate::sim::axis::Axis;
use crate::sim::error::{Error, Result};

/// The revision of the decoders' arithmetic. It rises whenever the same frames may give other counts.
pub(crate) const REVISION: u32 = 3;

/// The counts of a [`Simulation`](crate::sim::Simulation), whole or in part, with all of its settings.
///
/// It can be saved, sent to another process, carried on there and merged back. `Display` prints a
/// table.
#[derive(Clone, Debug)]
pub struct Results {
    pub(crate) spec: Spec,
    /// What chose the frozen bits, if that is known. It is only a label.
    pub(crate) construction: Option<Construction>,
    /// The number of the shard, and how many there are.
    pub(crate) shard: Option<(u64, u64)>,
    /// One for each point.
    pub(crate) ledgers: Vec<Ledger>,
    pub(crate) revisions: BTreeSet<u32>,
    /// Whether nobody chose the decoder's stopping rule, so that a saved run may keep its own.
    pub(crate) stop_is_open: bool,
    /// The same for α.
    pub(crate) alpha_is_open: bool,
}

impl Results {
    /// The counts and rates at each Eb/N0, Es/N0 or probability.
    pub fn points(&self) -> Vec<Point> {
        let is_searching = self.spec.target_fer.is_some() && !self.is_complete();
        let point = |(&x, ledger)| {
            let point = Point::new(&self.spec, x, ledger);
            Point { complete: point.complete && !is_searching, ..point }
        };
        self.spec.points().iter().zip(&self.ledgers).map(point).collect()
    }

    /// What the points were given in.
    pub fn axis(&self) -> Axis {
        self.spec.axis()
    }

    /// What the run has found so far, if it is a [search](crate::sim::Simulation::target_fer).
    pub fn target(&self) -> Option<Target> {
        Target::new(&self.spec, &self.ledgers)
    }

    /// Lets a search take its next step, if the last one is done. A shard leaves that to the whole.
    pub(crate) fn plan(&mut self) {
        if self.shard.is_none() && self.is_complete() {
            target::plan(&mut self.spec, &mut self.ledgers);
        }
    }

    /// The revisions of the decoders' arithmetic that the counts come from, in ascending order.
    ///
    /// With more than one, the counts are a mixture, which no single run gives again.
    pub fn revisions(&self) -> Vec<u32> {
        self.revisions.iter().copied().collect()
    }

    /// What to tell a user about counts from several [`revisions`](Self::revisions), and about a
    /// search that has ended short of its aim.
    pub fn warning(&self) -> Option<String> {
        let mixed = (self.revisions.len() > 1).then(|| {
            format!(
                "these counts mix revisions {:?} of the decoders' arithmetic, whose error rates may differ",
                self.revisions()
            )
        });
        let has_ended = self.shard.is_none() && self.is_complete();
        let short = target::shortfall(&self.spec, &self.ledgers).filter(|_| has_ended);
        mixed.into_iter().chain(short).reduce(|first, second| format!("{first}; {second}"))
    }

    /// The seconds spent on each point, in all sittings and shards together.
    pub fn seconds(&self) -> Vec<f64> {
        self.ledgers.iter().map(|ledger| ledger.seconds).collect()
    }

    /// Millions of message bits a second through the whole link, at each point.
    pub fn info_mbps(&self) -> Vec<f64> {
        let [bits, _] = self.spec.frame_bits();
        let rate = |ledger: &Ledger| match ledger.seconds {
            ..1e-9 => 0.0,
            seconds => ledger.total().frames as f64 * bits as f64 / seconds / 1e6,
        };
        self.ledgers.iter().map(rate).collect()
    }

    /// Whether nothing is left to do. A shard is complete when its own frames are.
    pub fn is_complete(&self) -> bool {
        self.ledgers.iter().all(|ledger| ledger.missing(self.spec.point_errors()).is_empty())
    }

    /// How far the run has come, from 0 to 1: the mean over the points, each by the nearer of its
    /// two limits. For a search it is an estimate.
    pub fn progress(&self) -> f64 {
        if let Some(usual) = target::usual_frames(&self.spec) {
            let done: f64 = self.ledgers.iter().map(|ledger| ledger.total().frames as f64).sum();
            return if self.is_complete() { 1.0 } else { (done / usual).min(0.99) };
        }
        let share = |ledger: &Ledger| {
            let (counts, max_errors) = (ledger.total(), self.spec.point_errors());
            let left: u64 = ledger.missing(max_errors).iter().map(|gap| gap.end - gap.start).sum();
            let frames = 1.0 - left as f64 / (left + counts.frames).max(1) as f64;
            frames.max(max_errors.map_or(0.0, |max| counts.frame_errors as f64 / max as f64))
        };
        self.ledgers.iter().map(share).sum::<f64>() / self.ledgers.len() as f64
    }

    /// The code, the link and the decoder in a few words.
    pub fn description(&self) -> String {
        let (mut phrases, [_, n]) = (self.spec.phrases(), self.spec.frame_bits());
        let chosen = self.construction.filter(|&chosen| chosen != Construction::default_for(n));
        phrases.splice(1..1, chosen.map(|construction| construction.to_string()));
        phrases.join(", ")
    }

    /// The work that is left in part `number`, from 1 to `count`, of the range of frames. It has no
    /// counts yet: [`advance`](crate::sim::Simulation::advance) it anywhere, and [`merge`](Self::merge) it back.
    ///
    /// Under an error limit a point may end long before its last frame. Then cut many small shards,
    /// in order, each from the results merged so far: they leave out what is known to be needless.
    /// The shards of a search hold its present step alone; the next follows once they are merged.
    pub fn shard(&self, number: u64, count: u64) -> Result<Self> {
        if !(1..=count).contains(&number) {
            return Err(Error::Invalid(format!(
                "there is no shard {number}/{count}: in I/N, I runs from 1 to N"
            )));
        }
        let [start, end] = [number - 1, number].map(|cut| {
            (u128::from(self.spec.max_frames) * u128::from(cut) / u128::from(count)) as u64
        });
        let within = |gap: Range<u64>| gap.start.max(start)..gap.end.min(end);
        let part = |ledger: &Ledger| {
            Ledger::new(ledger.missing(self.spec.point_errors()).into_iter().map(within))
        };
        let ledgers = self.ledgers.iter().map(part).collect();
        Ok(Self {
            spec: self.spec.clone(),
            construction: self.construction,
            shard: Some((number, count)),
            ledgers,
            revisions: BTreeSet::new(),
            stop_is_open: self.stop_is_open,
            alpha_is_open: self.alpha_is_open,
        })
    }

    /// Adds the counts of another part of the same simulation. All parts together, in any order,
    /// give the counts of a single run. Until then the results are not complete.
    ///
    /// After an error, `self` is as it was.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        self.spec.check_same(&other.spec)?;
        let (mut merged, is_search) = (self.clone(), self.spec.target_fer.is_some());
        for (index, (theirs, &x)) in other.ledgers.iter().zip(other.spec.points()).enumerate() {
            let ours = match is_search {
                true => target::ledger_at(&mut merged.spec, &mut merged.ledgers, x),
                false => &mut merged.ledgers[index],
            };
            if let Some(frame) = ours.overlap(theirs) {
                return Err(Error::Overlap { ebn0: x, frame });
            }
            let frames = if is_search {
                ours.scope_end().max(theirs.scope_end())
            } else {
                self.spec.max_frames
            };
            ours.merge(theirs, frames, self.spec.point_errors());
        }
        *self = merged;
        self.revisions.extend(&other.revisions);
        (self.shard, self.construction) = (None, self.construction.or(other.construction));
        self.plan();
        Ok(())
    }
}
