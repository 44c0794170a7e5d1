//! One SCAN pass that keeps no state, and skips the subtrees whose answer is known.
//!
//! Rows 0..N hold the upward messages, each subtree's at its own position. The downward messages
//! of the subtree of size m at hand are at N + m..N + 2m.

use super::program::{Operation, Program, Value, fixed_positions};

pub(super) fn program(frozen: &[bool]) -> Program {
    let (n, mut pass) = (frozen.len(), Pass { frozen, operations: Vec::new() });
    let root = pass.known(0, n as u32).unwrap_or_else(|| pass.visit(0, n as u32));
    pass.place(0, n as u32, root);
    Program { iteration: pass.operations, input: 2 * n, ..Program::default() }
}

struct Pass<'a> {
    frozen: &'a [bool],
    operations: Vec<Operation>,
}

/// The sum of two messages, which are constants or rows.
fn sum(a: Value, b: Value) -> Value {
    match (a, b) {
        (Value::Rows(a), Value::Rows(b)) => Value::Sum(a, b),
        (Value::Zero, other) | (other, Value::Zero) => other,
        _ => Value::Certain,
    }
}

/// The f of two such messages.
fn f(a: Value, b: Value) -> Value {
    match (a, b) {
        (Value::Rows(a), Value::Rows(b)) => Value::F(a, b),
        (Value::Certain, other) | (other, Value::Certain) => other,
        _ => Value::Zero,
    }
}

impl Pass<'_> {
    /// What a subtree sends up whatever it hears, if it is all frozen or all free.
    fn known(&self, start: u32, len: u32) -> Option<Value> {
        let bits = &self.frozen[start as usize..][..len as usize];
        let constant = if bits[0] { Value::Certain } else { Value::Zero };
        bits.iter().all(|&bit| bit == bits[0]).then_some(constant)
    }

    /// Makes the rows at `target` hold `value`.
    fn place(&mut self, target: u32, len: u32, value: Value) {
        if value != Value::Rows(target) {
            self.operations.push(Operation { target, len, value });
        }
    }

    /// Returns `value` as a constant or as rows, which it writes to `target` only if it must.
    fn settle(&mut self, target: u32, len: u32, value: Value) -> Value {
        if !matches!(value, Value::Sum(..) | Value::F(..)) {
            return value;
        }
        self.place(target, len, value);
        Value::Rows(target)
    }

    /// Passes through a subtree whose downward messages are in place, and uses them up.
    fn visit(&mut self, start: u32, len: u32) -> Value {
        let (half, n) = (len / 2, self.frozen.len() as u32);
        let (child, upper, lower, middle) = (n + half, n + len, n + len + half, start + half);
        let left = self.known(start, half).unwrap_or_else(|| {
            self.place(child, half, Value::F(upper, lower));
            // Where frozen bits fix the right child's bit, f has a certain operand.
            let right = &self.frozen[middle as usize..][..half as usize];
            if right.ends_with(&[true]) {
                for (row, _) in (0..).zip(fixed_positions(right)).filter(|&(_, fixed)| fixed) {
                    self.place(child + row, 1, Value::Rows(upper + row));
                }
            }
            self.visit(start, half)
        });
        let through = self.settle(upper, half, f(Value::Rows(upper), left));
        let right = self.known(middle, half).unwrap_or_else(|| {
            self.place(child, half, sum(through, Value::Rows(lower)));
            self.visit(middle, half)
        });
        let across = match left {
            Value::Zero => left,
            _ => self.settle(lower, half, sum(right, Value::Rows(lower))),
        };
        self.place(start, half, f(left, across));
        self.place(middle, half, sum(right, through));
        Value::Rows(start)
    }
}
