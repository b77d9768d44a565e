//! The solver on the processor: SIMD chosen at run time, and threads over bands of active strips.
//!
//! Each cell's arithmetic is the same in any band, so any number of threads gives the same bits.

mod activity;
mod balance;
mod band;
mod finite_volume;
mod flux;
mod lanes;
mod layout;
mod pif_weno;
mod stepper;
mod taps;
mod update;
mod vigil;

pub use vigil::working;

use super::{Backend, Domain, State};
use fearless_simd::{Level, dispatch};
use std::sync::Arc;
use stepper::CpuSolver;

pub fn start(
    domain: &Arc<Domain>,
    state: &State,
    pool: &Arc<rayon::ThreadPool>,
) -> Box<dyn Backend> {
    dispatch!(Level::new(), simd => Box::new(CpuSolver::new(simd, domain, state, pool)) as Box<dyn Backend>)
}

pub fn instruction_set() -> String {
    format!("{:?}", Level::new()).chars().take_while(|&c| c != '(').collect()
}
