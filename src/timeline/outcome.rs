//! What a whole run comes to.

use super::impact::{self, Harm};
use crate::base::tiles::Tiles;
use crate::plan::{Cost, Works};
use crate::scenario::World;
use crate::solver::{ARRIVAL_DEPTH, Cell, DRY, State};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// In m³, each summed from what happened.
#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize)]
pub struct Volumes {
    pub initial: f64,
    pub inflow: f64,
    pub outflow: f64,
    #[serde(rename = "final")]
    pub remaining: f64,
}

impl Volumes {
    pub fn error(&self) -> f64 {
        self.remaining - self.initial - self.inflow + self.outflow
    }

    /// As a share of all the water that there was.
    pub fn relative_error(&self) -> f64 {
        self.error() / (self.initial + self.inflow).max(f64::MIN_POSITIVE)
    }
}

/// One cell over the whole event.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Peak {
    pub depth: f32,
    pub speed: f32,
    arrival: f32,
    /// Above the datum.
    level: f32,
    pub final_depth: f32,
}

impl From<[f32; 5]> for Peak {
    fn from(planes: [f32; 5]) -> Self {
        bytemuck::cast(planes)
    }
}

impl Peak {
    pub fn arrival(&self) -> Option<f32> {
        (self.depth > ARRIVAL_DEPTH).then_some(self.arrival)
    }

    pub fn level(&self) -> Option<f32> {
        (self.depth > 0.0).then_some(self.level)
    }
}

#[derive(Clone)]
pub struct Outcome {
    pub peaks: Arc<Tiles<5>>,
    /// In the order of the world's buildings.
    pub buildings: Vec<Harm>,
    /// Ever deeper than the arrival depth, in m².
    pub flooded_area: f64,
    pub volumes: Volumes,
    pub cost: Cost,
}

impl Outcome {
    /// `levels` has the highest levels of cells whose bed changed under water.
    pub fn new(
        world: &World,
        works: &Works,
        state: &State,
        levels: &BTreeMap<usize, (f32, f32)>,
        volumes: Volumes,
    ) -> Self {
        let surface = works.surface_at(world.duration.next_down());
        let mut peaks = Tiles::empty(world.grid);
        for (id, tile) in state.cells.iter() {
            let mut planes = [[0.0; _]; 5];
            for (place, index) in
                world.grid.tile_cells(id).filter(|&(place, _)| tile[5][place] > DRY)
            {
                let cell = Cell::from(tile.each_ref().map(|plane| plane[place]));
                let level = highest_level(&cell, surface[index], levels.get(&index));
                let values = [cell.peak_depth, cell.peak_speed, cell.arrival, level, cell.depth];
                planes.iter_mut().zip(values).for_each(|(plane, value)| plane[place] = value);
            }
            peaks.push_unless_zero(id, &planes);
        }
        let flooded =
            peaks.data.iter().flat_map(|tile| &tile[0]).filter(|&&depth| depth > ARRIVAL_DEPTH);
        Self {
            flooded_area: flooded.count() as f64 * world.grid.cell_area(),
            buildings: impact::assess(world, works, &surface, &peaks),
            peaks: Arc::new(peaks),
            volumes,
            cost: Cost::of(&works.measures()[world.defences.len()..], world),
        }
    }

    pub fn peak(&self, cell: usize) -> Peak {
        self.peaks.get(cell).into()
    }
}

/// A peak depth belongs to the bed that it was reached on.
pub(super) fn highest_level(cell: &Cell, bed: f32, earlier: Option<&(f32, f32)>) -> f32 {
    match earlier {
        Some(&(level, peak)) if cell.peak_depth <= peak && cell.depth <= DRY => level,
        Some(&(level, peak)) if cell.peak_depth <= peak => level.max(bed + cell.depth),
        Some(&(level, _)) => level.max(bed + cell.peak_depth),
        None => bed + cell.peak_depth,
    }
}
