//! The public decoder of iterated codes: it checks a call and shares its blocks among the workers.

use std::fmt;
use std::time::Instant;

use super::alpha;
use super::block::{Plan, Worker, new_worker};
use super::code::IteratedCode;
use super::value::Weight;
use crate::call::llr::{Llr, Llrs};
use crate::call::options::DecoderOptions;
use crate::call::outputs::{Outputs, Shape};
use crate::choices::{Algorithm, Isa, Precision};
use crate::decoder::workers::Workers;
use crate::engine::factory::precision_for;
use crate::engine::footprint::footprint;
use crate::engine::tables::Tables;
use crate::error::{Error, Result, whole_frames};

/// The most rounds, for a caller who gives no limit.
pub const USUAL_ROUNDS: usize = 20;

/// A decoder for one [`IteratedCode`], with a workspace for each of its workers.
///
/// A *pass* decodes the checks of one layer, from the input plus [α](DecoderOptions::alpha) times the
/// extrinsic LLRs of the other layers. A *round* has a pass for each layer. A block is done as soon as
/// its decisions satisfy every check.
///
/// ```
/// use softpolar::{Code, Construction, DecoderOptions, IteratedCode, IteratedDecoder, Outputs};
///
/// let bch = Code::builder(16, 11).construction(Construction::Bch).build()?;
/// let code = IteratedCode::product(&bch, &bch)?;
/// let mut llrs = [3.0f32; 256];
/// llrs[..5].fill(-3.0);
///
/// let mut decoder = IteratedDecoder::new(&code, &DecoderOptions::new().rounds(8))?;
/// let (mut message, mut holds, mut rounds) = ([1; 121], [false], [0]);
/// let outputs = Outputs::new().messages(&mut message).crc_ok(&mut holds).rounds(&mut rounds);
/// decoder.decode(&llrs, outputs)?;
/// assert!(message == [0; 121] && holds[0] && rounds[0] <= 2);
/// # Ok::<(), softpolar::Error>(())
/// ```
pub struct IteratedDecoder {
    code: IteratedCode,
    alpha: Vec<f64>,
    plan: Plan,
    workers: Workers<Box<dyn Worker>>,
}

impl IteratedDecoder {
    /// Builds the workspaces and starts the threads. The `options` describe the decoder of the
    /// components, which may be any with soft output.
    pub fn new(code: &IteratedCode, options: &DecoderOptions) -> Result<Self> {
        let (settings, graph) = (options.resolve()?, code.0.clone());
        if !settings.algorithm.has_app() {
            return Err(Error::InvalidSetting(format!(
                "the {} decoder has no extrinsic output, which the rounds of an iterated code need",
                settings.algorithm
            )));
        }
        let backend = settings.backend()?;
        let mothers = graph.components.iter().map(|component| &component.mother);
        let tables =
            Vec::from_iter(mothers.map(|code| Tables::new(backend, code, &settings.tuning)));
        let mut precisions = tables.iter().map(|tables| precision_for(tables.demand, &settings));
        let precision =
            precisions.find(|&own| own != settings.precision).unwrap_or(settings.precision);
        let engines: usize = tables
            .iter()
            .map(|tables| footprint(tables.code.n(), tables.code.plan().nodes().len(), &settings))
            .sum();
        let bytes = engines + 4 * (graph.planes() + 14) * graph.n;

        let alpha = options.alpha.clone().unwrap_or_else(|| alpha::usual(&settings));
        let weights = alpha.iter().copied().map(Weight::new).collect();
        let rounds = options.rounds.unwrap_or(USUAL_ROUNDS);
        let plan = Plan { graph, settings, precision, tables, weights, rounds };
        let workers = Workers::new(options, bytes, || new_worker(&plan))?;
        Ok(Self { code: code.clone(), alpha, plan, workers })
    }

    /// Decodes any number of blocks of N LLRs each, as [`Decoder::decode`](crate::Decoder::decode) does.
    ///
    /// It gives the messages, the decided bits as `codewords`, the APP and extrinsic LLRs, the
    /// [`rounds`](Outputs::rounds) used, and as `crc_ok` whether all checks hold. A systematic code also
    /// has `message_llrs`.
    pub fn decode<T: Llr>(&mut self, llrs: &[T], outputs: Outputs<'_>) -> Result<()> {
        self.share(T::erase(llrs), outputs)
    }

