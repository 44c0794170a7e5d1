//! Carrying a run on, as it was or with more points and higher limits.

use std::io;
use std::path::Path;

use super::results::Results;
use super::spec::Spec;
use crate::sim::error::{Error, Result};

impl Results {
    /// Takes over the counts saved at `path`, if there is such a file. It must come from the same
    /// settings and the same shard, but may have other points and lower limits. A growing list
    /// keeps the file's [`Stop`](crate::Stop), and an iterated code its α, unless the options name one.
    ///
    /// The points that only the file has stay. To go on with them too, a simulation needs
    /// [`with_extent_of`](crate::sim::Simulation::with_extent_of).
    pub fn resume(self, path: impl AsRef<Path>) -> Result<Self> {
        // An empty file is what `mktemp` leaves.
        if path.as_ref().metadata().is_ok_and(|file| file.len() == 0) {
            return Ok(self);
        }
        match Self::load(path) {
            Err(Error::Io { cause, .. }) if cause.kind() == io::ErrorKind::NotFound => Ok(self),
            saved => self.extend(saved?),
        }
    }

    fn extend(mut self, saved: Self) -> Result<Self> {
        if self.stop_is_open {
            self.spec.decoder.stop = saved.spec.decoder.stop;
        }
        if self.alpha_is_open && self.spec.has_iterated_code() == saved.spec.has_iterated_code() {
            self.spec.decoder.alpha.clone_from(&saved.spec.decoder.alpha);
        }
        self.spec.code.keep_order_of(&saved.spec.code);
        saved.spec.with_extent(&self.spec).check_same(&self.spec)?;
        if saved.shard != self.shard {
            let [first, second] = [saved.shard, self.shard]
                .map(|shard| shard.map_or("none".into(), |(i, n)| format!("{i}/{n}")));
            return Err(Error::Mismatch { setting: "shard".into(), first, second });
        }
        if saved.axis() != self.axis() {
            let [first, second] = [saved.axis(), self.axis()].map(|axis| axis.symbol().into());
            return Err(Error::Mismatch { setting: "the axis".into(), first, second });
        }
        if self.spec.target_fer.is_some() {
            return self.extend_search(saved);
        }
        let (old, new) = (saved.spec.points(), self.spec.points());
        let mut points = new.clone();
        if old.iter().any(|point| !new.contains(point)) {
            points = old
                .iter()
                .chain(new.iter().filter(|point| !old.contains(point)))
                .copied()
                .collect();
            let sign = if old.is_sorted() { 1.0 } else { -1.0 };
            points.sort_by(|a, b| (sign * a).total_cmp(&(sign * b)));
        }
        let mut spec = self.spec.clone();
        *spec.points_mut() = points;
        spec.check()?;

        // The frames of a shard depend on the frame limit.
        let same_range = saved.shard.is_none() || saved.spec.max_frames == spec.max_frames;
        let limits = (spec.max_frames, spec.max_errors);
        if !same_range
            || !saved.ledgers.iter().all(|ledger| ledger.can_grow(saved.spec.max_errors, limits))
        {
            let mut limited = saved.spec.clone();
            (limited.max_frames, limited.max_errors) = limits;
            saved.spec.check_same(&limited)?;
        }
        let (blank, is_same) =
            (&self.ledgers[0], (saved.spec.max_frames, saved.spec.max_errors) == limits);
        let ledger = |point: &f64| match old.iter().position(|known| known == point) {
            Some(index) if is_same => saved.ledgers[index].clone(),
            Some(index) => saved.ledgers[index].within(blank),
            None => blank.emptied(),
        };
        let ledgers = spec.points().iter().map(ledger).collect();
        Ok(Self { spec, ledgers, construction: self.construction.or(saved.construction), ..saved })
    }

    /// The limits of a search only say when it stops, so under higher ones it takes further steps.
    fn extend_search(self, saved: Self) -> Result<Self> {
        let spec = Spec { ebn0: saved.spec.ebn0.clone(), ..self.spec };
        let planned =
            saved.ledgers.iter().fold(0, |sum, ledger| ledger.scope_end().saturating_add(sum));
        let [old, new] = [&saved.spec, &spec].map(|spec| spec.max_errors.unwrap_or(u64::MAX));
        if new < old || spec.max_frames < planned {
            saved.spec.check_same(&spec)?;
        }
        let mut extended =
            Self { spec, construction: self.construction.or(saved.construction), ..saved };
        extended.plan();
        Ok(extended)
    }
}
