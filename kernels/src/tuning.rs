//! The fitted constants of the kernels. `cargo bench --bench fit` derives them again.

/// (e^-x - 1)/x for |x| ≤ ln 2 / 2, highest power first, with the least relative error of e^-x.
pub const DECAY_SERIES: [f32; 5] = [-8.312_52e-3, 4.189_03e-2, -0.166_671_15, 0.499_992_3, -1.0];

/// The c of 2^-r = (c - r)/(c + r) in powers of r² for |r| ≤ 1/2, highest first, with the least
/// relative error of 2^-r.
pub const FRACTION_SERIES: [f32; 2] = [0.115_323_96, 2.0 * std::f32::consts::LOG2_E];

/// 2·atanh(z)/z in powers of z² for |z| ≤ 1/3, highest first, with the least error of 2·atanh(z).
pub const LOG_RATIO_SERIES: [f32; 4] = [0.343_978_23, 0.395_672_2, 0.666_761_4, 2.0];

/// How the max-log unvisited mass weighs the weak bits of a Rate-1 or SPC node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Knee {
    /// The magnitude from which a bit adds no doubt. Min-sum overrates magnitudes, so it lies
    /// further out than the 2·ln 2 of the tangent.
    pub nats: f32,
    /// At a few steps to a nat, rounding ln 2 biases W. The knee moves back by this many times
    /// the error of the rounding.
    pub compensation: f32,
}

impl Knee {
    /// These calibrate the error probability best over lengths, rates and list sizes.
    pub const FITTED: Self = Self { nats: 2.7, compensation: 4.0 };
}
