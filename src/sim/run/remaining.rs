//! How long a run will still take.

use super::results::Results;
use super::target::usual_frames;

impl Results {
    /// An estimate of the seconds that are left, once there is anything to go by.
    ///
    /// A point that has not begun is taken to continue the slope of the error rates before it.
    pub fn seconds_left(&self) -> Option<f64> {
        if let Some(usual) = usual_frames(&self.spec) {
            let done: f64 = self.ledgers.iter().map(|ledger| ledger.total().frames as f64).sum();
            let pace = (done > 0.0).then(|| self.seconds().iter().sum::<f64>() / done);
            return pace.map(|pace| (1.0 - self.progress()) * usual * pace);
        }
        // The latest point with frames: its place, the logarithm of its error rate, and its slope.
        let (mut known, mut pace, mut left): (Option<(f64, f64, f64)>, _, _) = (None, None, 0.0);
        for (&x, ledger) in self.spec.points().iter().zip(&self.ledgers) {
            let counts = ledger.total();
            let (frames, errors) = (counts.frames as f64, counts.frame_errors as f64);
            if counts.frames > 0 {
                let rate = (errors.max(0.5) / frames).ln();
                let slope = known
                    .filter(|last| last.0 != x)
                    .map_or(0.0, |last| (rate - last.1) / (x - last.0));
                (known, pace) = (Some((x, rate, slope)), Some(ledger.seconds / frames));
            }
            let missing = ledger
                .missing(self.spec.max_errors)
                .iter()
                .map(|gap| (gap.end - gap.start) as f64)
                .sum::<f64>();
            if missing > 0.0 {
                let rate =
                    known.map(|(at, rate, slope)| (rate + slope * (x - at)).min(0.0).exp())?;
                let needed = self
                    .spec
                    .max_errors
                    .map_or(missing, |most| (most as f64 - errors).max(1.0) / rate);
                left += missing.min(needed) * pace?;
            }
        }
        Some(left)
    }
}
