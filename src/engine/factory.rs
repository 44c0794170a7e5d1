//! Which engine serves which settings.

use softpolar_kernels::{Compiled, LONGEST_IN_LANES, unsaturated};

use super::budgeted::Budgeted;
use super::interface::Engine;
use super::reading::with_reading;
use super::scalar::frames::{FrameByFrame, FrameDecoder};
use super::scalar::list::SoftOutputList;
use super::scalar::reference::exhaustive::Exhaustive;
use super::scalar::rivals::message_passing::MessagePassing;
use super::scalar::rivals::refined::Refined;
use super::simd::gain::fits_a_byte;
use super::simd::pipeline::Pipeline;
use super::strength::Demand;
use super::tables::Tables;
use crate::call::options::Settings;
use crate::choices::{Algorithm, Arithmetic, Precision, SoftOutput};
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// The `settings` for a mother code of `n` bits, unless they cannot go so far.
pub fn for_length(n: usize, settings: Settings) -> Result<Settings> {
    use Algorithm::{Adaptive, Fscl, Sc, SoAdaptive, SoFscl, SoScl};
    if n <= LONGEST_IN_LANES {
        return Ok(settings);
    }
    let what = match settings.algorithm {
        _ if settings.soft != SoftOutput::Paper => format!("{} soft output", settings.soft),
        SoFscl | SoAdaptive | Fscl | Sc | Adaptive | SoScl => {
            // The few frames of a long code need one kernel, on the narrowest vector that they fill.
            let size = match settings.precision {
                Precision::I8 => 1,
                Precision::I16 => 2,
                _ => 4,
            };
            let narrow = settings.narrow.filter(|_| settings.list_size * size <= 16);
            return Ok(Settings { isa: narrow.unwrap_or(settings.isa), narrow: None, ..settings });
        }
        other => format!("the {other} decoder"),
    };
    Err(Error::InvalidSetting(format!(
        "{what} ends at N = {LONGEST_IN_LANES}; a longer code takes sc or a list decoder, such as so-fscl"
    )))
}

/// The precision of `settings`, or a wider one where that cannot hold a code with this `demand`.
pub fn precision_for(demand: Demand, settings: &Settings) -> Precision {
    match settings.precision {
        Precision::I8 if !fits_a_byte(demand, settings) => Precision::I16,
        precision => precision,
    }
}

/// The nats up to which the metrics of a list are true. A larger one may have saturated, and then says
/// only "at least this far". Max-log has no such limit, since its gain follows the frame.
pub fn reach(demand: Demand, settings: &Settings) -> f64 {
    match (settings.arithmetic, precision_for(demand, settings)) {
        (Arithmetic::LogMap, Precision::I8) => (unsaturated::<i8>() / i8::EXACT_SCALE).into(),
        (Arithmetic::LogMap, Precision::I16) => (unsaturated::<i16>() / i16::EXACT_SCALE).into(),
        _ => f64::INFINITY,
    }
}

/// Builds one worker's engine, in a `precision` such as [`precision_for`] gives.
pub fn new_engine(
    tables: &Tables,
    settings: &Settings,
    precision: Precision,
) -> Result<Box<dyn Engine>> {
    let (code, algorithm) = (&tables.code, settings.algorithm);
    if algorithm == Algorithm::Adaptive && code.crc().is_none() {
        let cause = "the adaptive decoder needs a code with a CRC, to tell which frames failed";
        return Err(Error::InvalidSetting(cause.into()));
    }
    if settings.schedule().is_some() && code.taps().is_some() {
        let cause =
            format!("{algorithm} cannot use the convolution of a PAC code; take a list decoder");
        return Err(Error::InvalidSetting(cause));
    }
    let backend = settings.backend()?;
    let engine: Box<dyn Engine> = match precision {
        Precision::F64 => Box::new(FrameByFrame::new(tables, settings, scalar(code, settings)?)),
        Precision::F32 => Box::new(Pipeline::<f32>::new(backend, tables, settings)),
        Precision::I16 => Box::new(Pipeline::<i16>::new(backend, tables, settings)),
        Precision::I8 => Box::new(Pipeline::<i8>::new(backend, tables, settings)),
    };
    let engine = match settings.budget {
        Some(_) => Box::new(Budgeted::new(engine, tables, settings)),
        None => engine,
    };
    Ok(with_reading(engine, tables, settings))
}

/// Whether one engine serves all codes of a length. The others hold a program for theirs.
pub fn serves_any_code(settings: &Settings) -> bool {
    settings.walks_in_simd() && settings.soft == SoftOutput::Paper
}

fn scalar(code: &Code, settings: &Settings) -> Result<Box<dyn FrameDecoder>> {
    Ok(match settings.algorithm {
        Algorithm::SoFscl
        | Algorithm::SoAdaptive
        | Algorithm::Fscl
        | Algorithm::Sc
        | Algorithm::Adaptive
        | Algorithm::SoScl => Box::new(SoftOutputList::new(code, settings)),
        Algorithm::Bp | Algorithm::Scan => Box::new(MessagePassing::new(code, settings)),
        Algorithm::Map => Box::new(Exhaustive::new(code, settings.crc_aware)?),
        Algorithm::Pyndiah => Box::new(Refined::pyndiah(code, settings)),
        Algorithm::SoftList => Box::new(Refined::soft_list(code, settings)),
        Algorithm::GScan => Box::new(Refined::g_scan(code, settings)),
    })
}
