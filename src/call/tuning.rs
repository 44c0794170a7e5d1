//! The fitted constants of this crate. `cargo bench --bench fit` derives them again.

use softpolar_kernels::tuning::Knee;

/// Constants that were chosen by measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// The constants of the max-log unvisited mass.
    pub knee: Knee,
    /// The max-log APP counts only the best path on each side, where W is a sum, so it takes W
    /// this many nats smaller. That is near the lowest log-loss; the MIMO receiver would like
    /// more, and the product code less.
    pub max_log_discount: f32,
    /// The guided APP caps W/P(best) at this ratio. Unvisited codewords share most of their bits
    /// with the list, so even a failed list knows something that the SCAN pass does not.
    pub guided_cap: f32,
    /// The share of the guiding pass's extrinsic that counts under min-sum, which overrates it.
    pub min_sum_share: f32,
    /// Under max-log, the guide leans this many nats towards the best path, in place of the list's
    /// share in the sum.
    pub max_log_lean: f32,
    /// The mean LLR at which a code of low rate begins to work, over that rate. It is 4·Eb/N0.
    pub working_point: f32,
    /// The capacity of a bit is taken to grow in line with its magnitude, up to this many nats.
    pub full_capacity: f32,
    /// A frame keeps its scale while its typical magnitude is at least this share of the ideal.
    pub least_magnitude: f32,
    /// The same from above, in `i8`.
    pub headroom_i8: f32,
    /// The same in `i16`.
    pub headroom_i16: f32,
    /// The least ideal magnitude in nats, which keeps very low rates clear of rounding.
    pub least_ideal: f32,
    /// Under max-log, `i8` holds codes from this rate up.
    pub least_rate_max_log: f32,
    /// Under log-map, that rate is this times √N. The longer a code, the steeper its waterfall, and
    /// the more a little rounding shows.
    pub least_rate_log_map: f32,
    /// The `p_error` at which an iterative receiver with a growing list ends its rounds.
    pub safe_round: f64,
    /// A DCI is refused if one for another RNTI leads it by this many nats, with the frame scaled to
    /// where its code begins to work.
    pub foreign_lead: f64,
    /// Pyndiah's β: the extrinsic magnitude of a bit on which all paths agree.
    pub uncontested: f32,
    /// G-SCAN hears the chosen path's own decisions again, so its extrinsic LLRs are too large.
    pub g_scan_share: f64,
    /// The α of an iterated code in its later passes, with up to two paths.
    pub alpha_start: f64,
    /// What each doubling of the list adds to that.
    pub alpha_step: f64,
    /// What the second pass adds to both.
    pub alpha_lead: f64,
    /// The first of these under max-log, whose extrinsic LLRs are larger.
    pub max_log_alpha_start: f64,
    /// The second under max-log, which gains nothing from a lead.
    pub max_log_alpha_step: f64,
}

impl Tuning {
    /// The values in use.
    pub const FITTED: Self = Self {
        knee: Knee::FITTED,
        max_log_discount: 2.5,
        guided_cap: 3.0,
        min_sum_share: 0.5,
        max_log_lean: 0.7,
        working_point: 4.5,
        full_capacity: 4.3,
        least_magnitude: 0.55,
        headroom_i8: 1.8,
        headroom_i16: 16.0,
        least_ideal: 1.25,
        least_rate_max_log: 0.055,
        least_rate_log_map: 0.01,
        safe_round: 0.01,
        foreign_lead: 5.5,
        uncontested: 6.5,
        g_scan_share: 0.6,
        alpha_start: 0.5,
        alpha_step: 0.07,
        alpha_lead: 0.3,
        max_log_alpha_start: 0.42,
        max_log_alpha_step: 0.04,
    };

    /// The cap on ln(W/P(best)) in the guided APP.
    pub(crate) fn ln_guided_cap(&self) -> f64 {
        f64::from(self.guided_cap).ln()
    }
}

/// Guidance applies from this ln(W/P(best)) on, a ratio of 1/1000. It is no fit: below it, the unvisited
/// codewords hardly change a bit's probability.
pub(crate) const GUIDED_FROM: f64 = -3.0 * std::f64::consts::LN_10;
