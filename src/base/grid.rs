//! Square cells on the map. Rows run from south to north.

use super::geometry::{Bounds, Polygon, crossing_at_y};
use glam::{DVec2, dvec2};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    /// The south-west corner, in map coordinates.
    pub origin: DVec2,
    pub cell: f64,
    pub columns: usize,
    pub rows: usize,
}

impl Grid {
    /// From the north-west corner, as a GIS lays it. Count its cells before using it.
    pub fn covering(bounds: Bounds, cell: f64) -> Self {
        let counts = (bounds.size() / cell - 1e-3).ceil().clamp(DVec2::ONE, DVec2::splat(1e9));
        Self {
            origin: dvec2(bounds.min.x, bounds.max.y - counts.y * cell),
            cell,
            columns: counts.x as usize,
            rows: counts.y as usize,
        }
    }

    pub fn cells(&self) -> usize {
        self.columns * self.rows
    }

    pub fn cell_area(&self) -> f64 {
        self.cell * self.cell
    }

    pub fn bounds(&self) -> Bounds {
        let size = dvec2(self.columns as f64, self.rows as f64) * self.cell;
        Bounds { min: self.origin, max: self.origin + size }
    }

    pub fn index(&self, column: usize, row: usize) -> usize {
        row * self.columns + column
    }

    pub fn column_and_row(&self, index: usize) -> (usize, usize) {
        (index % self.columns, index / self.columns)
    }

    pub fn centre(&self, index: usize) -> DVec2 {
        let (column, row) = self.column_and_row(index);
        self.origin + (dvec2(column as f64, row as f64) + 0.5) * self.cell
    }

    /// A position in cells, with cell centres at whole numbers.
    pub fn lattice(&self, point: DVec2) -> DVec2 {
        (point - self.origin) / self.cell - 0.5
    }

    pub fn cell_at(&self, point: DVec2) -> Option<usize> {
        self.bounds().contains(point).then(|| self.nearest_cell(point))
    }

    pub fn nearest_cell(&self, point: DVec2) -> usize {
        let position = (point - self.origin) / self.cell;
        let column = (position.x as usize).min(self.columns - 1);
        self.index(column, (position.y as usize).min(self.rows - 1))
    }

    pub fn offset(&self, index: usize, east: isize, north: isize) -> Option<usize> {
        let (column, row) = self.column_and_row(index);
        let column = column.checked_add_signed(east).filter(|&column| column < self.columns)?;
        let row = row.checked_add_signed(north).filter(|&row| row < self.rows)?;
        Some(self.index(column, row))
    }

    /// The cells that share a face with this one.
    pub fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let (column, north) = (index % self.columns, index + self.columns);
        let east = (column + 1 < self.columns).then_some(index + 1);
        let west = (column > 0).then(|| index - 1);
        [east, west, (north < self.cells()).then_some(north), index.checked_sub(self.columns)]
            .into_iter()
            .flatten()
    }

    /// The cells at most `reach` columns and rows away, this one included.
    pub fn around(&self, index: usize, reach: isize) -> impl Iterator<Item = usize> + '_ {
        (-reach..=reach).flat_map(move |north| {
            (-reach..=reach).filter_map(move |east| self.offset(index, east, north))
        })
    }

    /// The columns and rows whose centres lie within the bounds.
    pub fn spans(&self, bounds: Bounds) -> (Range<usize>, Range<usize>) {
        let first = self.lattice(bounds.min).ceil();
        let end = self.lattice(bounds.max).floor() + 1.0;
        (
            first.x as usize..(end.x as usize).min(self.columns),
            first.y as usize..(end.y as usize).min(self.rows),
        )
    }

    pub fn cells_within(&self, bounds: Bounds) -> impl Iterator<Item = usize> + '_ {
        let (columns, rows) = self.spans(bounds);
        rows.flat_map(move |row| columns.clone().map(move |column| self.index(column, row)))
    }

    /// The cells whose centres lie inside the polygon.
    pub fn cells_inside(&self, polygon: &Polygon) -> Vec<usize> {
        let mut cells = Vec::new();
        for row in self.spans(polygon.bounds()).1 {
            let y = self.centre(self.index(0, row)).y;
            let mut crossings: Vec<_> =
                polygon.edges().filter_map(|edge| crossing_at_y(edge, y)).collect();
            crossings.sort_by(f64::total_cmp);
            let column_at =
                |x: f64| (self.lattice(dvec2(x, y)).x.ceil() as usize).min(self.columns);
            for span in crossings.chunks_exact(2) {
                cells.extend((column_at(span[0])..column_at(span[1])).map(|c| self.index(c, row)));
            }
        }
        cells
    }

    /// Bilinear between cell centres, leaving out cells that are NaN.
    pub fn interpolate(&self, values: &[f32], point: DVec2) -> Option<f32> {
        let last = dvec2(self.columns as f64, self.rows as f64) - 1.0;
        let position = self.lattice(point).clamp(DVec2::ZERO, last);
        let (corner, fraction) = (position.floor(), position.fract());
        let base = self.index(corner.x as usize, corner.y as usize);
        let (mut sum, mut total) = (0.0, 0.0);
        for (east, north) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
            let weight = (dvec2(1.0 - east as f64, 1.0 - north as f64) - fraction).abs();
            let value = self.offset(base, east, north).map_or(f32::NAN, |index| values[index]);
            if !value.is_nan() {
                sum += weight.element_product() * f64::from(value);
                total += weight.element_product();
            }
        }
        (total > 0.0).then(|| (sum / total) as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: Grid = Grid { origin: dvec2(100.0, 200.0), cell: 2.0, columns: 4, rows: 3 };

    #[test]
    fn a_cell_belongs_to_a_polygon_when_its_centre_does() {
        let corners = [(90.0, 190.0), (104.9, 190.0), (104.9, 203.1), (90.0, 203.1)];
        let polygon = Polygon::outline(corners.map(DVec2::from).to_vec());
        assert_eq!(GRID.cells_inside(&polygon), [0, 1, 4, 5]);
    }

    #[test]
    fn interpolation_leaves_out_nodata() {
        let mut values = [1.0; 12];
        (values[0], values[1]) = (3.0, f32::NAN);
        assert_eq!(GRID.interpolate(&values, dvec2(102.0, 201.0)), Some(3.0));
        assert_eq!(GRID.interpolate(&values, dvec2(101.0, 202.0)), Some(2.0));
    }
}
