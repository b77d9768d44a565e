//! The land as it is drawn, before any measure: its heights, its holes and its bounds.

use super::adaptive::{AdaptiveField, Leaves, Texel};
use super::outline;
use super::paged::{PAGE, cell_of};
use crate::base::geometry::Bounds;
use crate::base::grid::Grid;
use crate::base::tiles::TILE;
use crate::formats::raster::Raster;
use crate::scenario::{Reconstruction, World};
use glam::{DVec2, IVec2, ivec2};

/// The most blocks along a side of the finest level of the height ranges.
const RANGE_BLOCKS: f64 = 512.0;
/// The finest level of several files is no finer than their extent over this.
const MOST_CELLS_A_SIDE: f64 = 250_000.0;

pub struct Relief {
    pub field: AdaptiveField,
    pub extent: Bounds,
    pub filter: Reconstruction,
    /// The edges of nodata.
    pub rims: Vec<[DVec2; 2]>,
    /// For each level, how far a mesh with its cells may stray from the surface, in metres.
    pub mesh_errors: Vec<f32>,
    /// The lowest and highest ground in blocks, each grid half as fine as the one before.
    ranges: Vec<(Grid, Vec<[f32; 2]>)>,
}

fn all_tiles(min: IVec2, max: IVec2) -> Vec<IVec2> {
    let (min, max) = (min / TILE as i32, max / TILE as i32);
    (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| ivec2(x, y))).collect()
}

impl Relief {
    pub fn new(world: &World, filter: Reconstruction) -> Self {
        let field = if world.relief.is_empty() {
            uniform(world.grid, &world.terrain)
        } else {
            nested(&world.relief, world.extent())
        };
        let extent = world.extent();
        let mut error = 0.0;
        let errors = field.levels.iter().map(|level| {
            let bend = |step: usize| {
                let triples = level.pages.iter().flat_map(move |page| {
                    let centres = (PAGE..page.len() - PAGE)
                        .filter(|texel| (1..PAGE - 1).contains(&(texel % PAGE)));
                    centres.map(move |texel| [page[texel - step], page[texel], page[texel + step]])
                });
                let bends = triples.filter(|three| three.iter().all(|texel| texel.is_valid()));
                bends
                    .map(|[a, b, c]| (a.height() - 2.0 * b.height() + c.height()).abs())
                    .fold(0.0, f32::max)
            };
            // A chord misses a parabola by an eighth of its second difference, on each axis.
            error += (bend(1) + bend(PAGE)) / 8.0;
            error
        });
        let mesh_errors = errors.collect();
        Self {
            rims: outline::rims(&field),
            ranges: ranges(&field, extent),
            field,
            extent,
            filter,
            mesh_errors,
        }
    }

    pub fn finest_cell(&self) -> f64 {
        self.field.levels[0].grid.cell
    }

    pub fn height(&self, point: DVec2) -> f32 {
        self.field.height(point, self.filter)
    }

    pub fn has_ground(&self, point: DVec2) -> bool {
        self.extent.contains(point) && self.field.has_ground(point)
    }

    /// No ground within the bounds is lower or higher than these. Low above high means none.
    pub fn range(&self, bounds: Bounds) -> [f32; 2] {
        let fitting =
            self.ranges.iter().find(|(grid, _)| 2.0 * grid.cell >= bounds.size().max_element());
        let (grid, blocks) = fitting.unwrap_or(&self.ranges[self.ranges.len() - 1]);
        grid.cells_within(bounds.grown(grid.cell / 2.0))
            .map(|block| blocks[block])
            .fold(NO_RANGE, widen)
    }
}

const NO_RANGE: [f32; 2] = [f32::INFINITY, f32::NEG_INFINITY];

