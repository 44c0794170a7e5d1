//! APP and extrinsic LLRs from a frame's list and its unvisited mass, a vector of bits at a time.
//!
//! Each bit is seen from the best path: *own* is the mass of the words that agree with it there,
//! *rival* that of the others.

use softpolar_macros::kernel;

use super::lists::List;
use super::remeasure;
use crate::isa::simd::Simd;
use crate::lane::element::Element;
use crate::lane::integer::Integer;
use crate::lane::limits::MOST_PATHS;
use crate::lane::math::{self, Mass};
use crate::lane::unpack::Window;

/// The APP of floats saturates at this many nats.
pub const APP_LIMIT: f32 = 2e5;

/// So few paths, or paths with so few bits in all, are added up sooner than the weak ones among
/// them are found.
const FEW_PATHS: usize = 4;
const FEW_BITS: usize = 4096;

/// In `f32`, a mass this many nats below another adds nothing to it.
const NEGLIGIBLE: f32 = 18.0;

/// Masses from e^-x to e^x, their ratios, and masses that are negligible beside them, are all normal floats.
const PLAIN_RANGE: f32 = 68.0;

/// One frame's LLRs. All have the same length, that of a [`padded`](crate::padded) frame.
pub struct SoftFrame<'a, E> {
    pub input: &'a [E],
    /// What the bits of the unvisited codewords are taken to follow.
    pub guide: &'a [E],
    pub app: Option<&'a mut [E]>,
    pub extrinsic: Option<&'a mut [E]>,
}

/// `value` with its sign turned where `keep` is clear.
#[inline(always)]
fn signed<S: Simd, E: Element>(s: S, keep: S::V, value: S::V) -> S::V {
    s.select(keep, value, E::sub(s, s.zero(), value))
}

/// The largest magnitude in `guide`.
#[inline(always)]
fn largest<S: Simd, E: Element>(s: S, guide: &[E::Value]) -> f32 {
    let mut largest = s.zero();
    for llrs in guide.chunks_exact(S::BYTES / E::SIZE) {
        largest = E::max(s, largest, E::magnitude(s, s.load(llrs)));
    }
    remeasure::top::<S, E>(largest)
}

/// How many of the paths matter. The unvisited mass gives either value of every bit a share that
/// costs at most the `largest` LLR more, and outweighs each of the others by a cost of `margin`.
#[inline(always)]
fn weighty<E: Element>(list: &List<'_, E>, largest: f32, margin: f32) -> usize {
    list.metrics.partition_point(|metric| metric.cost() <= list.unvisited + largest + margin).max(1)
}

