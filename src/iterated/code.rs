//! An iterated code, once it is built.

use std::fmt;
use std::sync::Arc;

use bytemuck::Pod;

use super::layer::{Component, Layer, Order, gather};
use super::product::Product;
use super::tanner::Tanner;
use super::transpose::pick;
use crate::code::encoder::check_frames;
use crate::code::polar::Code;
use crate::error::Result;

/// Bits under checks, each of which makes some of them a codeword of a component [`Code`]. Clones share
/// their data. An [`IteratedDecoder`](crate::IteratedDecoder) decodes it.
///
/// ```
/// use softpolar::{Code, Construction, IteratedCode};
///
/// let bch = Code::builder(32, 26).construction(Construction::Bch).build()?;
/// let code = IteratedCode::product(&bch, &bch)?;
/// let mut block = [0; 32 * 32];
/// code.encode(&[1; 26 * 26], &mut block)?;
/// assert!(code.is_systematic() && block[..26] == [1; 26]);
/// # Ok::<(), softpolar::Error>(())
/// ```
#[derive(Clone)]
pub struct IteratedCode(pub(super) Arc<Graph>);

pub(super) struct Graph {
    pub n: usize,
    pub k: usize,
    pub components: Vec<Component>,
    pub layers: Vec<Layer>,
    /// For each bit of the message, its place in a frame, if the code is systematic.
    pub message_places: Option<Vec<u32>>,
    form: Form,
}

/// Into the order of the decoder, or back into that of a frame.
#[derive(Clone, Copy)]
pub(super) enum Way {
    In,
    Out,
}

enum Form {
    Product(Box<Product>),
    Tanner(Tanner),
}

/// What an [`IteratedCode`] was built from. It serves the simulator and the bindings, and is no
/// stable interface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parts<'a> {
    /// The code on the rows, and that on the columns.
    Product(&'a Code, &'a Code),
    /// The component, and the table of checks.
    Tanner(&'a Code, &'a [Vec<usize>]),
}

impl IteratedCode {
    /// The product code: a rectangle whose every row is a codeword of `rows`, and whose every column
    /// is one of `columns`. Each has N up to 1,024.
    ///
    /// A frame holds the rectangle row by row, and its message is such a rectangle of the two K. It is
    /// systematic if both components are, and then makes far fewer bit errors in a block that fails.
    pub fn product(rows: &Code, columns: &Code) -> Result<Self> {
        let (product, components, layers) = Product::new(rows, columns)?;
        let (n, k) = (rows.n() * columns.n(), rows.k() * columns.k());
        let (message_places, form) = (product.message_places(), Form::Product(product.into()));
        Ok(Self(Arc::new(Graph { n, k, components, layers, message_places, form })))
    }

    /// The GLDPC code in which each of the `checks` lists the bits of one codeword of the `component`,
    /// in its order. Bits count from 0, up to 32,768 of them, and each must be in a check.
    ///
    /// It is systematic, with the message in the earliest bits that determine the others. Checks that
    /// share no bit are decoded together, which is quickest if they follow one another.
    pub fn tanner(component: &Code, checks: &[Vec<usize>]) -> Result<Self> {
        let (tanner, components, layers) = Tanner::new(component, checks)?;
        let (n, k) = (tanner.n, tanner.message_places.len());
        let (message_places, form) = (Some(tanner.message_places.clone()), Form::Tanner(tanner));
        Ok(Self(Arc::new(Graph { n, k, components, layers, message_places, form })))
    }

    /// The bits in a frame.
    pub fn n(&self) -> usize {
        self.0.n
    }

    /// The bits in a message.
    pub fn k(&self) -> usize {
        self.0.k
    }

    /// The groups of checks that share no bit. A round has a pass for each.
    pub fn layers(&self) -> usize {
        self.0.layers.len()
    }

    /// Whether the message appears in the frame.
    pub fn is_systematic(&self) -> bool {
        self.0.message_places.is_some()
    }

    /// For each bit of the message, its place in the frame, if the code is systematic.
    pub fn information_positions(&self) -> Option<Vec<usize>> {
        Some(self.0.message_places.as_ref()?.iter().map(|&place| place as usize).collect())
    }

    #[doc(hidden)]
    pub fn parts(&self) -> Parts<'_> {
        match &self.0.form {
            Form::Product(product) => Parts::Product(&product.codes[0], &product.codes[1]),
            Form::Tanner(tanner) => Parts::Tanner(&tanner.component, &tanner.table),
        }
    }

    /// Encodes any number of frames, as [`Code::encode`] does.
    pub fn encode(&self, messages: &[u8], frames: &mut [u8]) -> Result<()> {
        let (n, k) = (self.n(), self.k());
        check_frames(messages, frames.len(), (k, n))?;
        let mut room = vec![0u64; n.div_ceil(4)];
        for (message, frame) in messages.chunks(k).zip(frames.chunks_mut(n)) {
            match &self.0.form {
                Form::Product(own) => {
                    own.encode(message, frame, bytemuck::cast_slice_mut(&mut room))
                }
                Form::Tanner(own) => own.encode(message, frame, &mut room),
            }
        }
        Ok(())
    }
}

impl Graph {
    /// Moves `values` between the order of a frame and that of the decoder. The `room` holds a block.
    pub fn reorder<T: Pod>(&self, way: Way, values: &[T], output: &mut [T], room: &mut [T]) {
        if let Form::Product(product) = &self.form
            && let Some(moves) = &product.moves
        {
            return pick(values, product.codes[0].n(), &moves[way as usize], output, room);
        }
        output.copy_from_slice(values);
    }

    /// The planes of a block: as many as the most checks on one bit, and at least two.
    pub fn planes(&self) -> usize {
        let last = |layer: &Layer| match &layer.order {
            Order::Listed { slots, .. } => slots.iter().max().map_or(0, |&slot| slot as usize),
            _ => 0,
        };
        (self.layers.iter().map(last).max().unwrap_or(0) / (self.n + 1) + 1).max(2)
    }

    /// Reads the message of a `block` in the decoder's order. The `room` is as long as two blocks.
    pub fn read(&self, block: &[u8], message: &mut [u8], room: &mut [u8]) {
        match &self.form {
            Form::Product(product) => product.read(block, message, room),
            Form::Tanner(tanner) => gather(block, &tanner.message_places, message),
        }
    }
}

impl PartialEq for IteratedCode {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.parts() == other.parts()
    }
}

impl Eq for IteratedCode {}

impl fmt::Debug for IteratedCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("IteratedCode");
        fields.field("n", &self.n()).field("k", &self.k());
        fields.field("layers", &self.layers()).finish_non_exhaustive()
    }
}
