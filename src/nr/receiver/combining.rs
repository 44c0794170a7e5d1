//! Soft combining of a PBCH that is repeated every 20 ms.
//!
//! The repetitions differ in their frame number and so in their scrambling. The code is linear, so
//! for each way in which the number may count up, their differences are known and can be taken out.

use super::recovery::clamped;
use crate::call::llr::{Convention, Llr};
use crate::error::Result;
use crate::nr::encoder::Encoder;
use crate::nr::stages::pbch::{BITS, FRAME_NUMBER, Scrambling};
use crate::nr::stages::transmission::Transmission;

/// The most repetitions: those of 80 ms.
pub const REPETITIONS: usize = 4;

/// The ways to count: from the start of 80 ms, or from one of three later places with a carry through
/// one to seven bits.
pub const HYPOTHESES: usize = 1 + 3 * 7;

pub struct Combiner {
    /// For each hypothesis, a frame number that fits it, and the sum that it leads to.
    numbers: Vec<u16>,
    pub sums: Vec<f32>,
}

/// What tells the hypotheses apart: v, and the bits that change until the last repetition.
fn course(number: u16, repetitions: usize) -> (u16, u16) {
    (number >> 1 & 3, (number ^ (number + 2 * (repetitions as u16 - 1))) % 1024)
}

impl Combiner {
    pub fn new() -> Result<Self> {
        let sums = Vec::with_capacity(HYPOTHESES * Transmission::bch().e());
        Ok(Self { numbers: Vec::with_capacity(HYPOTHESES), sums })
    }

    /// Fills `sums` with a frame like the first of `llrs` for each hypothesis.
    pub fn add<T: Llr>(
        &mut self,
        transmission: Transmission,
        scrambling: Scrambling,
        llrs: &[T],
        convention: Convention,
    ) -> Result<()> {
        let (len, nats) = (transmission.frame_len(), clamped(convention));
        let repetitions = llrs.len() / len;
        let bch = Transmission::bch();
        let encoder =
            Encoder::new(if transmission.is_recovered() { bch.recovered() } else { bch })?;
        self.numbers.clear();
        self.sums.clear();
        for number in (0..7).flat_map(|ones| (0..4).map(move |v| ((1 << ones) - 1) << 3 | v << 1)) {
            if self
                .numbers
                .iter()
                .any(|&known| course(known, repetitions) == course(number, repetitions))
            {
                continue;
            }
            self.numbers.push(number);
            let payload = |number: u16| {
                let mut message = [0; BITS];
                FRAME_NUMBER
                    .iter()
                    .rev()
                    .enumerate()
                    .for_each(|(bit, &at)| message[at] = (number >> bit & 1) as u8);
                scrambling.scramble(&message)
            };
            let start = self.sums.len();
            self.sums.resize(start + len, 0.0);
            for (later, frame) in (number..).step_by(2).zip(llrs.chunks(len)) {
                let (first, own, mut turned) = (payload(number), payload(later), [0; 864]);
                let change: [u8; BITS] = std::array::from_fn(|bit| first[bit] ^ own[bit]);
                encoder.encode(&change, &mut turned[..len])?;
                for ((sum, &llr), &turned) in self.sums[start..].iter_mut().zip(frame).zip(&turned)
                {
                    *sum += if turned == 1 { -nats(llr) } else { nats(llr) };
                }
            }
        }
        Ok(())
    }

    pub fn hypotheses(&self) -> usize {
        self.numbers.len()
    }

    /// Whether the frame number in `message` counts up as the `hypothesis` has it.
    pub fn agrees(&self, hypothesis: usize, message: &[u8], repetitions: usize) -> bool {
        let number =
            FRAME_NUMBER.iter().fold(0, |number, &at| number << 1 | u16::from(message[at]));
        course(number, repetitions) == course(self.numbers[hypothesis], repetitions)
    }
}
