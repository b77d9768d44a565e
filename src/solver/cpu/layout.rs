//! The grid as rows of strips, eight cells wide, inside a margin of solid cells.

use super::flux::Sill;
use super::lanes::*;
use crate::base::grid::Grid;
use crate::base::tiles::TILE;
use crate::plan::{Axis, Ground, SOLID};
use crate::solver::Domain;

/// Rows of margin: one that water wakes, and as many as the widest scheme reads beyond it.
pub const MARGIN: usize = 5;
/// Strips of margin at each end of a row: one that water wakes, and one for that to read.
pub const END_MARGIN: usize = 2;

lanes_struct! {
    /// The part of the state that neighbours read.
    #[repr(align(64))]
    Flow { depth, u, v, damping }
}

lanes_struct! {
    /// The part of the state that only its own cell reads.
    #[repr(align(64))]
    Record { carry, peak_depth, peak_speed, arrival }
}

lanes_struct! {
    #[repr(align(64))]
    Surface { friction, rain_share }
}

/// The sills on the faces of a strip's cells.
pub struct Sills<S: Simd> {
    pub east: Sill<S>,
    pub north: Sill<S>,
    /// 1 where neither of the cell's faces on that axis has a sill, else 0.
    pub clear_x: Lanes<S>,
    pub clear_y: Lanes<S>,
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub grid: Grid,
    /// Strips in a row, with the margins.
    pub stride: usize,
    /// Rows, with the margins.
    pub rows: usize,
    /// Words in a row of a mask that has one bit a strip.
    pub words: usize,
}

/// Everything under the water.
pub struct Land<S: Simd> {
    pub bed: Vec<Lanes<S>>,
    pub surface: Vec<Surface<S>>,
    pub sills: Vec<Option<Box<Sills<S>>>>,
}

impl Layout {
    pub fn new(grid: Grid) -> Self {
        let stride = grid.columns.div_ceil(LANES) + 2 * END_MARGIN;
        Self { grid, stride, rows: grid.rows + 2 * MARGIN, words: stride.div_ceil(64) }
    }

    pub fn strips(&self) -> usize {
        self.stride * self.rows
    }

    /// A cell's row, its strip in that row, and its lane.
    pub fn place(&self, cell: usize) -> (usize, usize, usize) {
        let (column, row) = self.grid.column_and_row(cell);
        (row + MARGIN, column / LANES + END_MARGIN, column % LANES)
    }

    /// A cell's strip among all strips, and its lane.
    pub fn strip_and_lane(&self, cell: usize) -> (usize, usize) {
        let (row, strip, lane) = self.place(cell);
        (row * self.stride + strip, lane)
    }

    /// Each strip of a tile, with the place of its first cell in the tile.
    pub fn strips_of_tile(&self, id: u32) -> impl Iterator<Item = (usize, usize)> {
        let ((west, south), stride) = (self.grid.tile_corner(id), self.stride);
        let corner = self.strip_and_lane(self.grid.index(west, south)).0;
        let places = (0..TILE.min(self.grid.rows - south) * TILE).step_by(LANES);
        places.map(move |place| (corner + place / TILE * stride + place % TILE / LANES, place))
    }

    /// Each strip's part of a value for every cell.
    pub fn chunks<'a>(&self, values: &'a [f32]) -> impl Iterator<Item = (usize, &'a [f32])> {
        let stride = self.stride;
        let rows = (MARGIN..).zip(values.chunks(self.grid.columns));
        rows.flat_map(move |(row, values)| (row * stride + END_MARGIN..).zip(values.chunks(LANES)))
    }

    #[inline(always)]
    pub fn row<'a, T>(&self, strips: &'a [T], row: usize) -> &'a [T] {
        &strips[row * self.stride..][..self.stride]
    }
}

impl<S: Simd> Land<S> {
    pub fn new(simd: S, layout: &Layout, domain: &Domain) -> Self {
        let mut surface = vec![Surface::zero(simd); layout.strips()];
        let values = layout.chunks(&domain.friction).zip(layout.chunks(&domain.rain_share));
        for ((strip, friction), (_, rain_share)) in values {
            surface[strip].friction.as_mut_slice()[..friction.len()].copy_from_slice(friction);
            surface[strip].rain_share.as_mut_slice()[..friction.len()].copy_from_slice(rain_share);
        }
        Self { bed: vec![Lanes::splat(simd, SOLID); layout.strips()], surface, sills: Vec::new() }
    }

    pub fn set_ground(&mut self, simd: S, layout: &Layout, ground: &Ground) {
        for (strip, bed) in layout.chunks(&ground.bed) {
            self.bed[strip].as_mut_slice()[..bed.len()].copy_from_slice(bed);
        }
        self.sills.clear();
        self.sills.resize_with(layout.strips(), || None);
        let one = Lanes::splat(simd, 1.0);
        let none = Sill { crest: Lanes::splat(simd, -SOLID), width: one };
        let blank = || Box::new(Sills { east: none, north: none, clear_x: one, clear_y: one });
        for (face, sill) in &ground.sills {
            for cell in face.cells(&layout.grid) {
                let (strip, lane) = layout.strip_and_lane(cell);
                let sills = &mut **self.sills[strip].get_or_insert_with(blank);
                let (lanes, clear) = match face.axis {
                    Axis::X => (&mut sills.east, &mut sills.clear_x),
                    Axis::Y => (&mut sills.north, &mut sills.clear_y),
                };
                clear[lane] = 0.0;
                if cell == face.cell {
                    (lanes.crest[lane], lanes.width[lane]) =
                        (sill.crest - ground.bed[cell], sill.width);
                }
            }
        }
    }
}
