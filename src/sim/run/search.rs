//! Where to spend frames next, in the search for the Eb/N0 of an error rate.
//!
//! The search first walks down the curve from the noisy side, where errors are cheap. Near the
//! target, the log-odds of an error fall on a straight line in dB. So it fits one to the points there,
//! and spends all further frames where that line meets the target. Each step depends on the counts
//! alone, and not on the limits, which only decide when the steps stop.

use libm::{exp10, log, log10};

use super::point::Z;
use crate::sim::sweep::MAX_DECIBELS;

/// The line goes through the points whose log-odds are this near the target's: a factor of 12.
const NEAR: f64 = 2.5;
/// A point with this many errors shows where to go next.
const SCOUT_ERRORS: f64 = 25.0;
/// A slope counts once it is this many of its standard deviations.
const SURE_SLOPE: f64 = 4.0;
const FIRST_FRAMES: f64 = 64.0;
/// No two points are closer than this, in dB.
const FINEST: f64 = 1e-4;

/// The counts at one Eb/N0.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub ebn0: f64,
    pub frames: f64,
    pub errors: f64,
}

/// More frames to simulate, at an old point or a new one.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub ebn0: f64,
    pub frames: f64,
}

impl Probe {
    /// The wrong frames and the right ones, each as at least a half so that they have logarithms.
    fn sides(&self) -> [f64; 2] {
        [self.errors.max(0.5), (self.frames - self.errors).max(0.5)]
    }

    /// One over the variance of its log-odds.
    fn weight(&self) -> f64 {
        let [wrong, right] = self.sides();
        wrong * right / (wrong + right)
    }

    /// Frames that should bring it to so many `errors`, but at most as many again as it has.
    fn towards(&self, errors: f64) -> Step {
        let share = (errors / self.errors.max(0.5) - 1.0).clamp(0.25, 1.0);
        Step { ebn0: self.ebn0, frames: share * self.frames }
    }
}

/// A weighted least-squares line through the log-odds, less those of the target.
pub struct Line {
    /// The weighted mean of the points.
    centre: [f64; 2],
    slope: f64,
    /// One over the variance of the height at the centre, and of the slope.
    weight: f64,
    slope_weight: f64,
}

impl Line {
    /// The Eb/N0 at which it meets the target.
    pub fn root(&self) -> f64 {
        self.centre[0] - self.centre[1] / self.slope
    }

    /// Fieller's 95% interval: every Eb/N0 at which the line could be on the target.
    pub fn interval(&self) -> [f64; 2] {
        let Self { centre: [x, y], slope, weight, slope_weight } = *self;
        let square = slope * slope - Z * Z / slope_weight;
        let half = Z * (y * y / slope_weight + square / weight).sqrt();
        [-half, half].map(|half| x + (half - y * slope) / square)
    }

    /// The errors with which a single point at the root would know its error rate as well.
    pub fn errors(&self) -> f64 {
        let offset = self.root() - self.centre[0];
        1.0 / (1.0 / self.weight + offset * offset / self.slope_weight)
    }
}

pub struct Search {
    pub fer: f64,
    /// In ascending order of Eb/N0, each with frames.
    pub probes: Vec<Probe>,
}

impl Search {
    /// The log-odds of an error at a point, less those of the target.
    fn height(&self, probe: &Probe) -> f64 {
        let [wrong, right] = probe.sides();
        log(wrong / right * (1.0 - self.fer) / self.fer)
    }

    fn is_near(&self, probe: &Probe) -> bool {
        probe.errors > 0.0 && probe.errors < probe.frames && self.height(probe).abs() <= NEAR
    }

