//! Runs through time: frames, checkpoints, previews, re-simulation, and what the water does.

mod cache;
mod coupling;
mod forecaster;
mod impact;
mod outcome;
mod packed;
mod preview;
mod resume;
mod run;
mod simulation;
mod store;

#[cfg(test)]
mod tests;

pub use cache::Cache;
pub use forecaster::{Answer, Forecaster};
pub use impact::Harm;
pub use outcome::{Outcome, Peak, Volumes};
pub use run::{DEFAULT_BUDGET, Frame, Keep, Run};
pub use simulation::Simulation;
pub use store::Stamp;
