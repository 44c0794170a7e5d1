//! List decoding with soft output. SO-FSCL walks the nodes of the plan; SO-SCL is the same walk
//! with every bit a node of its own.

use std::f64::consts::LN_2;

use super::math::{NEVER, ln_add, share_of_others};
use super::memory::Memory;
use super::node::{self, Flips, NodeView};
use super::word::{self, Bit};
use crate::call::frames::Passing;
use crate::call::outputs::Outputs;
use crate::choices::Stop;
use crate::code::crc::Crc;
use crate::code::plan::{Node, NodeKind};
use crate::code::polar::Code;

/// A path, while a node is decoded and after it.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// PM = -ln P(path).
    path_metric: f64,
    /// The path that entered the node.
    parent: usize,
    /// The flips made in the node.
    flips: Flips,
    /// Its place before the last sort.
    place: usize,
}

pub struct ListDecoder {
    pub(super) code: Code,
    nodes: Vec<Node>,
    memory: Memory,
    views: Vec<NodeView>,
    /// Best first, once a frame is decoded.
    list: Vec<Candidate>,
    /// ln W, the estimated probability of the codewords that the list never reached.
    pub(super) ln_unvisited: f64,
    /// ln U: the sum over the nodes of what each pruned, over the best path's probability after it.
    ln_lost: f64,
    /// The size of the last run.
    list_size: usize,
    word: Vec<Bit>,
}

impl ListDecoder {
    /// SO-FSCL, for up to `list_size` paths.
    pub fn node_based(code: &Code, list_size: usize) -> Self {
        Self::new(code, code.plan().nodes().to_vec(), list_size)
    }

    /// SO-SCL, for up to `list_size` paths.
    pub fn bit_by_bit(code: &Code, list_size: usize) -> Self {
        let costs = |index: usize| usize::from(code.frozen()[index] && !code.shortened()[index]);
        let mut frozen_after: usize = (0..code.n()).map(costs).sum();
        let leaf = |start| {
            frozen_after -= costs(start);
            let kind = if code.frozen()[start] { NodeKind::Rate0 } else { NodeKind::Rate1 };
            Node { kind, start, len: 1, frozen_after }
        };
        Self::new(code, (0..code.n()).map(leaf).collect(), list_size)
    }

    fn new(code: &Code, nodes: Vec<Node>, list_size: usize) -> Self {
        let max_len = nodes.iter().fold(1, |max, node| node.len.max(max));
        Self {
            code: code.clone(),
            nodes,
            memory: Memory::new(code.n(), list_size),
            views: (0..list_size).map(|_| NodeView::new(max_len, list_size)).collect(),
            list: Vec::with_capacity(2 * list_size),
            ln_unvisited: NEVER,
            ln_lost: NEVER,
            list_size,
            word: vec![Bit::default(); max_len],
        }
    }

    /// Decodes a frame. W and U are only accumulated if `soft`.
    pub fn run(&mut self, llrs: &[f64], list_size: usize, soft: bool) {
        self.memory.start(llrs);
        self.list.clear();
        self.list.push(Candidate::default());
        (self.ln_unvisited, self.ln_lost, self.list_size) = (NEVER, NEVER, list_size);
        for index in 0..self.nodes.len() {
            let node = self.nodes[index];
            self.enter(&node, list_size, soft);
            let ln_pruned = self.search(&node, list_size, soft);
            // Each later frozen bit halves the chance that a lost word ends in a codeword.
            let ln_valid = ln_pruned - node.frozen_after as f64 * LN_2;
            self.ln_unvisited = ln_add(self.ln_unvisited, ln_valid);
            // A node that prunes has sorted its paths.
            self.ln_lost = ln_add(self.ln_lost, ln_pruned + self.list[0].path_metric);
            self.leave(&node, index + 1 == self.nodes.len());
        }
    }

