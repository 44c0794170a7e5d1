//! The buffers that a decoding call fills.

use std::ops::Range;

use super::llr::{Llr, LlrsMut, split_off};
use crate::choices::Algorithm;
use crate::error::{Error, Result};

/// The results that a call should compute, each with a buffer that the caller owns.
///
/// Every buffer holds its frames one after another and must have exactly the stated length. Bits
/// are bytes of 0 or 1. What is not asked for is not computed.
#[derive(Debug, Default)]
#[must_use]
pub struct Outputs<'a> {
    pub(crate) messages: Option<&'a mut [u8]>,
    pub(crate) packed_messages: Option<&'a mut [u8]>,
    pub(crate) rntis: Option<&'a mut [u16]>,
    pub(crate) crc_ok: Option<&'a mut [bool]>,
    pub(crate) codewords: Option<&'a mut [u8]>,
    pub(crate) app: Option<LlrsMut<'a>>,
    pub(crate) extrinsic: Option<LlrsMut<'a>>,
    pub(crate) message_llrs: Option<LlrsMut<'a>>,
    pub(crate) p_error: Option<&'a mut [f64]>,
    pub(crate) p_error_bound: Option<&'a mut [f64]>,
    pub(crate) list_messages: Option<&'a mut [u8]>,
    pub(crate) list_codewords: Option<&'a mut [u8]>,
    pub(crate) list_metrics: Option<&'a mut [f64]>,
    pub(crate) ln_unvisited: Option<&'a mut [f64]>,
    pub(crate) list_sizes: Option<&'a mut [u16]>,
    pub(crate) stopped_early: Option<&'a mut [bool]>,
    /// One a frame, under a budget: what a larger list promises, or 0 if the frame is done.
    pub(crate) promises: Option<&'a mut [f32]>,
    pub(crate) rounds: Option<&'a mut [u16]>,
    /// L a frame, in the order of the list: the path's CRC bits XOR the CRC of its message.
    pub(crate) list_syndromes: Option<&'a mut [u32]>,
    /// One a frame: as `ln_unvisited`, for the mass that `p_error_bound` takes in place of W.
    pub(crate) ln_bound: Option<&'a mut [f64]>,
}

/// The lengths of one frame's results.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub n: usize,
    pub k: usize,
    pub list: usize,
}

/// The `frames` of a buffer with `len` values to a frame, if it is asked for.
#[inline]
pub(crate) fn part<'a, T>(
    buffer: &'a mut Option<&mut [T]>,
    frames: Range<usize>,
    len: usize,
) -> Option<&'a mut [T]> {
    buffer.as_mut().map(|buffer| &mut buffer[frames.start * len..frames.end * len])
}

impl<'a> Outputs<'a> {
    /// Asks for nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// K bits a frame: the message of the chosen path, which is the best path that passes the
    /// CRC, or else the best path.
    pub fn messages(mut self, buffer: &'a mut [u8]) -> Self {
        self.messages = Some(buffer);
        self
    }

    /// ⌈K/8⌉ bytes a frame: the same message with eight bits to a byte, the first bit highest.
    /// Spare bits are 0.
    pub fn packed_messages(mut self, buffer: &'a mut [u8]) -> Self {
        self.packed_messages = Some(buffer);
        self
    }

    /// One number a frame, for a DCI alone: the RNTI for which it passes, or else 0.
    pub fn rntis(mut self, buffer: &'a mut [u16]) -> Self {
        self.rntis = Some(buffer);
        self
    }

    /// One flag a frame: whether the chosen path passes the CRC. Without a CRC it always does. For an
    /// iterated code: whether all checks hold.
    pub fn crc_ok(mut self, buffer: &'a mut [bool]) -> Self {
        self.crc_ok = Some(buffer);
        self
    }

    /// N bits a frame: the codeword of the chosen path.
    pub fn codewords(mut self, buffer: &'a mut [u8]) -> Self {
        self.codewords = Some(buffer);
        self
    }

    /// N LLRs a frame: the a-posteriori LLR of each code bit. It ignores the CRC, unless the
    /// decoder is [`crc_aware`](crate::DecoderOptions::crc_aware).
    pub fn app<T: Llr>(mut self, buffer: &'a mut [T]) -> Self {
        self.app = Some(T::erase_mut(buffer));
        self
    }

    /// N LLRs a frame: the a-posteriori LLR less the clamped input.
    pub fn extrinsic<T: Llr>(mut self, buffer: &'a mut [T]) -> Self {
        self.extrinsic = Some(T::erase_mut(buffer));
        self
    }

    /// K LLRs a frame: the a-posteriori LLR of each message bit. It treats the CRC as `app` does.
    pub fn message_llrs<T: Llr>(mut self, buffer: &'a mut [T]) -> Self {
        self.message_llrs = Some(T::erase_mut(buffer));
        self
    }

