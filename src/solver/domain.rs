//! What stays the same for a whole run.

use super::GRAVITY;
use crate::base::grid::Grid;
use crate::scenario::{Driver, Scheme, Series, World};

/// Rain on roofs is shared among the open cells of blocks about this wide, in metres.
const ROOF_BLOCK: f64 = 32.0;

pub struct Domain {
    pub grid: Grid,
    pub scheme: Scheme,
    /// g n², with Manning's n.
    pub friction: Vec<f32>,
    /// How many cells' worth of rain each cell gets.
    pub rain_share: Vec<f32>,
    pub drivers: Vec<Driver>,
    /// The cells that meet a sewer, ascending.
    pub manholes: Vec<usize>,
    pub rain: Vec<Series>,
    pub infiltration: f64,
    /// The sum and the greatest of `rain_share`.
    pub(super) rain_cells: f64,
    pub(super) greatest_share: f32,
}

impl Domain {
    pub fn of(world: &World) -> Self {
        let friction = world.manning.iter().map(|n| GRAVITY * n * n).collect();
        Self::new(
            world,
            world.grid,
            world.scheme,
            friction,
            rain_share(world),
            world.drivers.clone(),
        )
    }

    /// The cell of each tap, in no order.
    pub(super) fn tapped(&self) -> impl Iterator<Item = &usize> {
        self.drivers.iter().flat_map(|driver| &driver.cells).chain(&self.manholes)
    }

    /// The world's weather over another grid.
    pub fn new(
        world: &World,
        grid: Grid,
        scheme: Scheme,
        friction: Vec<f32>,
        rain_share: Vec<f32>,
        drivers: Vec<Driver>,
    ) -> Self {
        Self {
            grid,
            scheme,
            friction,
            rain_cells: rain_share.iter().map(|&share| f64::from(share)).sum(),
            greatest_share: rain_share.iter().copied().fold(0.0, f32::max),
            rain_share,
            drivers,
            manholes: Vec::new(),
            rain: world.rain.clone(),
            infiltration: world.infiltration,
        }
    }
}

/// Spreading a roof's rain, not dropping it at the walls, makes no false ponds between houses.
fn rain_share(world: &World) -> Vec<f32> {
    let grid = &world.grid;
    let mut share: Vec<f32> = world.solid.iter().map(|&solid| f32::from(!solid)).collect();
    if world.rain.is_empty() || world.buildings.is_empty() {
        return share;
    }
    let side = ((ROOF_BLOCK / grid.cell) as usize).max(8);
    let across = grid.columns.div_ceil(side);
    let block_of = |cell: usize| cell / grid.columns / side * across + cell % grid.columns / side;
    let (mut roofs, mut open) = (vec![0.0; block_of(grid.cells() - 1) + 1], Vec::new());
    open.clone_from(&roofs);
    for cell in (0..grid.cells()).filter(|&cell| !world.terrain[cell].is_nan()) {
        *if world.solid[cell] { &mut roofs[block_of(cell)] } else { &mut open[block_of(cell)] } +=
            1.0;
    }
    // What a block that is nearly all roof cannot take is shared by the whole terrain.
    let taken = |block: usize| f64::min(roofs[block], 4.0 * open[block]);
    let left_over: f64 = (0..roofs.len()).map(|block| roofs[block] - taken(block)).sum();
    let everywhere = left_over / open.iter().sum::<f64>();
    for cell in (0..grid.cells()).filter(|&cell| !world.solid[cell]) {
        share[cell] += (taken(block_of(cell)) / open[block_of(cell)] + everywhere) as f32;
    }
    share
}
