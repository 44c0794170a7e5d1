//! The decoders, through the public API.

mod accuracy;
mod adaptive;
mod awkward;
mod backends;
mod baselines;
#[path = "../common/channels.rs"]
mod channels;
mod exact;
mod floors;
mod golden;
mod invariants;
#[path = "../common/isas.rs"]
mod isas;
mod large;
mod layouts;
#[path = "../common/matrix.rs"]
mod matrix;
#[path = "../codes/oracle.rs"]
mod oracle;
mod posterior;
mod random_codes;
mod scales;
#[path = "../common/scores.rs"]
mod scores;
mod support;