    /// One number a frame: the estimated probability that the message is wrong; 1 if no path
    /// passes the CRC.
    pub fn p_error(mut self, buffer: &'a mut [f64]) -> Self {
        self.p_error = Some(buffer);
        self
    }

    /// One number a frame: a bound on that probability, and so the one to put a threshold on.
    ///
    /// It holds on every code and channel, given true LLRs, exact arithmetic, and a CRC that passes
    /// a wrong word by chance alone. Under max-log it is approximate.
    pub fn p_error_bound(mut self, buffer: &'a mut [f64]) -> Self {
        self.p_error_bound = Some(buffer);
        self
    }

    /// L·K bits a frame: the message of every path, best first. An empty slot holds zeros.
    pub fn list_messages(mut self, buffer: &'a mut [u8]) -> Self {
        self.list_messages = Some(buffer);
        self
    }

    /// L·N bits a frame: the codeword of every path, best first. An empty slot holds zeros.
    pub fn list_codewords(mut self, buffer: &'a mut [u8]) -> Self {
        self.list_codewords = Some(buffer);
        self
    }

    /// L numbers a frame, ascending from 0: each path's metric in nats less the best path's,
    /// ln(P(best)/P(path)). An empty slot holds infinity.
    pub fn list_metrics(mut self, buffer: &'a mut [f64]) -> Self {
        self.list_metrics = Some(buffer);
        self
    }

    /// One number a frame: ln(W/P(best)), where W is the estimated probability of the codewords
    /// that the list never reached; minus infinity if it reached them all.
    pub fn ln_unvisited(mut self, buffer: &'a mut [f64]) -> Self {
        self.ln_unvisited = Some(buffer);
        self
    }

    /// One number a frame: the size that its list reached. It is L, unless the list grows.
    pub fn list_sizes(mut self, buffer: &'a mut [u16]) -> Self {
        self.list_sizes = Some(buffer);
        self
    }

    /// One number a frame, for an iterated code alone: the rounds that it began.
    pub fn rounds(mut self, buffer: &'a mut [u16]) -> Self {
        self.rounds = Some(buffer);
        self
    }

    /// One flag a frame: whether its list would have grown further but for the
    /// [`budget`](crate::DecoderOptions::budget). Its other outputs are those of the list that it reached.
    pub fn stopped_early(mut self, buffer: &'a mut [bool]) -> Self {
        self.stopped_early = Some(buffer);
        self
    }

    /// No frame stops early unless a budget says so afterwards.
    #[inline]
    pub(crate) fn clear_stops(&mut self) {
        self.stopped_early.iter_mut().for_each(|flags| flags.fill(false));
    }

    /// Whether any result needs the unvisited mass or other soft work.
    pub(crate) fn wants_soft(&self) -> bool {
        self.wants_llrs()
            || self.message_llrs.is_some()
            || self.p_error.is_some()
            || self.ln_unvisited.is_some()
            || self.wants_bound()
    }

    /// Whether `p_error` or its bound is wanted.
    pub(crate) fn wants_doubts(&self) -> bool {
        self.p_error.is_some() || self.p_error_bound.is_some()
    }

    /// Whether any result needs the lost mass.
    pub(crate) fn wants_bound(&self) -> bool {
        self.p_error_bound.is_some() || self.ln_bound.is_some()
    }

    /// Whether nothing is wanted but the message, `crc_ok`, `p_error` and its bound.
    pub(crate) fn wants_only_verdicts(&self) -> bool {
        let llrs = self.wants_llrs() || self.message_llrs.is_some();
        let list = self.wants_list() || self.ln_unvisited.is_some() || self.list_sizes.is_some();
        let list = list || self.stopped_early.is_some();
        !(llrs || list || self.codewords.is_some() || self.rntis.is_some())
    }

    pub(crate) fn wants_messages(&self) -> bool {
        self.messages.is_some() || self.packed_messages.is_some()
    }

    pub(crate) fn wants_llrs(&self) -> bool {
        self.app.is_some() || self.extrinsic.is_some()
    }

    pub(crate) fn wants_list(&self) -> bool {
        self.list_messages.is_some()
            || self.list_codewords.is_some()
            || self.list_metrics.is_some()
            || self.list_syndromes.is_some()
    }

