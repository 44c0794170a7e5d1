//! The APP in floats.

use softpolar_macros::kernel;

use super::frame::{SoftFrame, largest, weighty};
use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::limits::MOST_PATHS;
use crate::lane::math::{self, Mass};
use crate::lane::unpack::Window;
use crate::list::lists::List;

/// The APP of floats saturates at this many nats.
pub const APP_LIMIT: f32 = 2e5;

/// In `f32`, a mass this many nats below another adds nothing to it.
const NEGLIGIBLE: f32 = 18.0;

/// Masses from e^-x to e^x, their ratios, and masses that are negligible beside them, are all normal floats.
const PLAIN_RANGE: f32 = 68.0;

/// `value` with its sign turned where `keep` is clear.
#[inline(always)]
fn signed<S: Simd, E: Element>(s: S, keep: S::V, value: S::V) -> S::V {
    s.select(keep, value, E::sub(s, s.zero(), value))
}

#[kernel(s)]
pub fn posterior<S: Simd>(s: S, list: &List<'_, f32>, frame: &mut SoftFrame<'_, f32>) {
    let largest = largest::<S, f32>(s, frame.guide.unwrap_or(frame.input));
    let list = &List { metrics: &list.metrics[..weighty(list, largest, NEGLIGIBLE)], ..*list };
    if largest <= math::LARGEST_DECAY && list.unvisited.abs() + largest <= PLAIN_RANGE {
        plain_masses(s, list, frame);
    } else {
        scaled_masses(s, list, frame);
    }
}

impl SoftFrame<'_, f32> {
    #[inline(always)]
    fn write<S: Simd>(&mut self, s: S, position: usize, app: S::V) {
        if let Some(output) = &mut self.app {
            s.store(&mut output[position..], app);
        }
        if let Some(output) = &mut self.extrinsic {
            s.store(&mut output[position..], s.sub_f32(app, s.load(&self.input[position..])));
        }
    }
}

/// The APP as its formula has it, for masses that are all within the range of a float.
#[inline(always)]
fn plain_masses<S: Simd>(s: S, list: &List<'_, f32>, frame: &mut SoftFrame<'_, f32>) {
    let mut masses = [0.0; MOST_PATHS];
    for (mass, metric) in masses.iter_mut().zip(list.metrics) {
        *mass = (-metric).exp();
    }
    let (unvisited, guide) =
        (s.splat_f32((-list.unvisited).exp()), frame.guide.unwrap_or(frame.input));
    for position in (0..frame.input.len()).step_by(S::BYTES / 4) {
        let (window, guide) = (Window::new::<f32>(s, position), s.load(&guide[position..]));
        let (mut zero, mut one) = (s.zero(), s.zero());
        for (path, &mass) in masses[..list.metrics.len()].iter().enumerate() {
            let is_zero = s.eq8(window.bits(list.codeword(path)), s.zero());
            zero = s.add_f32(zero, s.and(is_zero, s.splat_f32(mass)));
            one = s.add_f32(one, s.and(s.not(is_zero), s.splat_f32(mass)));
        }
        // P(b) is 1 or `odds`, over 1 + `odds`; the list's masses are multiplied by that instead.
        let (odds, for_one) = (math::decay(s, math::abs(s, guide)), f32::is_negative(s, guide));
        let (sum, lesser) = (s.add_f32(s.splat_f32(1.0), odds), s.mul_f32(unvisited, odds));
        let zero = s.mul_add_f32(zero, sum, s.select(for_one, lesser, unvisited));
        let one = s.mul_add_f32(one, sum, s.select(for_one, unvisited, lesser));
        frame.write(s, position, math::ln_ratio(s, zero, one));
    }
}

/// A cost and the mass that goes with it, relative to the next better path and to the best.
#[derive(Clone, Copy, Default)]
struct Weights {
    metric: f32,
    to_next: f32,
    to_best: f32,
}

/// The same for masses of any size, in twice the time.
#[inline(always)]
fn scaled_masses<S: Simd>(s: S, list: &List<'_, f32>, frame: &mut SoftFrame<'_, f32>) {
    let metrics = list.metrics;
    let ratio = |gap: f32| if gap < NEGLIGIBLE { (-gap).exp() } else { 0.0 };
    let mut weights = [Weights::default(); MOST_PATHS];
    for (path, &metric) in metrics.iter().enumerate().skip(1) {
        let to_next = metrics.get(path + 1).map_or(0.0, |worse| ratio(worse - metric));
        weights[path] = Weights { metric, to_next, to_best: ratio(metric) };
    }
    let (one, none) = (s.splat_f32(1.0), s.splat_f32(Mass::<f32>::NONE));
    let unvisited = s.splat_f32(list.unvisited.min(Mass::<f32>::NONE));
    let guide = frame.guide.unwrap_or(frame.input);
    for position in (0..frame.input.len()).step_by(S::BYTES / 4) {
        let window = Window::new::<f32>(s, position);
        let best = window.bits(list.codeword(0));
        // From the worst path up, `running` is the rival mass so far over this path's mass.
        let (mut own, mut running, mut rival) = (one, s.zero(), Mass::of_metric(s, none));
        for (path, weights) in weights[..metrics.len()].iter().enumerate().skip(1).rev() {
            let agrees = s.eq8(window.bits(list.codeword(path)), best);
            own = s.add_f32(own, s.and(agrees, s.splat_f32(weights.to_best)));
            running =
                s.mul_add_f32(running, s.splat_f32(weights.to_next), s.and(s.not(agrees), one));
            rival.factor = s.select(agrees, rival.factor, running);
            rival.metric = s.select(agrees, rival.metric, s.splat_f32(weights.metric));
        }
        // W·P(b) is e^-(w + cost of b) over `sum`; the list's masses are multiplied by it instead.
        let is_zero = s.eq8(best, s.zero());
        let guide = signed::<S, f32>(s, is_zero, s.load(&guide[position..]));
        let sum = s.add_f32(one, math::decay(s, math::abs(s, guide)));
        let (own_cost, rival_cost) = f32::costs(s, guide);
        let own = Mass { metric: s.zero(), factor: s.mul_f32(own, sum) }
            .plus(s, Mass::of_metric(s, s.add_f32(unvisited, own_cost)));
        let rival = Mass { factor: s.mul_f32(rival.factor, sum), ..rival }
            .plus(s, Mass::of_metric(s, s.add_f32(unvisited, rival_cost)));
        let factors = math::ln_ratio(s, own.factor, rival.factor);
        let app =
            signed::<S, f32>(s, is_zero, s.add_f32(s.sub_f32(rival.metric, own.metric), factors));
        let app = s.max_f32(s.min_f32(app, s.splat_f32(APP_LIMIT)), s.splat_f32(-APP_LIMIT));
        frame.write(s, position, app);
    }
}
