//! The caller's frames, in the type and at the scale that the kernels need.

use std::ops::Range;

use softpolar_kernels::{Backend, MOST_FRAMES, padded, vectorised};

use super::gain::Gain;
use super::kernel_llr::KernelLlr;
use super::rescale::rescale;
use crate::call::llr::{Convention, LLR_LIMIT, Llr, Llrs, with_slice};
use crate::call::options::Settings;
use crate::code::polar::Code;
use crate::engine::strength::Demand;
use crate::engine::tables::Tables;

/// Clearing room for the most frames would show in the time of so few.
pub const FEW_FRAMES: usize = 8;

/// The frames of one vector. Those that need no conversion stay in the caller's buffer.
pub struct Input<E> {
    backend: Backend,
    convention: Convention,
    gain: Gain,
    n: usize,
    /// The runs of bits that the code fixes.
    fixed: Vec<Range<usize>>,
    /// The frames, by their index in the call.
    indices: Vec<usize>,
    /// Each frame's steps to a nat.
    scales: Vec<f32>,
    /// Each frame's steps for what the caller calls a nat. They differ at an unknown scale.
    gains: Vec<f32>,
    ranges: [f32; MOST_FRAMES],
    /// Whether frames that the type cannot hold are left out, and the last such frames.
    refuses: bool,
    pub refused: Vec<usize>,
    /// A bit for each frame that is used as it is.
    in_place: u64,
    converted: Vec<E>,
}

/// One frame of an [`Input`].
#[derive(Clone, Copy)]
pub struct Frame<'a, E> {
    /// Its index in the call.
    pub index: usize,
    /// As the caller gave it.
    pub original: Llrs<'a>,
    /// As the kernels see it, padded.
    pub values: &'a [E],
    /// Its steps to a nat.
    pub scale: f32,
    /// Its steps for what the caller calls a nat.
    pub gain: f32,
    /// The magnitude of `values` from which they may be clipped, or too large for an extrinsic to outweigh.
    pub strong: f32,
    /// Whether the two are the same.
    pub in_place: bool,
    /// The runs of bits that its code fixes.
    pub fixed: &'a [Range<usize>],
}

/// Those of `code`, with room for those of any other.
fn fixed_runs(code: &Code) -> Vec<Range<usize>> {
    let mut runs = Vec::with_capacity(code.n().min(1 << 10) / 2);
    runs.extend_from_slice(code.fixed());
    runs
}

impl<E: KernelLlr> Input<E> {
    pub fn new(backend: Backend, code: &Code, settings: &Settings, frames: usize) -> Self {
        Self {
            backend,
            convention: settings.convention,
            gain: Gain::new::<E>(Demand::new(code, &settings.tuning), settings),
            fixed: fixed_runs(code),
            n: code.n(),
            indices: Vec::with_capacity(frames),
            scales: Vec::with_capacity(frames),
            gains: Vec::with_capacity(frames),
            ranges: [1.0; _],
            refuses: false,
            refused: Vec::with_capacity(frames),
            in_place: 0,
            converted: vec![E::default(); frames * padded::<E>(code.n())],
        }
    }

    /// Takes on another code of the same length.
    pub fn follow(&mut self, tables: &Tables, settings: &Settings) {
        self.gain = Gain::new::<E>(tables.demand, settings);
        tables.code.fixed().clone_into(&mut self.fixed);
    }

    /// From now on, `take` moves frames that the type cannot hold to `refused`.
    pub fn refusing(self) -> Self {
        Self { refuses: true, ..self }
    }

    /// Takes these frames of `llrs`.
    pub fn take(&mut self, llrs: Llrs<'_>, indices: impl Iterator<Item = usize>) {
        self.indices.clear();
        self.indices.extend(indices);
        let own = E::own(llrs).is_some();
        with_slice!(Llrs, llrs, llrs => self.convert(llrs, own));
    }

