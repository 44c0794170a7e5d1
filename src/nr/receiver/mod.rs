//! From the LLRs received to payloads and soft output.

pub mod addressee;
mod batch;
mod cache;
pub mod decoder;
mod recovery;
mod scratch;
pub mod search;
mod soft;
mod worker;
