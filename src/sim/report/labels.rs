//! The words of a plot: its title has what the runs share, and the legend what tells them apart.

use std::collections::BTreeSet;

use crate::phrases::frozen_set;
use crate::scheme::Scheme;
use crate::sim::run::results::Results;

/// The phrases of each run. Those of its frozen set and its seed count only where they differ.
pub fn phrases(runs: &[&Results]) -> Vec<Vec<String>> {
    let mut all: Vec<_> = runs.iter().map(|run| run.spec.phrases()).collect();
    let set = |run: &Results| match run.spec.code.build() {
        Ok(Scheme::Plain(code)) => Some(frozen_set(&code, run.construction)),
        _ => None,
    };
    let sets: Vec<_> = runs.iter().copied().map(set).collect();
    if sets.iter().flatten().collect::<BTreeSet<_>>().len() > 1 {
        all.iter_mut().zip(sets).for_each(|(phrases, set)| _ = phrases.splice(1..1, set));
    }
    let seeded: Vec<_> = all.iter().cloned().zip(runs.iter().map(|run| run.spec.seed)).collect();
    for (phrases, (own, seed)) in all.iter_mut().zip(&seeded) {
        if seeded.iter().any(|other| other.0 == *own && other.1 != *seed) {
            phrases.push(format!("seed {seed}"));
        }
    }
    all
}

/// Takes the phrases that all have out of each, and returns them.
pub fn take_common(all: &mut [Vec<String>]) -> Vec<String> {
    let mut common = all.first().cloned().unwrap_or_default();
    common.retain(|phrase| all.iter().all(|phrases| phrases.contains(phrase)));
    all.iter_mut().for_each(|own| own.retain(|phrase| !common.contains(phrase)));
    common
}
