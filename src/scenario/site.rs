//! Lays what a scenario refers to on its terrain.

use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::formats::crs::Crs;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::map::{Map, Way, could_be_degrees};
use crate::formats::raster::Raster;
use crate::formats::ron_file::Place;
use crate::formats::vector::{self, Feature};
use glam::DVec2;
use std::sync::Arc;

#[derive(Clone)]
pub struct Site<'a> {
    pub folder: &'a Folder,
    pub map: Arc<Map>,
    /// Of the terrain, in metres.
    pub extent: Bounds,
}

impl Site<'_> {
    pub fn read(&self, name: &str, place: Place) -> Result<Input> {
        self.folder.read(name).map_err(|error| place.error(error))
    }

    /// Into metres, for a layer that lies within `bounds` by its own numbers. One that names no
    /// system is in the terrain's, unless it only makes sense as longitude and latitude.
    pub fn way(&self, crs: &Crs, bounds: Bounds) -> Way<'_> {
        let [stated, _] = self.map.ways(crs);
        let is_lost = !crs.is_known() && !bounds.moved(&stated).overlaps(self.extent);
        if is_lost
            && could_be_degrees(bounds.min)
            && could_be_degrees(bounds.max)
            && self.map.crs.is_known()
        {
            let [from_degrees, _] = self.map.ways(&Crs::longitude_and_latitude());
            if bounds.moved(&from_degrees).overlaps(self.extent) {
                return from_degrees;
            }
        }
        stated
    }

    /// `found` is in metres, and `own` is the same in the file's numbers.
    pub fn require_overlap(
        &self,
        name: &str,
        [own, found]: [Bounds; 2],
        place: Place,
    ) -> Result<()> {
        let cure = if self.map.crs.is_known() {
            "Are both of the same place, and does each name its coordinate system?"
        } else {
            "Are both in the same coordinate system? The terrain names none: give it a `crs`"
        };
        place.require(
            found.overlaps(self.extent),
            format!(
                "{name} ({own}) lies outside the terrain ({}). {cure}",
                self.map.describe(self.extent)
            ),
        )
    }

    pub fn outside(&self, what: &str, at: DVec2) -> String {
        let steps = 10f64.powi(self.map.decimals() as i32 + 1);
        let at = (self.map.to_map(at) * steps).round() / steps;
        format!(
            "{what} at ({}, {}) lies outside the terrain ({}). Are both in the same coordinate system?",
            at.x,
            at.y,
            self.map.describe(self.extent)
        )
    }

    /// Those that `is_wanted`, in metres. `lack` says what is wrong if there are none.
    pub fn features(
        &self,
        input: &Input,
        (name, table): (&str, Option<&str>),
        is_wanted: fn(&Feature) -> bool,
        lack: &str,
        place: Place,
    ) -> Result<Vec<Feature>> {
        let mut layer = vector::read(input, self.folder, name, table, is_wanted)?;
        if layer.features.is_empty() {
            return Err(input.error_at(1, lack));
        }
        let around = |features: &mut [Feature]| {
            Bounds::around(features.iter_mut().flat_map(Feature::places).map(|at| *at))
        };
        let own = around(&mut layer.features);
        let way = self.way(&layer.crs, own);
        layer.features.retain_mut(|feature| {
            feature.places().all(|at| {
                *at = way(*at);
                at.is_finite()
            })
        });
        self.require_overlap(name, [own, around(&mut layer.features)], place)
            .map(|()| layer.features)
    }

    /// In metres along the ground. Its values are as the file has them.
    pub fn raster(&self, name: &str, place: Place) -> Result<Raster> {
        let raster = Raster::read(&self.read(name, place)?, self.folder, name, &|_| Ok(()))?;
        let (own, unit) = (raster.bounds, raster.height_unit);
        let placed = raster.placed(&self.map, false);
        self.require_overlap(
            name,
            [own, placed.as_ref().map_or(Bounds::around([]), |raster| raster.bounds)],
            place,
        )?;
        placed
            .map(|raster| Raster { height_unit: unit, ..raster })
            .ok_or_else(|| place.error(format!("{name} cannot be reprojected")))
    }
}