    fn convert<T: Llr>(&mut self, llrs: &[T], own: bool) {
        let (n, unit) = (self.n, self.convention.unit::<T>() as f32);
        // Under max-log, integers of the kernels' own type keep their scale.
        let keeps = own && self.gain.scale == E::DEFAULT_SCALE as f32;
        let usual = if keeps { 1.0 } else { self.gain.scale / unit.abs() };
        let may_stay = own && unit > 0.0 && n == padded::<E>(n) && self.fixed.is_empty();
        let certain = self.convention.certain::<T>();
        let frame = |index: usize| &llrs[index * n..][..n];
        // A bit for each frame: whether it takes the usual gain, and whether it needs no clamping.
        let all = u64::MAX >> (MOST_FRAMES - self.len());
        let (mut accepted, mut moderate) = (all, if may_stay { all } else { 0 });
        if !E::IS_INTEGER && may_stay {
            for (slot, frame) in self.indices.iter().map(|&index| frame(index)).enumerate() {
                let largest = vectorised!(
                    self.backend,
                    frame.iter().fold(0, |largest, llr| llr.to_f32().abs().to_bits().max(largest))
                );
                moderate ^= u64::from(largest > certain.to_bits()) << slot;
            }
        }
        if !self.gain.accepts_all() {
            let (accepted, indices, gain) = (&mut accepted, &self.indices, &self.gain);
            vectorised!(self.backend, {
                for (slot, &index) in indices.iter().enumerate() {
                    *accepted ^= u64::from(!gain.accepts(frame(index), certain, usual)) << slot;
                }
            });
        }
        self.scales.clear();
        self.gains.clear();
        if self.gain.plain(usual).changes_nothing() && accepted & moderate == all {
            self.in_place = accepted;
            self.ranges.fill(1.0);
            self.scales.resize(self.len(), unit);
            return self.gains.resize(self.len(), unit);
        }
        self.in_place = 0;
        for given in 0..self.len() {
            let (index, slot) = (self.indices[given], self.scales.len());
            let mut fit = self.gain.plain(usual);
            if accepted >> given & 1 == 0 {
                fit = self.gain.choose(frame(index), certain, usual);
            }
            if fit.cramped && self.refuses {
                self.refused.push(index);
                continue;
            }
            (self.indices[slot], self.ranges[slot]) = (index, fit.range);
            self.gains.push(fit.gain * unit.abs());
            self.scales.push(fit.scale.unwrap_or(self.gains[slot]));
            if moderate >> given & 1 == 1 && fit.changes_nothing() {
                self.in_place |= 1 << slot;
                continue;
            }
            let converted = &mut self.converted[slot * padded::<E>(n)..][..n];
            let factor = fit.gain.copysign(unit);
            match E::own(T::erase(frame(index))) {
                Some(own) if E::IS_INTEGER && (factor, fit.range) == (1.0, 1.0) => {
                    converted.copy_from_slice(own)
                }
                _ => rescale(self.backend, frame(index), (certain, factor, fit.range), converted),
            }
            let certain = E::from_f32(if E::IS_INTEGER { f32::MAX } else { LLR_LIMIT as f32 });
            self.fixed.iter().for_each(|run| converted[run.clone()].fill(certain));
        }
        self.indices.truncate(self.scales.len());
    }

    pub fn len(&self) -> usize {
        self.indices.len()
    }

    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    pub fn scales(&self) -> &[f32] {
        &self.scales
    }

    #[inline(always)]
    pub fn frame<'a>(&'a self, llrs: Llrs<'a>, slot: usize) -> Frame<'a, E> {
        let index = self.indices[slot];
        let original = llrs.slice(index * self.n..(index + 1) * self.n);
        let (values, scale) =
            (self.values(E::own(llrs).unwrap_or_default(), slot), self.scales[slot]);
        Frame {
            index,
            original,
            values,
            scale,
            gain: self.gains[slot],
            strong: (self.ranges[slot].min(0.5) * E::CERTAIN.to_f32()).floor(),
            in_place: self.in_place >> slot & 1 == 1,
            fixed: &self.fixed,
        }
    }

    /// `own` is the caller's input if it is of the kernels' type.
    #[inline(always)]
    fn values<'a>(&'a self, own: &'a [E], slot: usize) -> &'a [E] {
        let len = padded::<E>(self.n);
        if self.in_place >> slot & 1 == 1 {
            &own[self.indices[slot] * len..][..len]
        } else {
            &self.converted[slot * len..][..len]
        }
    }

    /// The bytes of as many frames again, after the last one.
    pub fn following<'a>(&self, llrs: Llrs<'a>) -> &'a [u8] {
        let start = self.indices.last().map_or(0, |last| (last + 1) * self.n);
        let range = start..llrs.len().min(start + self.len() * self.n);
        with_slice!(Llrs, llrs, values => bytemuck::cast_slice(&values[range]))
    }

    /// Calls `load` with the values of all frames.
    pub fn with_values(&self, llrs: Llrs<'_>, load: impl FnOnce(&[&[E]])) {
        let own = E::own(llrs).unwrap_or_default();
        let frames: &mut [&[E]] = if self.len() <= FEW_FRAMES {
            &mut [&[][..]; FEW_FRAMES]
        } else {
            &mut [&[][..]; MOST_FRAMES]
        };
        for (slot, frame) in frames[..self.len()].iter_mut().enumerate() {
            *frame = self.values(own, slot);
        }
        load(&frames[..self.len()]);
    }
}
