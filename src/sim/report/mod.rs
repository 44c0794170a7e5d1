//! Tables and plots of results.

mod bound;
mod chart;
pub mod plot;
mod table;
