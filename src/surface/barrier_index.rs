//! For each cell, the pieces of barrier that could stand between a point in it and its patch.

use super::paged::Paged;
use crate::base::geometry::{Bounds, nearest_on_segment};
use crate::base::grid::Grid;
use crate::base::tiles::TILE;
use crate::plan::Span;
use glam::{DVec2, IVec2};
use std::collections::HashMap;

/// The furthest that a cell of a patch lies from the middle of the cell that holds the point.
const REACH_IN_CELLS: f64 = 2.0 * std::f64::consts::SQRT_2 + 0.01;
const MOST_A_CELL: usize = 255;

pub struct BarrierIndex {
    /// Where a cell's pieces start, times 256, plus how many there are.
    pub cells: Paged<u32>,
    pub pieces: Vec<[DVec2; 2]>,
}

impl BarrierIndex {
    pub fn new(grid: Grid, spans: &[Span]) -> Self {
        let mut near: HashMap<IVec2, Vec<[DVec2; 2]>> = HashMap::new();
        let reach = REACH_IN_CELLS * grid.cell;
        for ends in spans.iter().map(|span| span.ends) {
            for cell in grid.cells_within(Bounds::around(ends).grown(reach)) {
                if nearest_on_segment(ends, grid.centre(cell)).distance(grid.centre(cell)) <= reach
                {
                    let list =
                        near.entry(grid.lattice(grid.centre(cell)).round().as_ivec2()).or_default();
                    // Pieces in line are tested as one.
                    match list.last_mut() {
                        Some(last)
                            if last[1] == ends[0]
                                && nearest_on_segment([last[0], ends[1]], ends[0])
                                    .distance(ends[0])
                                    < 1e-6 =>
                        {
                            last[1] = ends[1];
                        }
                        _ => list.push(ends),
                    }
                }
            }
        }
        let (mut pieces, mut entries) = (Vec::new(), HashMap::new());
        for (cell, mut list) in near {
            list.truncate(MOST_A_CELL);
            entries.insert(cell, (pieces.len() * 256 + list.len()) as u32);
            pieces.append(&mut list);
        }
        let mut tiles: Vec<_> = entries.keys().map(|cell| cell / TILE as i32).collect();
        tiles.sort_unstable_by_key(|tile| (tile.y, tile.x));
        tiles.dedup();
        Self {
            cells: Paged::from_cells(grid, &tiles, |cell| entries.get(&cell).copied().unwrap_or(0)),
            pieces,
        }
    }

    /// Whether a barrier parts `point` from a cell centre nearby.
    pub fn parts(&self, point: DVec2, centre: DVec2) -> bool {
        let entry = self.cells.cell((self.cells.grid.lattice(point) + 0.5).as_ivec2()).unwrap_or(0)
            as usize;
        // Touching counts, so that a centre right on the line speaks for neither side.
        let straddles = |[a, b]: [DVec2; 2], [c, d]: [DVec2; 2]| {
            (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) <= 0.0
        };
        let pieces = &self.pieces[entry / 256..][..entry % 256];
        pieces
            .iter()
            .any(|&piece| straddles(piece, [point, centre]) && straddles([point, centre], piece))
    }
}
