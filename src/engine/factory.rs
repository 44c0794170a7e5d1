//! Which engine serves which settings.

use softpolar_kernels::{Backend, Schedule};

use super::interface::Engine;
use super::scalar::frames::{FrameByFrame, FrameDecoder};
use super::scalar::list::SoftOutputList;
use super::scalar::reference::exhaustive::Exhaustive;
use super::scalar::rivals::message_passing::MessagePassing;
use super::scalar::rivals::refined::Refined;
use super::simd::gain::fits_a_byte;
use super::simd::graph::GraphEngine;
use super::simd::kernel_llr::KernelLlr;
use super::simd::list::ListEngine;
use crate::call::options::Settings;
use crate::choices::{Algorithm, Precision};
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// The precision of `settings`, or a wider one where that cannot hold `code`.
pub fn precision_for(code: &Code, settings: &Settings) -> Precision {
    match settings.precision {
        Precision::I8 if !fits_a_byte(code, settings) => Precision::I16,
        precision => precision,
    }
}

/// Builds one worker's engine.
pub fn new_engine(code: &Code, settings: &Settings) -> Result<Box<dyn Engine>> {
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
    let backend = settings.isa.backend().ok_or(Error::IsaUnavailable(settings.isa))?;
    Ok(match precision_for(code, settings) {
        Precision::F64 => scalar(code, settings)?,
        Precision::F32 => simd::<f32>(backend, code, settings),
        Precision::I8 => simd::<i8>(backend, code, settings),
        Precision::I16 => simd::<i16>(backend, code, settings),
    })
}

fn simd<E: KernelLlr>(backend: Backend, code: &Code, settings: &Settings) -> Box<dyn Engine> {
    let graph = |schedule| GraphEngine::<E>::new(backend, code, settings, schedule);
    match settings.algorithm {
        Algorithm::Bp => Box::new(graph(Schedule::Bp(settings.iterations))),
        Algorithm::Scan => Box::new(graph(Schedule::Scan(settings.iterations))),
        _ => Box::new(ListEngine::<E>::new(backend, code, settings)),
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
