//! Codes, their plans and the encoder, through the public API.

mod algebraic;
mod constructions;
mod encoding;
mod linear;
mod oracle;
mod packed;
mod plans;
mod refusals;
