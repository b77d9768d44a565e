//! What levees, trenches and basins do to the ground.

use crate::base::geometry::{Bounds, nearest_on_segment, segments, subdivide};
use crate::base::grid::Grid;
use crate::scenario::{Change, Measure, World};
use glam::DVec2;
use std::collections::BTreeSet;

pub fn reshape(bed: &mut [f32], measure: &Measure, world: &World) {
    let (cells, change) = match *measure {
        Measure::Earthwork { ref line, width, change, .. } => {
            (cells_along(&world.grid, line, width), change)
        }
        Measure::Basin { ref area, depth, .. } => (area.cells(&world.grid), Change::By(-depth)),
        _ => return,
    };
    for cell in cells.into_iter().filter(|&cell| !world.solid[cell]) {
        bed[cell] = match change {
            Change::By(amount) => bed[cell] + amount as f32,
            Change::To(level) => (level - world.datum) as f32,
        };
    }
}

/// The cells within the width, and every cell that the line passes through, so that on any grid
/// a levee has no gap and a trench runs from face to face.
pub fn cells_along(grid: &Grid, line: &[DVec2], width: f64) -> Vec<usize> {
    let mut cells = BTreeSet::new();
    for piece in segments(&subdivide(line, width.max(grid.cell))) {
        let near = |&cell: &usize| {
            nearest_on_segment(piece, grid.centre(cell)).distance(grid.centre(cell)) <= width / 2.0
        };
        cells.extend(grid.cells_within(Bounds::around(piece).grown(width / 2.0)).filter(near));
    }
    for [from, to] in segments(&subdivide(line, grid.cell / 4.0)) {
        let corner = DVec2::new(to.x, from.y);
        cells.extend([from, corner, to].into_iter().filter_map(|point| grid.cell_at(point)));
    }
    cells.into_iter().collect()
}
