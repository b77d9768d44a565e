//! A grid of numbers from a GIS, whatever its format.

use super::crs::Crs;
use super::folder::Folder;
use super::input::Input;
use super::map::Map;
use super::{ascii_grid, columns::Columns, geotiff, xyz};
use crate::base::contain::has_room_for;
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::words::grouped;
use glam::{DVec2, dvec2};
use rayon::prelude::*;

/// The most cells that a raster file may have.
pub const MAX_FILE_CELLS: u64 = 400_000_000;

/// Numbers that stand for nodata wherever no real height comes near them.
const SENTINELS: [f64; 7] = [-999.0, -999.9, -999.99, -99.0, -99.99, 9999.0, 999.0];

/// Sees the header first, so that it can refuse before any long decoding.
pub type Accept<'a> = &'a dyn Fn(&Header) -> Result<()>;

pub struct Raster {
    pub bounds: Bounds,
    pub columns: usize,
    pub rows: usize,
    /// Taken off every value, so that f32 keeps millimetres on a mountain.
    pub datum: f64,
    /// From the south row up. NaN is nodata.
    pub values: Vec<f32>,
    pub crs: Crs,
    /// Metres in a unit of its values, where the file says.
    pub height_unit: Option<f64>,
}

/// What a file says about itself before its values are decoded.
pub struct Header {
    pub bounds: Bounds,
    pub columns: usize,
    pub rows: usize,
}

impl Header {
    pub fn pixel(&self) -> DVec2 {
        self.bounds.size() / dvec2(self.columns as f64, self.rows as f64)
    }

    pub(super) fn check(&self, input: &Input) -> Result<()> {
        let cells = (self.columns as u64).saturating_mul(self.rows as u64);
        if cells > MAX_FILE_CELLS {
            return Err(input.error(format!(
                "has {} cells, and at most {} can be read. Clip it in your GIS, or resample it \
                 there to the cell_size that you want",
                grouped(cells),
                grouped(MAX_FILE_CELLS)
            )));
        }
        if cells == 0 || !self.pixel().is_finite() || self.pixel().min_element() <= 0.0 {
            return Err(input.error("has no cells, or cells of no size. Export it again"));
        }
        if !has_room_for(cells as usize * 16) {
            return Err(input.error(format!(
                "has {} cells, which is more than the memory holds. Clip it in your GIS",
                grouped(cells)
            )));
        }
        Ok(())
    }
}

impl Raster {
    pub fn read(input: &Input, folder: &Folder, name: &str, accept: Accept) -> Result<Self> {
        let mut raster = if geotiff::is_one(input) {
            geotiff::read(input, folder.world_file(name).as_ref(), accept)?
        } else if ascii_grid::is_one(input) {
            ascii_grid::read(input, accept)?
        } else {
            let kinds = "is neither a GeoTIFF, an ESRI ASCII grid, which starts with `ncols`, nor rows of x, y and z";
            let columns = Columns::read(input).ok_or_else(|| {
                input.error_at(1, format!("{kinds}. Export it from your GIS as a GeoTIFF"))
            })?;
            xyz::read(input, &columns?, accept)?
        };
        if raster.crs.keys.is_empty() {
            raster.crs = folder.crs_beside(name);
            raster.height_unit = raster.height_unit.or(raster.crs.height_unit());
        }
        Ok(raster)
    }

    /// From values in file order, north row first, with NaN for nodata.
    pub(super) fn from_north(header: Header, crs: Crs, value: impl Fn(usize) -> f64) -> Self {
        let Header { bounds, columns, rows } = header;
        // Undeclared nodata is common, and no ground lies this far from the sea.
        let value = |index| Some(value(index)).filter(|value| (-9998.0..3e4).contains(value));
        let is_usual =
            |value: &f64| SENTINELS.iter().all(|sentinel| (value - sentinel).abs() > 1e-3);
        let (mut real, mut seen) = ([f64::MAX, f64::MIN], [f64::MAX, f64::MIN]);
        for value in (0..columns * rows).filter_map(value) {
            let range = if is_usual(&value) { &mut real } else { &mut seen };
            *range = [value.min(range[0]), value.max(range[1])];
        }
        let plausible =
            if real[0] <= real[1] { real[0] - 90.0..real[1] + 500.0 } else { f64::MIN..f64::MAX };
        let value = |index| value(index).filter(|value| plausible.contains(value));
        let lowest = [real[0], seen[0]]
            .into_iter()
            .filter(|value| plausible.contains(value))
            .reduce(f64::min);
        let datum = lowest.unwrap_or(0.0).floor().max(0.0);
        let mut values = Vec::with_capacity(columns * rows);
        for row in (0..rows).rev() {
            let cells = (row * columns..(row + 1) * columns).map(value);
            values.extend(cells.map(|value| value.map_or(f32::NAN, |v| (v - datum) as f32)));
        }
        Self { bounds, columns, rows, datum, values, height_unit: crs.height_unit(), crs }
    }

    pub fn pixel(&self) -> DVec2 {
        self.bounds.size() / dvec2(self.columns as f64, self.rows as f64)
    }

