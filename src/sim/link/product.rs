//! The turbo product code: one code on the rows and on the columns of a square.
//!
//! A pass decodes the rows of a frame and then transposes it, so columns need no code of their own.

use super::channel::Conditions;
use super::iterative::Iterative;
use super::score::{Outcome, SoftScore, bit_errors};
use super::trial::batch_frames;
use crate::call::frames::Frames;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::code::polar::Code;
use crate::engine::factory::{new_engine, precision_for};
use crate::engine::interface::Engine;
use crate::engine::tables::Tables;
use crate::sim::error::Result;

const EXTRINSIC_SCALE: f32 = 0.5;

pub struct Product {
    rows: Rows,
    tables: Tables,
    engine: Box<dyn Engine>,
    rounds: u32,
    capacity: usize,
    llrs: Vec<f32>,
    app: Vec<f32>,
    extrinsic: Vec<f32>,
    /// Squares of N×N bits, or their first part.
    scratch: [Vec<u8>; 2],
}

/// Arrays of two hold a square as it was sent, and transposed.
#[derive(Clone)]
pub struct Frame {
    message: [Vec<u8>; 2],
    codeword: [Vec<u8>; 2],
    received: [Vec<f32>; 2],
    /// The extrinsic LLRs of the last pass, turned for the next.
    prior: Vec<f32>,
    passes: u32,
}

impl Frame {
    fn side(&self) -> usize {
        self.passes as usize % 2
    }
}

impl Product {
    pub fn new(code: &Code, settings: &Settings, rounds: u32) -> Result<Self> {
        let tables = Tables::new(settings.backend()?, code, &settings.tuning);
        let engine = new_engine(&tables, settings, precision_for(tables.demand, settings))?;
        let n = code.n();
        let capacity = batch_frames(n * n, engine.group().div_ceil(n));
        Ok(Self {
            rows: Rows { code: code.clone(), transform: Code::new(n, n)?, word: vec![0; n] },
            tables,
            engine,
            rounds,
            capacity,
            llrs: vec![0.0; capacity * n * n],
            app: vec![0.0; capacity * n * n],
            extrinsic: vec![0.0; capacity * n * n],
            scratch: [vec![0; n * n], vec![0; n * n]],
        })
    }
}

impl Iterative for Product {
    type Frame = Frame;

    fn group(&self) -> usize {
        self.engine.group().div_ceil(self.rows.code.n())
    }

    fn batch(&self) -> Vec<Frame> {
        let (bits, llrs) = (self.rows.code.k().pow(2), self.rows.code.n().pow(2));
        let blank = Frame {
            message: [vec![0; bits], vec![0; bits]],
            codeword: [vec![0; llrs], vec![0; llrs]],
            received: [vec![0.0; llrs], vec![0.0; llrs]],
            prior: vec![0.0; llrs],
            passes: 0,
        };
        vec![blank; self.capacity]
    }

    fn send(&mut self, conditions: &Conditions, index: u64, frame: &mut Frame) -> Result<()> {
        let code = &self.rows.code;
        let (n, k) = (code.n(), code.k());
        let [rows, columns] = self.scratch.each_mut().map(|bits| &mut bits[..k * n]);
        let Frame { message, codeword, received, .. } = frame;
        let ([message, turned_message], [codeword, turned_codeword]) = (message, codeword);
        let [received, turned_received] = received;
        conditions.message(index, message);
        transpose(message, k, turned_message);
        code.encode(message, rows)?;
        transpose(rows, n, columns);
        code.encode(columns, turned_codeword)?;
        transpose(turned_codeword, n, codeword);
        conditions.transmit(index, codeword, received)?;
        transpose(received, n, turned_received);
        frame.prior.fill(0.0);
        frame.passes = 0;
        Ok(())
    }

    fn decode(&mut self, frames: &[Frame]) -> Result<()> {
        let size = self.rows.code.n().pow(2);
        for (llrs, frame) in self.llrs.chunks_exact_mut(size).zip(frames) {
            let terms = frame.received[frame.side()].iter().zip(&frame.prior);
            for (llr, (received, prior)) in llrs.iter_mut().zip(terms) {
                *llr = received + EXTRINSIC_SCALE * prior;
            }
        }
        let len = frames.len() * size;
        let outputs =
            Outputs::new().app(&mut self.app[..len]).extrinsic(&mut self.extrinsic[..len]);
        self.engine.decode(&self.tables, Frames::new(Llrs::F32(&self.llrs[..len])), outputs, None);
        Ok(())
    }

    fn review(&mut self, slot: usize, frame: &mut Frame) -> Result<Option<Outcome>> {
        let (n, k) = (self.rows.code.n(), self.rows.code.k());
        let square = slot * n * n..(slot + 1) * n * n;
        let (app, side) = (&self.app[square.clone()], frame.side());
        frame.passes += 1;
        let last = frame.passes == 2 * self.rounds;

        // Once the rows are codewords, it is enough to check the K columns of their messages.
        let [words, messages] = &mut self.scratch;
        words.iter_mut().zip(app).for_each(|(bit, &llr)| *bit = u8::from(llr < 0.0));
        let mut accepted = self.rows.read(words, messages, last)?;
        if accepted || last {
            transpose(&messages[..n * k], k, &mut words[..k * n]);
            accepted &= self.rows.read(&words[..k * n], messages, last)?;
        }
        if !accepted && !last {
            transpose(&self.extrinsic[square], n, &mut frame.prior);
            return Ok(None);
        }
        Ok(Some(Outcome {
            bit_errors: bit_errors(&frame.message[1 - side], &messages[..k * k]),
            accepted,
            is_ml_error: false,
            p_error: None,
            soft: SoftScore::new(&frame.codeword[side], app, 1.0),
            rounds: frame.passes.div_ceil(2),
        }))
    }
}

/// The inverse of the encoder.
struct Rows {
    code: Code,
    /// The code of rate 1: its encoder is the polar transform, which is its own inverse.
    transform: Code,
    word: Vec<u8>,
}

impl Rows {
    /// Reads the message of each of the `words`, and tells whether all are codewords. Stops at the
    /// first that is not, unless asked to read on `regardless`.
    fn read(&mut self, words: &[u8], messages: &mut [u8], regardless: bool) -> Result<bool> {
        let Self { code, transform, word: u } = self;
        let mut all_valid = true;
        for (word, message) in words.chunks(code.n()).zip(messages.chunks_mut(code.k())) {
            if code.is_systematic() {
                u.copy_from_slice(word);
            } else {
                transform.encode(word, u)?;
            }
            for (bit, &position) in message.iter_mut().zip(code.payload_positions()) {
                *bit = u[position as usize];
            }
            code.encode(message, u)?;
            all_valid &= u == word;
            if !all_valid && !regardless {
                break;
            }
        }
        Ok(all_valid)
    }
}

/// Transposes a matrix whose rows have `width` entries.
fn transpose<T: Copy>(matrix: &[T], width: usize, transposed: &mut [T]) {
    for (column, out) in transposed.chunks_exact_mut(matrix.len() / width).enumerate() {
        for (value, row) in out.iter_mut().zip(matrix.chunks_exact(width)) {
            *value = row[column];
        }
    }
}