#[kernel(s)]
pub fn float<S: Simd>(s: S, list: &List<'_, f32>, frame: SoftFrame<'_, f32>) {
    let largest = largest::<S, f32>(s, frame.guide);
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
fn plain_masses<S: Simd>(s: S, list: &List<'_, f32>, mut frame: SoftFrame<'_, f32>) {
    let mut masses = [0.0; MOST_PATHS];
    for (mass, metric) in masses.iter_mut().zip(list.metrics) {
        *mass = (-metric).exp();
    }
    let unvisited = s.splat_f32((-list.unvisited).exp());
    for position in (0..frame.input.len()).step_by(S::BYTES / 4) {
        let (window, guide) = (Window::new::<f32>(s, position), s.load(&frame.guide[position..]));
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
fn scaled_masses<S: Simd>(s: S, list: &List<'_, f32>, mut frame: SoftFrame<'_, f32>) {
    let metrics = list.metrics;
    let ratio = |gap: f32| if gap < NEGLIGIBLE { (-gap).exp() } else { 0.0 };
    let mut weights = [Weights::default(); MOST_PATHS];
    for (path, &metric) in metrics.iter().enumerate().skip(1) {
        let to_next = metrics.get(path + 1).map_or(0.0, |worse| ratio(worse - metric));
        weights[path] = Weights { metric, to_next, to_best: ratio(metric) };
    }
    let (one, none) = (s.splat_f32(1.0), s.splat_f32(Mass::<f32>::NONE));
    let unvisited = s.splat_f32(list.unvisited.min(Mass::<f32>::NONE));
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
        let guide = signed::<S, f32>(s, is_zero, s.load(&frame.guide[position..]));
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

/// `a - b` of two costs, as an LLR that saturates symmetrically.
#[inline(always)]
fn difference<S: Simd, E: Integer>(s: S, a: S::V, b: S::V) -> S::V {
    let limit = E::splat(s, E::CERTAIN);
    E::sub(s, E::min(s, E::minus(s, a, b), limit), E::min(s, E::minus(s, b, a), limit))
}

#[kernel(s)]
pub fn integer<S: Simd, E: Integer>(
    s: S,
    list: &List<'_, E::Value>,
    mut frame: SoftFrame<'_, E::Value>,
) {
    // Costs are unsigned, so all move up by as much as W or a sum may outweigh the best path.
    let room = f32::from(E::BIT) * (list.metrics.len().ilog2() + 1) as f32;
    let lead = E::splat(s, E::from_cost(room + (-list.unvisited).max(0.0)));
    let unvisited = E::splat(s, E::from_cost(room + list.unvisited.max(0.0)));
    // From this far behind, a mass adds nothing to the best path's.
    let negligible = 8.5 * f32::from(E::BIT);
    let near = list.metrics.partition_point(|metric| metric.cost() < negligible);
    let mut paths = list.metrics.len();
    if paths > FEW_PATHS && paths * frame.input.len() > FEW_BITS {
        paths = weighty(list, largest::<S, E>(s, frame.guide), negligible + 1.0);
    }
    let (mut metrics, mut remeasured) = (&list.metrics[..paths], None);
    if paths > 1 {
        let reach = (largest::<S, E>(s, frame.input), room);
        for path in remeasure::suspects::<S, E>(s, &List { metrics, ..*list }, frame.input, reach) {
            let all = remeasured.get_or_insert_with(|| {
                let mut all = [E::Value::default(); MOST_PATHS];
                all[..paths].copy_from_slice(metrics);
                all
            });
            all[path] = remeasure::metric(list, path, frame.input);
        }
        metrics = remeasured.as_ref().map_or(metrics, |all| &all[..paths]);
    }
    let contested = !E::EXACT || list.unvisited < negligible;
    for position in (0..frame.input.len()).step_by(S::BYTES / E::SIZE) {
        let window = Window::new::<E>(s, position);
        let best = window.bits(list.codeword(0));
        let (mut own, mut rival) = (lead, s.splat8(0xff));
        // From the worst path up, small masses gather before they meet a large one.
        for (path, &metric) in metrics.iter().enumerate().skip(1).rev() {
            let agrees = s.eq8(window.bits(list.codeword(path)), best);
            let mut metric = E::Value::splat(s, metric);
            if const { E::EXACT } {
                metric = E::plus(s, metric, lead);
                if path < near {
                    own = E::either(s, own, E::exclude(s, metric, s.not(agrees)));
                }
            }
            let metric = E::exclude(s, metric, agrees);
            rival =
                if E::EXACT && path + 1 == paths { metric } else { E::either(s, rival, metric) };
        }
        let rival = if E::EXACT { rival } else { E::plus(s, rival, lead) };
        let (is_zero, guide) = (s.eq8(best, s.zero()), s.load(&frame.guide[position..]));
        let unvisited = E::plus(s, unvisited, E::correction(s, E::magnitude(s, guide)));
        let (of_zero, of_one) = E::costs(s, guide);
        let (zero, one);
        if contested {
            zero = E::either(s, s.select(is_zero, own, rival), E::plus(s, unvisited, of_zero));
            one = E::either(s, s.select(is_zero, rival, own), E::plus(s, unvisited, of_one));
        } else {
            let rival =
                E::either(s, rival, E::plus(s, unvisited, s.select(is_zero, of_one, of_zero)));
            (zero, one) = (s.select(is_zero, own, rival), s.select(is_zero, rival, own));
        }
        if let Some(output) = &mut frame.app {
            s.store(&mut output[position..], difference::<S, E>(s, one, zero));
        }
        if let Some(output) = &mut frame.extrinsic {
            // This keeps the range of the costs, so a saturated APP does not eat the extrinsic.
            let (of_zero, of_one) = E::costs(s, s.load(&frame.input[position..]));
            let up = E::plus(s, E::minus(s, one, zero), of_zero);
            let down = E::plus(s, E::minus(s, zero, one), of_one);
            s.store(&mut output[position..], difference::<S, E>(s, up, down));
        }
    }
}
