//! Tables and plots of results.

mod against_k;
mod bound;
pub mod chart;
mod labels;
pub mod metric;
pub mod plot;
mod table;
mod ticks;
