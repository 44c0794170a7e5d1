//! Any code as a linear code: its matrices, and its twin in the order that is best to decode.

use std::sync::Arc;

use super::columns::Order;
use super::crc::remainder;
use super::definition::Definition;
use super::encoder::check_bits;
use super::generator::{Generator, Word};
use super::layout::{Layout, RateMatching, transform};
use super::matrix::{Matrix, ones};
use super::packed::pack;
use super::parity_check::check_length;
use super::polar::Code;
use crate::error::{Error, Result, whole_frames};

impl Code {
    /// The generator matrix, up to N = 4,096. Row j lists the code bits that message bit j inverts,
    /// also by way of the CRC.
    pub fn generator_matrix(&self) -> Result<Vec<Vec<usize>>> {
        Ok(self.message_generator()?.rows.lists())
    }

    /// A parity-check matrix of N - K independent rows, up to N = 4,096. Each lists code bits whose XOR
    /// is 0, unless there are frozen values. It includes the checks of the CRC.
    pub fn parity_check_matrix(&self) -> Result<Vec<Vec<usize>>> {
        Ok(self.message_checks()?.lists())
    }

    /// K code bits that determine the message. In a [systematic](Self::is_systematic) code, they are
    /// its bits in their order. Otherwise they are the earliest such bits, and N is at most 4,096.
    pub fn information_positions(&self) -> Result<Vec<usize>> {
        if self.is_systematic() {
            let places = self.places();
            let message = self.payload_positions()[..self.k()].iter();
            return Ok(message.filter_map(|&index| places[index as usize]).collect());
        }
        Ok(self.message_checks()?.echelon().free())
    }

    /// Tests any number of `words` of N bits, and writes for each whether the encoder could have
    /// made it.
    pub fn check(&self, words: &[u8], is_codeword: &mut [bool]) -> Result<()> {
        check_bits(words, self.n())?;
        let (len, expected) = (is_codeword.len(), whole_frames(words.len(), self.n())?);
        if len != expected {
            return Err(Error::BufferLength { buffer: "is_codeword", len, expected });
        }
        let reading = self.is_read_by_matrix().then(|| self.message_generator()).transpose()?;
        let (mut message, mut again) = (vec![0; self.k()], vec![0; self.n()]);
        let mut zero = vec![0; self.n()];
        self.encode(&message, &mut zero)?;
        for (word, verdict) in words.chunks(self.n()).zip(is_codeword) {
            again.iter_mut().zip(word.iter().zip(&zero)).for_each(|(bit, (a, b))| *bit = a ^ b);
            match &reading {
                Some(generator) => {
                    let mut packed: Word = [0; _];
                    pack(&again, &mut packed);
                    generator.reading.products(&packed, &mut message);
                }
                None => self.read_by_transform(&again, &mut message),
            }
            self.encode(&message, &mut again)?;
            *verdict = again == word;
        }
        Ok(())
    }

    /// Whether the message is neither among the code bits nor among those of their transform.
    fn is_read_by_matrix(&self) -> bool {
        !self.is_systematic() && (self.generator().is_some() || self.taps().is_some())
    }

    /// Bit i of u depends on the code bits from index i on, so the punctured ones are never needed.
    fn read_by_transform(&self, word: &[u8], message: &mut [u8]) {
        let mut bits = vec![0; self.frozen().len()];
        self.sources().zip(word).for_each(|(source, &bit)| bits[source] = bit);
        if !self.is_systematic() {
            transform(&mut bits);
        }
        let positions = self.payload_positions().iter();
        message.iter_mut().zip(positions).for_each(|(bit, &at)| *bit = bits[at as usize]);
    }

    /// For each index in a codeword of the mother, its place in a frame, if it is sent.
    fn places(&self) -> Vec<Option<usize>> {
        let mut places = vec![None; self.frozen().len()];
        self.sources().enumerate().for_each(|(place, source)| places[source] = Some(place));
        places
    }

    /// Between a frame and its message, with the CRC folded in.
    pub(crate) fn message_generator(&self) -> Result<Generator> {
        self.generator_of(self.k(), |_| 0)
    }

    /// The parity checks of a frame, with those of the CRC.
    pub(crate) fn message_checks(&self) -> Result<Matrix> {
        Ok(self.message_generator()?.rows.echelon().dual())
    }

