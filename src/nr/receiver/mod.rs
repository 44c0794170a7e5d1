//! From LLRs back to payloads.

pub mod addressee;
mod batch;
mod cache;
mod combining;
pub mod decoder;
mod engines;
pub mod entry;
mod plans;
mod recovery;
mod scratch;
pub mod search;
mod short;
mod sizes;
mod soft;
mod worker;
