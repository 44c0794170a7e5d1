//! A code, once it is built.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use softpolar_kernels::vectorised;

use super::construction::Construction;
use super::crc::{Crc, remainder};
use super::definition::Definition;
use super::dynamic::Dynamic;
use super::encoder::{Encoder, check_bits, check_frames};
use super::generator::Generator;
use super::layout::{Layout, RateMatching, write_offset};
use super::packed::through_bytes;
use super::parity_check::MAX_N;
use super::plan::Plan;
use crate::error::{Error, Result, whole_frames};

/// A polar code, c = u·G^⊗n by default without bit reversal. Clones share their data.
///
/// The message, then its CRC, fill the information positions in ascending order.
///
/// ```
/// use softpolar::{Code, Crc};
///
/// let code = Code::builder(128, 53).crc(Crc::CRC11).build()?;
/// let mut codeword = [0; 128];
/// code.encode(&[1; 53], &mut codeword)?;
/// assert_eq!(code.frozen().iter().filter(|&&frozen| frozen).count(), 64);
/// # Ok::<(), softpolar::Error>(())
/// ```
#[derive(Clone)]
pub struct Code(Arc<Shared>, Option<Arc<Layout>>);

#[derive(Clone)]
struct Shared {
    definition: Definition,
    construction: Option<Construction>,
    /// Built on first use: a receiver never needs it.
    encoder: OnceLock<Encoder>,
    relative: Option<Relative>,
}

/// A code from a matrix may have a *twin*: one with the same frames and messages, whose mother has
/// the bits in an order that is better to decode.
#[derive(Clone)]
enum Relative {
    Twin(Code),
    /// In the twin: the code that it stands for, and its own sources.
    Origin(Code, Vec<u32>),
}

impl Code {
    /// It fails for a systematic code whose information positions do not determine the codeword.
    pub(super) fn from_definition(
        definition: Definition,
        construction: Option<Construction>,
    ) -> Result<Self> {
        let is_polar = definition.generator.is_none();
        let encoder = if is_polar && definition.systematic && !definition.constraints.is_empty() {
            OnceLock::from(Encoder::systematic_dynamic(&definition)?)
        } else {
            OnceLock::new()
        };
        Ok(Self(Arc::new(Shared { definition, construction, encoder, relative: None }), None))
    }

    /// The same with a twin that has this `definition`, these `sources` and so this `layout`.
    pub(super) fn with_twin(
        mut self,
        definition: Definition,
        sources: Vec<u32>,
        layout: Option<Layout>,
    ) -> Self {
        let mut twin = Self(Self::unchecked(definition).0, layout.map(Arc::new));
        Arc::make_mut(&mut twin.0).relative = Some(Relative::Origin(self.clone(), sources));
        Arc::make_mut(&mut self.0).relative = Some(Relative::Twin(twin));
        self
    }

    /// The code as decoders walk it. That is another only for some codes from a matrix, and serves
    /// only to look at its frozen bits and its plan.
    #[doc(hidden)]
    pub fn as_decoded(&self) -> &Self {
        if let Some(Relative::Twin(twin)) = &self.0.relative { twin } else { self }
    }

    /// Whether decoders take the bits in an order of their own.
    pub fn is_reordered(&self) -> bool {
        !self.as_decoded().sources().eq(self.sources())
    }

    /// What encodes the mother, if the polar transform does not.
    pub(crate) fn generator(&self) -> Option<&Generator> {
        self.0.definition.generator.as_deref()
    }

    pub(super) fn with_layout(self, layout: Layout) -> Self {
        Self(self.0, Some(Arc::new(layout)))
    }

    /// How frames differ from the codewords of the [`mother`](Self::mother), if they do.
    pub(crate) fn layout(&self) -> Option<&Layout> {
        self.1.as_deref()
    }

    pub(crate) fn shared_layout(&self) -> Option<Arc<Layout>> {
        self.1.clone()
    }

    /// The code as the engines see it: whole, in natural order, and with frozen values of 0.
    pub(crate) fn mother(&self) -> Self {
        Self(Arc::clone(&self.0), None)
    }

    /// A code that is not systematic, or a place for those that `rewrite` makes.
    pub(crate) fn unchecked(definition: Definition) -> Self {
        let encoder = OnceLock::new();
        Self(Arc::new(Shared { definition, construction: None, encoder, relative: None }), None)
    }

    /// The definition, to be turned into that of another code that is not systematic. It keeps its
    /// memory, unless a clone shares it.
    pub(crate) fn rewrite(&mut self) -> &mut Definition {
        let shared = Arc::make_mut(&mut self.0);
        shared.encoder.take();
        &mut shared.definition
    }

    /// The block length N: the bits in a frame.
    pub fn n(&self) -> usize {
        self.layout().map_or(self.frozen().len(), |layout| layout.sources.len())
    }

    /// How N comes from the next power of two, if it is none itself and no matrix gave it.
    pub fn rate_matching(&self) -> Option<RateMatching> {
        self.layout()?.rate_matching.filter(|_| self.generator().is_none())
    }

