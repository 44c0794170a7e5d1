//! The weight α with which a pass hears the extrinsic LLRs of the other layers.
//!
//! A short list misses codewords that speak against its best one, so its extrinsic LLRs are too large.
//! The longer the list, the more of them can be believed. So can more of them in the first passes,
//! before a bit's own evidence has come back to it by a cycle of checks.

use crate::call::options::Settings;
use crate::choices::{Algorithm, Arithmetic};

/// Above so many paths, the cycles limit α, and no longer the list.
const ENOUGH_PATHS: usize = 64;

/// The lead of the second pass fades over so many passes.
const FADING: u32 = 5;

/// The weights for a caller who gives none. They are whole hundredths, which are easy to give again.
pub fn usual(settings: &Settings) -> Vec<f64> {
    let paths = match settings.algorithm {
        Algorithm::SoFscl | Algorithm::SoScl | Algorithm::SoAdaptive => Some(settings.list_size),
        Algorithm::Map => Some(ENOUGH_PATHS),
        _ => None,
    };
    let tuning = &settings.tuning;
    let (start, step, lead) = match settings.arithmetic {
        Arithmetic::LogMap => {
            (tuning.alpha_start, tuning.alpha_step, paths.map(|_| tuning.alpha_lead))
        }
        Arithmetic::MaxLog => (tuning.max_log_alpha_start, tuning.max_log_alpha_step, None),
    };
    let last = start + step * f64::from(paths.unwrap_or(1).clamp(2, ENOUGH_PATHS).ilog2() - 1);
    let rounded = |alpha: f64| (100.0 * alpha.min(1.0)).round() / 100.0;
    let Some(lead) = lead else { return vec![rounded(last)] };
    // The first pass has nothing to weigh, and gets the weight of the second.
    let left = (0..=FADING + 1).rev().map(|left| f64::from(left.min(FADING)) / f64::from(FADING));
    left.map(|left| rounded(last + lead * left)).collect()
}
