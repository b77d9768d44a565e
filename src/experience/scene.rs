//! Everything that the renderer is told. It never sees a solver.

use crate::scenario::Measure;
use crate::surface::{Flood, Landscape, Paged};
use glam::{DVec2, DVec3};
use std::sync::Arc;

#[derive(Clone)]
pub struct Scene {
    pub landscape: Arc<Landscape>,
    pub flood: Option<Flood>,
    pub overlay: Option<Arc<Overlay>>,
    /// One for each building.
    pub marks: Vec<Mark>,
    pub spills: Vec<Spill>,
    /// Measures of the plan that are not built yet at this moment.
    pub planned: Vec<Measure>,
    /// What is being drawn or moved.
    pub ghost: Option<Measure>,
    pub selected: Option<Measure>,
    pub cursor: Option<DVec3>,
    pub beams: Vec<Beam>,
    /// Of the viewer's clock, for what moves while the flood is paused.
    pub seconds: f64,
}

/// What the ground is coloured by.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Deserialize, clap::ValueEnum)]
pub enum Layer {
    /// The water as it would look
    #[default]
    Scene,
    /// Where the plan makes the greatest depth better or worse
    Difference,
}

pub struct Overlay {
    pub layer: Layer,
    pub values: Paged<f32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Mark {
    #[default]
    Dry,
    Flooded,
    Saved,
    NewlyHarmed,
}

/// Water going over a piece of barrier.
#[derive(Clone, Copy, Debug)]
pub struct Spill {
    pub ends: [DVec2; 2],
    /// The way that the water goes.
    pub downstream: DVec2,
    /// The levels before and behind the barrier.
    pub levels: [f32; 2],
}

/// A rod in the air, such as a controller or its ray.
#[derive(Clone, Copy, Debug)]
pub struct Beam {
    pub ends: [DVec3; 2],
    pub radius: f64,
    pub glows: bool,
}
