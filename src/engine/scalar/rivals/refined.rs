//! Three ways to add soft output to bit-by-bit list decoding once the list is known.

use crate::call::frames::Passing;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::tuning::Tuning;
use crate::code::polar::Code;
use crate::engine::scalar::frames::FrameDecoder;
use crate::engine::scalar::graph::Graph;
use crate::engine::scalar::reference::list::ListDecoder;
use crate::engine::scalar::reference::math::signed;
use crate::engine::scalar::reference::word::Bit;

enum Method {
    Pyndiah,
    SoftList(Graph),
    GScan(Graph),
}

pub struct Refined {
    method: Method,
    list: ListDecoder,
    list_size: usize,
    tuning: Tuning,
}

impl Refined {
    /// The difference between the metrics of the best paths with each value of a bit.
    pub fn pyndiah(code: &Code, settings: &Settings) -> Self {
        Self::new(Method::Pyndiah, code, settings)
    }

    /// Magnitudes from one sweep back along the chosen path, and signs from its codeword.
    pub fn soft_list(code: &Code, settings: &Settings) -> Self {
        Self::new(Method::SoftList(Graph::new(code)), code, settings)
    }

    /// One SCAN iteration that starts from the messages of that sweep.
    pub fn g_scan(code: &Code, settings: &Settings) -> Self {
        Self::new(Method::GScan(Graph::new(code)), code, settings)
    }

    fn new(method: Method, code: &Code, settings: &Settings) -> Self {
        let Settings { list_size, tuning, .. } = *settings;
        Self { method, list: ListDecoder::bit_by_bit(code, list_size), list_size, tuning }
    }
}

impl FrameDecoder for Refined {
    fn decode(
        &mut self,
        llrs: &[f64],
        passing: Passing<'_>,
        outputs: &mut Outputs<'_>,
        app: &mut [f64],
    ) {
        self.list.run(llrs, self.list_size, false);
        self.list.write(passing, outputs);
        if !outputs.wants_llrs() {
            return;
        }
        let chosen = self.list.chosen(passing);
        match &mut self.method {
            Method::Pyndiah => {
                pyndiah(&self.list, chosen, self.tuning.uncontested.into(), llrs, app)
            }
            Method::SoftList(graph) => {
                graph.start_along(llrs, chosen);
                graph.posterior(app);
                app.iter_mut().zip(chosen).for_each(|(app, bit)| *app = signed(app.abs(), bit.c));
            }
            Method::GScan(graph) => {
                graph.start_along(llrs, chosen);
                graph.scan();
                graph.posterior(app);
                for (app, llr) in app.iter_mut().zip(llrs) {
                    *app = llr + self.tuning.g_scan_share * (*app - llr);
                }
            }
        }
    }
}

fn pyndiah(list: &ListDecoder, chosen: &[Bit], uncontested: f64, llrs: &[f64], app: &mut [f64]) {
    for (index, (app, llr)) in app.iter_mut().zip(llrs).enumerate() {
        let best_with = |bit| list.paths().find(|(_, word)| word[index].c == bit);
        *app = match (best_with(0), best_with(1)) {
            (Some((zero, _)), Some((one, _))) => one - zero,
            _ => llr + signed(uncontested, chosen[index].c),
        };
    }
}
