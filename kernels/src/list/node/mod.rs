//! One batch kernel for each node type, and the list of paths that they advance.
//!
//! A kernel takes a node's rows, writes its partial sums, and returns the source by which it moved
//! the paths. With soft output on, it also adds what it prunes to the unvisited mass.

mod flips;
pub mod frozen;
pub mod paths;
