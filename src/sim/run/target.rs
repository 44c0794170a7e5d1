//! The Eb/N0 at which an error rate is reached, and the steps of a run that searches for it.

use serde::Serialize;

use super::ledger::Ledger;
use super::search::{Line, Probe, Search};
use super::spec::Spec;
use crate::sim::sweep::MAX_POINTS;

/// What a [search](crate::sim::Simulation::target_fer) has found.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The frame error rate that is sought.
    pub fer: f64,
    /// The Eb/N0 in dB at which it is reached, once the counts tell.
    pub ebn0: Option<f64>,
    /// A 95% interval for that.
    pub ebn0_interval: Option<[f64; 2]>,
}

/// The search that the counts belong to, if they do.
fn search(spec: &Spec, ledgers: &[Ledger]) -> Option<Search> {
    let probe = |(&ebn0, ledger): (&f64, &Ledger)| {
        let counts = ledger.total();
        Probe { ebn0, frames: counts.frames as f64, errors: counts.frame_errors as f64 }
    };
    let probes = spec.ebn0.iter().zip(ledgers).map(probe).filter(|probe| probe.frames > 0.0);
    spec.target_fer.map(|fer| Search { fer, probes: probes.collect() })
}

impl Target {
    pub(super) fn new(spec: &Spec, ledgers: &[Ledger]) -> Option<Self> {
        let search = search(spec, ledgers)?;
        let line = search.line();
        Some(Self {
            fer: search.fer,
            ebn0: line.as_ref().map(Line::root),
            ebn0_interval: line.as_ref().map(Line::interval),
        })
    }
}

/// Why a search that has ended falls short of what was asked, if it does.
pub fn shortfall(spec: &Spec, ledgers: &[Ledger]) -> Option<String> {
    let (search, frames) = (search(spec, ledgers)?, spec.max_frames);
    let has_more = search.next(spec.max_errors.unwrap_or(0) as f64).is_some();
    let cause = match search.line() {
        None if has_more => {
            format!("{frames} frames are too few to find it; raise the frame limit")
        }
        None => "no Eb/N0 gives it".into(),
        Some(line) if has_more => {
            format!("{frames} frames give the accuracy of only {:.0} errors", line.errors())
        }
        Some(_) => return None,
    };
    Some(format!("the error rate {:e}: {cause}", search.fer))
}

/// The ledger of the point `ebn0` of a search. If that is new, it answers for no frames yet.
pub fn ledger_at<'a>(spec: &mut Spec, ledgers: &'a mut Vec<Ledger>, ebn0: f64) -> &'a mut Ledger {
    let index = spec.ebn0.partition_point(|&known| known < ebn0);
    if spec.ebn0.get(index) != Some(&ebn0) {
        spec.ebn0.insert(index, ebn0);
        ledgers.insert(index, Ledger::new(None));
    }
    &mut ledgers[index]
}

/// Gives a search whose frames are all counted its next ones, unless it is over.
pub fn plan(spec: &mut Spec, ledgers: &mut Vec<Ledger>) {
    let errors = spec.max_errors.map_or(f64::INFINITY, |errors| errors as f64);
    let Some(step) = search(spec, ledgers).and_then(|search| search.next(errors)) else { return };
    let left = ledgers
        .iter()
        .fold(spec.max_frames, |left, ledger| left.saturating_sub(ledger.scope_end()));
    // A step is taken whole or not at all, so that a higher limit later gives the same steps.
    let frames = step.frames.ceil() as u64;
    if frames <= left && ledgers.len() < MAX_POINTS {
        let ledger = ledger_at(spec, ledgers, step.ebn0);
        ledger.answer_for(ledger.scope_end() + frames);
    }
}

/// About the frames that a whole search takes, if `spec` is one.
pub fn usual_frames(spec: &Spec) -> Option<f64> {
    let errors = spec.max_errors.map_or(f64::INFINITY, |errors| 1.1 * errors as f64 + 40.0);
    spec.target_fer.map(|fer| (errors / fer).min(spec.max_frames as f64))
}
