//! Everything about a place and its flood, checked and laid on the solver's grid.

use super::{
    Building, Driver, ImpactRules, Measure, Reconstruction, Scenery, Scheme, Series, Sewer,
};
use super::{Replay, site::Site};
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::words::Units;
use crate::formats::folder::Folder;
use crate::formats::map::Map;
use crate::formats::raster::Raster;
use glam::DVec2;
use std::sync::Arc;

pub struct World {
    pub name: String,
    pub grid: Grid,
    /// All f32 heights are measured from this one.
    pub datum: f64,
    pub map: Arc<Map>,
    /// The date at which it begins, where a series has dates.
    pub start: Option<f64>,
    pub replay: Option<Replay>,
    pub units: Units,
    /// NaN is nodata.
    pub terrain: Vec<f32>,
    /// Terrain files to draw in place of `terrain`, coarsest first. Often there are none.
    pub relief: Vec<Raster>,
    /// Buildings and nodata.
    pub solid: Vec<bool>,
    pub manning: Vec<f32>,
    pub buildings: Vec<Building>,
    pub scenery: Scenery,
    pub initial_water: Vec<InitialWater>,
    pub drivers: Vec<Driver>,
    /// In mm an hour. Several add up.
    pub rain: Vec<Series>,
    /// In mm an hour.
    pub infiltration: f64,
    pub defences: Vec<Measure>,
    pub sewer: Option<Sewer>,
    pub gauges: Vec<Gauge>,
    pub impact: ImpactRules,
    pub duration: f64,
    pub output_interval: f64,
    pub scheme: Scheme,
    pub reconstruction: Reconstruction,
    pub warnings: Vec<String>,
}

pub enum InitialWater {
    /// Above the datum; without cells, everywhere.
    Level { level: f64, cells: Option<Vec<usize>> },
    /// NaN leaves a cell as it was.
    Depth(Vec<f32>),
}

/// A named place whose water is recorded.
#[derive(Clone, Debug)]
pub struct Gauge {
    pub id: String,
    pub at: DVec2,
    pub cell: usize,
}

impl World {
    /// All the land that is drawn, which may be more than the flood's grid.
    pub fn extent(&self) -> Bounds {
        let files = self.relief.iter().map(|raster| raster.bounds);
        let all = files.chain(self.relief.is_empty().then(|| self.grid.bounds()));
        Bounds::around(all.flat_map(|bounds| [bounds.min, bounds.max]))
    }

    pub fn site<'a>(&self, folder: &'a Folder) -> Site<'a> {
        Site { folder, map: self.map.clone(), extent: self.grid.bounds() }
    }

    /// In mm an hour.
    pub fn rain_at(&self, time: f64) -> f64 {
        self.rain.iter().map(|series| series.held_at(time)).sum()
    }

    /// How many times water is recorded, the start and the end included.
    pub fn output_count(&self) -> usize {
        (self.duration / self.output_interval - 1e-6).ceil() as usize + 1
    }

    /// How many readings each output has: the gauges', and then the sewer's.
    pub fn reading_count(&self) -> usize {
        let network = self.sewer.as_ref().map(|sewer| &sewer.network);
        self.gauges.len() + network.map_or(0, |network| network.nodes.len() + network.links.len())
    }

    pub fn output_time(&self, index: usize) -> f64 {
        if index + 1 >= self.output_count() {
            return self.duration;
        }
        // Rounded, so that three tenths of a second are 0.3.
        (index as f64 * self.output_interval * 1e9).round() / 1e9
    }

    /// The water at the start, over ground that earthworks may have changed.
    pub fn initial_depth(&self, bed: &[f32]) -> Vec<f32> {
        let mut depth = vec![0.0; bed.len()];
        for water in &self.initial_water {
            let mut set = |cell: usize, value: f32| {
                if !self.solid[cell] && !value.is_nan() {
                    depth[cell] = value.max(0.0);
                }
            };
            match water {
                InitialWater::Level { level, cells } => {
                    let fill = |cell: usize| set(cell, (level - f64::from(bed[cell])) as f32);
                    match cells {
                        Some(cells) => cells.iter().copied().for_each(fill),
                        None => (0..bed.len()).for_each(fill),
                    }
                }
                InitialWater::Depth(values) => {
                    (0..bed.len()).for_each(|cell| set(cell, values[cell]))
                }
            }
        }
        depth
    }

    /// Equal for two worlds just when they give the same water, gauges and buildings.
    pub fn fingerprint(&self) -> [u8; 32] {
        let mut hasher = blake3::Hasher::new();
        let settings = (self.grid, self.datum, self.duration, self.output_interval, self.scheme);
        let forcing = (&self.drivers, &self.rain, self.infiltration, &self.defences);
        let gauges: Vec<_> = self.gauges.iter().map(|gauge| gauge.cell).collect();
        let footprints: Vec<_> =
            self.buildings.iter().map(|building| &building.footprint).collect();
        hasher.update(format!("{settings:?}{forcing:?}{gauges:?}{footprints:?}").as_bytes());
        hasher.update(bytemuck::cast_slice(&self.terrain));
        hasher.update(bytemuck::cast_slice(&self.manning));
        for water in &self.initial_water {
            match water {
                InitialWater::Level { level, cells } => {
                    hasher.update(format!("{level}{cells:?}").as_bytes())
                }
                InitialWater::Depth(values) => hasher.update(bytemuck::cast_slice(values)),
            };
        }
        if let Some(sewer) = &self.sewer {
            hasher
                .update(&sewer.network.fingerprint)
                .update(format!("{:?}{}", sewer.meetings, sewer.opening).as_bytes());
            for row in sewer.recording.iter().flat_map(|recording| &recording.rows) {
                hasher.update(bytemuck::cast_slice(row));
            }
        }
        if let Some(replay) = &self.replay {
            hasher.update(replay.stamp.as_bytes());
        }
        hasher.finalize().into()
    }
}

impl Gauge {
    /// Its id, unless that is a bare number, which means nothing on a map.
    pub fn name(&self) -> String {
        if self.id.parse::<f64>().is_ok() { format!("Gauge {}", self.id) } else { self.id.clone() }
    }
}