    /// Between a frame and its payload, as if the CRC bits were free.
    pub(crate) fn payload_generator(&self) -> Result<Generator> {
        let mask = |bit| self.crc_columns().get(bit).copied().unwrap_or(0);
        self.generator_of(self.payload_positions().len(), mask)
    }

    /// For the first `bits` of the payload. Each is encoded with its `mask` on the CRC.
    fn generator_of(&self, bits: usize, mask: impl Fn(usize) -> u32) -> Result<Generator> {
        check_length(self.n())?;
        let (n, places, mut rows) = (self.frozen().len(), self.places(), Matrix::new(self.n()));
        let mut codeword = vec![0; n];
        for bit in 0..bits {
            let message: Vec<u8> = (0..self.k()).map(|other| u8::from(other == bit)).collect();
            self.encode_masked(&message, mask(bit), &mut codeword)?;
            rows.push((0..n).filter(|&index| codeword[index] == 1).filter_map(|at| places[at]));
        }
        let positions = self.payload_positions()[..bits].iter().map(|&index| index as usize);
        let reading = match self.generator() {
            Some(own) => Matrix::of(n, own.reading.rows().take(bits).map(ones)),
            None if self.taps().is_some() => return Generator::new(rows),
            None if self.is_systematic() => Matrix::of(n, positions.map(|index| [index])),
            None => Matrix::of(n, positions.map(|u| (u..n).filter(move |index| index & u == u))),
        };
        Ok(Generator { rows, reading: reading.moved(self.n(), |index| places[index]) })
    }

    /// The same code, to be decoded in the best order that is found for its bits.
    #[cfg(feature = "sim")]
    pub(crate) fn in_best_order(self) -> Result<Self> {
        let checks = self.payload_generator()?.rows.echelon().dual();
        self.in_best_order_for(&checks)
    }

    /// The same, given its parity `checks` without those of the CRC.
    pub(super) fn in_best_order_for(self, checks: &Matrix) -> Result<Self> {
        let given = Order::new(checks, self.sources().map(|source| source as u32).collect());
        let order = match given.better(checks) {
            Some(better) => better,
            None if self.generator().is_some() => given,
            None => return Ok(self),
        };
        let generator = self.payload_generator()?.placed(&order.sources);
        let definition = self.twin_definition(&order, generator);
        let (mut offset, sources) = (vec![0; definition.frozen.len()], order.sources);
        if let Some(own) = self.layout() {
            self.sources()
                .zip(&sources)
                .for_each(|(from, &to)| offset[to as usize] = own.offset[from]);
        }
        let way = if sources.contains(&0) { RateMatching::Shorten } else { RateMatching::Puncture };
        let rate_matching = (sources.len() < offset.len()).then_some(way);
        let frozen_values = self.frozen_values().unwrap_or_default().to_vec();
        let is_plain = rate_matching.is_none() && frozen_values.is_empty() && sources.is_sorted();
        let layout = Layout {
            rate_matching,
            bit_reversed: false,
            is_reordered: !sources.is_sorted(),
            frozen_values,
            sources: sources.clone(),
            offset,
        };
        Ok(self.with_twin(definition, sources, (!is_plain).then_some(layout)))
    }

    /// The twin is always systematic, since the engines read a payload only from u or from the
    /// codeword. Where the true one is no part of that, any bits that determine the codeword stand in.
    fn twin_definition(&self, order: &Order, generator: Generator) -> Definition {
        let mut crc_columns = self.crc_columns().to_vec();
        let positions = generator.positions().unwrap_or_else(|| {
            let stand_in = Generator::systematic(&generator.rows.echelon().dual());
            let (true_columns, mut payload) = (self.crc_columns(), vec![0; crc_columns.len()]);
            for (column, word) in crc_columns.iter_mut().zip(stand_in.rows.rows()) {
                generator.reading.products(word, &mut payload);
                *column = remainder(true_columns, &payload);
            }
            stand_in.reading.lists().concat()
        });
        let mut definition = Definition {
            k: self.k(),
            crc: self.crc(),
            systematic: true,
            frozen: order.checks.frozen(),
            constraints: order.checks.constraints(),
            payload_positions: positions.into_iter().map(|index| index as u32).collect(),
            crc_columns,
            generator: Some(Arc::new(generator)),
            ..Definition::with_room(0, 0)
        };
        definition.complete(&[]);
        definition
    }
}
