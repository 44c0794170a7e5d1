//! Tables and plots of results.

mod bound;
pub mod chart;
pub mod plot;
mod table;
mod ticks;