    /// The line through the points near the target, once it clearly falls.
    fn fit(&self) -> Option<Line> {
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            let near = self.probes.iter().filter(|probe| self.is_near(probe));
            near.map(|probe| probe.weight() * term(probe.ebn0, self.height(probe))).sum()
        };
        let weight = sum(&|_, _| 1.0);
        let centre = [sum(&|x, _| x) / weight, sum(&|_, y| y) / weight];
        let slope_weight = sum(&|x, _| (x - centre[0]) * (x - centre[0]));
        let slope = sum(&|x, y| (x - centre[0]) * (y - centre[1])) / slope_weight;
        (-slope * slope_weight.sqrt() >= SURE_SLOPE).then_some(Line {
            centre,
            slope,
            weight,
            slope_weight,
        })
    }

    /// The same, unless a point that is far from the target lies on the wrong side of its root.
    pub fn line(&self) -> Option<Line> {
        self.fit().filter(|line| {
            let contradicts = |probe: &Probe| match probe.ebn0 < line.root() {
                true => self.height(probe) < -NEAR,
                false => self.height(probe) > NEAR && probe.errors > 0.0,
            };
            line.root().abs() <= MAX_DECIBELS && !self.probes.iter().any(contradicts)
        })
    }

    /// The next step towards the accuracy of so many `errors`. There is none once that is reached,
    /// or if the target cannot be.
    pub fn next(&self, errors: f64) -> Option<Step> {
        let Some(line) = self.line() else { return self.scout() };
        if line.errors() >= errors {
            return None;
        }
        // A point serves again while it is as near to the root as we know the root.
        let (root, reach) = (line.root(), Z / line.errors().sqrt() / -line.slope);
        let distance = |x: &f64| (x - root).abs();
        let nearest = self
            .probes
            .iter()
            .map(|probe| probe.ebn0)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let ebn0 = nearest.filter(|x| distance(x) <= reach).unwrap_or_else(|| rounded(root, reach));
        let frames_an_error = 1.0 / (self.fer * (1.0 - self.fer));
        // More frames at a point that has turned out to be far off would not move the line.
        let is_far =
            |old: &Probe| old.frames >= SCOUT_ERRORS * frames_an_error && !self.is_near(old);
        if self.probes.iter().any(|old| old.ebn0 == ebn0 && is_far(old)) {
            return self.scout();
        }
        Some(Step { ebn0, frames: (line.errors() / 8.0).max(SCOUT_ERRORS) * frames_an_error })
    }

    /// A step that helps to get a line.
    fn scout(&self) -> Option<Step> {
        let Some(last) =
            self.probes.iter().rposition(|probe| probe.errors > self.fer * probe.frames)
        else {
            return self.before(0, FIRST_FRAMES);
        };
        let above = &self.probes[last];
        if above.errors < SCOUT_ERRORS {
            return Some(above.towards(SCOUT_ERRORS));
        }
        if self.height(above) > NEAR / 3.0 || self.fit().is_some() {
            return self.after(last);
        }
        // The target is at hand, but the slope needs a point well above it.
        let far = self.probes[..last].iter().rposition(|probe| !self.is_near(probe));
        let first = far.map_or(0, |far| far + 1);
        let highest = &self.probes[first];
        if self.height(highest) > NEAR / 2.0 {
            let weaker = if highest.weight() < above.weight() { highest } else { above };
            return Some(weaker.towards(f64::INFINITY));
        }
        self.before(first, SCOUT_ERRORS / self.fer / 4.0)
    }

    /// A new point on the noisy side of the one at `index`.
    fn before(&self, index: usize, frames: f64) -> Option<Step> {
        let frames = frames.max(FIRST_FRAMES);
        let Some(here) = self.probes.get(index) else { return Some(Step { ebn0: 0.0, frames }) };
        let gap = match index.checked_sub(1) {
            Some(before) => (here.ebn0 - self.probes[before].ebn0) / 2.0,
            None => self.probes.get(1).map_or(1.0, |next| 2.0 * (next.ebn0 - here.ebn0)),
        };
        new_point(here.ebn0, -gap, frames)
    }

    /// A step down the curve from the point at `index`, the last one that is above the target.
    fn after(&self, index: usize) -> Option<Step> {
        let here = &self.probes[index];
        let (frames, height) = (SCOUT_ERRORS * here.frames / here.errors, self.height(here));
        // Far from the target, a long step costs few frames even if it goes too far.
        let drop = (height - NEAR * 0.7).max(height.min(NEAR * 0.7)).clamp(NEAR / 3.0, NEAR);
        let gap = self.probes[..index].last().map_or(1.0, |before| {
            let fallen = (self.height(before) - height).max(drop / 2.0);
            (here.ebn0 - before.ebn0) * drop / fallen
        });
        match self.probes.get(index + 1) {
            // A point without errors may just have had too few frames.
            Some(below) if below.frames < frames => Some(below.towards(f64::INFINITY)),
            Some(below) => new_point(here.ebn0, gap.min((below.ebn0 - here.ebn0) / 2.0), frames),
            None => new_point(here.ebn0, gap, frames),
        }
    }
}

