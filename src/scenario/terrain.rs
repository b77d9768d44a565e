//! The solver's grid and its ground, from one terrain file or several.

use super::file::{FileNames, Terrain};
use super::mending;
use super::site::Site;
use crate::base::contain::has_room_for;
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::words::{Units, count, grouped};
use crate::formats::crs::Crs;
use crate::formats::folder::Folder;
use crate::formats::map::{Map, could_be_degrees};
use crate::formats::raster::{Header, Raster};
use crate::formats::ron_file::Place;
use std::sync::Arc;

pub const MAX_CELLS: usize = 50_000_000;
const MAX_SIDE: usize = 100_000;
/// What a region of several files is coarsened to, when the author names no cell size.
const COMFORTABLE_CELLS: f64 = 2e6;
const LARGEST_HOLE: usize = 25;

pub struct Land {
    pub grid: Grid,
    pub datum: f64,
    pub map: Arc<Map>,
    /// Metres in a unit of the files' heights.
    pub height_unit: f64,
    pub heights: Vec<f32>,
    /// The files themselves, coarsest first, where they show more than the grid does.
    pub relief: Vec<Raster>,
}

pub struct Survey<'a> {
    pub spec: &'a Terrain,
    pub folder: &'a Folder,
    pub most_cells: usize,
    pub place: Place<'a>,
    pub warnings: &'a mut Vec<String>,
}

