//! Ranges of points.

use super::error::{Error, Result};

pub(super) const MAX_POINTS: usize = 1000;
pub(super) const MAX_DECIBELS: f64 = 100.0;

/// Values in dB, such as of Eb/N0, from `first` to `last`, both included, `step` apart.
///
/// ```
/// assert_eq!(softpolar::sim::sweep(0.1, 0.1, 0.3)?, [0.1, 0.2, 0.3]);
/// # Ok::<(), softpolar::sim::Error>(())
/// ```
pub fn sweep(first: f64, step: f64, last: f64) -> Result<Vec<f64>> {
    check_decibels("a point", first)?;
    check_decibels("a point", last)?;
    if step == 0.0 || !step.is_finite() {
        let cause = format!("the step must be a number other than zero, not {step}");
        return Err(Error::Invalid(cause));
    }
    let count = ((last - first) / step + 1e-9).floor() + 1.0;
    if count < 1.0 {
        return Err(Error::Invalid(format!(
            "the range is empty: steps of {step} never lead from {first} to {last}"
        )));
    }
    check_count(count as usize)?;
    // Rounding makes 3·0.1 the same point as 0.3, and adding zero makes -0 the same as 0.
    let value = |index: usize| ((first + index as f64 * step) * 1e9).round() / 1e9 + 0.0;
    Ok((0..count as usize).map(value).collect())
}

pub(super) fn check_decibels(what: &str, value: f64) -> Result<()> {
    if value.abs() <= MAX_DECIBELS {
        Ok(())
    } else {
        Err(Error::Invalid(format!(
            "{what} must be from -{MAX_DECIBELS} to {MAX_DECIBELS} dB, not {value}"
        )))
    }
}

pub(super) fn check_count(points: usize) -> Result<()> {
    match points {
        0 => Err(Error::Invalid("the range is empty".into())),
        1..=MAX_POINTS => Ok(()),
        _ => Err(Error::Invalid(format!("the range has more than {MAX_POINTS} points"))),
    }
}
