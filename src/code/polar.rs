//! A code, once it is built.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::crc::Crc;
use super::definition::Definition;
use super::encoder::Encoder;
use super::plan::Plan;
use crate::error::Result;

/// A polar code, c = u·G^⊗n without bit reversal. Clones share their data.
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
pub struct Code(Arc<Shared>);

#[derive(Clone)]
struct Shared {
    definition: Definition,
    /// Built on first use: a receiver never needs it.
    encoder: OnceLock<Encoder>,
}

impl Code {
    /// It fails for a systematic code whose information positions do not determine the codeword.
    pub(super) fn from_definition(definition: Definition) -> Result<Self> {
        let encoder = if definition.systematic && !definition.constraints.is_empty() {
            OnceLock::from(Encoder::systematic_dynamic(&definition)?)
        } else {
            OnceLock::new()
        };
        Ok(Self(Arc::new(Shared { definition, encoder })))
    }

    /// A code that is not systematic, or a place for those that `rewrite` makes.
    pub(crate) fn unchecked(definition: Definition) -> Self {
        Self(Arc::new(Shared { definition, encoder: OnceLock::new() }))
    }

    /// The definition, to be turned into that of another code that is not systematic. It keeps its
    /// memory, unless a clone shares it.
    pub(crate) fn rewrite(&mut self) -> &mut Definition {
        let shared = Arc::make_mut(&mut self.0);
        shared.encoder.take();
        &mut shared.definition
    }

    /// The block length N.
    pub fn n(&self) -> usize {
        self.frozen().len()
    }

    /// The number of message bits K, without the CRC.
    pub fn k(&self) -> usize {
        self.0.definition.k
    }

    /// The CRC that follows the message.
    pub fn crc(&self) -> Option<Crc> {
        self.0.definition.crc
    }

    /// For each bit of u, whether it is frozen, to zero or by a constraint.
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
        self.encode_masked(messages, 0, codewords)
    }

    /// Encodes with `crc_mask` XORed onto the CRC, whose first bit is the highest.
    pub(crate) fn encode_masked(
        &self,
        messages: &[u8],
        crc_mask: u32,
        codewords: &mut [u8],
    ) -> Result<()> {
        let Shared { definition, encoder } = &*self.0;
        encoder
            .get_or_init(|| Encoder::new(definition))
            .encode(definition, messages, crc_mask, codewords)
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
        Arc::ptr_eq(&self.0, &other.0) || self.0.definition == other.0.definition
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
