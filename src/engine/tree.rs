//! The tree that the SIMD engine walks.
//!
//! Its leaves are the nodes of the code's plan. A new kind of leaf is made here, by joining or
//! splitting them: the plan itself defines codes, and must not change.

use std::sync::Arc;

use softpolar_kernels::{Kind, Leaf, SyndromeTables, Tree};

use crate::code::plan::NodeKind;
use crate::code::polar::Code;

/// What the kernels of all list sizes need to know about a code.
pub struct DecodingTree<'a> {
    pub code: &'a Code,
    leaves: Vec<Leaf>,
    crc: Arc<SyndromeTables>,
}

impl<'a> DecodingTree<'a> {
    pub fn new(code: &'a Code) -> Self {
        let leaves = code.plan().nodes().iter().map(|node| Leaf {
            kind: match node.kind {
                NodeKind::Rate0 => Kind::Rate0,
                NodeKind::Rate1 => Kind::Rate1,
                NodeKind::Repetition => Kind::Repetition,
                NodeKind::Spc => Kind::Spc,
            },
            len: node.len,
            frozen: node.frozen_len(),
            shortened: code.shortened()[node.start..][..node.len]
                .iter()
                .filter(|&&bit| bit)
                .count(),
        });
        let crc = SyndromeTables::new(code.n(), code.payload_positions(), code.crc_columns());
        Self { code, leaves: leaves.collect(), crc: Arc::new(crc) }
    }

    pub fn view(&self) -> Tree<'_> {
        Tree {
            leaves: &self.leaves,
            constraints: self.code.constraints(),
            systematic: self.code.is_systematic(),
            taps: self.code.taps(),
            crc: &self.crc,
        }
    }
}
