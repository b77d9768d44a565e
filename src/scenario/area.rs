//! Areas on the map, and the cells that belong to them.

use crate::base::error::Result;
use crate::base::geometry::{self, Bounds, Polygon};
use crate::base::grid::Grid;
use crate::formats::folder::Folder;
use crate::formats::geojson;
use crate::formats::ron_file::Place;
use glam::DVec2;
use serde::{Deserialize, Serialize};

/// An area that may still be the name of a file.
#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(deny_unknown_fields)]
pub enum Area {
    File(String),
    Circle {
        center: DVec2,
        radius: f64,
    },
    Polygon(Vec<DVec2>),
    /// Each polygon is its outline, then its holes.
    Polygons(Vec<Vec<Vec<DVec2>>>),
}

/// An area that needs no file.
pub type Shape = Area;

impl Area {
    /// Reads the file, if there is one, and checks that the area touches the terrain.
    pub fn resolve(
        &self,
        folder: &Folder,
        terrain: Bounds,
        place: Place,
        what: &str,
    ) -> Result<Shape> {
        let shape = match self {
            Self::File(name) => {
                let input = folder.read(name).map_err(|error| place.error(error))?;
                let polygons = geojson::read(&input)?.into_iter().flat_map(|f| f.polygons);
                let polygons: Vec<_> = polygons.map(|polygon| polygon.rings).collect();
                if polygons.is_empty() {
                    return Err(input.error_at(1, "has no polygons. Buffer lines and points first"));
                }
                Self::Polygons(polygons)
            }
            Self::Circle { radius, .. } => {
                place.require(*radius > 0.0, format!("the radius of {what} must be above 0"))?;
                self.clone()
            }
            _ => self.clone(),
        };
        let polygons = shape.polygons();
        let rings = || polygons.iter().flat_map(|polygon| &polygon.rings);
        let sound =
            rings().all(|ring| ring.len() >= 3 && ring.iter().all(|point| point.is_finite()));
        place
            .require(sound && rings().count() > 0, format!("{what} needs three or more corners"))?;
        let touches = polygons.iter().any(|polygon| polygon.bounds().overlaps(terrain));
        place.require(touches, outside(what, shape.bounds().centre(), terrain))?;
        Ok(shape)
    }

    pub fn polygons(&self) -> Vec<Polygon> {
        match self {
            Self::File(_) => Vec::new(),
            Self::Circle { center, radius } => {
                vec![Polygon::outline(geometry::circle(*center, *radius))]
            }
            Self::Polygon(points) => vec![Polygon::outline(points.clone())],
            Self::Polygons(polygons) => polygons.iter().cloned().map(Polygon::new).collect(),
        }
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.polygons().into_iter().flat_map(|polygon| polygon.rings).flatten())
    }

    /// The cells whose centres lie inside, ascending.
    pub fn cells(&self, grid: &Grid) -> Vec<usize> {
        if let Self::Circle { center, radius } = *self {
            let within = |&cell: &usize| grid.centre(cell).distance(center) <= radius;
            return grid.cells_within(self.bounds()).filter(within).collect();
        }
        let mut cells: Vec<_> = self.polygons().iter().flat_map(|p| grid.cells_inside(p)).collect();
        cells.sort_unstable();
        cells.dedup();
        cells
    }

    pub fn shift(&mut self, by: DVec2) {
        match self {
            Self::File(_) => {}
            Self::Circle { center, .. } => *center += by,
            Self::Polygon(points) => points.iter_mut().for_each(|point| *point += by),
            Self::Polygons(all) => {
                all.iter_mut().flatten().flatten().for_each(|point| *point += by)
            }
        }
    }
}

pub fn outside(what: &str, at: DVec2, terrain: Bounds) -> String {
    let at = (at * 100.0).round() / 100.0;
    format!(
        "{what} at ({}, {}) lies outside the terrain ({terrain}). \
         Are both in the same coordinate system?",
        at.x, at.y
    )
}
