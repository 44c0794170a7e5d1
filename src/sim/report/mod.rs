//! Tables and plots of results.

mod chart;
pub mod plot;
mod table;