fn widen(a: [f32; 2], b: [f32; 2]) -> [f32; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

fn ranges(field: &AdaptiveField, extent: Bounds) -> Vec<(Grid, Vec<[f32; 2]>)> {
    let covering = |cell: f64| {
        let counts = (extent.size() / cell).ceil();
        Grid { origin: extent.min, cell, columns: counts.x as usize, rows: counts.y as usize }
    };
    let mut grid =
        covering((extent.size().max_element() / RANGE_BLOCKS).max(field.levels[0].grid.cell * 8.0));
    let mut blocks = vec![NO_RANGE; grid.cells()];
    for (index, level) in field.levels.iter().enumerate() {
        for (&tile, page) in level.tiles.iter().zip(&level.pages) {
            let is_leaf = |texel: usize| {
                let refined = || {
                    index > 0
                        && field.levels[index - 1]
                            .cell(cell_of(tile, texel) * 2)
                            .is_some_and(Texel::is_known)
                };
                page[texel].is_valid() && !refined()
            };
            let heights = (0..page.len())
                .filter(|&texel| is_leaf(texel))
                .map(|texel| [page[texel].height(); 2]);
            let range = heights.fold(NO_RANGE, widen);
            let corners = [tile, tile + 1]
                .map(|tile| level.grid.origin + tile.as_dvec2() * level.grid.cell * TILE as f64);
            for block in grid.cells_within(Bounds::around(corners).grown(grid.cell / 2.0)) {
                blocks[block] = widen(blocks[block], range);
            }
        }
    }
    let mut pyramid = Vec::new();
    while grid.cells() > 1 {
        let coarser = covering(grid.cell * 2.0);
        let mut merged = vec![NO_RANGE; coarser.cells()];
        for (block, &range) in blocks.iter().enumerate() {
            let parent = &mut merged[coarser.nearest_cell(grid.centre(block))];
            *parent = widen(*parent, range);
        }
        pyramid
            .push((std::mem::replace(&mut grid, coarser), std::mem::replace(&mut blocks, merged)));
    }
    pyramid.push((grid, blocks));
    pyramid
}

pub fn uniform(grid: Grid, heights: &[f32]) -> AdaptiveField {
    let texel = Box::new(move |cell| Texel::leaf(heights[grid.index_of(cell)]));
    AdaptiveField::new(grid, &[Leaves { tiles: all_tiles(IVec2::ZERO, grid.size() - 1), texel }])
}

/// Each file goes on the level nearest to its own cell size. `rasters` are coarsest first.
fn nested(rasters: &[Raster], extent: Bounds) -> AdaptiveField {
    let finest = &rasters[rasters.len() - 1];
    let cell = finest.pixel().min_element().max(extent.size().max_element() / MOST_CELLS_A_SIDE);
    let level_of = |raster: &Raster| (raster.pixel().min_element() / cell).log2().round() as usize;
    let coarsest = level_of(&rasters[0]);
    // The finest file keeps its own cells.
    let origin = finest.bounds.min - ((finest.bounds.min - extent.min) / cell - 1e-3).ceil() * cell;
    let counts = ((extent.max - origin) / cell - 1e-3).ceil();
    let leaves = (0..=coarsest).map(|level| {
        let cell = cell * f64::from(1 << level);
        let lay = |raster: &Raster| {
            let first = ((raster.bounds.min - origin) / cell + 1e-3).floor();
            let size = ((raster.bounds.max - origin) / cell - 1e-3).ceil() - first;
            let window = Grid {
                origin: origin + first * cell,
                cell,
                columns: size.x as usize,
                rows: size.y as usize,
            };
            (first.as_ivec2(), window, raster.resampled(&window))
        };
        let files: Vec<_> =
            rasters.iter().rev().filter(|raster| level_of(raster) == level).map(lay).collect();
        let tiles = match level == coarsest {
            true => all_tiles(IVec2::ZERO, (counts.as_ivec2() - 1) >> level as i32),
            false => files
                .iter()
                .flat_map(|(first, window, _)| all_tiles(*first, first + window.size() - 1))
                .collect(),
        };
        let texel = move |cell: IVec2| {
            let inside = files
                .iter()
                .filter(|(first, window, _)| window.clamped(cell - first) == cell - first);
            let height = inside
                .map(|(first, window, values)| values[window.index_of(cell - first)])
                .find(|h| !h.is_nan());
            // A gap in a fine file shows the coarser one, and only a gap in that is a hole.
            height.or((level == coarsest).then_some(f32::NAN)).map_or(Texel::default(), Texel::leaf)
        };
        Leaves { tiles, texel: Box::new(texel) }
    });
    let grid = Grid { origin, cell, columns: counts.x as usize, rows: counts.y as usize };
    AdaptiveField::new(grid, &leaves.collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::folder::Folder;

    /// Cornel's table 2: the error against the survey, once the terrain is held on coarser cells.
    #[test]
    fn reconstructions_of_a_real_terrain_rank_as_in_the_paper() {
        let folder = Folder::containing(
            &std::path::Path::new(env!("CARGO_MANIFEST_DIR"))
                .join("../shared/cases/merewether/scenario.ron"),
        );
        let Ok(input) = folder.read("terrain.tif") else {
            assert!(std::env::var_os("CI").is_none(), "../shared is needed in CI");
            return std::io::Write::write_all(
                &mut std::io::stderr(),
                b"SKIPPED: ../shared is not there\n",
            )
            .unwrap();
        };
        let survey = Raster::read(&input, &folder, "terrain.tif", &|_| Ok(())).unwrap();
        let fine = Grid {
            origin: survey.bounds.min,
            cell: survey.pixel().x,
            columns: survey.columns,
            rows: survey.rows,
        };
        let part = |factor: usize, first: usize, cells: usize| {
            let grid = Grid {
                origin: fine.origin + first as f64 * fine.cell,
                cell: fine.cell * factor as f64,
                columns: cells,
                rows: cells,
            };
            Raster::on(&grid, 0.0, survey.resampled(&grid))
        };
        let rasters = [part(8, 0, 40), part(4, 96, 32)];
        let field = nested(&rasters, rasters[0].bounds);
        let error = |filter| {
            let misses = fine
                .cells_within(rasters[0].bounds.grown(-16.0))
                .map(|cell| field.height(fine.centre(cell), filter) - survey.values[cell]);
            let (sum, count) = misses
                .fold((0.0, 0.0), |(sum, count), miss| (sum + f64::from(miss * miss), count + 1.0));
            f64::sqrt(sum / count)
        };
        let errors = [
            Reconstruction::CatmullRom,
            Reconstruction::Bilinear,
            Reconstruction::BSpline,
            Reconstruction::Nearest,
        ]
        .map(error);
        println!("RMSE of Catmull-Rom, bilinear, B-spline and nearest: {errors:.3?} m");
        assert!(errors.is_sorted());
    }
}