    /// Whether the codeword is in bit-reversed order.
    pub fn is_bit_reversed(&self) -> bool {
        self.layout().is_some_and(|layout| layout.bit_reversed)
    }

    /// The value of each frozen bit, in ascending order, unless all are 0.
    pub fn frozen_values(&self) -> Option<&[u8]> {
        Some(&self.layout()?.frozen_values[..]).filter(|values| !values.is_empty())
    }

    /// The construction that chose the frozen bits, if one did. Equal codes may differ in it.
    pub fn construction(&self) -> Option<Construction> {
        self.0.construction
    }

    /// The number of message bits K, without the CRC.
    pub fn k(&self) -> usize {
        self.0.definition.k
    }

    /// The CRC that follows the message.
    pub fn crc(&self) -> Option<Crc> {
        self.0.definition.crc
    }

    /// For each bit of u, whether it is frozen, to a value or by a constraint. Under rate matching,
    /// u is as long as the next power of two.
    pub fn frozen(&self) -> &[bool] {
        &self.0.definition.frozen
    }

    /// Whether the message and its CRC appear in the codeword, at the information positions.
    pub fn is_systematic(&self) -> bool {
        self.0.definition.systematic
    }

    /// The dynamic frozen bits: `u[target]` is the XOR of the earlier `u[source]`. Targets and
    /// sources ascend, and each target has at least one source.
    pub fn constraints(&self) -> &[(usize, Vec<usize>)] {
        &self.0.definition.constraints
    }

    /// The usual rule that gives those, if there is one.
    pub(crate) fn dynamic(&self) -> Option<Dynamic> {
        let end =
            if self.rate_matching() == Some(RateMatching::Shorten) { self.n() } else { usize::MAX };
        let describes = |dynamic: &Dynamic| {
            dynamic
                .constraints(self.plan())
                .iter()
                .filter(|(target, _)| *target < end)
                .eq(self.constraints())
        };
        [Dynamic::None, Dynamic::Partial(3), Dynamic::Full].into_iter().find(describes)
    }

    /// The generator of a PAC code whose message is v. A systematic one is its constraints alone.
    pub fn pac(&self) -> Option<u64> {
        self.taps().map(|taps| taps.reverse_bits() >> taps.leading_zeros())
    }

    /// The same with bit j set if `v[i - j]` adds to `u[i]`.
    pub(crate) fn taps(&self) -> Option<u64> {
        self.0.definition.taps
    }

    /// The nodes into which the paper cuts the code.
    pub fn plan(&self) -> &Plan {
        &self.0.definition.plan
    }

    /// Encodes any number of frames: K bits each in `messages`, N each in `codewords`. Bits are
    /// bytes of 0 or 1. An error leaves `codewords` untouched.
    pub fn encode(&self, messages: &[u8], codewords: &mut [u8]) -> Result<()> {
        match self.layout() {
            None => self.encode_masked(messages, 0, codewords),
            Some(_) => self.encode_frames(messages, None, codewords),
        }
    }

    /// As [`encode`](Self::encode), with eight bits to a byte, the first bit highest. Each frame
    /// starts a byte. Spare bits do not count in `messages`, and are 0 in `codewords`.
    pub fn encode_packed(&self, messages: &[u8], codewords: &mut [u8]) -> Result<()> {
        if self.layout().is_some() || self.generator().is_some() {
            let encode = |messages: &[u8], codewords: &mut [u8]| self.encode(messages, codewords);
            return through_bytes((messages, codewords), (self.k(), self.n()), encode);
        }
        self.encoder().encode_packed(&self.0.definition, messages, codewords)
    }

    /// As [`encode`](Self::encode), with `frozen_values` for each frame, in place of the code's own: a bit for each
    /// frozen position, in ascending order.
    pub fn encode_with_frozen_values(
        &self,
        messages: &[u8],
        frozen_values: &[u8],
        codewords: &mut [u8],
    ) -> Result<()> {
        self.check_frozen_values(frozen_values, whole_frames(messages.len(), self.k())?)?;
        self.encode_frames(messages, Some(frozen_values), codewords)
    }

    fn encode_frames(
        &self,
        messages: &[u8],
        mut values: Option<&[u8]>,
        frames: &mut [u8],
    ) -> Result<()> {
        check_frames(messages, frames.len(), (self.k(), self.n()))?;
        let (mut codeword, mut scratch) = (vec![0; self.frozen().len()], self.offset_scratch());
        let mut own = vec![0; values.map_or(0, |_| codeword.len())];
        let usual = self.layout().filter(|layout| !layout.frozen_values.is_empty());
        for (message, frame) in messages.chunks(self.k()).zip(frames.chunks_mut(self.n())) {
            let mut offset = usual.map_or(&[][..], |layout| &layout.offset);
            if let Some(values) = values.as_mut().and_then(|all| all.split_off(..self.frozen_len()))
            {
                self.write_offset(values, &mut own, &mut scratch);
                offset = &own;
            }
            self.encode_masked(message, 0, &mut codeword)?;
            codeword.iter_mut().zip(offset).for_each(|(bit, added)| *bit ^= added);
            match self.layout() {
                Some(layout) => layout.to_frame(&codeword, frame),
                None => frame.copy_from_slice(&codeword),
            }
        }
        Ok(())
    }

