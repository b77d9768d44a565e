//! Fields stored as sparse tiles, so that dry land takes no memory.

use super::grid::Grid;

/// Cells along a tile's side.
pub const TILE: usize = 16;
pub const TILE_CELLS: usize = TILE * TILE;

/// `PLANES` values a cell. Cells of absent tiles are zero in every plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Tiles<const PLANES: usize> {
    pub grid: Grid,
    /// Row by row from the south-west, ascending.
    pub ids: Vec<u32>,
    pub data: Vec<[[f32; TILE_CELLS]; PLANES]>,
}

impl Grid {
    pub fn tile_columns(&self) -> usize {
        self.columns.div_ceil(TILE)
    }

    pub fn tile_rows(&self) -> usize {
        self.rows.div_ceil(TILE)
    }

    pub fn tile_count(&self) -> usize {
        self.tile_columns() * self.tile_rows()
    }

    /// The tile that holds a cell, and the cell's place in it.
    pub fn tile_of(&self, cell: usize) -> (u32, usize) {
        let (column, row) = self.column_and_row(cell);
        let id = row / TILE * self.tile_columns() + column / TILE;
        (id as u32, row % TILE * TILE + column % TILE)
    }

    /// The column and row of a tile's south-west cell.
    pub fn tile_corner(&self, id: u32) -> (usize, usize) {
        let across = self.tile_columns();
        (id as usize % across * TILE, id as usize / across * TILE)
    }

    /// Each cell of a tile, as its place in the tile and its index in the grid.
    pub fn tile_cells(&self, id: u32) -> impl Iterator<Item = (usize, usize)> + '_ {
        let (west, south) = self.tile_corner(id);
        (0..TILE.min(self.rows - south)).flat_map(move |y| {
            (0..TILE.min(self.columns - west))
                .map(move |x| (y * TILE + x, self.index(west + x, south + y)))
        })
    }
}

impl<const PLANES: usize> Tiles<PLANES> {
    pub fn empty(grid: Grid) -> Self {
        Self { grid, ids: Vec::new(), data: Vec::new() }
    }

    /// Keeps those of the ascending `candidates` in which some value is not zero.
    pub fn from_fn(
        grid: Grid,
        candidates: impl IntoIterator<Item = u32>,
        mut values_of: impl FnMut(usize) -> [f32; PLANES],
    ) -> Self {
        let mut tiles = Self::empty(grid);
        for id in candidates {
            let mut tile = [[0.0; TILE_CELLS]; PLANES];
            for (place, cell) in grid.tile_cells(id) {
                for (plane, value) in tile.iter_mut().zip(values_of(cell)) {
                    plane[place] = value;
                }
            }
            tiles.push_unless_zero(id, &tile);
        }
        tiles
    }

    pub fn push_unless_zero(&mut self, id: u32, tile: &[[f32; TILE_CELLS]; PLANES]) {
        if tile.as_flattened().iter().any(|&value| value != 0.0) {
            self.ids.push(id);
            self.data.push(*tile);
        }
    }

    pub fn without_zeros(mut self) -> Self {
        let mut ids = std::mem::take(&mut self.ids).into_iter();
        self.data.retain(|tile| {
            let is_kept = tile.as_flattened().iter().any(|&value| value != 0.0);
            self.ids.extend(ids.next().filter(|_| is_kept));
            is_kept
        });
        self
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, &[[f32; TILE_CELLS]; PLANES])> {
        self.ids.iter().copied().zip(&self.data)
    }

    pub fn tile(&self, id: u32) -> Option<&[[f32; TILE_CELLS]; PLANES]> {
        self.ids.binary_search(&id).ok().map(|slot| &self.data[slot])
    }

    pub fn get(&self, cell: usize) -> [f32; PLANES] {
        let (id, place) = self.grid.tile_of(cell);
        self.tile(id).map_or([0.0; PLANES], |tile| std::array::from_fn(|plane| tile[plane][place]))
    }

    /// Every cell of the stored tiles, with its index in the grid.
    pub fn cells(&self) -> impl Iterator<Item = (usize, [f32; PLANES])> + '_ {
        self.iter().flat_map(|(id, tile)| {
            let values = |place: usize| std::array::from_fn(|plane| tile[plane][place]);
            self.grid.tile_cells(id).map(move |(place, cell)| (cell, values(place)))
        })
    }

    /// One value for each cell of the grid.
    pub fn dense(&self, value_of: impl Fn([f32; PLANES]) -> f32) -> Vec<f32> {
        let mut values = vec![value_of([0.0; PLANES]); self.grid.cells()];
        self.cells().for_each(|(cell, planes)| values[cell] = value_of(planes));
        values
    }
}