    /// Extends each path by the likeliest word of `node`.
    fn enter(&mut self, node: &Node, list_size: usize, soft: bool) {
        let flips = node::flips(node.kind, node.len, list_size).end;
        let constraints = self.code.constraints();
        let before = |index| constraints.partition_point(|(target, _)| *target < index);
        let constraints = &constraints[before(node.start)..before(node.start + node.len)];
        let offset = &mut self.word[..node.len];
        for (path, (candidate, view)) in self.list.iter_mut().zip(&mut self.views).enumerate() {
            // The frozen bits come first in a node, so they depend on none of its free bits.
            offset.fill(Bit::default());
            for (target, sources) in constraints {
                let u = |source: usize| match source.checked_sub(node.start) {
                    Some(inside) => offset[inside].u,
                    None => self.memory.u(path, source, node.start),
                };
                offset[target - node.start].u = sources.iter().fold(0, |sum, &at| sum ^ u(at));
            }
            if !constraints.is_empty() {
                word::derive_c(offset);
            }
            let cost = view.load(node.kind, self.memory.descend(node, path), offset, flips);
            if soft {
                view.sum_flip_sets(flips);
            }
            *candidate = Candidate {
                path_metric: candidate.path_metric + cost,
                parent: path,
                ..Candidate::default()
            };
        }
    }

    /// Forks at each flip and keeps the best paths. Returns the logarithm of the probability of
    /// all other words of the node, on all the paths that entered it.
    fn search(&mut self, node: &Node, list_size: usize, soft: bool) -> f64 {
        let flips = node::flips(node.kind, node.len, list_size);
        let untried = |path: &Candidate, next| self.views[path.parent].ln_untried(next, path.flips);
        let mut ln_pruned = NEVER;
        for j in flips.clone() {
            for index in 0..self.list.len() {
                let mut flipped = self.list[index];
                flipped.path_metric += self.views[flipped.parent].flip_cost(j, flipped.flips);
                flipped.flips.insert(j);
                self.list.push(flipped);
            }
            sort(&mut self.list);
            for pruned in self.list.iter().skip(list_size).filter(|_| soft) {
                // P·(1 + R[j+1]): itself, and all that later flips would have made of it.
                ln_pruned =
                    ln_add(ln_pruned, ln_add(0.0, untried(pruned, j + 1)) - pruned.path_metric);
            }
            self.list.truncate(list_size);
        }
        for survivor in self.list.iter().filter(|_| soft) {
            ln_pruned = ln_add(ln_pruned, untried(survivor, flips.end) - survivor.path_metric);
        }
        ln_pruned
    }

    /// Appends each survivor's word to its path.
    fn leave(&mut self, node: &Node, is_last: bool) {
        if is_last {
            // A Rate-0 node changes the metrics and does not sort.
            sort(&mut self.list);
        }
        self.memory.fork(self.list.iter().map(|survivor| survivor.parent));
        let word = &mut self.word[..node.len];
        for (path, survivor) in self.list.iter().enumerate() {
            self.views[survivor.parent].write(survivor.flips, word);
            word::derive_u(word);
            self.memory.ascend(node, path, word);
        }
    }

    /// Each path's metric and word, best first.
    pub fn paths(&self) -> impl Iterator<Item = (f64, &[Bit])> {
        let list = self.list.iter().enumerate();
        list.map(|(path, candidate)| (candidate.path_metric, self.memory.word(path)))
    }

    /// The paths that pass the CRC, best first.
    pub fn passing(&self, passing: Passing<'_>) -> impl Iterator<Item = (f64, &[Bit])> {
        self.paths().filter(move |(_, word)| passing.passes(word::syndrome(&self.code, word)))
    }

    /// The best path that passes the CRC, or else the best.
    pub fn chosen(&self, passing: Passing<'_>) -> &[Bit] {
        self.passing(passing).next().map_or(self.memory.word(0), |(_, word)| word)
    }

    /// The logarithm of the mass outside the list: W for the estimate, and for the bound the larger
    /// of W and U·P(best).
    fn ln_outside(&self, rule: Stop) -> f64 {
        match rule {
            Stop::Estimate => self.ln_unvisited,
            Stop::Bound => self.ln_unvisited.max(self.ln_lost - self.list[0].path_metric),
        }
    }

    /// The same over the probability of the best path that passes, if there is one.
    pub fn doubt(&self, rule: Stop, passing: Passing<'_>) -> Option<f64> {
        let found = self.passing(passing).next();
        found.map(|(path_metric, _)| self.ln_outside(rule) + path_metric)
    }

    /// The same over that of the best path of all.
    pub fn doubt_of_best(&self, rule: Stop) -> f64 {
        self.ln_outside(rule) + self.list[0].path_metric
    }

