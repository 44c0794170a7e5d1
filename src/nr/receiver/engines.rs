//! A worker's engines: one for each length where that serves, and else one for each plan.

use super::plans::Plans;
use crate::call::options::Settings;
use crate::choices::Precision;
use crate::engine::factory::{new_engine, precision_for, serves_any_code};
use crate::engine::interface::Engine;
use crate::error::Result;

/// An engine, with the stamp of the only tables that it serves, if there are such.
type Stamped = (Option<u64>, Box<dyn Engine>);

#[derive(Default)]
pub struct Engines(Vec<Option<Stamped>>);

impl Engines {
    /// The engine for the plan in `slot`. It is built if need be.
    pub fn get(
        &mut self,
        settings: &Settings,
        plans: &Plans,
        slot: usize,
    ) -> Result<&mut dyn Engine> {
        self.in_precision(settings, plans, slot, precision_for(plans.tables(slot).demand, settings))
    }

    pub fn in_precision(
        &mut self,
        settings: &Settings,
        plans: &Plans,
        slot: usize,
        precision: Precision,
    ) -> Result<&mut dyn Engine> {
        let (tables, widened) = (plans.tables(slot), precision != settings.precision);
        let (place, stamp) = if serves_any_code(settings) {
            (2 * tables.code.n().ilog2() as usize + usize::from(widened), None)
        } else {
            (slot, Some(tables.stamp))
        };
        if self.0.len() <= place {
            self.0.resize_with(place + 1, || None);
        }
        let engine = match self.0[place].take().filter(|(served, _)| *served == stamp) {
            Some((_, engine)) => engine,
            None => new_engine(tables, settings, precision)?,
        };
        Ok(self.0[place].insert((stamp, engine)).1.as_mut())
    }
}
