//! The decoders that walk the tree, a vector of frames at a time.

use softpolar_kernels::{Backend, Gather};

use super::cascade::{Call, Cascade};
use super::clock::Clock;
use super::kernel_llr::KernelLlr;
use super::writer::Writer;
use crate::call::llr::Llrs;
use crate::call::options::Settings;
use crate::call::outputs::{Outputs, Shape};
use crate::call::profile::Profile;
use crate::code::crc::Crc;
use crate::engine::interface::Workspace;
use crate::engine::tables::Tables;

pub struct ListEngine<E> {
    n: usize,
    list: usize,
    codeword: Gather,
    cascade: Cascade<E>,
    /// For the frames that 8 bits cannot hold.
    wider: Option<Cascade<i16>>,
}

impl<E: KernelLlr> ListEngine<E> {
    pub fn new(backend: Backend, tables: &Tables, settings: &Settings) -> Self {
        let (n, is_byte) = (tables.code.n(), E::SIZE == 1);
        Self {
            n,
            list: settings.list_size,
            codeword: Gather::all(backend, n),
            cascade: Cascade::new(backend, tables, settings, is_byte),
            wider: is_byte.then(|| {
                Cascade::new(backend, tables, &Settings { narrow: None, ..*settings }, false)
            }),
        }
    }
}

impl<E: KernelLlr> Workspace for ListEngine<E> {
    fn group(&self) -> usize {
        self.cascade.group()
    }

    fn decode(
        &mut self,
        tables: &Tables,
        llrs: Llrs<'_>,
        outputs: Outputs<'_>,
        profile: Option<&mut Profile>,
    ) {
        let writer = Writer {
            shape: Shape { n: self.n, k: tables.code.k(), list: self.list },
            crc_bits: tables.code.crc().map_or(0, Crc::bits),
            message: &tables.message,
            codeword: &self.codeword,
        };
        let call = &mut Call {
            llrs,
            outputs,
            tables,
            writer,
            clock: profile.map_or(Clock::IDLE, Clock::start),
        };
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