    /// The number of frozen bits.
    pub(crate) fn frozen_len(&self) -> usize {
        self.frozen().len() - self.payload_positions().len()
    }

    pub(crate) fn check_frozen_values(&self, values: &[u8], frames: usize) -> Result<()> {
        let (len, expected) = (values.len(), frames * self.frozen_len());
        if len != expected {
            return Err(Error::BufferLength { buffer: "frozen_values", len, expected });
        }
        check_bits(values, self.frozen_len())
    }

    /// For each place in a frame, its index in the codeword of the mother.
    pub(crate) fn sources(&self) -> impl Iterator<Item = usize> + Clone {
        let sources = self.layout().map_or(&[][..], |layout| &layout.sources);
        (0..self.n()).map(move |place| sources.get(place).map_or(place, |&source| source as usize))
    }

    /// Writes what checked frozen `values` add to a codeword of the mother.
    /// The `scratch` is an [`offset_scratch`](Self::offset_scratch).
    pub(crate) fn write_offset(&self, values: &[u8], offset: &mut [u8], scratch: &mut [u64]) {
        if let Some(Relative::Origin(origin, sources)) = &self.0.relative {
            // The values are those of the frozen bits in the order that the caller knows.
            let given = &mut [0; MAX_N][..offset.len()];
            origin.write_offset(values, given, scratch);
            offset.fill(0);
            return origin
                .sources()
                .zip(sources)
                .for_each(|(from, &to)| offset[to as usize] = given[from]);
        }
        write_offset(&self.0.definition, values, offset);
        if let Some(generator) = self.generator() {
            generator.clear_payload(offset);
        } else if self.is_systematic() {
            // The codeword with the same payload takes that out again.
            let (words, bytes) = scratch.split_at_mut(self.encoder().scratch_len());
            let (own, payload) = bytemuck::cast_slice_mut(bytes).split_at_mut(offset.len());
            let payload = &mut payload[..self.payload_positions().len()];
            payload
                .iter_mut()
                .zip(self.payload_positions())
                .for_each(|(bit, &at)| *bit = offset[at as usize]);
            let (message, mask) = (&payload[..self.k()], remainder(self.crc_columns(), payload));
            vectorised!({
                self.encoder().frame(&self.0.definition, message, mask, words, own);
                offset.iter_mut().zip(own).for_each(|(bit, own)| *bit ^= *own)
            });
        }
    }

    pub(crate) fn offset_scratch(&self) -> Vec<u64> {
        if let Some(Relative::Origin(origin, _)) = &self.0.relative {
            return origin.offset_scratch();
        }
        let len = || self.encoder().scratch_len() + self.frozen().len().div_ceil(4);
        vec![0; if self.is_systematic() && self.generator().is_none() { len() } else { 0 }]
    }

    fn encoder(&self) -> &Encoder {
        self.0.encoder.get_or_init(|| Encoder::new(&self.0.definition))
    }

    /// Encodes the mother's codewords, with `crc_mask` XORed onto the CRC, whose first bit is the highest.
    pub(crate) fn encode_masked(
        &self,
        messages: &[u8],
        crc_mask: u32,
        codewords: &mut [u8],
    ) -> Result<()> {
        let Some(generator) = self.generator() else {
            return self.encoder().encode(&self.0.definition, messages, crc_mask, codewords);
        };
        check_frames(messages, codewords.len(), (self.k(), self.frozen().len()))?;
        generator.encode(messages, (self.k(), self.crc_columns(), crc_mask), codewords);
        Ok(())
    }

    /// Where bit j of message‖CRC sits in u, or in the codeword if the code is systematic.
    pub(crate) fn payload_positions(&self) -> &[u32] {
        &self.0.definition.payload_positions
    }

    /// What bit j of message‖CRC adds to the syndrome; empty without a CRC.
    pub(crate) fn crc_columns(&self) -> &[u32] {
        &self.0.definition.crc_columns
    }

    /// The runs of shortened code bits that a decoder must make certain itself.
    pub(crate) fn fixed(&self) -> &[Range<usize>] {
        &self.0.definition.fixed
    }

    /// For each index, whether the frozen set alone makes that code bit 0. The frozen bit of u
    /// with the same index is then certain, and costs no probability.
    pub(crate) fn shortened(&self) -> &[bool] {
        &self.0.definition.shortened
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        let same_layout = self.1.as_ref().map(Arc::as_ptr) == other.1.as_ref().map(Arc::as_ptr)
            || self.1 == other.1;
        same_layout && (Arc::ptr_eq(&self.0, &other.0) || self.0.definition == other.0.definition)
    }
}

impl Eq for Code {}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Code");
        fields.field("n", &self.n()).field("k", &self.k()).field("crc", &self.crc());
        fields.field("systematic", &self.is_systematic());
        fields.field("constraints", &self.constraints().len()).finish_non_exhaustive()
    }
}
