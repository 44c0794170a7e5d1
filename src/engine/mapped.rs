//! Between frames and the codewords that an engine decodes: bits that are not sent, another order,
//! and frozen values.

use bytemuck::Pod;

use super::interface::Engine;
use crate::call::buffer::Buffer;
use crate::call::llr::{Llr, Llrs, LlrsMut, with_slice};
use crate::call::outputs::{Outputs, Shape};
use crate::call::profile::Profile;
use crate::code::polar::Code;

pub struct Mapped {
    /// That of the mother code.
    engine: Box<dyn Engine>,
    code: Code,
    list: usize,
    sources: Vec<u32>,
    /// For a group of frames, each as long as the mother.
    offsets: Vec<u8>,
    llrs: [Buffer; 3],
    codewords: Vec<u8>,
    list_codewords: Vec<u8>,
}

/// The LLR of a bit, or of its inverse.
#[inline(always)]
fn turned<T: Llr>(llr: T, inverse: u8) -> T {
    match inverse {
        0 => llr,
        _ if T::IS_INTEGER => T::from_f32(-llr.to_f32()),
        _ => T::from_f64(-llr.to_f64()),
    }
}

impl Mapped {
    pub fn new(engine: Box<dyn Engine>, code: &Code, list: usize) -> Self {
        let (sources, offsets, llrs, codewords, list_codewords) = Default::default();
        let mut mapped = Self {
            engine,
            code: code.clone(),
            list,
            sources,
            offsets,
            llrs,
            codewords,
            list_codewords,
        };
        if code.layout().is_some() {
            mapped.make_room();
        }
        mapped
    }

    fn make_room(&mut self) {
        let len = self.engine.group() * self.code.frozen().len();
        self.sources = self.code.sources().map(|source| source as u32).collect();
        self.llrs.iter_mut().for_each(|buffer| buffer.fit(len));
        (self.offsets, self.codewords) = (vec![0; len], vec![0; len]);
    }

    /// Decodes at most a group of frames, by `decode` with the engine.
    fn map(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>, decode: &mut Decode<'_>) {
        let Self {
            engine,
            code,
            list,
            sources,
            offsets,
            llrs: [input, app, extrinsic],
            codewords,
            list_codewords,
        } = self;
        let (n, len) = (code.frozen().len(), llrs.len() / code.n() * code.frozen().len());
        let offsets = match (outputs.frozen_values.take(), code.layout()) {
            (None, Some(layout)) => &layout.offset[..],
            (values, _) => {
                let (values, each) = values.unwrap_or_default();
                for (frame, offset) in offsets[..len].chunks_mut(n).enumerate() {
                    code.write_offset(&values[frame * each..][..each], offset, &mut codewords[..n]);
                }
                &offsets[..len]
            }
        };
        let places = Places { sources, offsets, n };
        let [mut sent_app, mut sent_extrinsic] = [outputs.app.take(), outputs.extrinsic.take()];
        let sent_words = [outputs.codewords.take(), outputs.list_codewords.take()];
        if sent_words[1].is_some() {
            list_codewords.resize(engine.group() * *list * n, 0);
        }
        let inner = Outputs {
            app: sent_app.as_ref().map(|model| app.like(model, len)),
            extrinsic: sent_extrinsic.as_ref().map(|model| extrinsic.like(model, len)),
            codewords: sent_words[0].is_some().then(|| &mut codewords[..len]),
            list_codewords: sent_words[1].is_some().then(|| &mut list_codewords[..len * *list]),
            ..outputs.reborrow()
        };
        decode(
            engine.as_mut(),
            with_slice!(Llrs, llrs, llrs => places.scatter(llrs, input.first(len))),
            inner,
        );
        for (sent, whole) in [(&mut sent_app, app), (&mut sent_extrinsic, extrinsic)] {
            if let Some(sent) = sent {
                with_slice!(LlrsMut, sent, sent => places.gather(whole.first(len), sent, 1, turned));
            }
        }
        for ((sent, whole), paths) in
            sent_words.into_iter().zip([codewords, list_codewords]).zip([1, *list])
        {
            places.gather(whole, sent.unwrap_or_default(), paths, |bit, offset| bit ^ offset);
        }
    }

    fn in_groups(&mut self, llrs: Llrs<'_>, mut outputs: Outputs<'_>, decode: &mut Decode<'_>) {
        if self.code.layout().is_none() && outputs.frozen_values.is_none() {
            return decode(self.engine.as_mut(), llrs, outputs);
        }
        if self.sources.is_empty() {
            self.make_room();
        }
        let (n, step) = (self.code.n(), self.engine.group() * self.code.n());
        let shape = Shape { n, k: self.code.k(), list: self.list };
        for start in (0..llrs.len().max(1)).step_by(step) {
            let llrs = llrs.slice(start..llrs.len().min(start + step));
            self.map(llrs, outputs.split_off(llrs.len() / n, shape), decode);
        }
    }
}

type Decode<'a> = dyn FnMut(&mut dyn Engine, Llrs<'_>, Outputs<'_>) + 'a;

#[derive(Clone, Copy)]
struct Places<'a> {
    sources: &'a [u32],
    /// One for each frame, or one for all.
    offsets: &'a [u8],
    /// The length of the mother.
    n: usize,
}

impl Places<'_> {
    /// A bit that is not sent gets 0. The engine knows the shortened ones by itself.
    fn scatter<'a, T: Llr + Pod>(self, frames: &[T], whole: &'a mut [T]) -> Llrs<'a> {
        whole.fill(T::default());
        let pairs = frames.chunks(self.sources.len()).zip(whole.chunks_mut(self.n));
        for ((frame, whole), offset) in pairs.zip(self.offsets.chunks(self.n).cycle()) {
            for (&llr, &source) in frame.iter().zip(self.sources) {
                whole[source as usize] = turned(llr, offset[source as usize]);
            }
        }
        T::erase(whole)
    }

    /// The way back, for so many `paths` in each frame.
    fn gather<T: Copy>(
        self,
        whole: &[T],
        frames: &mut [T],
        paths: usize,
        turn: impl Fn(T, u8) -> T,
    ) {
        let offsets = self
            .offsets
            .chunks(self.n)
            .cycle()
            .flat_map(|offset| std::iter::repeat_n(offset, paths));
        for ((frame, whole), offset) in
            frames.chunks_mut(self.sources.len()).zip(whole.chunks(self.n)).zip(offsets)
        {
            for (value, &source) in frame.iter_mut().zip(self.sources) {
                *value = turn(whole[source as usize], offset[source as usize]);
            }
        }
    }
}

impl Engine for Mapped {
    fn group(&self) -> usize {
        self.engine.group()
    }

    fn decode(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) {
        self.in_groups(llrs, outputs, &mut |engine, llrs, outputs| engine.decode(llrs, outputs));
    }

    /// It leaves the time of the mapping out.
    fn profile(&mut self, llrs: Llrs<'_>, outputs: Outputs<'_>) -> Option<Profile> {
        let mut total = Some(Profile::default());
        self.in_groups(llrs, outputs, &mut |engine, llrs, outputs| {
            total = total
                .take()
                .zip(engine.profile(llrs, outputs))
                .map(|(total, own)| total.plus(&own));
        });
        total
    }
}
