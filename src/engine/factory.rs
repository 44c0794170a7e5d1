//! Which engine serves which settings.

use softpolar_kernels::{Backend, Compiled, Schedule, unsaturated};

use super::interface::{Engine, Workspace};
use super::mapped::Mapped;
use super::scalar::frames::{FrameByFrame, FrameDecoder};
use super::scalar::list::SoftOutputList;
use super::scalar::reference::exhaustive::Exhaustive;
use super::scalar::rivals::message_passing::MessagePassing;
use super::scalar::rivals::refined::Refined;
use super::simd::gain::fits_a_byte;
use super::simd::graph::GraphEngine;
use super::simd::list::ListEngine;
use super::strength::Demand;
use super::tables::Tables;
use crate::call::options::Settings;
use crate::choices::{Algorithm, Arithmetic, Precision, SoftOutput};
use crate::code::polar::Code;
use crate::error::{Error, Result};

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

/// Builds one worker's engine.
pub fn new_engine(code: &Code, settings: &Settings) -> Result<Box<dyn Engine>> {
    Ok(Box::new(Mapped::new(for_mother(&code.mother(), settings)?, code, settings.list_size)))
}

fn for_mother(code: &Code, settings: &Settings) -> Result<Box<dyn Engine>> {
    if settings.algorithm == Algorithm::Adaptive && code.crc().is_none() {
        let cause = "the adaptive decoder needs a code with a CRC, to tell which frames failed";
        return Err(Error::InvalidSetting(cause.into()));
    }
    if matches!(settings.algorithm, Algorithm::Bp | Algorithm::Scan) && code.taps().is_some() {
        let cause = format!(
            "{} cannot use the convolution of a PAC code; take a list decoder",
            settings.algorithm
        );
        return Err(Error::InvalidSetting(cause));
    }
    let backend = settings.backend()?;
    let schedule = match settings.algorithm {
        _ if settings.precision == Precision::F64 => return scalar(code, settings),
        Algorithm::Bp => Schedule::Bp(settings.iterations),
        Algorithm::Scan => Schedule::Scan(settings.iterations),
        _ => {
            let tables = Tables::new(backend, code, &settings.tuning);
            let workspace =
                new_workspace(backend, &tables, settings, precision_for(tables.demand, settings));
            return Ok(Box::new((tables, workspace)));
        }
    };
    Ok(match precision_for(Demand::new(code, &settings.tuning), settings) {
        Precision::I8 => Box::new(GraphEngine::<i8>::new(backend, code, settings, schedule)),
        Precision::I16 => Box::new(GraphEngine::<i16>::new(backend, code, settings, schedule)),
        _ => Box::new(GraphEngine::<f32>::new(backend, code, settings, schedule)),
    })
}

/// Whether one [`Workspace`] serves all codes of a length. The other engines hold a program for theirs.
pub fn shares_workspace(settings: &Settings) -> bool {
    let walks = !matches!(settings.algorithm, Algorithm::Bp | Algorithm::Scan);
    walks && settings.precision != Precision::F64 && settings.soft == SoftOutput::Paper
}

/// The workspace of a list engine in a SIMD `precision`.
pub fn new_workspace(
    backend: Backend,
    tables: &Tables,
    settings: &Settings,
    precision: Precision,
) -> Box<dyn Workspace> {
    match precision {
        Precision::I8 => Box::new(ListEngine::<i8>::new(backend, tables, settings)),
        Precision::I16 => Box::new(ListEngine::<i16>::new(backend, tables, settings)),
        _ => Box::new(ListEngine::<f32>::new(backend, tables, settings)),
    }
}

fn scalar(code: &Code, settings: &Settings) -> Result<Box<dyn Engine>> {
    let decoder: Box<dyn FrameDecoder> = match settings.algorithm {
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
    };
    Ok(Box::new(FrameByFrame::new(code, settings, decoder)))
}
