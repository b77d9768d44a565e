//! Everything that the renderer is told. It never sees a solver.

use super::Style;
use crate::scenario::Measure;
use crate::sewer::Readings;
use crate::surface::{Flood, Landscape, Paged};
use glam::{DVec2, DVec3};
use std::sync::Arc;

#[derive(Clone)]
pub struct Scene {
    pub landscape: Arc<Landscape>,
    pub flood: Option<Flood>,
    pub style: Style,
    /// The values of a layer that is of the whole event. Zero is none.
    pub overlay: Option<Arc<Paged<f32>>>,
    pub buildings: Vec<BuildingState>,
    /// In mm an hour.
    pub rain: f64,
    pub spills: Vec<Spill>,
    pub sewer: Option<Arc<Readings>>,
    /// Measures of the plan that are not built yet at this moment.
    pub planned: Vec<Measure>,
    /// What is being drawn or moved.
    pub ghost: Option<Measure>,
    pub selected: Option<Measure>,
    pub cursor: Option<DVec3>,
    pub beams: Vec<Beam>,
    pub marks: Marks,
    /// From 0, which is as usual, to 1, which is black.
    pub fade: f32,
    /// Of the viewer's clock, for what moves while the flood is paused.
    pub seconds: f64,
}

impl Scene {
    /// The tour's own, and then the named places.
    pub fn labels(&self) -> impl Iterator<Item = (DVec2, String)> + '_ {
        let gauges = self.landscape.world.gauges.iter().filter(|_| !self.marks.hides_names);
        let others =
            self.landscape.world.scenery.labels.iter().filter(|_| !self.marks.hides_names).cloned();
        self.marks
            .labels
            .iter()
            .cloned()
            .chain(gauges.map(|gauge| (gauge.at, crate::base::phrases::say!(&gauge.name()))))
            .chain(others)
    }
}

/// What a tour or a presenter draws attention to.
#[derive(Clone, Default)]
pub struct Marks {
    pub labels: Vec<(DVec2, String)>,
    pub hides_names: bool,
    /// Indices of buildings.
    pub highlights: Vec<usize>,
    pub beacon: Option<DVec3>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BuildingState {
    pub mark: Mark,
    /// The share of its value that the whole event takes.
    pub damage: f32,
    /// The water's level against it: now, and at its highest. Both are far down until water comes.
    pub levels: [f32; 2],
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
