//! Runs through time: frames, checkpoints, previews, re-simulation, and what the water does.

mod board;
mod cache;
mod coupling;
mod forecaster;
mod impact;
mod outcome;
mod packed;
mod preview;
mod replayer;
mod resume;
mod run;
mod simulation;
mod store;
mod transfer;
mod worker;

#[cfg(test)]
mod tests;

pub use board::{Answer, Job};
pub use cache::Cache;
pub use forecaster::{Elsewhere, Forecaster, Means, News};
pub use impact::Harm;
pub use outcome::{Outcome, Peak, Volumes};
pub use run::{DEFAULT_BUDGET, Frame, Keep, Run};
pub use simulation::{Effort, Simulation};
pub use store::Stamp;
pub use transfer::{Dispatch, Piece};