/// A point about `gap` dB from an `old` one, if there is room for it.
fn new_point(old: f64, gap: f64, frames: f64) -> Option<Step> {
    let ebn0 = rounded(old + gap, gap.abs() / 2.0);
    ((ebn0 - old).abs() >= FINEST).then_some(Step { ebn0, frames: frames.max(FIRST_FRAMES) })
}

/// A value with few decimals that is within half the `reach` of `ebn0`.
fn rounded(ebn0: f64, reach: f64) -> f64 {
    let scale = exp10(-log10(reach.clamp(FINEST / 100.0, 1.0)).floor()).round();
    // Adding zero makes -0 the same as 0.
    ((ebn0 * scale).round() / scale).clamp(-MAX_DECIBELS, MAX_DECIBELS) + 0.0
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Binomial, Distribution};

    use super::*;

    /// The error rate at an Eb/N0.
    type Curve = fn(f64) -> f64;

    /// The line that a search on a known `curve` ends with, its frames and its points.
    fn run(curve: Curve, fer: f64, errors: f64, seed: u64) -> (Option<Line>, f64, usize) {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut search, mut total) = (Search { fer, probes: Vec::new() }, 0.0);
        while let Some(Step { ebn0, frames }) = search.next(errors) {
            let (frames, probes) = (frames.ceil(), &mut search.probes);
            let at = probes.binary_search_by(|probe| probe.ebn0.total_cmp(&ebn0));
            let at = at.unwrap_or_else(|at| {
                probes.insert(at, Probe { ebn0, frames: 0.0, errors: 0.0 });
                at
            });
            probes[at].errors +=
                Binomial::new(frames as u64, curve(ebn0)).unwrap().sample(&mut random) as f64;
            probes[at].frames += frames;
            total += frames;
            assert!(total < 100.0 * errors / fer, "{probes:?}");
        }
        (search.line(), total, search.probes.len())
    }

    fn tail(z: f64) -> f64 {
        libm::erfc(z / 2f64.sqrt()) / 2.0
    }

    #[test]
    fn the_interval_holds_the_truth_on_curves_of_every_shape() {
        let curves: [(&str, Curve); 6] = [
            ("short code", |x| tail(1.2 * (x - 1.0))),
            ("cliff", |x| tail(40.0 * (x - 1.37))),
            ("below 0 dB", |x| tail(3.0 * (x + 7.3))),
            ("high order", |x| tail(4.0 * (x - 23.0))),
            ("fading", |x| 1.0 / (1.0 + exp10((x - 3.0) / 10.0))),
            ("floor", |x| tail(6.0 * (x - 2.0)).max(1e-3 * exp10(-(x - 2.0) / 2.0).min(1.0))),
        ];
        for (name, curve) in curves {
            for (fer, errors) in
                [(0.5, 100.0), (0.1, 100.0), (1e-3, 100.0), (1e-5, 100.0), (1e-2, 5000.0)]
            {
                let (mut held, mut frames, mut most) = (0, 0.0, 0);
                for seed in 0..200 {
                    let (line, total, points) = run(curve, fer, errors, seed);
                    let [low, high] =
                        line.unwrap_or_else(|| panic!("{name} {fer} {seed}")).interval();
                    held += usize::from(curve(low) >= fer && fer >= curve(high));
                    (frames, most) = (frames + total / 200.0, points.max(most));
                }
                let cost = frames * fer * (1.0 - fer) / errors;
                assert!(held >= 178, "{name} at {fer}: {held} of 200");
                assert!(most < 25, "{name} at {fer}: {most} points");
                assert!(
                    cost < if fer < 0.1 { 1.6 } else { 3.5 },
                    "{name} at {fer}: as much as {cost} points"
                );
            }
        }
    }

    #[test]
    fn a_target_that_no_point_reaches_ends_the_search() {
        for seed in 0..20 {
            assert!(run(|x| tail(x).max(0.05), 1e-3, 100.0, seed).0.is_none());
            assert!(run(|x| tail(x).min(0.01), 0.5, 100.0, seed).0.is_none());
            assert!(run(|x| f64::from(x < 1.0), 1e-2, 100.0, seed).0.is_none());
        }
    }
}
