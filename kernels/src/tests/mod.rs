//! Every back end against scalar definitions.

mod arithmetic;
mod lanes;
mod operations;
mod support;
mod vectors;
