//! An engine whose lists grow only as far as a budget goes.

use super::budget::{Progress, Standing, spend};
use super::interface::Engine;
use super::tables::Tables;
use crate::call::frames::{Frames, Round};
use crate::call::options::{Settings, budget_window};
use crate::call::outputs::{Outputs, Shape};
use crate::call::profile::Profile;

pub struct Budgeted {
    engine: Box<dyn Engine>,
    settings: Settings,
    /// Each has room for a window.
    frames: Vec<(usize, Progress)>,
    chosen: Vec<usize>,
    promises: Vec<f32>,
}

impl Standing for (usize, Progress) {
    fn standing(&self) -> Self {
        *self
    }

    fn progress(&mut self) -> &mut Progress {
        &mut self.1
    }
}

impl Budgeted {
    pub fn new(engine: Box<dyn Engine>, tables: &Tables, settings: &Settings) -> Self {
        let window = budget_window(tables.code.n());
        let (frames, chosen) = (Vec::with_capacity(window), Vec::with_capacity(window));
        Self { engine, settings: *settings, frames, chosen, promises: vec![0.0; window] }
    }
}

impl Engine for Budgeted {
    fn group(&self) -> usize {
        self.promises.len()
    }

    fn decode(
        &mut self,
        tables: &Tables,
        all: Frames<'_>,
        mut outputs: Outputs<'_>,
        mut profile: Option<&mut Profile>,
    ) {
        if all.round.is_some() {
            return self.engine.decode(tables, all, outputs, profile);
        }
        let Self { engine, settings, frames, chosen, promises } = self;
        let shape = Shape { n: tables.frame_len(), k: tables.code.k(), list: settings.list_size };
        let (total, window) = (all.llrs.len() / shape.n, promises.len());
        for first in (0..total).step_by(window) {
            let count = window.min(total - first);
            let input = all.part(first..first + count, shape.n, tables.code.frozen_len());
            let (mut outputs, promises) = (outputs.split_off(count, shape), &mut promises[..count]);
            frames.clear();
            frames.extend((0..count).map(|place| (place, Progress::default())));
            spend(settings, frames, |frames, list| {
                chosen.clear();
                chosen.extend(frames.iter().map(|&(place, _)| place));
                chosen.sort_unstable();
                let input = Frames { round: Some(Round { list, chosen: Some(chosen) }), ..input };
                let outputs = Outputs { promises: Some(promises), ..outputs.reborrow() };
                engine.decode(tables, input, outputs, profile.as_deref_mut());
                frames.iter_mut().for_each(|(place, progress)| progress.promise = promises[*place]);
            });
            outputs.promises.into_iter().for_each(|all| all.copy_from_slice(promises));
            for (flag, &promise) in outputs.stopped_early.into_iter().flatten().zip(&*promises) {
                *flag = promise > 0.0;
            }
        }
    }
}
