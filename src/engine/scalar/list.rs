//! The decoders that are the reference list decoder and little else.

use super::frames::FrameDecoder;
use super::graph::Graph;
use super::reference::list::ListDecoder;
use super::reference::posterior::Counted;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::tuning::GUIDED_FROM;
use crate::choices::{Algorithm, SoftOutput};
use crate::code::polar::Code;

/// SO-SCL and SO-FSCL. Asked for hard output alone, the latter is FSCL, and with one path SC.
pub struct SoftOutputList {
    list: ListDecoder,
    list_size: usize,
    /// For guided soft output.
    guide: Option<Graph>,
    guided_cap: f64,
    crc_aware: bool,
    message_llrs: Vec<f64>,
}

impl SoftOutputList {
    pub fn new(code: &Code, settings: &Settings) -> Self {
        let list_size = settings.list_size;
        let list = match settings.algorithm {
            Algorithm::SoScl => ListDecoder::bit_by_bit(code, list_size),
            _ => ListDecoder::node_based(code, list_size),
        };
        let guide = (settings.soft == SoftOutput::Guided).then(|| Graph::new(code));
        Self {
            list,
            list_size,
            guide,
            guided_cap: settings.tuning.ln_guided_cap(),
            crc_aware: settings.crc_aware,
            message_llrs: vec![0.0; code.k()],
        }
    }
}

impl FrameDecoder for SoftOutputList {
    fn decode(&mut self, llrs: &[f64], outputs: &mut Outputs<'_>, app: &mut [f64]) {
        self.list.run(llrs, self.list_size, outputs.wants_soft());
        self.list.write(outputs);
        let counted = self.list.counted(self.crc_aware.then_some(outputs.crc_mask));
        if outputs.message_llrs.is_some() {
            self.list.message_llrs(counted, llrs, &mut self.message_llrs);
        }
        if !outputs.wants_llrs() {
            return;
        }
        let ln_unvisited = counted.ln_unvisited;
        if let Some(guide) = self.guide.as_mut().filter(|_| ln_unvisited >= GUIDED_FROM) {
            guide.start(llrs);
            guide.scan();
            guide.posterior(app);
            self.list
                .app(Counted { ln_unvisited: ln_unvisited.min(self.guided_cap), ..counted }, app);
        } else {
            app.copy_from_slice(llrs);
            self.list.app(counted, app);
        }
    }

    fn message_llrs(&self) -> &[f64] {
        &self.message_llrs
    }
}

/// FSCL with 1, 2, 4, ... paths, until one passes the CRC.
pub struct AdaptiveList {
    list: ListDecoder,
    largest: usize,
}

impl AdaptiveList {
    pub fn new(code: &Code, settings: &Settings) -> Self {
        let largest = settings.list_size;
        Self { list: ListDecoder::node_based(code, largest), largest }
    }
}

impl FrameDecoder for AdaptiveList {
    fn decode(&mut self, llrs: &[f64], outputs: &mut Outputs<'_>, _: &mut [f64]) {
        for doublings in 0..=self.largest.ilog2() {
            self.list.run(llrs, 1 << doublings, false);
            if self.list.passing(outputs.crc_mask).next().is_some() {
                break;
            }
        }
        self.list.write(outputs);
    }
}
