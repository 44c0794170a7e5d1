//! The SIMD engine. A frame passes the intake, one stage or several, and the outlet.

mod call;
mod clock;
pub mod gain;
mod intake;
mod kept;
pub mod kernel_llr;
mod outlet;
pub mod pipeline;
mod scaling;
mod stages;
