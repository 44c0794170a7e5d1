//! The decoders that walk the tree, a vector of frames at a time.

use softpolar_kernels::Backend;

use super::cascade::{Call, Cascade};
use super::clock::Clock;
use super::kernel_llr::KernelLlr;
use super::writer::Writer;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::Outputs;
use crate::call::profile::Profile;
use crate::code::polar::Code;
use crate::engine::interface::Engine;
use crate::engine::tree::DecodingTree;

pub struct ListEngine<E> {
    n: usize,
    writer: Writer,
    cascade: Cascade<E>,
    /// For the frames that 8 bits cannot hold.
    wider: Option<Cascade<i16>>,
}

impl<E: KernelLlr> ListEngine<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings) -> Self {
        let (tree, narrow) = (DecodingTree::new(code), E::SIZE == 1);
        Self {
            n: code.n(),
            writer: Writer::new(backend, code, settings.list_size),
            cascade: Cascade::new(backend, &tree, settings, narrow),
            wider: narrow.then(|| {
                Cascade::new(backend, &tree, &Settings { narrow: None, ..*settings }, false)
            }),
        }
    }

    fn decode_timed(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>, clock: Clock<'_>) {
        let call = &mut Call { llrs, outputs, writer: &self.writer, clock };
        let (frames, step) = (llrs.len() / self.n, self.cascade.frames());
        let mut widened = false;
        for first in (0..frames).step_by(step) {
            let refused = self.cascade.decode(first..frames.min(first + step), call);
            if let Some(wider) = &mut self.wider {
                widened |= !refused.is_empty();
                refused.drain(..).for_each(|frame| wider.push(0, frame, call));
            }
        }
        self.cascade.finish(call);
        self.wider.iter_mut().filter(|_| widened).for_each(|wider| wider.finish(call));
    }
}

impl<E: KernelLlr> Engine for ListEngine<E> {
    fn group(&self) -> usize {
        self.cascade.group()
    }

    fn decode(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) {
        self.decode_timed(llrs, outputs, Clock::IDLE);
    }

    fn profile(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) -> Option<Profile> {
        let mut profile = Profile::default();
        self.decode_timed(llrs, outputs, Clock::start(&mut profile));
        Some(profile)
    }
}
