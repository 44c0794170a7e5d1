//! A worker's engines: one for each length where that serves, and else one for each plan.

use super::plans::Plans;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::choices::Precision;
use crate::engine::factory::{new_engine, new_workspace, precision_for, shares_workspace};
use crate::engine::interface::{Engine, Workspace};
use crate::engine::tables::Tables;
use crate::error::Result;

#[derive(Default)]
pub struct Engines {
    /// By log2 N, and by whether the precision had to be widened.
    shared: [[Option<Box<dyn Workspace>>; 2]; 11],
    /// By the slot of the plan, with its stamp.
    own: Vec<Option<(u64, Box<dyn Engine>)>>,
}

/// An engine that is ready for one code.
pub enum Ready<'a> {
    Shared(&'a mut dyn Workspace, &'a Tables),
    Own(&'a mut dyn Engine),
}

impl Engines {
    /// The engine for the plan in `slot`. It is built if need be.
    pub fn get<'a>(
        &'a mut self,
        settings: &Settings,
        plans: &'a Plans,
        slot: usize,
    ) -> Result<Ready<'a>> {
        let tables = plans.tables(slot);
        if shares_workspace(settings) {
            let precision = precision_for(tables.demand, settings);
            return Ok(Ready::Shared(self.workspace(settings, tables, precision)?, tables));
        }
        if self.own.len() <= slot {
            self.own.resize_with(slot + 1, || None);
        }
        let engine = match self.own[slot].take().filter(|(stamp, _)| *stamp == tables.stamp) {
            Some((_, engine)) => engine,
            None => new_engine(&tables.code, settings)?,
        };
        Ok(Ready::Own(self.own[slot].insert((tables.stamp, engine)).1.as_mut()))
    }

    /// The workspace for codes as long as that of `tables`, in `precision`.
    pub fn workspace(
        &mut self,
        settings: &Settings,
        tables: &Tables,
        precision: Precision,
    ) -> Result<&mut dyn Workspace> {
        let place = &mut self.shared[tables.code.n().ilog2() as usize]
            [usize::from(precision != settings.precision)];
        match place {
            Some(workspace) => Ok(workspace.as_mut()),
            None => {
                let workspace = new_workspace(settings.backend()?, tables, settings, precision);
                Ok(place.insert(workspace).as_mut())
            }
        }
    }
}

impl Ready<'_> {
    pub fn group(&self) -> usize {
        match self {
            Self::Shared(workspace, _) => workspace.group(),
            Self::Own(engine) => engine.group(),
        }
    }

    pub fn decode(self, llrs: Llrs<'_>, outputs: Outputs<'_>) {
        match self {
            Self::Shared(workspace, tables) => workspace.decode(tables, llrs, outputs, None),
            Self::Own(engine) => engine.decode(llrs, outputs),
        }
    }
}
