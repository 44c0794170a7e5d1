//! Decoding one block after another on one thread.

use std::sync::Arc;
use std::time::Instant;

use softpolar_kernels::{Backend, vectorised};

use super::checks::all_hold;
use super::code::{Graph, Way};
use super::ends::Ends;
use super::layer::Layer;
use super::value::{Value, Weight};
use crate::call::frames::Frames;
use crate::call::llr::{Convention, Llrs};
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::packed::pack;
use crate::choices::Precision;
use crate::engine::factory::new_engine;
use crate::engine::interface::Engine;
use crate::engine::tables::Tables;
use crate::error::Result;

/// What all workers share.
pub struct Plan {
    pub graph: Arc<Graph>,
    pub settings: Settings,
    /// That of the components.
    pub precision: Precision,
    /// One for each component.
    pub tables: Vec<Tables>,
    /// One for each pass; the last repeats.
    pub weights: Vec<Weight>,
    pub rounds: usize,
}

pub trait Worker: Send {
    /// Decodes one block without NaN, into `outputs` that fit it. With a `clock`, it adds to that the
    /// seconds that the components take.
    fn decode(
        &mut self,
        plan: &Plan,
        llrs: Llrs<'_>,
        outputs: Outputs<'_>,
        clock: Option<&mut f64>,
    );
}

pub fn new_worker(plan: &Plan) -> Result<Box<dyn Worker>> {
    Ok(match plan.precision {
        Precision::F64 | Precision::F32 => Box::new(Block::<f32>::new(plan)?),
        Precision::I16 => Box::new(Block::<i16>::new(plan)?),
        Precision::I8 => Box::new(Block::<i8>::new(plan)?),
    })
}

/// The vectors of bits and LLRs are in the decoder's order, and end in the spare value.
struct Block<T> {
    backend: Backend,
    engines: Vec<Box<dyn Engine>>,
    ends: Ends<T>,
    received: Vec<T>,
    planes: Vec<T>,
    /// Before a pass, α times what the other layers said. After it, that and what this layer said.
    extrinsic: Vec<T>,
    /// The sum of `received` and `extrinsic` before a pass.
    input: Vec<T>,
    /// Its sign after the pass.
    decided: Vec<u8>,
    /// The LLRs that the checks of a layer hear, and those that they say.
    heard: Vec<T>,
    said: Vec<T>,
    message: Vec<u8>,
    room: Vec<u8>,
    word: Vec<u64>,
}

impl<T: Value> Block<T> {
    fn new(plan: &Plan) -> Result<Self> {
        let (graph, n) = (&plan.graph, plan.graph.n);
        let scale = Some(T::scale(plan.settings.arithmetic).into());
        let inner =
            Settings { convention: Convention { scale, ..Convention::default() }, ..plan.settings };
        let engine = |tables| new_engine(tables, &inner, plan.precision);
        let longest = graph.layers.iter().map(|layer| layer.order.len(n)).fold(n, usize::max);
        let zeros = |len: usize| vec![T::default(); len];
        let backend = plan.settings.backend()?;
        Ok(Self {
            backend,
            ends: Ends::new(backend, &plan.settings, (n, graph.k)),
            engines: plan.tables.iter().map(engine).collect::<Result<_>>()?,
            received: zeros(n + 1),
            planes: zeros(graph.planes() * (n + 1)),
            extrinsic: zeros(n + 1),
            input: zeros(n + 1),
            decided: vec![0; n + 1],
            heard: zeros(longest),
            said: zeros(longest),
            message: vec![0; graph.k],
            room: vec![0; 2 * longest],
            word: vec![0; longest.div_ceil(64)],
        })
    }

    /// Decodes the checks of the layer with this `index`.
    fn pass(&mut self, plan: &Plan, index: usize, weight: Weight, clock: &mut Option<&mut f64>) {
        let Self { received, planes, extrinsic, input, decided, heard, said, .. } = self;
        let (Layer { component, order }, n) = (&plan.graph.layers[index], plan.graph.n);
        let (received, said) = (&received[..], &mut said[..order.len(n)]);
        let others = order.others(planes, heard, n);
        let rows = extrinsic.iter_mut().zip(input.iter_mut()).zip(received.iter().zip(others));
        vectorised!(self.backend, {
            for ((prior, input), (&received, &others)) in rows {
                *prior = others.weighed(weight);
                *input = received.sum(*prior);
            }
        });
        let frames = Frames::new(T::erase(order.gather(input, heard)));

        let start = clock.is_some().then(Instant::now);
        let outputs = Outputs::new().extrinsic(said);
        self.engines[*component].decode(&plan.tables[*component], frames, outputs, None);
        if let Some((clock, start)) = clock.as_mut().zip(start) {
            **clock += start.elapsed().as_secs_f64();
        }

        vectorised!(self.backend, {
            order.scatter(said, planes, extrinsic);
            for (bit, (&received, &extrinsic)) in
                decided.iter_mut().zip(received.iter().zip(&*extrinsic))
            {
                *bit = (received.sum(extrinsic) < T::default()).into();
            }
        });
    }

    fn deliver_bits(&mut self, graph: &Graph, outputs: &mut Outputs<'_>) {
        let decided = &self.decided[..graph.n];
        if outputs.wants_messages() {
            let message = outputs.messages.as_deref_mut().unwrap_or(&mut self.message);
            graph.read(decided, message, &mut self.room);
            outputs.packed_messages.iter_mut().for_each(|packed| pack(message, 0, packed));
        }
        if let Some(codeword) = &mut outputs.codewords {
            graph.reorder(Way::Out, decided, codeword, &mut self.room);
        }
    }
}

impl<T: Value> Worker for Block<T> {
    fn decode(
        &mut self,
        plan: &Plan,
        llrs: Llrs<'_>,
        mut outputs: Outputs<'_>,
        mut clock: Option<&mut f64>,
    ) {
        let (graph, n, layers) = (&*plan.graph, plan.graph.n, plan.graph.layers.len());
        graph.reorder(Way::In, self.ends.take(llrs), &mut self.received[..n], &mut self.heard);
        self.planes.fill(T::default());
        let (mut passes, mut holds) = (0, false);
        while !holds && passes < plan.rounds * layers {
            let weight = plan.weights[passes.min(plan.weights.len() - 1)];
            self.pass(plan, passes % layers, weight, &mut clock);
            passes += 1;
            holds = all_hold(graph, &self.decided, &mut self.room, &mut self.word);
        }
        outputs.crc_ok.iter_mut().for_each(|flag| flag[0] = holds);
        outputs.rounds.iter_mut().for_each(|rounds| rounds[0] = passes.div_ceil(layers) as u16);
        self.deliver_bits(graph, &mut outputs);
        if outputs.wants_llrs() || outputs.message_llrs.is_some() {
            let (extrinsic, places) = (&mut self.said[..n], graph.message_places.as_deref());
            graph.reorder(Way::Out, &self.extrinsic[..n], extrinsic, &mut self.heard);
            self.ends.give(llrs, extrinsic, places.unwrap_or_default(), outputs);
        }
    }
}
