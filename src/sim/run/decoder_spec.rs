//! A decoder, as the result file stores it.

use serde::{Deserialize, Serialize};

use super::by_name;
use crate::call::options::{DecoderOptions, Settings};
use crate::choices::{Algorithm, Arithmetic, Precision, SoftOutput, Stop};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DecoderSpec {
    #[serde(with = "by_name")]
    pub algorithm: Algorithm,
    list: usize,
    #[serde(with = "by_name")]
    precision: Precision,
    #[serde(with = "by_name")]
    soft: SoftOutput,
    iterations: Option<usize>,
    pub llr_scale: Option<f64>,
    /// Whether an integer precision has the arithmetic of the floats.
    #[serde(default)]
    log_map: bool,
    #[serde(default)]
    unknown_scale: bool,
    #[serde(default)]
    crc_aware: bool,
    #[serde(default)]
    tolerance: Option<f64>,
    #[serde(default, with = "by_name::optional")]
    pub stop: Option<Stop>,
    /// An iterated code has it, and no other.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alpha: Option<Vec<f64>>,
}

impl DecoderSpec {
    pub fn new(settings: &Settings, alpha: Option<Vec<f64>>) -> Self {
        let &Settings { algorithm, list_size, precision, soft, iterations, .. } = settings;
        let iterations = matches!(algorithm, Algorithm::Bp | Algorithm::Scan).then_some(iterations);
        let is_integer = matches!(precision, Precision::I16 | Precision::I8);
        Self {
            algorithm,
            list: list_size,
            precision,
            soft,
            iterations,
            llr_scale: settings.convention.scale,
            log_map: is_integer && settings.arithmetic == Arithmetic::LogMap,
            unknown_scale: settings.convention.unknown_scale,
            crc_aware: settings.crc_aware,
            tolerance: (algorithm == Algorithm::SoAdaptive).then_some(settings.tolerance),
            stop: settings.stop,
            alpha,
        }
    }

    pub fn options(&self) -> DecoderOptions {
        let options = DecoderOptions::new().algorithm(self.algorithm).list_size(self.list);
        let mut options = options.precision(self.precision).soft(self.soft);
        (options.iterations, options.tolerance) = (self.iterations, self.tolerance);
        (options.stop, options.alpha) = (self.stop, self.alpha.clone());
        options.convention.scale = self.llr_scale;
        options.arithmetic = self.log_map.then_some(Arithmetic::LogMap);
        options.unknown_scale(self.unknown_scale).crc_aware(self.crc_aware)
    }
}
