//! What the engines derive from a code. Workers can share it, and it can be filled again.
//!
//! The leaves of the tree that they walk are the nodes of the code's plan. A new kind of leaf is
//! made here, by joining or splitting them: the plan itself defines codes, and must not change.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use softpolar_kernels::{Backend, Gather, Leaf, SyndromeTables, Tree};

use super::strength::Demand;
use crate::call::tuning::Tuning;
use crate::code::crc::Crc;
use crate::code::definition::Definition;
use crate::code::layout::Layout;
use crate::code::polar::Code;

pub struct Tables {
    /// It differs from that of any other filling.
    pub stamp: u64,
    /// The polar code within, or mother code, and how a frame differs from its codeword.
    pub code: Code,
    pub layout: Option<Arc<Layout>>,
    pub demand: Demand,
    pub crc: SyndromeTables,
    pub message: Gather,
    leaves: Vec<Leaf>,
    general: bool,
}

/// The most that tables will have to hold.
#[derive(Clone, Copy, Default)]
pub struct Room {
    pub n: usize,
    pub nodes: usize,
    pub crc_bits: usize,
    /// The vectors that it takes to gather a message.
    pub gathers: usize,
}

impl Tables {
    pub fn new(backend: Backend, code: &Code, tuning: &Tuning) -> Self {
        let code = code.as_decoded();
        let mut tables = Self {
            code: code.mother(),
            layout: code.shared_layout(),
            general: false,
            ..Self::with_room(backend, Room::default())
        };
        tables.fill(tuning);
        tables
    }

    /// Tables of no code yet. An engine that is made for them serves any code of the same length.
    pub fn with_room(backend: Backend, room: Room) -> Self {
        Self {
            stamp: 0,
            code: Code::unchecked(Definition::with_room(room.n, room.nodes)),
            layout: None,
            demand: Demand::default(),
            crc: SyndromeTables::with_room(room.n, room.crc_bits),
            message: Gather::with_room(backend, room.gathers),
            leaves: Vec::with_capacity(room.nodes),
            general: true,
        }
    }

    /// Derives everything from `code`.
    pub fn fill(&mut self, tuning: &Tuning) {
        static FILLINGS: AtomicU64 = AtomicU64::new(1);
        let code = &self.code;
        self.stamp = FILLINGS.fetch_add(1, Ordering::Relaxed);
        self.demand = Demand::new(code, tuning);
        self.crc.fill(code.n(), code.payload_positions(), code.crc_columns());
        self.message.fill(&code.payload_positions()[..code.k()]);
        self.leaves.clear();
        self.leaves.extend(code.plan().nodes().iter().map(|node| {
            Leaf {
                len: node.len,
                frozen: node.frozen_len(),
                shortened: code.shortened()[node.start..][..node.frozen_len()]
                    .iter()
                    .filter(|&&bit| bit)
                    .count(),
            }
        }));
    }

    /// The LLRs in a frame.
    #[inline]
    pub fn frame_len(&self) -> usize {
        self.layout.as_ref().map_or(self.code.n(), |layout| layout.sources.len())
    }

    #[inline]
    pub fn crc_bits(&self) -> usize {
        self.code.crc().map_or(0, Crc::bits)
    }

    pub fn tree(&self) -> Tree<'_> {
        Tree {
            leaves: &self.leaves,
            constraints: self.code.constraints(),
            systematic: self.code.is_systematic(),
            taps: self.code.taps(),
            general: self.general,
        }
    }
}
