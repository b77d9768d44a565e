//! A sparse grid in pages. Each page repeats two cells of its neighbours on every side, so that
//! one look-up finds all sixteen cells of a bicubic patch.

use crate::base::grid::Grid;
use crate::base::tiles::{TILE, Tiles};
use glam::{DVec2, IVec2, Vec2, ivec2};
use rayon::prelude::*;

pub const APRON: usize = 2;
pub const PAGE: usize = TILE + 2 * APRON;
pub const PAGE_TEXELS: usize = PAGE * PAGE;

pub struct Paged<T> {
    pub grid: Grid,
    /// The table covers only this rectangle of tiles.
    pub window_min: IVec2,
    pub window_size: IVec2,
    /// One more than each tile's index in `pages`, or 0.
    pub table: Vec<u32>,
    pub tiles: Vec<IVec2>,
    pub pages: Vec<[T; PAGE_TEXELS]>,
}

/// The cells around a point, row by row. The point lies between the middle four.
pub struct Patch<T> {
    pub texels: [T; 16],
    pub fraction: Vec2,
}

impl Grid {
    pub fn size(&self) -> IVec2 {
        ivec2(self.columns as i32, self.rows as i32)
    }

    /// Beyond the grid, its edge repeats.
    pub fn clamped(&self, cell: IVec2) -> IVec2 {
        cell.clamp(IVec2::ZERO, self.size() - 1)
    }

    pub fn index_of(&self, cell: IVec2) -> usize {
        self.index(cell.x as usize, cell.y as usize)
    }

    /// These tiles and all their neighbours, without repeats.
    pub fn with_neighbours(&self, tiles: impl IntoIterator<Item = IVec2>) -> Vec<IVec2> {
        let last = (self.size() - 1) / TILE as i32;
        let around = |tile: IVec2| {
            (0..9).map(move |n| (tile + ivec2(n % 3, n / 3) - 1).clamp(IVec2::ZERO, last))
        };
        let mut all: Vec<_> = tiles.into_iter().flat_map(around).collect();
        all.sort_unstable_by_key(|tile| (tile.y, tile.x));
        all.dedup();
        all
    }

    pub fn tile_position(&self, id: u32) -> IVec2 {
        ivec2(id as i32 % self.tile_columns() as i32, id as i32 / self.tile_columns() as i32)
    }
}

/// The cell that a texel of a tile's page stands for, which may lie beyond the grid.
pub fn cell_of(tile: IVec2, texel: usize) -> IVec2 {
    tile * TILE as i32 + ivec2((texel % PAGE) as i32, (texel / PAGE) as i32) - APRON as i32
}

impl<T: Copy + Send + Sync> Paged<T> {
    /// `page_of` may decline a tile.
    pub fn from_pages(
        grid: Grid,
        tiles: &[IVec2],
        page_of: impl Fn(IVec2) -> Option<[T; PAGE_TEXELS]> + Sync,
    ) -> Self {
        let (mut kept, mut pages) = (Vec::new(), Vec::with_capacity(tiles.len()));
        // In batches, so that a large field is never held twice.
        for batch in tiles.chunks(2048) {
            let made: Vec<_> = batch.par_iter().map(|&tile| page_of(tile)).collect();
            for (&tile, page) in batch.iter().zip(&made) {
                kept.extend(page.is_some().then_some(tile));
                pages.extend(page);
            }
        }
        pages.shrink_to_fit();
        let window_min = kept.iter().copied().reduce(IVec2::min).unwrap_or_default();
        let window_size =
            kept.iter().copied().reduce(IVec2::max).map_or(IVec2::ZERO, |max| max - window_min + 1);
        let mut table = vec![0; window_size.element_product() as usize];
        for (number, tile) in (1..).zip(&kept) {
            let at = tile - window_min;
            table[(at.y * window_size.x + at.x) as usize] = number;
        }
        Self { grid, window_min, window_size, table, tiles: kept, pages }
    }

    pub fn from_cells(grid: Grid, tiles: &[IVec2], value: impl Fn(IVec2) -> T + Sync) -> Self {
        Self::from_pages(grid, tiles, |tile| {
            Some(std::array::from_fn(|texel| value(grid.clamped(cell_of(tile, texel)))))
        })
    }

    pub fn page(&self, tile: IVec2) -> Option<&[T; PAGE_TEXELS]> {
        let at = tile - self.window_min;
        let inside = at.cmpge(IVec2::ZERO).all() && at.cmplt(self.window_size).all();
        let number =
            if inside { self.table[(at.y * self.window_size.x + at.x) as usize] } else { 0 };
        self.pages.get((number as usize).wrapping_sub(1))
    }

    pub fn cell(&self, cell: IVec2) -> Option<T> {
        let cell = self.grid.clamped(cell);
        let within = cell % TILE as i32 + APRON as i32;
        self.page(cell / TILE as i32).map(|page| page[within.y as usize * PAGE + within.x as usize])
    }

    pub fn patch(&self, point: DVec2) -> Option<Patch<T>> {
        let position =
            self.grid.lattice(point).clamp(DVec2::splat(-0.5), self.grid.size().as_dvec2() - 0.5);
        let tile = self.grid.clamped((position + 0.5).as_ivec2()) / TILE as i32;
        let first = position.floor().as_ivec2() - 1 - cell_of(tile, 0);
        let (page, first) = (self.page(tile)?, first.y as usize * PAGE + first.x as usize);
        let texels = std::array::from_fn(|tap| page[first + tap / 4 * PAGE + tap % 4]);
        Some(Patch { texels, fraction: (position - position.floor()).as_vec2() })
    }
}

impl Paged<f32> {
    pub fn from_tiles(tiles: &Tiles<1>) -> Self {
        let grid = tiles.grid;
        let near = grid.with_neighbours(tiles.ids.iter().map(|&id| grid.tile_position(id)));
        Self::from_pages(grid, &near, |tile| {
            let around = Neighbourhood::new(tiles, tile);
            let page: [f32; PAGE_TEXELS] =
                std::array::from_fn(|texel| around.get(grid.clamped(cell_of(tile, texel)))[0]);
            page.iter().any(|&value| value != 0.0).then_some(page)
        })
    }
}

/// A tile and its eight neighbours, looked up once.
pub struct Neighbourhood<'a, const PLANES: usize> {
    first: IVec2,
    tiles: [Option<&'a [[f32; TILE * TILE]; PLANES]>; 9],
}

impl<'a, const PLANES: usize> Neighbourhood<'a, PLANES> {
    pub fn new(field: &'a Tiles<PLANES>, tile: IVec2) -> Self {
        let (first, across) = (tile - 1, field.grid.tile_columns() as i32);
        let find = |n: usize| {
            let at = first + ivec2(n as i32 % 3, n as i32 / 3);
            (at.y >= 0 && (0..across).contains(&at.x))
                .then(|| field.tile((at.y * across + at.x) as u32))?
        };
        Self { first, tiles: std::array::from_fn(find) }
    }

    pub fn get(&self, cell: IVec2) -> [f32; PLANES] {
        let (tile, within) = (cell / TILE as i32 - self.first, cell % TILE as i32);
        let place = within.y as usize * TILE + within.x as usize;
        self.tiles[(tile.y * 3 + tile.x) as usize]
            .map_or([0.0; PLANES], |tile| tile.each_ref().map(|plane| plane[place]))
    }
}
