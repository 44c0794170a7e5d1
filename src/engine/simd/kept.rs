//! Copies of lists, or of some of their paths.

use softpolar_kernels::{List, packed_len};

use super::kernel_llr::KernelLlr;

/// Room for one frame's list.
#[derive(Clone)]
pub struct Kept<E> {
    metrics: Vec<E>,
    unvisited: f32,
    codewords: Vec<u8>,
    stride: usize,
}

impl<E: KernelLlr> Kept<E> {
    /// For up to `paths` paths of `n` bits.
    pub fn new(n: usize, paths: usize) -> Self {
        let (metrics, stride) = (vec![E::default(); paths], packed_len(n));
        Self { metrics, unvisited: 0.0, codewords: vec![0; paths * stride], stride }
    }

    /// Copies the ascending `paths` of `list`, with metrics that are relative to the first of them.
    pub fn fill(&mut self, list: &List<'_, E>, paths: impl Iterator<Item = usize>) {
        let mut best = None;
        self.metrics.clear();
        for (path, slot) in paths.zip(self.codewords.chunks_exact_mut(self.stride)) {
            let cost = list.metrics[path].cost();
            self.metrics.push(E::from_cost(cost - *best.get_or_insert(cost)));
            slot.copy_from_slice(&list.codeword(path)[..self.stride]);
        }
        self.unvisited = list.unvisited - best.unwrap_or(0.0);
    }

    pub fn list(&self) -> List<'_, E> {
        let Self { metrics, unvisited, codewords, stride } = self;
        List { metrics, unvisited: *unvisited, codewords, stride: *stride }
    }
}
