//! The flags of a decoder.

use softpolar::probe::arithmetic_fault;
use softpolar::scheme::Scheme;
use softpolar::{Algorithm, Arithmetic, DecoderOptions, Isa, Llr, Precision, SoftOutput, Stop};

use super::names::one_of;
use crate::console::note;

/// The flags that describe a decoder.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Decoder")]
pub struct DecoderArgs {
    /// The algorithm
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    pub decoder: Algorithm,
    /// Paths in the list: a power of two up to 256; the largest list for `adaptive` and `so-adaptive`
    /// [default: 4]
    #[arg(long, value_name = "L")]
    pub list: Option<usize>,
    /// The number type [default: f32, or f64 for a decoder with no SIMD form]
    #[arg(long, ignore_case = true, value_parser = one_of(Precision::ALL, Precision::name))]
    pub precision: Option<Precision>,
    /// The arithmetic of i16 and i8; log-map is exact, like the floats [default: max-log]
    #[arg(long, ignore_case = true, value_parser = one_of(Arithmetic::ALL, Arithmetic::name))]
    pub arithmetic: Option<Arithmetic>,
    /// The LLRs are right only up to a factor, which may differ from frame to frame
    #[arg(long)]
    pub unknown_scale: bool,
    /// The soft output counts only the paths that pass the CRC; where none passes, all of them
    #[arg(long)]
    pub crc_aware: bool,
    /// What the soft output assumes about codewords outside the list
    #[arg(long, default_value_t, ignore_case = true)]
    #[arg(value_parser = one_of(SoftOutput::ALL, SoftOutput::name))]
    pub soft: SoftOutput,
    /// Iterations of `bp` (default 50) and `scan` (default 20)
    #[arg(long, value_name = "I")]
    pub iterations: Option<usize>,
    /// For `so-adaptive`: the share of frames that it may lose beyond those that its largest list
    /// loses [default: 1e-4]
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// For `so-adaptive`: what the tolerance applies to. The estimate stops sooner, but suits only
    /// AWGN with dynamic frozen bits [default: bound]
    #[arg(long, ignore_case = true, value_parser = one_of(Stop::ALL, Stop::name))]
    pub stop: Option<Stop>,
    /// For `so-adaptive` and `adaptive`: the mean paths that a call may spend on a frame, over all
    /// list sizes. The most promising frames grow first [default: no limit]
    #[arg(long, value_name = "PATHS", allow_negative_numbers = true)]
    pub budget: Option<f64>,
    /// For --product and --tanner: the weight of the extrinsic LLRs in each pass, the last one repeating
    /// [default: what suits the list]
    #[arg(long, value_name = "A[,A...]", value_delimiter = ',', allow_negative_numbers = true)]
    pub alpha: Vec<f64>,
    /// The most rounds of those codes [default: 20]. In sim, also those of an iterative detector [default:
    /// 5 for mimo2x2 and from 16qam on, or 1 with a hard decoder]
    #[arg(long, value_name = "R")]
    pub rounds: Option<usize>,
    /// Steps to a nat in integer LLRs [default: 4 for i8, 16 for i16, 1 for other types]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    pub llr_scale: Option<f64>,
    /// The SIMD back end
    #[arg(long, default_value_t, ignore_case = true, value_parser = one_of(Isa::ALL, Isa::name))]
    pub isa: Isa,
    /// Workers, of which the calling thread is one [default: one for each core]
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// Pin the worker threads to these cores [default: those that the process may use]
    #[arg(long, value_name = "C,C,...", value_delimiter = ',', conflicts_with = "no_pin")]
    pub cores: Vec<usize>,
    /// Do not pin the workers to cores
    #[arg(long)]
    pub no_pin: bool,
    /// LLRs are positive for bit 1, as in Sionna and GNU Radio, in input and output
    #[arg(long)]
    pub positive_is_one: bool,
}

impl DecoderArgs {
    /// What one nat in favour of bit 0 is in `T`.
    pub fn unit<T: Llr>(&self) -> f64 {
        let scale = self.llr_scale.filter(|_| T::IS_INTEGER).unwrap_or(T::DEFAULT_SCALE);
        if self.positive_is_one { -scale } else { scale }
    }

    pub fn arithmetic(&self) -> Arithmetic {
        let is_integer = matches!(self.precision, Some(Precision::I8 | Precision::I16));
        self.arithmetic.unwrap_or(if is_integer { Arithmetic::MaxLog } else { Arithmetic::LogMap })
    }

    /// Warns if the arithmetic is known to lose many frames of `scheme`.
    pub fn warn_of_losses(&self, scheme: &Scheme) {
        if let Some(fault) = arithmetic_fault(scheme, &self.options(), "--arithmetic log-map") {
            note(format_args!("warning: {fault}"));
        }
    }

    pub fn options(&self) -> DecoderOptions {
        let mut options = DecoderOptions::new()
            .algorithm(self.decoder)
            .soft(self.soft)
            .unknown_scale(self.unknown_scale)
            .crc_aware(self.crc_aware)
            .isa(self.isa)
            .pin(!self.no_pin)
            .positive_is_one(self.positive_is_one);
        if let Some(list) = self.list {
            options = options.list_size(list);
        }
        if let Some(precision) = self.precision {
            options = options.precision(precision);
        }
        if let Some(arithmetic) = self.arithmetic {
            options = options.arithmetic(arithmetic);
        }
        if let Some(iterations) = self.iterations {
            options = options.iterations(iterations);
        }
        if let Some(tolerance) = self.tolerance {
            options = options.tolerance(tolerance);
        }
        if let Some(stop) = self.stop {
            options = options.stop(stop);
        }
        if let Some(paths) = self.budget {
            options = options.budget(paths);
        }
        if !self.alpha.is_empty() {
            options = options.alpha(&self.alpha);
        }
        if let Some(rounds) = self.rounds {
            options = options.rounds(rounds);
        }
        if let Some(scale) = self.llr_scale {
            options = options.llr_scale(scale);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads);
        }
        if !self.cores.is_empty() {
            options = options.cores(&self.cores);
        }
        options
    }
}
