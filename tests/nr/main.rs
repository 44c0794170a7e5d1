//! The 5G NR chain, through its public interface.

mod allocation;
mod boundaries;
mod link;
mod model;
mod refusals;
mod scale;
mod search;
mod soft;
mod vectors;
