//! The decoders, through the public API.

mod accuracy;
mod adaptive;
mod awkward;
mod backends;
mod baselines;
mod bound;
mod budget;
#[path = "../common/channels.rs"]
mod channels;
#[path = "../common/confidence.rs"]
mod confidence;
mod exact;
#[path = "../common/families.rs"]
mod families;
mod floors;
mod golden;
mod invariants;
#[path = "../common/isas.rs"]
mod isas;
mod iterated;
mod large;
mod layouts;
mod long;
#[path = "../common/matrix.rs"]
mod matrix;
#[path = "../codes/oracle.rs"]
mod oracle;
mod posterior;
mod random_codes;
mod saturation;
mod scales;
#[path = "../common/scores.rs"]
mod scores;
mod support;
mod syndromes;