    fn p_error(&self, rule: Stop, passing: Passing<'_>) -> f64 {
        let mut passing = self.passing(passing).map(|(path_metric, _)| -path_metric);
        let Some(chosen) = passing.next() else { return 1.0 };
        let crc_bits = self.code.crc().map_or(0, Crc::bits);
        share_of_others(
            chosen,
            passing.fold(self.ln_outside(rule) - crc_bits as f64 * LN_2, ln_add),
        )
    }

    /// Writes all of one frame's outputs but the LLRs.
    pub fn write(&self, passing: Passing<'_>, outputs: &mut Outputs<'_>) {
        let (code, best) = (&self.code, self.list[0].path_metric);
        word::write_chosen(code, self.chosen(passing), passing, outputs);
        if let Some(p_error) = &mut outputs.p_error {
            p_error[0] = self.p_error(Stop::Estimate, passing);
        }
        if let Some(bound) = &mut outputs.p_error_bound {
            bound[0] = self.p_error(Stop::Bound, passing);
        }
        if let Some(ln_bound) = &mut outputs.ln_bound {
            ln_bound[0] = self.ln_outside(Stop::Bound) + best;
        }
        if let Some(sizes) = &mut outputs.list_sizes {
            sizes[0] = self.list_size as u16;
        }
        if let Some(ln_unvisited) = &mut outputs.ln_unvisited {
            ln_unvisited[0] = self.ln_unvisited + best;
        }
        self.write_slots(&mut outputs.list_messages, code.k(), 0, |_, word, slot| {
            word::write_message(code, word, slot);
        });
        self.write_slots(&mut outputs.list_codewords, code.n(), 0, |_, word, slot| {
            word::write_codeword(word, slot);
        });
        self.write_slots(&mut outputs.list_metrics, 1, f64::INFINITY, |path_metric, _, slot| {
            slot[0] = path_metric - best;
        });
        self.write_slots(&mut outputs.list_syndromes, 1, 0, |_, word, slot| {
            slot[0] = word::syndrome(code, word);
        });
    }

    /// Fills a slot of `len` values for each path, and the remaining slots with `empty`.
    fn write_slots<T: Copy>(
        &self,
        buffer: &mut Option<&mut [T]>,
        len: usize,
        empty: T,
        write: impl Fn(f64, &[Bit], &mut [T]),
    ) {
        let Some(buffer) = buffer else { return };
        buffer.fill(empty);
        for ((path_metric, word), slot) in self.paths().zip(buffer.chunks_exact_mut(len)) {
            write(path_metric, word, slot);
        }
    }
}

/// Ties go to the unflipped candidate, then to the lower index. The library's stable sort would
/// allocate.
fn sort(list: &mut [Candidate]) {
    list.iter_mut().enumerate().for_each(|(place, candidate)| candidate.place = place);
    list.sort_unstable_by(|a, b| {
        a.path_metric.total_cmp(&b.path_metric).then(a.place.cmp(&b.place))
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUILDERS: [fn(&Code, usize) -> ListDecoder; 2] =
        [ListDecoder::node_based, ListDecoder::bit_by_bit];

    #[test]
    fn an_interleaved_message_passes_only_under_its_crc_mask() {
        let mut code = Code::builder(32, 5).crc(Crc::CRC6).build().unwrap();
        code.rewrite().payload_positions.rotate_left(4);
        let (sent, mut codeword) = ([1, 0, 1, 1, 0], [0; 32]);
        code.encode_masked(&sent, 0b10_0110, &mut codeword).unwrap();
        for (new, crc_mask) in BUILDERS.into_iter().flat_map(|new| [(new, 0), (new, 0b10_0110)]) {
            let mut decoder = new(&code, 1);
            decoder.run(&codeword.map(|bit| 1.0 - 2.0 * f64::from(bit)), 1, false);
            let (mut message, mut crc_ok, mut syndromes) = ([0; 5], [false], [0]);
            let outputs = Outputs::new().messages(&mut message).crc_ok(&mut crc_ok);
            let passing = Passing { mask: crc_mask, ..Passing::default() };
            decoder
                .write(passing, &mut Outputs { list_syndromes: Some(&mut syndromes), ..outputs });
            assert_eq!((message, crc_ok, syndromes), (sent, [crc_mask != 0], [0b10_0110]));
        }
    }
}
