//! The solver's state, in the form that both backends share.

use super::{DRY, GRAVITY};
use crate::base::grid::Grid;
use crate::base::tiles::Tiles;

/// Depth, and velocity to the east and north.
pub type Water = Tiles<3>;

/// All that a run needs to go on, bit for bit.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub cells: Tiles<8>,
    /// See [`super::Clock`].
    pub fastest: f32,
}

#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Cell {
    /// Depth, not level: at 2000 m an f32 level cannot hold one step's rain.
    pub depth: f32,
    pub u: f32,
    pub v: f32,
    /// The rate, per second, at which friction slowed the water in the last step.
    pub damping: f32,
    /// What rounding left out of `depth`, to be added in the next step.
    pub carry: f32,
    pub peak_depth: f32,
    pub peak_speed: f32,
    /// Meaningful once `peak_depth` is above the arrival depth.
    pub arrival: f32,
}

impl From<[f32; 8]> for Cell {
    fn from(planes: [f32; 8]) -> Self {
        bytemuck::cast(planes)
    }
}

impl State {
    pub fn at_rest(grid: Grid, depths: &[f32]) -> Self {
        let cells = Tiles::from_fn(grid, 0..grid.tile_count() as u32, |cell| {
            bytemuck::cast(Cell {
                depth: depths[cell],
                peak_depth: depths[cell],
                ..Cell::default()
            })
        });
        let deepest = depths.iter().copied().fold(0.0, f32::max);
        Self { cells, fastest: 2.0 * (GRAVITY * deepest).sqrt() }
    }

    pub fn cell(&self, index: usize) -> Cell {
        self.cells.get(index).into()
    }

    pub fn water(&self) -> Water {
        let mut water = Water::empty(self.cells.grid);
        for (id, [depth, u, v, ..]) in self.cells.iter() {
            if depth.iter().any(|&depth| depth > DRY) {
                water.push_unless_zero(id, &[*depth, *u, *v]);
            }
        }
        water
    }

    pub fn volume(&self) -> f64 {
        let depths = self.cells.data.iter().flat_map(|tile| &tile[0]);
        depths.map(|&depth| f64::from(depth)).fold(0.0, |sum, depth| sum + depth)
            * self.cells.grid.cell_area()
    }

    /// The cell with the fastest signal, or one that is not a number.
    pub fn wildest_cell(&self) -> Option<usize> {
        let signal = |planes: [f32; 8]| {
            let cell = Cell::from(planes);
            (cell.u.abs() + cell.v.abs() + 2.0 * (GRAVITY * cell.depth).sqrt() + cell.carry).abs()
        };
        self.cells
            .cells()
            .max_by(|a, b| signal(a.1).total_cmp(&signal(b.1)))
            .map(|(index, _)| index)
    }
}
