//! The links, each all the way from the source to the count of errors.

mod awgn;
pub mod build;
pub mod channel;
mod decoded;
mod detector;
mod iterative;
mod math;
mod mimo;
mod product;
mod random;
pub mod score;
pub mod trial;
