//! Areas on the map, and the cells that belong to them.

use super::site::Site;
use crate::base::error::Result;
use crate::base::geometry::{self, Bounds, Polygon};
use crate::base::grid::Grid;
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
    pub fn resolve(&self, site: &Site, place: Place, what: &str) -> Result<Shape> {
        let shape = self.placed(site, place)?;
        shape.check(site, place, what).map(|()| shape)
    }

    /// In metres.
    pub(super) fn placed(&self, site: &Site, place: Place) -> Result<Shape> {
        let mut shape = self.clone();
        shape.move_by(&|at| site.map.to_metres(at));
        let Self::File(name) = self else { return Ok(shape) };
        let lack = "has no polygons. Buffer lines and points first";
        let features = site.features(
            &site.read(name, place)?,
            (name, None),
            |feature| !feature.polygons.is_empty(),
            lack,
            place,
        )?;
        Ok(Self::Polygons(
            features
                .into_iter()
                .flat_map(|feature| feature.polygons)
                .map(|polygon| polygon.rings)
                .collect(),
        ))
    }

    pub(super) fn check(&self, site: &Site, place: Place, what: &str) -> Result<()> {
        if let Self::Circle { radius, .. } = self {
            place.require(*radius > 0.0, format!("the radius of {what} must be above 0"))?;
        }
        let polygons = self.polygons();
        let rings = || polygons.iter().flat_map(|polygon| &polygon.rings);
        let sound =
            rings().all(|ring| ring.len() >= 3 && ring.iter().all(|point| point.is_finite()));
        place
            .require(sound && rings().count() > 0, format!("{what} needs three or more corners"))?;
        let touches = polygons.iter().any(|polygon| polygon.bounds().overlaps(site.extent));
        place.require(touches, site.outside(what, self.bounds().centre()))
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

    pub fn move_by(&mut self, way: &dyn Fn(DVec2) -> DVec2) {
        match self {
            Self::File(_) => {}
            Self::Circle { center, .. } => *center = way(*center),
            Self::Polygon(points) => points.iter_mut().for_each(|point| *point = way(*point)),
            Self::Polygons(all) => {
                all.iter_mut().flatten().flatten().for_each(|point| *point = way(*point))
            }
        }
    }
}
