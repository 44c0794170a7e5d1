//! Derives every fitted constant again: `cargo bench --bench fit [-- NAME]`.
//!
//! Each constant of `Tuning` is swept on the same frames, with the others as they are. The output
//! marks the value in use and the best one.

#[path = "../../tests/common/channels.rs"]
mod channels;
mod iterated;
#[path = "../../tests/nr/link.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod link;
mod objectives;
mod polynomials;
mod scales;
#[path = "../../tests/common/scores.rs"]
mod scores;

use softpolar::Tuning;

use objectives::SWEEPS;

fn main() {
    let wanted = std::env::args().skip(1).find(|word| !word.starts_with("--")).unwrap_or_default();
    if "polynomials".contains(&wanted) {
        polynomials::print();
    }
    for sweep in SWEEPS.iter().filter(|sweep| sweep.name.contains(&wanted)) {
        let trial = |value: f64| {
            let mut tuning = Tuning::FITTED;
            (sweep.set)(&mut tuning, value);
            (value, tuning == Tuning::FITTED, (sweep.measure)(tuning))
        };
        let trials: Vec<_> = sweep.values.iter().copied().map(trial).collect();
        assert!(trials.iter().any(|trial| trial.1), "{} is not among its values", sweep.name);
        let least = trials.iter().map(|trial| trial.2).fold(f64::INFINITY, f64::min);
        println!("{}: {}", sweep.name, sweep.objective);
        for (value, in_use, cost) in trials {
            let marks = [(in_use, "  in use"), (cost == least, "  best")];
            let marks: String = marks.iter().filter(|mark| mark.0).map(|mark| mark.1).collect();
            println!("{value:>8}  {cost:.5}{marks}");
        }
    }
}
