//! The decoders that are the reference list decoder and little else.

use super::frames::FrameDecoder;
use super::graph::Graph;
use super::reference::list::ListDecoder;
use super::reference::posterior::{Counted, Posterior};
use crate::call::frames::Passing;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::tuning::GUIDED_FROM;
use crate::choices::{Algorithm, SoftOutput, Stop};
use crate::code::crc::Crc;
use crate::code::polar::Code;
use crate::engine::budget::promise;

/// SO-SCL and SO-FSCL, with a fixed or a growing list. Asked for hard output alone, the latter is
/// FSCL, and with one path SC.
pub struct SoftOutputList {
    list: ListDecoder,
    settings: Settings,
    crc_bits: usize,
    /// The one size to decode with, under a budget.
    held: Option<usize>,
    /// For guided soft output.
    guide: Option<Graph>,
    posterior: Posterior,
    message_llrs: Vec<f64>,
}

impl SoftOutputList {
    pub fn new(code: &Code, settings: &Settings) -> Self {
        Self {
            list: match settings.algorithm {
                Algorithm::SoScl => ListDecoder::bit_by_bit(code, settings.list_size),
                _ => ListDecoder::node_based(code, settings.list_size),
            },
            settings: *settings,
            crc_bits: code.crc().map_or(0, Crc::bits),
            held: None,
            guide: (settings.soft == SoftOutput::Guided).then(|| Graph::new(code)),
            posterior: Posterior::new(code),
            message_llrs: vec![0.0; code.k()],
        }
    }

    /// Decodes with one list size after another, until a larger one is of no use.
    fn grow(&mut self, llrs: &[f64], passing: Passing<'_>, outputs: &mut Outputs<'_>) {
        let (doubts, rule) =
            (self.settings.stop.is_some(), self.settings.stop.unwrap_or(Stop::Estimate));
        let tolerated = passing.ln_tolerated(self.settings.tolerance, self.crc_bits);
        let (held, mut promised) = (self.held, 0.0);
        for size in self.settings.list_sizes().filter(|&size| held.is_none_or(|held| size == held))
        {
            self.list.run(llrs, size, doubts || held.is_some() || outputs.wants_soft());
            let doubt = self.list.doubt(rule, passing);
            if size == self.settings.list_size
                || doubt.is_some_and(|doubt| !doubts || doubt <= tolerated)
            {
                break;
            }
            let outside = doubt.unwrap_or_else(|| self.list.doubt_of_best(rule));
            promised = promise(outside as f32, doubt.is_some(), self.crc_bits);
        }
        outputs.promises.iter_mut().for_each(|all| all[0] = promised);
    }
}

impl FrameDecoder for SoftOutputList {
    fn decode(
        &mut self,
        llrs: &[f64],
        passing: Passing<'_>,
        outputs: &mut Outputs<'_>,
        app: &mut [f64],
    ) {
        self.grow(llrs, passing, outputs);
        self.list.write(passing, outputs);
        let (list, posterior) = (&self.list, &mut self.posterior);
        let counted = Counted::new(list, self.settings.crc_aware.then_some(passing));
        if outputs.message_llrs.is_some() {
            posterior.message_llrs(list, counted, llrs, &mut self.message_llrs);
        }
        if !outputs.wants_llrs() {
            return;
        }
        let ln_unvisited = counted.ln_unvisited;
        if let Some(guide) = self.guide.as_mut().filter(|_| ln_unvisited >= GUIDED_FROM) {
            guide.start(llrs);
            guide.scan();
            guide.posterior(app);
            posterior.app(
                list,
                Counted {
                    ln_unvisited: ln_unvisited.min(self.settings.tuning.ln_guided_cap()),
                    ..counted
                },
                app,
            );
        } else {
            app.copy_from_slice(llrs);
            posterior.app(list, counted, app);
        }
    }

    fn hold_list(&mut self, size: Option<usize>) {
        self.held = size;
    }

    fn message_llrs(&self) -> &[f64] {
        &self.message_llrs
    }
}
