//! The 5G NR chain, through its public interface.

mod boundaries;
mod budget;
mod downlink;
mod guards;
mod link;
mod model;
mod pbch;
mod refusals;
mod scale;
mod search;
mod short;
mod slot;
mod soft;
mod vectors;
