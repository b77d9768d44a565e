//! The shallow-water equations, on the CPU or a graphics card. docs/method.md has the schemes.

mod cpu;
mod domain;
mod engine;
mod forcing;
mod gpu;
mod state;

pub use domain::Domain;
pub use engine::{BackendChoice, Engine};
pub use forcing::{Forcing, Sampled};
pub use state::{Cell, State, Water};

use crate::base::error::Result;
use crate::plan::Ground;
use crate::scenario::Scheme;

pub const GRAVITY: f32 = 9.81;
/// Water no deeper than this lies still.
pub const DRY: f32 = 1e-5;
/// Water has arrived when it is deeper than this.
pub const ARRIVAL_DEPTH: f32 = 0.05;
/// No flood carries a signal faster than this, in m/s, so the run has blown up.
const RUNAWAY_SPEED: f32 = 1000.0;

/// The share of a cell that signals along both axes together may cross in one step.
fn courant_number(scheme: Scheme) -> f32 {
    match scheme {
        Scheme::FiniteVolume => 0.95,
        Scheme::PifWeno => 0.7,
    }
}

/// A run goes in legs: stretches of time in which every source changes linearly.
pub trait Backend: Send {
    /// Depths stay as they are, so that no water is made or lost.
    fn set_ground(&mut self, ground: &Ground) -> Result<()>;

    fn begin_leg(&mut self, forcing: &Forcing) -> Result<()>;

    /// Takes a short batch of steps, none of which starts at or after `pause_at` seconds into the
    /// leg. A pause shortens no step, so it leaves the result as it would have been.
    fn advance(&mut self, pause_at: f32) -> Result<Clock>;

    fn end_leg(&mut self) -> Result<Tally>;

    fn water(&mut self) -> Result<Water>;

    fn state(&mut self) -> Result<State>;
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    /// Seconds into the leg.
    pub elapsed: f32,
    /// The greatest |u| + |v| + 2√(gh) of any cell.
    pub fastest: f32,
}

impl Clock {
    pub fn has_blown_up(self) -> bool {
        self.fastest.is_nan() || self.fastest > RUNAWAY_SPEED
    }
}

/// What happened in one leg. Volumes are in m³.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub inflow: f64,
    pub outflow: f64,
    /// Rain less infiltration.
    pub surface_gain: f64,
    pub steps: u64,
    pub cell_updates: u64,
    /// For each of the domain's manholes: what the surface gained there, and its last depth.
    pub exchanged: Vec<(f64, f32)>,
}
