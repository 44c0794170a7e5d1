//! The links, each all the way from the source to the count of errors.

mod awgn;
pub mod build;
pub mod channel;
mod decoded;
mod discrete;
mod fading;
mod front;
mod iterative;
mod math;
mod mimo;
pub mod modulation;
mod random;
mod rounds;
pub mod score;
mod symbols;
pub mod trial;