impl Survey<'_> {
    pub fn warn(&mut self, message: impl std::fmt::Display) {
        self.warnings.push(self.place.error(message).to_string());
    }

    pub fn check(&self) -> Result<()> {
        let is_sound = |size: Option<f64>| size.is_none_or(|size| size > 0.0 && size.is_finite());
        self.place.require(
            is_sound(self.spec.cell_size) && is_sound(self.spec.cells),
            "cell_size must be above 0 metres",
        )
    }

    /// For files that say `stated`, and lie within `bounds` by their own numbers.
    pub fn map(
        &mut self,
        stated: &Crs,
        bounds: Bounds,
        pixel: f64,
        unit: Option<f64>,
    ) -> Result<(Crs, Map)> {
        let looks_like_degrees = pixel < 0.005
            && could_be_degrees(bounds.min)
            && bounds.centre().length() > 1.0 + 2.0 * bounds.size().length();
        let crs = match self.spec.crs.as_deref() {
            Some("local") => Crs::default(),
            Some(name) => Crs::from_name(name).ok_or_else(|| {
                self.place.error(format!(
                    "`{name}` is no known system. Write it like \"EPSG:25832\", or \"local\""
                ))
            })?,
            None if stated.keys.is_empty() && looks_like_degrees && self.spec.unit.is_none() => {
                self.warn("the terrain names no coordinate system, and is taken to be in longitude and latitude. If it is not, give it `crs: \"local\"`");
                Crs::longitude_and_latitude()
            }
            None => stated.clone(),
        };
        let is_on_earth =
            !crs.is_geographic() || (could_be_degrees(bounds.min) && could_be_degrees(bounds.max));
        self.place.require(is_on_earth, format!("the terrain says that it is in degrees, and is not ({bounds}). Give it the right `crs`"))?;
        let mut map = Map::of(&crs, bounds);
        map.unit = self
            .spec
            .unit
            .map(Units::metres)
            .or(unit.filter(|_| !crs.is_known()))
            .filter(|_| !crs.is_geographic())
            .unwrap_or(map.unit);
        Ok((crs, map))
    }

    pub fn height_unit(&mut self, stated: Option<f64>, map: &Map) -> f64 {
        let known = self.spec.height_unit.map(Units::metres).or(stated);
        if known.is_none() && map.unit != 1.0 {
            self.warn("the terrain's heights are taken to be in feet, like its coordinates, and converted. If they are not, give it `height_unit: Metres`");
        }
        known.unwrap_or(map.unit)
    }

    fn read(&mut self) -> Result<Vec<Raster>> {
        let (spec, place) = (self.spec, self.place);
        let patterns = match &spec.file {
            Some(FileNames::One(name)) => std::slice::from_ref(name),
            Some(FileNames::Several(names)) => names,
            None => &[],
        };
        place.require(
            !patterns.is_empty(),
            "`terrain` is missing. Add one, like `terrain: (file: \"dem.tif\"),`",
        )?;
        let names = patterns
            .iter()
            .map(|pattern| self.folder.matching(pattern).map_err(|error| place.error(error)))
            .collect::<Result<Vec<_>>>()?
            .concat();
        let keeps_its_cells = names.len() == 1
            && spec.flood_area.is_none()
            && spec.cell_size.or(spec.cells).is_none();
        let (mut rasters, allowed) =
            (Vec::new(), std::cell::Cell::new(self.most_cells.saturating_mul(20)));
        let accept = |header: &Header| {
            // Cells in degrees are judged once they have been projected.
            let pixel = header.pixel().min_element();
            if keeps_its_cells && !(could_be_degrees(header.bounds.max) && pixel < 0.005) {
                self.covering(header.bounds, pixel)?;
            }
            let left = allowed.get().checked_sub(header.columns * header.rows);
            left.map(|left| allowed.set(left)).ok_or_else(|| {
                place.error(
                    "the terrain's files have too many cells in all. Resample them in your GIS",
                )
            })
        };
        for name in &names {
            let input = self.folder.read(name).map_err(|error| place.error(error))?;
            let mut raster = Raster::read(&input, self.folder, name, &accept)?;
            let nodata = spec.nodata.map(|nodata| (nodata - raster.datum) as f32);
            raster
                .values
                .iter_mut()
                .filter(|value| Some(**value) == nodata)
                .for_each(|value| *value = f32::NAN);
            if !raster.values.iter().all(|value| value.is_nan()) {
                rasters.push(raster);
            } else if names.len() == 1 {
                return Err(input.error("every cell is nodata. Check its nodata value in your GIS"));
            }
        }
        place
            .require(
                !rasters.is_empty(),
                "every cell is nodata. Check the files' nodata value in your GIS",
            )
            .map(|()| mending::mosaics(rasters))
    }

    /// In metres, coarsest first.
    fn rasters(&mut self) -> Result<(Vec<Raster>, Map, f64)> {
        let mut rasters = self.read()?;
        let holes: usize = rasters
            .iter_mut()
            .map(|raster| {
                mending::fill_holes(raster, self.spec.fill_holes.unwrap_or(LARGEST_HOLE).min(1000))
            })
            .sum();
        if holes > 0 {
            self.warn(format!("{} filled from the ground round about. To keep nodata as walls, give the terrain `fill_holes: 0`", count(holes, "small hole was", "small holes were")));
        }
        // The first file that is not in degrees decides.
        let leader = rasters
            .iter()
            .find(|raster| !raster.crs.keys.is_empty() && !raster.crs.is_geographic())
            .unwrap_or(&rasters[0]);
        let (crs, map) = self.map(&leader.crs, leader.bounds, leader.pixel().x, None)?;
        let (height_unit, is_alone, leading) =
            (self.height_unit(leader.height_unit, &map), rasters.len() == 1, leader.crs.clone());
        let placed = |mut raster: Raster| {
            let is_like_the_leader = raster.crs == leading || raster.crs.keys.is_empty();
            raster.scale(if is_like_the_leader {
                height_unit
            } else {
                raster.height_unit.unwrap_or(raster.crs.unit())
            });
            raster.crs = if is_like_the_leader { crs.clone() } else { raster.crs };
            let placed = raster
                .placed(&map, is_alone)
                .filter(|raster| raster.values.iter().any(|value| !value.is_nan()));
            placed.ok_or_else(|| self.place.error("the terrain cannot be projected to metres. Check its coordinate system, or give it a `crs`"))
        };
        let mut rasters = rasters.into_iter().map(placed).collect::<Result<Vec<_>>>()?;
        rasters.sort_by(|a, b| b.pixel().x.total_cmp(&a.pixel().x));
        Ok((rasters, map, height_unit))
    }

    pub fn land(&mut self) -> Result<Land> {
        let (spec, (mut rasters, map, height_unit)) = (self.spec, self.rasters()?);
        let (map, datum) =
            (Arc::new(map), rasters.iter().map(|raster| raster.datum).fold(f64::MAX, f64::min));
        for raster in &mut rasters {
            let lift = (std::mem::replace(&mut raster.datum, datum) - datum) as f32;
            raster.values.iter_mut().for_each(|value| *value += lift);
        }
        let whole = Bounds::around(
            rasters.iter().flat_map(|raster| [raster.bounds.min, raster.bounds.max]),
        );
        let site = Site { folder: self.folder, map: map.clone(), extent: whole };
        let area = spec
            .flood_area
            .as_ref()
            .map(|area| area.resolve(&site, self.place, "the flood_area"))
            .transpose()?;
        let (bounds, is_plain) = (
            area.as_ref().map_or(whole, |area| area.bounds().within(whole)),
            rasters.len() == 1 && area.is_none(),
        );
        let mut cell = spec.cell_size.unwrap_or(rasters[rasters.len() - 1].pixel().min_element());
        let comfortable = round_up(
            (bounds.size().element_product() / spec.cells.unwrap_or(COMFORTABLE_CELLS)).sqrt(),
        );
        if (!is_plain || spec.cells.is_some()) && spec.cell_size.is_none() && cell < comfortable {
            cell = comfortable;
            self.warn(format!("the flood is computed on {cell} m cells. Set cell_size, or a smaller flood_area, for more detail"));
        }
        let grid = self.covering(bounds, cell)?;
        let heights = overlay(&rasters, &grid);
        self.place.require(
            heights.iter().any(|height| !height.is_nan()),
            "every cell is nodata at this cell_size. Make it smaller",
        )?;
        Ok(Land {
            grid,
            datum,
            map,
            height_unit,
            heights,
            relief: if is_plain { Vec::new() } else { rasters },
        })
    }

    pub fn covering(&self, bounds: Bounds, cell: f64) -> Result<Grid> {
        let (grid, most) = (Grid::covering(bounds, cell), self.most_cells.min(MAX_CELLS));
        if grid.cells() > most || grid.columns.max(grid.rows) > MAX_SIDE {
            let fitting = (bounds.size().element_product() / (most as f64 / 4.0))
                .sqrt()
                .max(bounds.size().max_element() / MAX_SIDE as f64);
            let [columns, rows, most, side] =
                [grid.columns, grid.rows, most, MAX_SIDE].map(|count| grouped(count as u64));
            return Err(self.place.error(format!("the terrain has {columns} × {rows} cells, and the limit is {most} in all and {side} a side. Set cell_size: {:?} or more", round_up(fitting))));
        }
        self.place.require((1e-4..1e5).contains(&cell) && bounds.min.abs().max_element() < 1e9, format!("cells of {cell} m at {bounds} cannot be right. Check the terrain's coordinate system"))?;
        self.place
            .require(
                has_room_for(grid.cells() * 40),
                "the terrain is more than the memory holds. Set a larger cell_size",
            )
            .map(|()| grid)
    }
}

/// The finest file that has a value wins.
fn overlay(rasters: &[Raster], grid: &Grid) -> Vec<f32> {
    let over = |mut below: Vec<f32>, above: Vec<f32>| {
        below
            .iter_mut()
            .zip(above)
            .filter(|(_, new)| !new.is_nan())
            .for_each(|(old, new)| *old = new);
        below
    };
    rasters.iter().map(|raster| raster.resampled(grid)).reduce(over).unwrap_or_default()
}

/// Up to one significant digit.
pub fn round_up(size: f64) -> f64 {
    let scale = 10f64.powf(-size.log10().floor());
    (size * scale).ceil() / scale
}
