//! Monte Carlo simulation of error rates, with result files and plots.
//!
//! The counts depend on the settings and the seed alone: not on threads, shards or interruptions.
//!
//! ```
//! use std::ops::ControlFlow;
//!
//! use softpolar::sim::{Results, Simulation};
//! use softpolar::{Code, DecoderOptions};
//!
//! let code = Code::new(64, 32)?;
//! let simulation = Simulation::new(&code, &DecoderOptions::new()).ebn0([1.0, 2.0]).frames(500);
//! let whole = simulation.run()?;
//! println!("{whole}");
//!
//! // The same in two shards, each of which could travel to another machine as JSON.
//! let mut merged = simulation.start()?;
//! for number in 1..=2 {
//!     let mut shard = Results::from_json(&merged.shard(number, 2)?.to_json())?;
//!     shard.simulation()?.advance(&mut shard, |_| ControlFlow::Continue(()))?;
//!     merged.merge(&shard)?;
//! }
//! assert_eq!(merged.points(), whole.points());
//! # Ok::<(), softpolar::sim::Error>(())
//! ```

mod axis;
mod error;
mod link;
#[doc(hidden)]
pub mod output;
mod report;
mod run;
mod sweep;

pub use axis::Axis;
pub use error::{Error, Result};
pub use link::build::Link;
pub use link::channel::AwgnChannel;
pub use link::modulation::Modulation;
#[doc(hidden)]
pub use report::chart;
pub use report::metric::Metric;
pub use report::plot::Plot;
pub use run::lock::FileLock;
pub use run::point::{CalibrationBin, Point};
pub use run::results::Results;
pub use run::simulation::Simulation;
pub use run::target::Target;
pub use sweep::sweep;
