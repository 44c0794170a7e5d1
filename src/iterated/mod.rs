//! Product and GLDPC codes: bits under the checks of a component code, decoded in rounds.

pub mod alpha;
mod block;
mod checks;
pub mod code;
pub mod decoder;
mod ends;
mod layer;
mod product;
mod tanner;
mod transpose;
mod value;
