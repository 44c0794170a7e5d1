//! The weight α with which a pass hears the extrinsic LLRs of the other layers.
//!
//! A short list misses codewords that speak against its best one, so its extrinsic LLRs are too large.
//! The longer the list, the more of them can be believed.

use crate::call::options::Settings;
use crate::choices::{Algorithm, Arithmetic};

/// Above so many paths, the cycles among the checks limit α, and no longer the list.
const ENOUGH_PATHS: usize = 64;

/// The weights for a caller who gives none. They are whole hundredths, which are easy to give again.
pub fn usual(settings: &Settings) -> Vec<f64> {
    let paths = match settings.algorithm {
        Algorithm::SoFscl | Algorithm::SoScl | Algorithm::SoAdaptive => settings.list_size,
        Algorithm::Map => ENOUGH_PATHS,
        _ => 1,
    };
    let (tuning, doublings) = (&settings.tuning, paths.clamp(2, ENOUGH_PATHS).ilog2() - 1);
    let (start, step) = match settings.arithmetic {
        Arithmetic::LogMap => (tuning.alpha_start, tuning.alpha_step),
        Arithmetic::MaxLog => (tuning.max_log_alpha_start, tuning.max_log_alpha_step),
    };
    vec![(100.0 * (start + step * f64::from(doublings))).round() / 100.0]
}
