//! A grid of numbers from a GIS, whatever its format.

use super::input::{Folder, Input};
use super::{ascii_grid, geotiff};
use crate::base::error::Result;
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::words::grouped;
use glam::{DVec2, dvec2};

/// The most cells that a raster file may have.
pub const MAX_FILE_CELLS: u64 = 400_000_000;

pub struct Raster {
    pub bounds: Bounds,
    pub columns: usize,
    pub rows: usize,
    /// Taken off every value, so that f32 keeps millimetres on a mountain.
    pub datum: f64,
    /// From the south row up. NaN is nodata.
    pub values: Vec<f32>,
    pub crs: Crs,
}

/// What a file says about itself before its values are decoded.
pub struct Header {
    pub bounds: Bounds,
    pub columns: usize,
    pub rows: usize,
}

/// A coordinate system as GeoTIFF keys, carried from input to output untouched.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Crs {
    pub keys: Vec<u16>,
    pub doubles: Vec<f64>,
    pub text: String,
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
        Ok(())
    }
}

impl Raster {
    /// `accept` sees the header first, so that it can refuse before any long decoding.
    pub fn read(
        input: &Input,
        folder: &Folder,
        name: &str,
        accept: impl FnOnce(&Header) -> Result<()>,
    ) -> Result<Self> {
        let mut raster = if input.bytes.starts_with(b"II") || input.bytes.starts_with(b"MM") {
            geotiff::read(input, folder.world_file(name).as_ref(), accept)?
        } else {
            ascii_grid::read(input, accept)?
        };
        if let Some(prj) = folder.sidecar(name, "prj").filter(|_| raster.crs.keys.is_empty()) {
            raster.crs = Crs::from_wkt(&prj.text());
        }
        if let Some(unit) = raster.crs.foreign_unit() {
            return Err(input.error(format!(
                "its coordinates are in {unit}, and metres are needed. Reproject it in your GIS, \
                 for example to its UTM zone"
            )));
        }
        Ok(raster)
    }

    /// From values in file order, north row first, with NaN for nodata.
    pub(super) fn from_north(header: Header, crs: Crs, value: impl Fn(usize) -> f64) -> Self {
        let Header { bounds, columns, rows } = header;
        // Undeclared nodata is common, and no ground lies this far from the sea.
        let value = |index| Some(value(index)).filter(|value| (-9998.0..3e4).contains(value));
        let lowest = (0..columns * rows).filter_map(value).reduce(f64::min);
        let datum = lowest.unwrap_or(0.0).floor().max(0.0);
        let mut values = Vec::with_capacity(columns * rows);
        for row in (0..rows).rev() {
            let cells = (row * columns..(row + 1) * columns).map(value);
            values.extend(cells.map(|value| value.map_or(f32::NAN, |v| (v - datum) as f32)));
        }
        Self { bounds, columns, rows, datum, values, crs }
    }

    pub fn pixel(&self) -> DVec2 {
        self.bounds.size() / dvec2(self.columns as f64, self.rows as f64)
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

const MODEL_TYPE: u16 = 1024;
pub(super) const RASTER_TYPE: u16 = 1025;
const PROJECTED_CRS: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const LINEAR_UNITS: u16 = 3076;
const VERTICAL_UNITS: u16 = 4099;
const USER_DEFINED: u16 = 32767;

impl Crs {
    /// GDAL and ArcGIS both read well-known text from a citation with this prefix.
    fn from_wkt(wkt: &str) -> Self {
        let ascii: String = wkt.trim().chars().filter(|c| matches!(c, ' '..='~')).collect();
        let text = format!("ESRI PE String = {ascii}|");
        let Ok(length) = u16::try_from(text.len()) else { return Self::default() };
        let keys = [
            [1, 1, 0, 3],
            [MODEL_TYPE, 0, 1, USER_DEFINED],
            [RASTER_TYPE, 0, 1, 1],
            [PROJECTED_CITATION, 34737, length, 0],
        ];
        Self { keys: keys.concat(), doubles: Vec::new(), text }
    }

    pub(super) fn key(&self, id: u16) -> Option<u16> {
        let mut entries = self.keys.chunks_exact(4).skip(1);
        entries.find(|entry| entry[0] == id && entry[1] == 0).map(|entry| entry[3])
    }

    pub fn epsg(&self) -> Option<u16> {
        self.key(PROJECTED_CRS).filter(|&code| code != USER_DEFINED)
    }

    fn foreign_unit(&self) -> Option<&'static str> {
        let wkt = self.text.strip_prefix("ESRI PE String = ").unwrap_or("").to_lowercase();
        let in_feet = |key| matches!(self.key(key), Some(9002 | 9003));
        if self.key(MODEL_TYPE) == Some(2) || wkt.starts_with("geogc") {
            Some("degrees")
        } else if in_feet(LINEAR_UNITS) || in_feet(VERTICAL_UNITS) || wkt.contains("foot") {
            Some("feet")
        } else {
            None
        }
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
