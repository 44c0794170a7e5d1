//! BP and SCAN on the whole graph.
//!
//! Level 0 is u, and the top level is the codeword. The rows hold N upward
//! messages for each level, then N downward ones for each level.

use super::program::{Operation, Program, Value, fixed_positions};

struct Graph {
    n: u32,
    top: u32,
    program: Program,
}

/// Whole levels from the channel down to u, and back up.
pub(super) fn bp(frozen: &[bool]) -> Program {
    let mut graph = Graph::new(frozen);
    let blocks = |level: u32| (0..frozen.len() as u32).step_by(2 << level);
    for level in (0..graph.top).rev() {
        for start in blocks(level) {
            graph.first(graph.downward(level, start));
            graph.second(graph.downward(level, start));
        }
    }
    for level in 0..graph.top {
        blocks(level).for_each(|start| graph.send_up(level, start));
    }
    graph.program
}

/// The order of successive cancellation.
pub(super) fn scan(frozen: &[bool]) -> Program {
    fn visit(graph: &mut Graph, level: u32, start: u32) {
        let Some(level) = level.checked_sub(1) else { return };
        graph.first(graph.downward(level, start));
        visit(graph, level, start);
        graph.second(graph.downward(level, start));
        visit(graph, level, start + (1 << level));
        graph.send_up(level, start);
    }
    let mut graph = Graph::new(frozen);
    let top = graph.top;
    visit(&mut graph, top, 0);
    graph.program
}

/// Messages through a block of `len` butterflies. Each offset is that of two runs of rows.
#[derive(Clone, Copy)]
struct Block {
    len: u32,
    target: u32,
    /// What enters on the far side.
    through: u32,
    /// What enters on the side of the target.
    against: u32,
}

impl Graph {
    fn new(frozen: &[bool]) -> Self {
        let (n, top) = (frozen.len() as u32, frozen.len().ilog2());
        let mut graph = Self { n, top, program: Program::default() };
        for level in 0..top {
            let fixed: Vec<bool> = frozen.chunks(1 << level).flat_map(fixed_positions).collect();
            let mut target = graph.up(level);
            for run in fixed.chunk_by(|a, b| a == b) {
                let (len, value) =
                    (run.len() as u32, if run[0] { Value::Certain } else { Value::Zero });
                graph.program.setup.push(Operation { target, len, value });
                target += len;
            }
        }
        graph.program.input = graph.down(top) as usize;
        graph.program.extrinsic = graph.up(top) as usize;
        graph.program.u = Some(graph.down(0) as usize);
        graph
    }

    fn up(&self, level: u32) -> u32 {
        level * self.n
    }

    fn down(&self, level: u32) -> u32 {
        self.up(self.top + 1 + level)
    }

    fn downward(&self, level: u32, start: u32) -> Block {
        let (target, through) = (self.down(level) + start, self.down(level + 1) + start);
        Block { len: 1 << level, target, through, against: self.up(level) + start }
    }

    fn send_up(&mut self, level: u32, start: u32) {
        let (target, through) = (self.up(level + 1) + start, self.up(level) + start);
        let block =
            Block { len: 1 << level, target, through, against: self.down(level + 1) + start };
        self.first(block);
        self.second(block);
    }

    fn push(&mut self, target: u32, len: u32, value: Value) {
        self.program.iteration.push(Operation { target, len, value });
    }

    /// The message to the first end of each butterfly, where the parity is.
    fn first(&mut self, Block { len, target, through, against }: Block) {
        self.push(target, len, Value::Sum(through + len, against + len));
        self.push(target, len, Value::F(through, target));
    }

    fn second(&mut self, Block { len, target, through, against }: Block) {
        self.push(target + len, len, Value::F(through, against));
        self.push(target + len, len, Value::Sum(target + len, through + len));
    }
}