    /// In the map's metres, along the ground. `is_cropped` leaves out the slivers of nodata
    /// that turning it would leave along its edges.
    pub fn placed(self, map: &Map, is_cropped: bool) -> Option<Self> {
        let [forth, back] = map.ways(&self.crs);
        let outer = self.bounds.moved(&forth);
        if map.is_aligned_with(&self.crs) {
            let bounds =
                Bounds { min: self.bounds.min * map.unit, max: self.bounds.max * map.unit };
            return Some(Self { bounds, ..self });
        }
        let [west, south, east, north] =
            self.bounds.rim().map(|side| Bounds::around(side.map(&forth)));
        let inner =
            Bounds { min: dvec2(west.max.x, south.max.y), max: dvec2(east.min.x, north.min.y) };
        let bounds =
            if is_cropped && inner.size().cmpgt(0.7 * outer.size()).all() { inner } else { outer };
        let side = (outer.size().element_product() / self.values.len() as f64).sqrt();
        let digit = 10f64.powf(side.log10().floor() - 1.0);
        let grid = Grid::covering(bounds, (side / digit).round() * digit);
        let pixels =
            Grid { origin: DVec2::ZERO, cell: 1.0, columns: self.columns, rows: self.rows };
        let value = |cell| {
            let at = (back(grid.centre(cell)) - self.bounds.min) / self.pixel();
            let is_known = pixels.bounds().grown(if is_cropped { 1.5 } else { 0.0 }).contains(at)
                && !self.values[pixels.nearest_cell(at)].is_nan();
            is_known.then(|| pixels.interpolate(&self.values, at)).flatten().unwrap_or(f32::NAN)
        };
        let is_sound =
            bounds.size().is_finite() && side > 0.0 && grid.cells() <= 4 * self.values.len() + 100;
        let values = is_sound.then(|| (0..grid.cells()).into_par_iter().map(value).collect())?;
        Some(Self::on(&grid, self.datum, values))
    }

    pub fn on(grid: &Grid, datum: f64, values: Vec<f32>) -> Self {
        Self {
            bounds: grid.bounds(),
            columns: grid.columns,
            rows: grid.rows,
            datum,
            values,
            crs: Crs::default(),
            height_unit: None,
        }
    }

    /// Multiplies its heights.
    pub fn scale(&mut self, factor: f64) {
        if factor != 1.0 {
            let (old, new) = (self.datum, (self.datum * factor).floor());
            self.values
                .iter_mut()
                .for_each(|value| *value = ((old + f64::from(*value)) * factor - new) as f32);
            self.datum = new;
        }
    }

    /// The values on another grid: the mean where it is coarser, bilinear where it is finer.
    pub fn resampled(&self, grid: &Grid) -> Vec<f32> {
        let same_place = self.bounds.min.distance(grid.origin) < 1e-4 * grid.cell
            && self.bounds.max.distance(grid.bounds().max) < 1e-4 * grid.cell;
        if same_place && (self.columns, self.rows) == (grid.columns, grid.rows) {
            return self.values.clone();
        }
        let pixels =
            Grid { origin: DVec2::ZERO, cell: 1.0, columns: self.columns, rows: self.rows };
        // A window of one pixel gives bilinear weights, so one rule serves both directions.
        let half = (grid.cell / self.pixel()).max(DVec2::ONE) / 2.0;
        let value_at = |cell| {
            let centre = (grid.centre(cell) - self.bounds.min) / self.pixel();
            if !pixels.bounds().grown(0.5 * grid.cell / self.pixel().x - 1e-6).contains(centre) {
                return f32::NAN;
            }
            let window = Bounds { min: centre - half, max: centre + half };
            let (mut sum, mut valid, mut total) = (0.0, 0.0, 0.0);
            for pixel in pixels.cells_within(window.grown(0.5)) {
                let at = pixels.centre(pixel);
                let overlap = (at + 0.5).min(window.max) - (at - 0.5).max(window.min);
                let weight = overlap.max(DVec2::ZERO).element_product();
                total += weight;
                if !self.values[pixel].is_nan() {
                    sum += weight * f64::from(self.values[pixel]);
                    valid += weight;
                }
            }
            if valid >= total / 2.0 { (sum / valid) as f32 } else { f32::NAN }
        };
        (0..grid.cells()).map(value_at).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ramp() -> Raster {
        let bounds = Bounds { min: DVec2::ZERO, max: dvec2(8.0, 4.0) };
        let header = Header { bounds, columns: 4, rows: 2 };
        Raster::from_north(header, Crs::default(), |index| 3000.0001 + (index % 4) as f64)
    }

    #[test]
    fn a_datum_keeps_a_tenth_of_a_millimetre_on_a_mountain() {
        assert_eq!((ramp().datum, ramp().values[0]), (3000.0, 0.0001));
    }

    #[test]
    fn resampling_averages_when_coarser_and_interpolates_when_finer() {
        let on = |cell, columns, rows| {
            ramp().resampled(&Grid { origin: DVec2::ZERO, cell, columns, rows })
        };
        assert!((on(4.0, 2, 1)[1] - 2.5).abs() < 1e-3);
        assert!((on(1.0, 8, 4)[2] - 0.75).abs() < 1e-3);
    }
}
