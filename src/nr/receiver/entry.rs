//! One transmission of a slot, with its LLRs and its outputs.

use super::plans::Claim;
use crate::call::llr::{Llr, Llrs, LlrsMut};
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::choices::Algorithm;
use crate::engine::budget::{Progress, Standing};
use crate::error::{Error, Result, whole_frames};
use crate::nr::stages::block::BlockCode;
use crate::nr::stages::chain::Chain;
use crate::nr::stages::transmission::{Channel, Transmission};

/// The arguments of one [`decode`](super::decoder::Decoder::decode), as a part of a
/// [slot](super::decoder::Decoder::decode_slot).
#[derive(Debug)]
pub struct Entry<'a> {
    pub(super) transmission: Transmission,
    pub(super) llrs: Llrs<'a>,
    pub(super) outputs: Outputs<'a>,
    pub(super) status: Result<()>,
    /// Its index in the slot.
    pub(super) place: usize,
    /// Entries of one kind can share vectors.
    pub(super) kind: (u64, u64),
    pub(super) claim: Claim,
    /// Only the single frames of a slot under a budget have a list size here.
    pub(super) progress: Progress,
}

impl Standing for Entry<'_> {
    fn standing(&self) -> (usize, Progress) {
        (self.place, self.progress)
    }

    fn progress(&mut self) -> &mut Progress {
        &mut self.progress
    }
}

impl<'a> Entry<'a> {
    /// Any number of frames of a transmission, and the buffers for their results.
    pub fn new<T: Llr>(transmission: Transmission, llrs: &'a [T], outputs: Outputs<'a>) -> Self {
        Self::erased(transmission, T::erase(llrs), outputs)
    }

    /// Why the last call refused this entry, if it did. Its outputs are then untouched. A frame that
    /// fails its CRC is a result, not an error.
    pub fn status(&self) -> Result<()> {
        self.status.clone()
    }

    pub(super) fn erased(transmission: Transmission, llrs: Llrs<'a>, outputs: Outputs<'a>) -> Self {
        Self {
            transmission,
            llrs,
            outputs,
            status: Ok(()),
            place: 0,
            kind: (0, 0),
            claim: Claim::default(),
            progress: Progress::default(),
        }
    }

    pub(super) fn frames(&self) -> usize {
        self.llrs.len() / self.transmission.frame_len()
    }

    pub(super) fn shape(&self, settings: &Settings) -> Shape {
        Shape {
            n: self.transmission.frame_len(),
            k: self.transmission.a(),
            list: settings.list_size,
        }
    }

    /// Checks that the decoder has the outputs, and that the buffers fit.
    pub(super) fn check(&self, settings: &Settings) -> Result<()> {
        let (Self { transmission, outputs, .. }, algorithm) = (self, settings.algorithm);
        let frames = whole_frames(self.llrs.len(), transmission.frame_len())?;
        let cause = if outputs.list_codewords.is_some() {
            "the 5G decoder has no list_codewords output; encode the list_messages instead"
        } else if transmission.blocks() > 1
            && (outputs.wants_list() || outputs.ln_unvisited.is_some())
        {
            "a UCI of two blocks has no single list, so no list or ln_unvisited output"
        } else if outputs.rntis.is_some() && transmission.channel() != Channel::Dci {
            "only a DCI has an rntis output"
        } else if transmission.is_for_any()
            && !(keeps_list(algorithm) || algorithm == Algorithm::Sc)
        {
            "a DCI for any RNTI needs a list decoder or sc"
        } else if transmission.is_for_any()
            && (outputs.message_llrs.is_some() || settings.crc_aware)
        {
            "a DCI for any RNTI has no message_llrs and no CRC-aware output; decode it for the RNTI found"
        } else {
            return outputs.check(algorithm, frames, self.shape(settings));
        };
        Err(Error::InvalidSetting(cause.into()))
    }

    /// The code, and all else that decides what the engine is asked for and in which types.
    pub(super) fn find_kind(&self, settings: &Settings) -> (u64, u64) {
        let Self { transmission, llrs, outputs, .. } = self;
        let of = |llrs: &Option<LlrsMut<'_>>| llrs.as_ref().map_or(0, LlrsMut::size);
        let flags = [
            transmission.channel() == Channel::Dci,
            transmission.is_for_any(),
            transmission.blocks() > 1,
            Chain::new(*transmission, None).repeats(),
            outputs.wants_messages(),
            outputs.crc_ok.is_some() || outputs.rntis.is_some(),
            outputs.codewords.is_some(),
            outputs.p_error.is_some(),
            outputs.p_error_bound.is_some(),
            outputs.list_metrics.is_some(),
            outputs.ln_unvisited.is_some(),
            outputs.list_sizes.is_some(),
            transmission.cell().is_some(),
        ];
        // The engine writes whole lists straight into the caller's buffer, so those entries go alone.
        // So do those that have a budget of their own.
        let is_alone =
            outputs.list_messages.is_some() || settings.budget.is_some() && self.frames() != 1;
        let alone = if is_alone { self.place + 1 } else { 0 };
        let sizes =
            [llrs.size(), of(&outputs.app), of(&outputs.extrinsic), of(&outputs.message_llrs)];
        let rest = sizes.into_iter().fold(alone as u64, |kind, size| kind << 4 | size as u64);
        (
            BlockCode::new(*transmission, 0).key(),
            flags.into_iter().fold(rest, |kind, flag| kind << 1 | u64::from(flag)),
        )
    }
}

/// Whether the engine can show several paths. `adaptive` does so only to the chain.
pub(super) fn keeps_list(algorithm: Algorithm) -> bool {
    algorithm.has_list() || algorithm == Algorithm::Adaptive
}
