//! The decoders, through the public API.

mod accuracy;
mod adaptive;
mod awkward;
mod backends;
mod baselines;
mod exact;
mod golden;
mod invariants;
#[path = "../common/isas.rs"]
mod isas;
#[path = "../codes/oracle.rs"]
mod oracle;
mod random_codes;
mod support;
