//! The product code: one code on the rows of a rectangle, and one on its columns.

use softpolar_kernels::vectorised;

use super::layer::{Component, Layer, Order};
use super::transpose::{pick, transpose};
use crate::code::matrix::{Matrix, ones};
use crate::code::polar::Code;
use crate::error::{Error, Result};

/// A block then has a million bits.
const MAX_SIDE: usize = 1024;

/// Arrays of two are for the code on the rows, and then that on the columns.
pub struct Product {
    pub codes: [Code; 2],
    /// For each bit of a component, the bits of its message that add to it.
    encoding: [Matrix; 2],
    /// For each bit of that message, the bits whose XOR it is, in the decoder's order.
    reading: [Matrix; 2],
    /// Where each of those is a single bit: the columns and the rows that hold the message.
    copied: Option<[Vec<u32>; 2]>,
    /// Unless the decoder keeps the order of a frame: the columns and the rows of a frame that make its
    /// own, and the reverse.
    pub moves: Option<[[Vec<u32>; 2]; 2]>,
}

impl Product {
    /// The code, its components and its layers.
    ///
    /// If the components send all their bits, the decoder keeps the whole rectangle in their order.
    /// Then the rows need not be gathered, and the columns only transposed.
    pub fn new(rows: &Code, columns: &Code) -> Result<(Self, Vec<Component>, Vec<Layer>)> {
        let codes = [rows.clone(), columns.clone()];
        let [width, height] = [rows.n(), columns.n()];
        if width.max(height) > MAX_SIDE {
            let n = width.max(height);
            return Err(Error::InvalidCode(format!(
                "a product code takes N up to {MAX_SIDE}, not {n}"
            )));
        }
        let distinct =
            if rows == columns && rows.is_reordered() == columns.is_reordered() { 1 } else { 2 };
        let components: Vec<_> =
            codes[..distinct].iter().map(Component::new).collect::<Result<_>>()?;
        let [across, down] = [&components[0], &components[distinct - 1]];
        let (n, is_whole) = (width * height, width.is_power_of_two() && height.is_power_of_two());
        let orders = if is_whole {
            [Order::Rows, Order::Columns(width)]
        } else {
            let rows = (0..height).map(|row| across.gathered(row * width..n, n));
            let columns = (0..width).map(|column| down.gathered((column..n).step_by(width), n));
            let mut used = vec![0; n + 1];
            [rows.flatten().collect(), columns.flatten().collect()]
                .map(|bits| Order::listed(bits, &mut used))
        };
        let kept = |component: &Component, bit| if is_whole { component.sources[bit] } else { bit };
        let back =
            [across, down].map(|own| Vec::from_iter(own.sources.iter().map(|&at| at as u32)));
        let is_moved = is_whole && back.iter().any(|places| !places.is_sorted());
        let moves = is_moved.then(|| [back.each_ref().map(|places| inverse(places)), back.clone()]);

        let own = [(rows.message_generator()?, across), (columns.message_generator()?, down)];
        let encoding = own.each_ref().map(|(generator, _)| generator.rows.transposed());
        let reading = own.map(|(generator, component)| {
            generator.reading.moved(component.sources.len(), |bit| Some(kept(component, bit)))
        });
        let copied = reading.each_ref().map(Matrix::single_ones);
        let copied =
            match copied.map(|all| all.map(|all| all.iter().map(|&at| at as u32).collect())) {
                [Some(across), Some(down)] => Some([across, down]),
                _ => None,
            };
        let layers = orders.into_iter().zip([0, distinct - 1]);
        let layers = layers.map(|(order, component)| Layer { component, order }).collect();
        Ok((Self { codes, encoding, reading, copied, moves }, components, layers))
    }

    /// Encodes one message. The `room` is as long as two blocks.
    pub fn encode(&self, message: &[u8], block: &mut [u8], room: &mut [u8]) {
        on_both_sides(&self.encoding, message, block, room);
    }

    /// Reads the message of one block in the decoder's order, with as much `room`.
    pub fn read(&self, block: &[u8], message: &mut [u8], room: &mut [u8]) {
        match &self.copied {
            Some(places) => pick(block, self.codes[0].n(), places, message, room),
            None => on_both_sides(&self.reading, block, message, room),
        }
    }

    /// Where each bit of the message appears in a frame, if both components are systematic.
    pub fn message_places(&self) -> Option<Vec<u32>> {
        let own = |code: &Code| code.is_systematic().then(|| code.information_positions().ok())?;
        let (across, down, width) = (own(&self.codes[0])?, own(&self.codes[1])?, self.codes[0].n());
        let places = down.iter().flat_map(|row| across.iter().map(move |bit| row * width + bit));
        Some(places.map(|place| place as u32).collect())
    }
}

/// For each index of a `permutation`, the place that holds it.
fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut places = vec![0; permutation.len()];
    permutation.iter().zip(0..).for_each(|(&index, place)| places[index as usize] = place);
    places
}

/// Applies one matrix to each row of a rectangle of bits, and another to each column. Adding whole
/// rows is quick, so for the first matrix the rectangle is turned.
fn on_both_sides([across, down]: &[Matrix; 2], input: &[u8], output: &mut [u8], room: &mut [u8]) {
    let (first, second) = room.split_at_mut(room.len() / 2);
    let (width, height) = (across.columns(), down.len());
    let (first_len, second_len) = (width * height, across.len() * height);
    add_rows(down, input, &mut first[..first_len]);
    transpose(&first[..first_len], width, &mut second[..first_len]);
    add_rows(across, &second[..first_len], &mut first[..second_len]);
    transpose(&first[..second_len], height, output);
}

/// Makes row i of `output` the XOR of the rows of `input` that row i of the `matrix` selects.
fn add_rows(matrix: &Matrix, input: &[u8], output: &mut [u8]) {
    let width = output.len() / matrix.len();
    vectorised!({
        for (output, selected) in output.chunks_exact_mut(width).zip(matrix.rows()) {
            let mut rows = ones(selected).map(|row| &input[row * width..][..width]);
            match rows.next() {
                Some(first) => output.copy_from_slice(first),
                None => output.fill(0),
            }
            for row in rows {
                output.iter_mut().zip(row).for_each(|(output, bit)| *output ^= bit);
            }
        }
    });
}