    /// Checks that `algorithm` has each result, and that each buffer holds `frames` frames.
    pub(crate) fn check(&self, algorithm: Algorithm, frames: usize, shape: Shape) -> Result<()> {
        fn len<T>(buffer: &Option<&mut [T]>) -> Option<usize> {
            buffer.as_ref().map(|buffer| buffer.len())
        }
        let Shape { n, k, list } = shape;
        let (llrs, paths) = (algorithm.has_app(), algorithm.has_list());
        let p_error = algorithm.has_p_error();
        for (name, len, per_frame, offered) in [
            ("messages", len(&self.messages), k, true),
            ("packed_messages", len(&self.packed_messages), k.div_ceil(8), true),
            ("rntis", len(&self.rntis), 1, true),
            ("crc_ok", len(&self.crc_ok), 1, true),
            ("codewords", len(&self.codewords), n, true),
            ("app", self.app.as_ref().map(LlrsMut::len), n, llrs),
            ("extrinsic", self.extrinsic.as_ref().map(LlrsMut::len), n, llrs),
            ("message_llrs", self.message_llrs.as_ref().map(LlrsMut::len), k, p_error),
            ("p_error", len(&self.p_error), 1, p_error),
            ("p_error_bound", len(&self.p_error_bound), 1, p_error),
            ("list_messages", len(&self.list_messages), list * k, paths),
            ("list_codewords", len(&self.list_codewords), list * n, paths),
            ("list_metrics", len(&self.list_metrics), list, paths),
            ("list_syndromes", len(&self.list_syndromes), list, paths),
            ("list_sizes", len(&self.list_sizes), 1, paths || algorithm == Algorithm::Adaptive),
            ("stopped_early", len(&self.stopped_early), 1, true),
            ("rounds", len(&self.rounds), 1, false),
            ("ln_unvisited", len(&self.ln_unvisited), 1, paths && p_error),
        ] {
            let Some(len) = len else { continue };
            if !offered {
                return Err(Error::MissingOutput { algorithm, output: name });
            }
            if len != frames * per_frame {
                return Err(Error::BufferLength {
                    buffer: name,
                    len,
                    expected: frames * per_frame,
                });
            }
        }
        Ok(())
    }

    /// Removes the first `frames` frames from every buffer and returns them.
    #[inline]
    pub(crate) fn split_off(&mut self, frames: usize, shape: Shape) -> Self {
        fn cut<'a, T>(buffer: &mut Option<&'a mut [T]>, len: usize) -> Option<&'a mut [T]> {
            buffer.as_mut().map(|buffer| split_off(buffer, len))
        }
        let (bits, llrs, list) = (frames * shape.k, frames * shape.n, shape.list);
        Self {
            messages: cut(&mut self.messages, bits),
            packed_messages: cut(&mut self.packed_messages, frames * shape.k.div_ceil(8)),
            rntis: cut(&mut self.rntis, frames),
            crc_ok: cut(&mut self.crc_ok, frames),
            codewords: cut(&mut self.codewords, llrs),
            app: self.app.as_mut().map(|buffer| buffer.split_off(llrs)),
            extrinsic: self.extrinsic.as_mut().map(|buffer| buffer.split_off(llrs)),
            message_llrs: self.message_llrs.as_mut().map(|buffer| buffer.split_off(bits)),
            p_error: cut(&mut self.p_error, frames),
            p_error_bound: cut(&mut self.p_error_bound, frames),
            ln_bound: cut(&mut self.ln_bound, frames),
            list_messages: cut(&mut self.list_messages, bits * list),
            list_codewords: cut(&mut self.list_codewords, llrs * list),
            list_metrics: cut(&mut self.list_metrics, frames * list),
            ln_unvisited: cut(&mut self.ln_unvisited, frames),
            list_syndromes: cut(&mut self.list_syndromes, frames * list),
            stopped_early: cut(&mut self.stopped_early, frames),
            promises: cut(&mut self.promises, frames),
            rounds: cut(&mut self.rounds, frames),
            list_sizes: cut(&mut self.list_sizes, frames),
        }
    }

    /// The same buffers, for a while.
    pub(crate) fn reborrow(&mut self) -> Outputs<'_> {
        fn all<'a>(llrs: &'a mut Option<LlrsMut<'_>>) -> Option<LlrsMut<'a>> {
            llrs.as_mut().map(|llrs| llrs.slice(0..llrs.len()))
        }
        Outputs {
            messages: self.messages.as_deref_mut(),
            packed_messages: self.packed_messages.as_deref_mut(),
            rntis: self.rntis.as_deref_mut(),
            crc_ok: self.crc_ok.as_deref_mut(),
            codewords: self.codewords.as_deref_mut(),
            app: all(&mut self.app),
            extrinsic: all(&mut self.extrinsic),
            message_llrs: all(&mut self.message_llrs),
            p_error: self.p_error.as_deref_mut(),
            p_error_bound: self.p_error_bound.as_deref_mut(),
            ln_bound: self.ln_bound.as_deref_mut(),
            list_messages: self.list_messages.as_deref_mut(),
            list_codewords: self.list_codewords.as_deref_mut(),
            list_metrics: self.list_metrics.as_deref_mut(),
            ln_unvisited: self.ln_unvisited.as_deref_mut(),
            stopped_early: self.stopped_early.as_deref_mut(),
            promises: self.promises.as_deref_mut(),
            rounds: self.rounds.as_deref_mut(),
            list_sizes: self.list_sizes.as_deref_mut(),
            list_syndromes: self.list_syndromes.as_deref_mut(),
        }
    }
}