    fn share(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>) -> Result<()> {
        let (blocks, shape) = self.check(llrs.len(), &mut outputs)?;
        let (split, plan) = (self.workers.split(blocks, shape, 1), &self.plan);
        self.workers.decode(split, llrs, outputs, |worker, _, llrs, mut outputs| {
            for start in (0..llrs.len()).step_by(shape.n) {
                let block = llrs.slice(start..start + shape.n);
                worker.decode(plan, block, outputs.split_off(1, shape), None);
            }
            Ok(())
        })
    }

    /// Decodes on the calling thread, and returns the seconds inside the components and outside.
    /// It serves the command, and is no stable interface.
    #[doc(hidden)]
    pub fn profile<T: Llr>(&mut self, llrs: &[T], mut outputs: Outputs<'_>) -> Result<[f64; 2]> {
        let (_, shape) = self.check(llrs.len(), &mut outputs)?;
        let (start, mut seconds) = (Instant::now(), 0.0);
        T::erase(llrs).refuse_nan(0, shape.n)?;
        for block in llrs.chunks(shape.n).map(T::erase) {
            let outputs = outputs.split_off(1, shape);
            self.workers.spaces[0].decode(&self.plan, block, outputs, Some(&mut seconds));
        }
        Ok([seconds, start.elapsed().as_secs_f64() - seconds])
    }

    /// The blocks in a call, if it asks for what there is and its buffers fit.
    fn check(&self, len: usize, outputs: &mut Outputs<'_>) -> Result<(usize, Shape)> {
        let shape = Shape { n: self.code.n(), k: self.code.k(), list: 1 };
        let blocks = whole_frames(len, shape.n)?;
        let lacking = [
            (
                outputs.wants_doubts(),
                "an iterated code has no p_error; crc_ok tells whether all checks hold",
            ),
            (
                outputs.wants_list()
                    || outputs.ln_unvisited.is_some()
                    || outputs.list_sizes.is_some(),
                "an iterated code has no list",
            ),
            (outputs.stopped_early.is_some(), "an iterated code has no stopped_early output"),
            (outputs.rntis.is_some(), "only a DCI has an rntis output"),
            (
                outputs.message_llrs.is_some() && !self.code.is_systematic(),
                "an iterated code has message LLRs only if its components are systematic",
            ),
        ];
        if let Some((_, cause)) = lacking.into_iter().find(|case| case.0) {
            return Err(Error::InvalidSetting(cause.into()));
        }
        if let Some(len) = outputs.rounds.as_ref().map(|all| all.len()).filter(|&len| len != blocks)
        {
            return Err(Error::BufferLength { buffer: "rounds", len, expected: blocks });
        }
        Outputs { rounds: None, ..outputs.reborrow() }.check(Algorithm::SoFscl, blocks, shape)?;
        Ok((blocks, shape))
    }

    /// The code.
    pub fn code(&self) -> &IteratedCode {
        &self.code
    }

    /// The weight in each pass. The last one repeats.
    pub fn alpha(&self) -> &[f64] {
        &self.alpha
    }

    /// The most rounds.
    pub fn rounds(&self) -> usize {
        self.plan.rounds
    }

    /// The algorithm of the components.
    pub fn algorithm(&self) -> Algorithm {
        self.plan.settings.algorithm
    }

    /// Their number of paths L.
    pub fn list_size(&self) -> usize {
        self.plan.settings.list_size
    }

    /// Their number type, which is also that between the passes. Only `F64` has `F32` there.
    pub fn precision(&self) -> Precision {
        self.plan.precision
    }

    /// The back end in use; never [`Isa::Auto`].
    pub fn isa(&self) -> Isa {
        self.plan.settings.isa
    }

    /// The number of workers. Each takes whole blocks.
    pub fn threads(&self) -> usize {
        self.workers.spaces.len()
    }
}

impl fmt::Debug for IteratedDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("IteratedDecoder");
        fields
            .field("code", &self.code)
            .field("alpha", &self.alpha)
            .field("rounds", &self.rounds());
        fields.field("settings", &self.plan.settings).finish_non_exhaustive()
    }
}
