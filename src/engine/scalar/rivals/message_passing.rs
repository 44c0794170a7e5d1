//! BP and SCAN: a fixed number of iterations, with no early stop.

use crate::call::frames::Passing;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::choices::Algorithm;
use crate::code::polar::Code;
use crate::engine::scalar::frames::FrameDecoder;
use crate::engine::scalar::graph::Graph;
use crate::engine::scalar::reference::math::hard;
use crate::engine::scalar::reference::word::{self, Bit};

pub struct MessagePassing {
    code: Code,
    graph: Graph,
    iteration: fn(&mut Graph),
    iterations: usize,
    word: Vec<Bit>,
}

impl MessagePassing {
    pub fn new(code: &Code, settings: &Settings) -> Self {
        let is_scan = settings.algorithm == Algorithm::Scan;
        Self {
            code: code.clone(),
            graph: Graph::new(code),
            iteration: if is_scan { Graph::scan } else { Graph::round_trip },
            iterations: settings.iterations,
            word: vec![Bit::default(); code.n()],
        }
    }
}

impl FrameDecoder for MessagePassing {
    fn decode(
        &mut self,
        llrs: &[f64],
        passing: Passing<'_>,
        outputs: &mut Outputs<'_>,
        app: &mut [f64],
    ) {
        self.graph.start(llrs);
        for _ in 0..self.iterations {
            (self.iteration)(&mut self.graph);
        }
        self.graph.posterior(app);
        // The codeword output is the signs of the APP, which need not form a codeword.
        for ((bit, &u), &c) in self.word.iter_mut().zip(self.graph.u_llrs()).zip(&*app) {
            *bit = Bit { u: hard(u), c: hard(c) };
        }
        word::write_chosen(&self.code, &self.word, passing, outputs);
    }
}
