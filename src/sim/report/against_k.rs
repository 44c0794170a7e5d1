//! Which searches form one curve against K.

use std::collections::BTreeSet;

use crate::code::construction::Construction;
use crate::scheme::Scheme;
use crate::sim::run::results::Results;

/// The phrases of each run, but for its K. Runs with the same phrases lie on one curve.
///
/// The length of a frame counts too, unless it changes with every K, as at a fixed rate.
pub fn phrases(runs: &[&Results]) -> Vec<Vec<String>> {
    let with_length: Vec<_> = runs.iter().map(|run| without_k(run, true)).collect();
    let lengths: BTreeSet<_> = runs.iter().map(|run| run.spec.frame_bits()[1]).collect();
    if lengths.len() == 1 || with_length.iter().collect::<BTreeSet<_>>().len() < runs.len() {
        return with_length;
    }
    runs.iter().map(|run| without_k(run, false)).collect()
}

fn without_k(run: &Results, with_length: bool) -> Vec<String> {
    let mut phrases: Vec<_> =
        run.spec.target_fer.iter().map(|fer| format!("FER {fer:e}")).collect();
    match run.spec.code.build() {
        Ok(Scheme::Plain(code)) => {
            let chosen =
                run.construction.filter(|&chosen| chosen != Construction::default_for(code.n()));
            phrases.extend(with_length.then(|| format!("N={}", code.n())));
            phrases.extend(code.crc().map(|crc| crc.to_string()));
            phrases.extend(chosen.map(|construction| construction.to_string()));
        }
        Ok(Scheme::Nr(nr)) => {
            phrases.push(nr.channel().to_string());
            phrases.extend(with_length.then(|| format!("E={}", nr.e())));
        }
        Ok(Scheme::Iterated(code)) => {
            phrases.extend(with_length.then(|| format!("N={}", code.n())))
        }
        Err(_) => {}
    }
    // The first phrase is that of the sizes.
    phrases.extend(run.spec.phrases().into_iter().skip(1));
    phrases
}
